package lower

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
	"github.com/tblab-go/tblab/internal/numeric/linear"
)

var keywords = []string{"model", "horizon", "state", "infected", "param", "control", "let", "new", "minimize", "terminal"}

type parser struct {
	cursor
	file  *flat.Model
	lines []string
	first map[string]Position // where each thing that may be said once was said
	size  int
}

func newParser(lines []string) *parser {
	names := map[string]*expr.Node{"t": expr.Variable("t", expr.Slot{Class: expr.Time}), "pi": expr.Pi()}
	p := &parser{file: &flat.Model{Names: names}, lines: lines, first: map[string]Position{}}
	p.cursor = cursor{names: names, declaredLater: p.lineDeclaring}
	return p
}

func (p *parser) lineDeclaring(name string) int {
	for i, line := range p.lines {
		head, _, _ := strings.Cut(line, "=")
		words := strings.Fields(head)
		if len(words) == 2 && Normalize(words[1]) == name && slices.Contains([]string{"state", "param", "control", "let"}, words[0]) {
			return i + 1
		}
	}
	return 0
}

func (p *parser) once(what string, at Position) {
	if earlier, said := p.first[what]; said {
		fail(at, fmt.Sprintf("keep this one or the one on line %d", earlier.Line), "%s is given twice", what)
	}
	p.first[what] = at
}

func (p *parser) note(what string, at Position) {
	if _, said := p.first[what]; !said {
		p.first[what] = at
	}
}

func isArrow(t token) bool { return t.is("->") || t.is("=>") }

func (p *parser) statement() {
	head := p.peek(0)
	switch {
	case isArrow(head) || isArrow(p.peek(1)):
		p.flow()
	case head.kind == nameToken && strings.HasPrefix(head.text, "d") && (p.peek(1).is("/") || head.text == "d" && p.peek(2).is("/")):
		p.equation()
	case head.kind == nameToken && p.peek(1).is("="):
		fail(head.at, "start it with param, state, control or let", "this line does not say what %v is", head)
	default:
		p.keywordStatement(p.take())
	}
}

func (p *parser) keywordStatement(head token) {
	f := p.file
	switch head.text {
	case "model":
		p.once("the title", head.at)
		if p.peek(0).kind != textToken {
			fail(p.peek(0).at, `write model "Title"`, "the title must be in double quotes")
		}
		f.Title = p.description()
	case "horizon":
		p.once("the horizon", head.at)
		if p.peek(0).kind == numberToken && p.peek(1).kind == nameToken {
			fail(p.peek(1).at, fmt.Sprintf("write horizon %s %v", p.peek(0).text, p.peek(1)), "the unit must be in double quotes")
		}
		f.HorizonAt, f.Horizon, f.TimeUnit = head.at, p.fixed("the horizon"), p.description()
	case "state", "param", "control", "let":
		p.declare(head.text)
	case "infected":
		for more := true; more; more = p.accept(",") || p.peek(0).kind == nameToken {
			t := p.take()
			f.Infected = append(f.Infected, p.state(t))
			p.once("infected "+t.text, t.at)
		}
	case "new":
		p.newInfections()
	case "minimize", "minimise":
		p.once("the running cost", head.at)
		f.Running = p.formula()
		p.description()
	case "terminal":
		p.once("the terminal cost", head.at)
		at := p.peek(0).at
		if f.Terminal = p.formula(); f.Terminal.Uses(expr.Of(expr.Control)) {
			fail(at, "put the cost of a control in the minimize line", "the terminal cost uses a control")
		}
		p.description()
	default:
		suggestion := "a line is a flow (S -> I : rate), an equation (dS/dt = ...) or starts with " + strings.Join(keywords, ", ")
		switch closest := Closest(head.text, keywords); {
		case head.is("+") || head.is("-") || head.is("*"):
			suggestion = "a formula cannot run over several lines: join them, or name its parts with let"
		case strings.HasPrefix(head.text, "maximi"):
			suggestion = "minimize the negative instead"
		case strings.HasPrefix(head.text, "param"):
			suggestion = `did you mean "param"?`
		case closest != "":
			suggestion = fmt.Sprintf("did you mean %q?", closest)
		}
		fail(head.at, suggestion, "a statement cannot start with %v", head)
	}
}

