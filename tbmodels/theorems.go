package tbmodels

// Theorem says how a statement stands. It is proved only after an exact check of every hypothesis.
type Theorem struct {
	Proof Proof
	// Reason says why it holds or fails, or which hypothesis could not be shown.
	Reason string
	// Witness is the state that refutes it, or nil.
	Witness Values
}

// Invariance says whether solutions stay non-negative and bounded for all positive values of the parameters and
// controls that keep the Shares below 1.
type Invariance struct {
	Positivity Theorem
	// Faces has each compartment's rate of change where it is empty, if Positivity is proved.
	Faces []Equation
	// Bound is nil if none was proved, and BoundReason says why.
	Bound       *Bound
	BoundReason string
	Shares      []Formula
}

// Bound says of N, the sum of all the states, that dN/dt = Balance ≤ Inflow - Rate*N. So N never exceeds the larger of
// its initial value and Limit. If N merely never grows, Inflow and Rate are 0 and Limit has no text.
type Bound struct {
	Balance, Inflow, Rate, Limit Formula
}

// GlobalStability says, at the model's values, whether the disease-free state attracts every non-negative solution,
// and whether one endemic state attracts every solution that starts with all compartments positive.
type GlobalStability struct {
	DiseaseFree, Endemic GlobalTheorem
}

// GlobalTheorem is a theorem on global stability.
type GlobalTheorem struct {
	Theorem
	// Argument is nil unless it is proved.
	Argument *LyapunovArgument
}

// LyapunovArgument is a proof by a Lyapunov function. In its formulas X_star is X at the equilibrium, and the numbers
// are rounded to six digits; the proof used the exact ones.
type LyapunovArgument struct {
	Function Equation
	Weights  []Weight
	// The function's rate of change is Derivative if IsExact, and otherwise at most that.
	Derivative Formula
	IsExact    bool
	// Terms has the Derivative of a Volterra function as minus a sum.
	Terms []VolterraTerm
	// Steps is the argument in words.
	Steps []string
	Where []Equation
}

// Weight is that of one compartment in a Lyapunov function. Its Formula may have no text.
type Weight struct {
	State   string
	Value   float64
	Formula Formula
}

// VolterraTerm is Coefficient × Φ(Ratio), where Φ(z) = z - 1 - ln z is positive except at z = 1.
type VolterraTerm struct {
	Coefficient float64
	Ratio       Formula
}
