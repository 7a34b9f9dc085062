package data

import (
	"bytes"
	"embed"
	"fmt"

	"go.yaml.in/yaml/v3"
)

//go:embed papers/*.yaml
var paperFiles embed.FS

// Paper is what is recorded of a publication beside its model files.
type Paper struct {
	Authors  string // as cited in running text, such as "Kamalia et al."
	Citation string

	// Names for ModelText. Controlled is empty where Model holds the controls too, and Misprinted
	// where no misprint is worth running.
	Model, Controlled, Misprinted string

	Sources    []Source
	Strategies []Strategy
	Scenarios  []Scenario

	Let    map[string]string // abbreviations that the claims' formulas may use
	Claims []Claim
}

// Origin says how a value was obtained.
type Origin string

// The origins of a value.
const (
	Printed  Origin = "printed"  // the paper states it
	Inferred Origin = "inferred" // it follows from something else that the paper states
	Assumed  Origin = "assumed"  // the paper needs it and gives none, so it is ours
)

// Source gives the origin of some parameters, initial values, controls' bounds or the horizon.
type Source struct {
	Names  []string
	Origin Origin
	Note   string
}

// Strategy is a way of using a model's controls. Those it does not name stay at rest.
type Strategy struct {
	Name, Description string

	Optimize []string           // controls that follow their optimal schedule
	Hold     map[string]float64 // controls held at a constant value
}

// Scenario is a named change of parameters or initial values.
type Scenario struct {
	Name, Description string

	Set map[string]float64
}

// Claim is a checkable statement of a paper. It has either Printed and Compute, which should be
// equal, or the inequality Holds. It carries no verdict. docs/claims.md gives the formulas' language.
type Claim struct {
	Place string // where in the paper
	About string // what it says

	// Each of these may list several parts, separated by semicolons.
	Printed string // a number with its printed digits, "about" a number, or a formula
	Compute string
	Holds   string
	When    string // an inequality that limits the claim

	// Over is empty for a claim about the paper's own values, "values" for one about any parameters
	// and state, and "values and controls" if it covers any controls too.
	Over string

	Model string             // empty, "controlled" or "misprinted"
	Set   map[string]float64 // values that the claim fixes

	Kind   Kind   // how much it matters if the claim differs; it may be empty
	Note   string // the likely cause, shown if the claim differs
	Remark string // shown whatever the verdict
	Fitted bool   // a value of ours was chosen to match this claim, so a match shows nothing
}

// Kind is a judgement of how much a difference matters. It comes from reading the paper, and is not computed.
type Kind string

// The kinds of difference, gravest first, and the kind of a row that is no claim.
const (
	ChangesResult Kind = "result"        // a number, threshold or theorem that the paper reports as a finding changes
	Repeat        Kind = "repeat"        // it follows from another difference, and is not a further error
	ProofGap      Kind = "proof"         // a step of an argument fails, which does not refute its conclusion
	Misprint      Kind = "misprint"      // a slip that changes no finding, as far as the text shows
	Transcription Kind = "transcription" // one symbol in one place, which the original may have right
	Observation   Kind = "observation"   // a question of ours, on which the paper makes no claim
)

// ReadPaper returns the record of a built-in paper, which has the name of its model, such as "kamalia2024".
func ReadPaper(name string) (*Paper, error) {
	text, err := paperFiles.ReadFile("papers/" + name + ".yaml")
	if err != nil {
		return nil, fmt.Errorf("no built-in paper is called %q", name)
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	var paper Paper
	if err := decoder.Decode(&paper); err != nil {
		return nil, fmt.Errorf("paper %s: %w", name, err)
	}
	return &paper, nil
}
