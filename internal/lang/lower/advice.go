package lower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/syntax"
)

// This file explains names that mean nothing where they stand. Advice is followed blindly, so where text has two
// readings it gives both, and where the language cannot say what was meant it says so.

func (c *compiler) isDeclared(name string) bool {
	return c.model.Names[name] != nil || c.arrays[name] != nil
}

func (c *compiler) isState(name string) bool {
	if a := c.arrays[name]; a != nil {
		name = c.model.Entries(a)[0].Node.Name
	}
	n := c.model.Names[name]
	return n != nil && n.Op == expr.Var && n.Slot.Class == expr.State
}

// knownNames lists what a formula may use, without the entries of arrays.
func (c *compiler) knownNames() []string {
	var names []string
	for name := range c.model.Names {
		if !strings.Contains(name, "[") {
			names = append(names, name)
		}
	}
	for name := range c.arrays {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

// stem returns a name without its number.
func stem(name string) string { return strings.TrimRight(name, "_0123456789") }

// misspelt is Closest, except that mu2 is a sibling of mu1 and of mu, not a slip for them.
func misspelt(name string, known []string) string {
	plain := func(s string) string { return strings.ReplaceAll(s, "_", "") }
	return Closest(name, slices.DeleteFunc(slices.Clone(known), func(other string) bool {
		return stem(other) == stem(name) && plain(other) != plain(name)
	}))
}

// rejectLater explains a name that the text declares further down.
func (c *compiler) rejectLater(e *syntax.Name) {
	switch d := c.declarations[e.Text]; {
	case d == nil || c.isDeclared(e.Text):
	case d.Position == c.at:
		fail(e, "define it from other names", "%q is used in its own declaration", e.Text)
	default:
		fail(e, fmt.Sprintf("move its declaration on line %d above this line", d.Line.Line),
			"%q is used before it is declared", e.Text)
	}
}

func (c *compiler) failUnknown(e *syntax.Name) {
	name := e.Text
	c.rejectLater(e)
	if a := c.arrays[name]; a != nil {
		fail(e, fmt.Sprintf("give a level or an index for each stratum of %s; the total is sum(%s)",
			c.pattern(a), name),
			"%q has strata, and stands here without indices", name)
	}

	suggestion := "declare it first, with param for a constant or let for a formula"
	initial := strings.TrimSuffix(strings.TrimSuffix(name, "0"), "_")
	closest, parts := misspelt(name, c.knownNames()), c.runTogether(name)
	isLevel := slices.ContainsFunc(c.levels, func(levels map[string]int) bool {
		_, found := levels[name]
		return found
	})
	switch {
	case isLevel:
		suggestion = "a level stands only in square brackets, or in a comparison with an index"
	case c.stratumNamed(name) >= 0:
		suggestion = "a stratum has no value; an index has, as in let x[a in " + name + "] = 2*a"
	case name == "π" || name == "Pi" || name == "PI":
		suggestion = "write pi for 3.14159..., or else " + suggestion
	case name == "time":
		suggestion = "time is called t"
	case strings.EqualFold(name, "inf"):
		suggestion = "only the bounds of a prior may be infinite"
	case c.isState(initial):
		suggestion = fmt.Sprintf("for the initial value of %s, declare param %s = ... and then state %[1]s = %[2]s",
			initial, name)
	case name == "T" || name == "e" || name == "dt":
		// These are the final time, the base of exp and a time step, not slips for t, E or d*t.
	case c.isState(strings.TrimSuffix(name, "t")) || c.isState(strings.TrimPrefix(name, "d")):
		// Rt and dS are quantities of their own.
	case len(parts) > 1 && e.Tight:
		suggestion = "to multiply, write (" + strings.Join(parts, "*") + "); otherwise declare it"
	case len(parts) > 1:
		suggestion = "to multiply, write " + strings.Join(parts, "*") + "; otherwise declare it"
	case closest != "":
		suggestion = fmt.Sprintf("did you mean %q?", closest)
	}
	fail(e, suggestion, "unknown name %q", name)
}

// runTogether splits a word into known names, or returns nil.
func (c *compiler) runTogether(word string) []string {
	ending := make([][]string, len(word)+1)
	ending[0] = []string{}
	for end := 1; end <= len(word); end++ {
		for start := range end {
			if ending[start] != nil && c.model.Names[word[start:end]] != nil {
				ending[end] = append(slices.Clone(ending[start]), word[start:end])
				break
			}
		}
	}
	return ending[len(word)]
}

// rejectMisreadings explains e^x, D^alpha and dS/dt in a formula, before their parts are taken for unknown names.
func (c *compiler) rejectMisreadings(e *syntax.Chain) {
	for k, operator := range e.Operators {
		operand := e.Operands[k]
		if signed, ok := operand.(*syntax.Unary); ok {
			operand = signed.Operand
		}
		name, ok := operand.(*syntax.Name)
		if !ok || operator.Text != "^" && operator.Text != "/" {
			continue
		}
		if c.isDeclared(name.Text) || c.declarations[name.Text] != nil || c.index(name.Text) != nil {
			continue
		}
		switch next := e.Operands[k+1]; {
		case operator.Text == "^" && name.Text == "e":
			fail(name, "write e^x as exp(x)", `unknown name "e"`)
		case operator.Text == "/" && strings.HasPrefix(name.Text, "d") && word(next) == "dt":
			fail(name, syntax.DerivativeAdvice, "a derivative cannot stand in a formula")
		}
	}
}

// foreignFunctions says how to write what other languages have a function for.
var foreignFunctions = map[string]string{
	"ln":        "the natural logarithm is log",
	"log10":     "write (log(x)/log(10)), since log is the natural logarithm",
	"lg":        "write (log(x)/log(10)), since log is the natural logarithm",
	"log2":      "write (log(x)/log(2)), since log is the natural logarithm",
	"log1p":     "write log(1 + x)",
	"expm1":     "write (exp(x) - 1)",
	"pow":       "write (x)^(y)",
	"tan":       "write (sin(x)/cos(x))",
	"sinh":      "write ((exp(x) - exp(-x))/2)",
	"cosh":      "write ((exp(x) + exp(-x))/2)",
	"ceil":      "write (-floor(-x))",
	"ceiling":   "write (-floor(-x))",
	"round":     "write floor(x + 0.5), which rounds halves up",
	"ifelse":    "write if(condition, value, other value)",
	"step":      "write if(x >= 0, 1, 0), or steps(t, 2000: 0, 2010: 1) for values that change on dates",
	"heaviside": "write if(x >= 0, 1, 0)",
	"pulse":     "move people in an instant with at, or raise a rate for a time with if(2020 <= t < 2021, ..., 0)",
	"total":     "total(...) is one whole side of subject to; count gives a running total, and sum adds up strata",
	"final":     "final(...) is one whole side of subject to",
}

// failCall explains a name with round brackets after it that is no function.
func (c *compiler) failCall(e *syntax.Call) {
	name := e.Text
	c.rejectLater(&e.Name)
	if c.isDeclared(name) || c.index(name) != nil {
		c.failCallOfValue(e)
	}

	suggestion := "the functions are " + strings.Join(functions, ", ")
	switch small := strings.ToLower(name); {
	case syntax.IsFractional(name):
		fail(e, syntax.FractionalAdvice, syntax.FractionalCause)
	case strings.HasPrefix(small, "delay") || strings.HasPrefix(small, "lag") || small == "past":
		fail(e, syntax.DelayAdvice, syntax.DelayCause)
	case foreignFunctions[small] != "":
		suggestion = foreignFunctions[small]
	case slices.Contains(functions, small):
		suggestion = "write " + small + ", in small letters"
	case len(e.Arguments) == 1 && word(e.Arguments[0]) == "t":
		suggestion = fmt.Sprintf("declare it as a formula in t, with let %s = ..., and write %[1]s alone", name)
	}
	fail(e, suggestion, "unknown function %q", name)
}

// failCallOfValue explains a declared name that is used like a function.
func (c *compiler) failCallOfValue(e *syntax.Call) {
	name, argument := e.Text, e.Arguments[0]
	n, a := c.model.Names[name], c.arrays[name]
	if a != nil {
		n = c.model.Entries(a)[0].Node
	}
	varies := n != nil && n.Uses(^expr.Of(expr.Param)) && name != "t"
	mentionsTime := false
	for _, argument := range e.Arguments {
		syntax.Inspect(argument, func(part syntax.Expr) bool {
			mentionsTime = mentionsTime || word(part) == "t"
			return true
		})
	}

	product := name + "*(...)"
	if e.Tight {
		product = "(" + product + ") or (... " + name + ")*(...), whichever is meant"
	}
	_, isNumber := literal(argument)
	switch isNow := word(e.Arguments[len(e.Arguments)-1]) == "t"; {
	case varies && mentionsTime && !isNow:
		fail(e.Open, syntax.DelayAdvice, "%s is a value at another time, and %s", syntax.Format(e), syntax.DelayCause)
	case a != nil:
		fail(e.Open, "write its indices in square brackets, as in "+c.pattern(a)+", with no t",
			"%q is not a function", name)
	case len(e.Arguments) > 1:
		fail(e.Open, "write "+name+" alone; for other arguments, write its formula out", "%q is not a function", name)
	case isNow && varies:
		fail(e.Open, "write "+name+" alone", "names take no (t)")
	case isNow:
		fail(e.Open, "if it is to change with time, declare it with let as a formula in t; then write "+name+" alone",
			"%q is a constant, and names take no (t)", name)
	case varies && isNumber:
		fail(e.Open, "for an initial value, declare a param and use it in both places; a product is written with *",
			"a formula cannot use the value of %q at another time", name)
	case mentionsTime:
		fail(e.Open, "delays are not supported; if a product is meant, write "+product,
			"%q is a constant, not a function", name)
	case n != nil && n.Op == expr.Let:
		fail(e.Open, "a let takes no arguments, so write "+name+" alone; if a product is meant, write "+product,
			"%q is not a function", name)
	}
	fail(e.Open, "if a product is meant, write "+product+"; a model cannot define functions",
		`an operator is missing before "("`)
}

// failIndexed explains square brackets after a name that has no strata.
func (c *compiler) failIndexed(e *syntax.Name) {
	c.rejectLater(e)
	if !c.isDeclared(e.Text) {
		suggestion := "declare it first, with its strata"
		if closest := misspelt(e.Text, c.knownNames()); closest != "" {
			suggestion = fmt.Sprintf("did you mean %q?", closest)
		}
		fail(e, suggestion, "unknown name %q", e.Text)
	}

	_, isFormula := e.Indices[0].(*syntax.Chain)
	switch {
	case word(e.Indices[0]) == "t":
		fail(e.Open, "write "+e.Text+" alone", "names take no [t]")
	case word(shifted(e.Indices[0])) == "t" && c.model.Names[e.Text].Uses(^expr.Of(expr.Param)):
		fail(e.Open, syntax.DelayAdvice, "%s is a value at another time, and %s", syntax.Format(e), syntax.DelayCause)
	case isFormula && e.Tight:
		fail(e.Open, "write the *, with brackets to show what is meant", `an operator is missing before "["`)
	case isFormula:
		fail(e.Open, "to multiply, write "+e.Text+"*[...]", `an operator is missing before "["`)
	}
	fail(e.Open, "write "+e.Text+" alone if it is the same for all levels, or declare it with strata",
		"%q has no strata", e.Text)
}