func (p *parser) description() string {
	if p.peek(0).kind == textToken {
		return p.take().text
	}
	return ""
}

func (p *parser) formula() *expr.Node {
	at, n := p.peek(0).at, p.sum()
	if p.size += n.Size(); p.size > maxModelSize {
		fail(at, "simplify the model", "with its lets written out the model passes the limit of %d operations", maxModelSize)
	}
	return n
}

// fixed reads a formula that must not change with time.
func (p *parser) fixed(what string) *expr.Node {
	at, n := p.peek(0).at, p.formula()
	if n.Uses(^expr.Of(expr.Param)) {
		fail(at, "use only numbers and parameters here", "%s depends on a state, a control or time", what)
	}
	return n
}

func (p *parser) newName(kind string) token {
	name := p.take()
	_, isFunction := expr.Function(name.text)
	switch {
	case name.kind != nameToken:
		fail(name.at, "write "+kind+" NAME = VALUE", "expected a name but found %v", name)
	case isFunction || slices.Contains([]string{"t", "pi", "in", "horizon"}, name.text):
		fail(name.at, fmt.Sprintf("choose another, such as %s1", name.text), "the name %v is reserved", name)
	case len(p.names) >= maxNames:
		fail(name.at, "simplify the model", "the model passes the limit of %d names", maxNames)
	case kind == "state" && len(p.file.States) >= maxStates:
		fail(name.at, "merge some compartments", "the model passes the limit of %d states", maxStates)
	case kind == "control" && len(p.file.Controls) >= maxControls:
		fail(name.at, "make some of them parameters", "the model passes the limit of %d controls", maxControls)
	}
	p.once("the name "+name.String(), name.at)
	p.expect("=", fmt.Sprintf("write %s %s = VALUE, one name a line", kind, name.text))
	return name
}

func (p *parser) declare(kind string) {
	f, name := p.file, p.newName(kind)
	d := flat.Declaration{At: name.at}
	list, class := &f.Lets, expr.Param
	switch at := p.peek(0).at; kind {
	case "let":
		d.Value = p.formula()
	case "state":
		list, class, d.Value = &f.States, expr.State, p.fixed("the initial value of "+name.text)
		f.Equations, f.NewInfections = append(f.Equations, nil), append(f.NewInfections, expr.Zero)
	case "param":
		list, d.Value = &f.Params, p.formula()
		if d.Value.Uses(^expr.Classes(0)) {
			fail(at, "write let "+name.text+" = ... for a quantity derived from others", "the parameter %v is not a constant", name)
		}
		if v := expr.Eval(d.Value, &expr.Env{}); !linear.Finite(v) {
			fail(at, "look for a division by zero, or a root or logarithm of a negative number", "the parameter %v comes to %v", name, v)
		}
	case "control":
		list, class, d.Value = &f.Controls, expr.Control, p.fixed("the resting value of "+name.text)
		d.Lower, d.Upper = p.bounds(name)
	}
	d.Description = p.description()
	if d.Node = expr.Variable(name.text, expr.Slot{Class: class, Index: len(*list)}); kind == "let" {
		d.Node = expr.Named(name.text, d.Value)
		if d.Node.Depth() > maxFormulaDepth {
			fail(name.at, "shorten the chain of lets", "%v passes the limit of %d operations in a chain", name, maxFormulaDepth)
		}
	}
	p.names[name.text] = d.Node
	*list = append(*list, d)
}

func (p *parser) bounds(name token) (lower, upper *expr.Node) {
	usage := "write control " + name.text + " = 0 in [0, 1]"
	if t := p.take(); t.text != "in" {
		fail(t.at, usage, "the control %v has no bounds", name)
	}
	p.expect("[", usage)
	lower = p.fixed("a bound of " + name.text)
	p.expect(",", usage)
	upper = p.fixed("a bound of " + name.text)
	p.expect("]", usage)
	return lower, upper
}

