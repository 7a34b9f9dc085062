package lower

import (
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/lang/syntax"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// builder returns a formula for the levels at which the indices now stand.
type builder func() *expr.Node

// term is a formula that has been checked. If it involves no index it is mostly built at once, and has a node in place
// of build.
type term struct {
	node  *expr.Node
	build builder
	free  indexSet // the indices that it varies with
	// number gives its value if it is made of numbers and indices alone, in as many operations as work says.
	number func() float64
	work   int
	isLeaf bool // building it makes nothing new
}

func constant(n *expr.Node) term { return term{node: n, isLeaf: true} }

func (t term) formula() *expr.Node {
	if t.node != nil {
		return t.node
	}
	return t.build()
}

func (t term) builder() builder {
	if n := t.node; n != nil {
		return func() *expr.Node { return n }
	}
	return t.build
}

// compiler turns formulas into terms.
type compiler struct {
	model  *flat.Model
	arrays map[string]*flat.Array
	levels []map[string]int      // by stratum and name
	sums   map[string]*expr.Node // of whole arrays
	size   float64               // of the model so far

	// The rest of a model's text, and the values of its parameters so far. A formula on its own has none.
	declarations map[string]*syntax.Declaration
	strataLines  map[string]int
	tables       Tables
	env          *expr.Env
	// reaches has, for each let and parameter, the counters and matrices that it depends on.
	reaches map[string][]string
	dates   []date
	uses    map[string]*matrixUse
	piAt    *Position // the first use of the built-in pi

	// The statement in hand.
	at      Position
	indices []*index // in scope, the outermost first
	axes    []*index // that a list or a table here would run along
	target  string   // the name being given values, for messages
	reached []string
}

func newCompiler(model *flat.Model) *compiler {
	c := &compiler{
		model:        model,
		arrays:       map[string]*flat.Array{},
		sums:         map[string]*expr.Node{},
		declarations: map[string]*syntax.Declaration{},
		strataLines:  map[string]int{},
		reaches:      map[string][]string{},
		uses:         map[string]*matrixUse{},
	}
	for i, a := range model.Arrays {
		c.arrays[a.Name] = &model.Arrays[i]
	}
	for _, s := range model.Strata {
		c.addLevels(s)
	}
	return c
}

func (c *compiler) begin(at Position) {
	c.at, c.indices, c.axes, c.reached = at, nil, nil, nil
}

func (c *compiler) note(format string, args ...any) {
	text := syntax.Printable(fmt.Sprintf(format, args...))
	if c.env != nil && !slices.Contains(c.model.Notes, text) {
		c.model.Notes = append(c.model.Notes, text)
	}
}

// charge counts operations that are about to be made, once for each combination of the indices.
func (c *compiler) charge(at syntax.Expr, operations float64, over indexSet) {
	if c.size += operations * combinations(c.among(over)); c.size > maxModelSize {
		fail(at, "use fewer levels, or name a sum that is used again with let",
			"with its strata written out the model passes the limit of %d operations", maxModelSize)
	}
}

// root compiles a whole formula, which is then built for each combination of the indices in scope.
func (c *compiler) root(e syntax.Expr) builder { return c.within(e, c.compile(e), c.inScope()) }

// fixed is root for a formula that must not change with time.
func (c *compiler) fixed(e syntax.Expr, what string) builder {
	build := c.root(e)
	return func() *expr.Node {
		n := build()
		if n.Uses(^expr.Of(expr.Param)) {
			fail(e, "use only numbers and parameters here", "%s depends on a state, a control or time", what)
		}
		return n
	}
}

// within returns the builder of a term whose user is built once for each combination of the outer indices.
// Arithmetic on indices is done now, and what varies with fewer indices than its user is built once and shared.
func (c *compiler) within(at syntax.Expr, t term, outer indexSet) builder {
	build := t.builder()
	if t.number != nil && t.free != 0 {
		build = c.workedOut(at, t)
	} else if t.isLeaf || t.node != nil {
		return build
	}
	if t.free == outer {
		return build
	}

	over := c.among(t.free)
	c.charge(at, 0.1, t.free)
	built := make([]*expr.Node, int(combinations(over)))
	return func() *expr.Node {
		k := place(over)
		if built[k] == nil {
			built[k] = build()
		}
		return built[k]
	}
}

// workedOut returns the builder of a term that is a number for each combination of its indices.
func (c *compiler) workedOut(at syntax.Expr, t term) builder {
	const costOfArithmetic = 0.05 // beside that of a node
	c.charge(at, 1+costOfArithmetic*float64(t.work), t.free)

	// A function of a - b takes each value many times.
	over, numbers := c.among(t.free), map[float64]*expr.Node{}
	return func() *expr.Node {
		value := t.number()
		if !linear.Finite(value) {
			fail(at, "leave these levels out with if(...)", "this comes to %v%s", value, where(over))
		}
		n := numbers[value]
		if n == nil {
			if n = expr.Number(value + 0); len(numbers) < maxLevels {
				numbers[value] = n
			}
		}
		return n
	}
}

// operation describes how a term is made from its operands.
type operation struct {
	cost  float64                        // nodes that each making adds
	make  func(...*expr.Node) *expr.Node // must not keep the slice
	value func(...float64) float64       // nil if it is never worked out on the spot
}

// combine returns the term of an operation.
func (c *compiler) combine(at syntax.Expr, op operation, operands ...term) term {
	t := term{work: 1}
	isNumber := op.value != nil
	for _, operand := range operands {
		t.free |= operand.free
		t.work += operand.work
		isNumber = isNumber && operand.number != nil
	}

	if isNumber {
		values := make([]float64, len(operands))
		t.number = func() float64 {
			for i := range operands {
				values[i] = operands[i].number()
			}
			return op.value(values...)
		}
		if t.free != 0 {
			return t
		}
		value := t.number()
		t.number, t.work = func() float64 { return value }, 0
	}

	c.charge(at, op.cost, t.free)
	builders, nodes := make([]builder, len(operands)), make([]*expr.Node, len(operands))
	for i, operand := range operands {
		builders[i] = c.within(at, operand, t.free)
	}
	t.build = func() *expr.Node {
		for i, build := range builders {
			nodes[i] = build()
		}
		return c.checked(at, op.make(nodes...))
	}
	return t
}

// binary is combine for an arithmetic operator. Operands that are built already need no builders.
func (c *compiler) binary(at *syntax.Operator, a, b term) term {
	op, _ := arithmetic(at.Text)
	if a.node == nil || b.node == nil || a.number != nil && b.number != nil {
		return c.combine(at, primitive(op), a, b)
	}
	c.charge(at, 1, 0)
	return term{node: c.checked(at, expr.New(op, a.node, b.node))}
}

// checked holds a formula to the limits that protect whatever walks it.
func (c *compiler) checked(at syntax.Expr, n *expr.Node) *expr.Node {
	if n.Size() > maxFormulaSize && len(c.model.Strata) == 0 {
		fail(at, "look for a chain of lets that each use the one before several times",
			"with its lets written out this formula passes the limit of %d operations", maxFormulaSize)
	}
	if n.IsNotation() {
		const bytesInOperation = 20
		c.charge(at, float64(len(n.Name))/bytesInOperation, 0) // it keeps its text
	}
	if n.Depth() > maxFormulaDepth {
		fail(at, "group its terms in brackets or shorten the chain of lets",
			"with its lets written out this formula passes the limit of %d operations in a chain", maxFormulaDepth)
	}
	return n
}

// total adds nodes up: a few in order, and many by halves, so that no chain grows long.
func total(nodes []*expr.Node) *expr.Node {
	const inOrder = 32
	if len(nodes) <= inOrder {
		return expr.Sum(nodes...)
	}
	half := len(nodes) / 2
	return expr.Plus(total(nodes[:half]), total(nodes[half:]))
}

// values computes formulas of parameters, together if they may share large parts.
func (c *compiler) values(nodes ...*expr.Node) []float64 {
	const small = 200
	values := make([]float64, len(nodes))
	if slices.ContainsFunc(nodes, func(n *expr.Node) bool { return n.Size() > small }) {
		expr.Compile(nodes, 0).Bind(c.env).Run(values)
		return values
	}
	for i, n := range nodes {
		values[i] = expr.Eval(n, c.env)
	}
	return values
}
