package checks

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/tbmodels"
)

const (
	mostHints = 3
	mostNames = 5
)

// diagnose says what is off in the failed attempts, without any right value.
func (c comparison) diagnose(t *trial, model *tbmodels.Model, attempts, failures []attempt) []string {
	var hints, wrong []string
	if slices.ContainsFunc(failures, func(a attempt) bool { return a.got.exists && !a.want.exists }) {
		hints = append(hints, "It gives a result where none exists.")
	}
	if slices.ContainsFunc(failures, func(a attempt) bool { return !a.got.exists && a.want.exists }) {
		hints = append(hints, "It says that there is no result where one exists.")
	}
	labels, named := failures[0].got.labels, false
	for _, label := range labels {
		first := slices.IndexFunc(failures, func(a attempt) bool { return a.wrong(label) })
		if first < 0 {
			continue
		}
		if wrong = append(wrong, label); len(wrong) > mostHints {
			continue
		}
		hint := pattern(attempts, label)
		if hint == "" {
			hint = c.dependence(t, model, failures[first], label)
		}
		if named = named || hint != ""; hint == "" {
			hint = distance(failures[first], label)
		}
		subject := label
		if label == "result" {
			subject = "The result"
		} else if strings.HasPrefix(label, "[") {
			subject = "Entry " + label
		}
		hints = append(hints, subject+" "+hint+".")
	}
	if len(wrong) > mostHints {
		hints = append(hints, "Also wrong: "+list(wrong[mostHints:])+".")
	} else if len(wrong) > 0 && len(wrong) < len(labels) {
		hints = append(hints, "The other parts are right.")
	}
	if first := slices.IndexFunc(failures, func(a attempt) bool { return a.got.exists }); c.steady && first >= 0 {
		if names := unbalanced(model, failures[first]); len(names) > 0 {
			hints = append(hints, "At your state, the rate of change of "+list(names)+" is not zero.")
		}
	}
	if !named && len(failures) < len(attempts) && c.advice != "" {
		hints = append(hints, c.advice)
	}
	return hints
}

// unbalanced lists the states that move at what should be an equilibrium.
func unbalanced(model *tbmodels.Model, a attempt) (names []string) {
	model, _, err := split(model, a.inputs)
	if err != nil {
		return nil
	}
	rates, err := model.Field(a.got.values)
	if err != nil {
		return nil
	}
	size := 0.0
	for _, value := range a.got.values {
		size += math.Abs(value)
	}
	for _, name := range a.got.labels {
		if math.Abs(rates[name]) > 1e-11*size {
			names = append(names, name)
		}
	}
	return names
}

// distance says how far off a value is, where nothing more is known.
func distance(a attempt, label string) string {
	got, want := a.got.values[label], a.want.values[label]
	switch {
	case math.Abs(got-want) < 1e-3*math.Abs(want):
		return "is close, but must agree to six digits"
	case got < want:
		return "is too low in the first wrong case"
	}
	return "is too high in the first wrong case"
}

// pattern looks for a fault that shows across the cases, and returns "" if there is none.
func pattern(attempts []attempt, label string) string {
	var got, want, ratios []float64
	for _, a := range attempts {
		if a.got.exists && a.want.exists {
			g, w := a.got.values[label], a.want.values[label]
			if !linear.Finite(g) {
				return fmt.Sprintf("is %v; look for a division by zero or the root of a negative number", g)
			}
			if got, want = append(got, g), append(want, w); g != 0 || w != 0 {
				ratios = append(ratios, g/w)
			}
		}
	}
	constant := func(values []float64) bool {
		return len(values) > 2 && slices.Max(values)-slices.Min(values) <= tolerance*math.Abs(values[0])
	}
	switch {
	case constant(got) && got[0] == 0:
		return "is always zero, and should not be"
	case constant(got) && !constant(want):
		return "is the same number whatever the arguments; it has to be computed from them"
	case constant(want) && want[0] == 0:
		return "has a term that does not belong there"
	case constant(ratios) && math.Abs(ratios[0]+1) < tolerance:
		return "has the wrong sign"
	case constant(ratios):
		return "is off by a constant factor"
	}
	return ""
}

// dependence nudges each input of a failed case, and compares how the answer and the reference respond.
// It returns "" if that points to no few names.
func (c comparison) dependence(t *trial, model *tbmodels.Model, a attempt, label string) string {
	got, want := a.got.values[label], a.want.values[label]
	size := max(math.Abs(got), math.Abs(want))
	var missing, extra, opposite, involved []string
	for _, key := range slices.Sorted(maps.Keys(a.inputs)) {
		s := newSample(t, model, nil)
		s.values = maps.Clone(a.inputs)
		s.values[key] *= 0.999
		nudged, err := c.try(t, s)
		if err != nil || !nudged.got.exists || !nudged.want.exists {
			continue
		}
		gotMoves, wantMoves := (nudged.got.values[label]-got)/size, (nudged.want.values[label]-want)/size
		name := withoutPoint(key)
		if state, isCostate := strings.CutPrefix(name, costatePrefix); isCostate {
			name = "the costate of " + state
		}
		const noise = 1e-9
		switch {
		case math.Abs(gotMoves-wantMoves) < noise:
			continue
		case key != withoutPoint(key): // one point of a series says nothing about the name as a whole
		case gotMoves == 0:
			missing = append(missing, name)
		case math.Abs(wantMoves) < noise/100:
			extra = append(extra, name)
		case math.Abs(gotMoves+wantMoves) < 1e-4*math.Abs(wantMoves):
			opposite = append(opposite, name)
		}
		if !slices.Contains(involved, name) {
			involved = append(involved, name)
		}
	}
	switch {
	case len(missing) > mostNames || len(extra) > mostNames:
	case len(missing) > 0 && len(extra) > 0:
		return fmt.Sprintf("uses %s where it should not, and ignores %s", list(extra), list(missing))
	case len(missing) > 0:
		return fmt.Sprintf("ignores %s: a term or a factor is missing", list(missing))
	case len(extra) > 0:
		return fmt.Sprintf("changes with %s in a case where it should not", list(extra))
	case len(opposite) > 0 && len(opposite) <= mostNames:
		return fmt.Sprintf("moves the wrong way with %s: check the sign of that term", list(opposite))
	case len(involved) > 0 && len(involved) <= mostNames:
		return fmt.Sprintf("is off by an amount that changes with %s: look at the terms that hold them", list(involved))
	}
	return ""
}

// list joins names as a sentence would.
func list(names []string) string {
	const most = 8
	if len(names) > most {
		names = append(slices.Clone(names[:most]), fmt.Sprintf("%d more", len(names)-most))
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}