// state returns the index of the state that a token names.
func (p *parser) state(t token) int {
	if t.kind != nameToken {
		fail(t.at, "name a declared state here", "expected a state but found %v", t)
	}
	n := p.names[t.text]
	if n != nil && n.Op == expr.Var && n.Slot.Class == expr.State {
		return n.Slot.Index
	}
	var states []string
	for _, d := range p.file.States {
		states = append(states, d.Node.Name)
	}
	suggestion := fmt.Sprintf("declare it first, as in: state %s = 0", t.text)
	switch line, closest := p.lineDeclaring(t.text), Closest(t.text, states); {
	case n != nil:
		suggestion = "only a name declared with state can stand here"
	case line > 0:
		suggestion = fmt.Sprintf("move its declaration on line %d above this line", line)
	case closest != "":
		suggestion = fmt.Sprintf("did you mean %q?", closest)
	}
	fail(t.at, suggestion, "%v is not a declared state", t)
	return 0
}

// keepApart rejects two kinds of statement about one state that would count the same people twice.
func (p *parser) keepApart(state token, said, rival, conflict string) {
	if at, clash := p.first[rival+state.text]; clash {
		fail(state.at, fmt.Sprintf("keep this line or line %d", at.Line), "%v has both %s", state, conflict)
	}
	p.note(said+state.text, state.at)
}

func (p *parser) flow() {
	const usage = "write FROM -> TO : RATE; an inflow has no FROM and an outflow no TO"
	end := func() int {
		if p.peek(0).kind != nameToken {
			return flat.Outside
		}
		t := p.take()
		index := p.state(t)
		p.keepApart(t, "a flow of ", "the equation of ", "flows and an equation")
		return index
	}
	from := end()
	arrow, target := p.take(), p.peek(0)
	flow := flat.Flow{From: from, To: end(), Infection: arrow.is("=>")}
	switch {
	case !isArrow(arrow):
		fail(arrow.at, usage, "expected a state but found %v", arrow)
	case len(p.file.Flows) >= maxFlows:
		fail(arrow.at, "merge flows that have the same ends", "the model passes the limit of %d flows", maxFlows)
	case flow.From == flow.To:
		fail(arrow.at, usage, "this flow ends where it starts")
	case flow.Infection && flow.To == flat.Outside:
		fail(arrow.at, "use -> for an outflow", "new infections must enter a state")
	}
	p.expect(":", usage)
	flow.Rate, flow.Description = p.formula(), p.description()
	if flow.Infection {
		p.keepApart(target, "an arrow to ", "new ", "a => flow and a new line")
		p.note("infections of "+target.text, target.at)
		p.file.NewInfections[flow.To] = expr.Plus(p.file.NewInfections[flow.To], flow.Rate)
	}
	p.file.Flows = append(p.file.Flows, flow)
}

func (p *parser) equation() {
	name := p.take()
	if name.text == "d" {
		name = p.take()
	} else {
		name.text, name.at.Column = name.text[1:], name.at.Column+1
	}
	index, usage := p.state(name), "write d"+name.text+"/dt = ..."
	p.expect("/", usage)
	if t := p.take(); t.text != "dt" && (t.text != "d" || p.take().text != "t") {
		fail(t.at, usage, "expected dt but found %v", t)
	}
	p.expect("=", usage)
	p.once("the equation of "+name.text, name.at)
	p.keepApart(name, "the equation of ", "a flow of ", "flows and an equation")
	p.file.Equations[index] = p.formula()
	p.description()
}

func (p *parser) newInfections() {
	name := p.take()
	index := p.state(name)
	p.expect("=", "write new "+name.text+" = RATE")
	p.once("new "+name.text, name.at)
	p.keepApart(name, "new ", "an arrow to ", "a => flow and a new line")
	p.note("infections of "+name.text, name.at)
	p.file.NewInfections[index] = p.formula()
	p.description()
}
