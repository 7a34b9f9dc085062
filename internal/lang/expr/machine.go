package expr

import (
	"sync"

	"github.com/tblab-go/tblab/internal/numeric/sparse"
)

// The machine's own operations add one, two or three products to arg[6].
const (
	dot1 = expm1 + 1 + iota
	dot2
	dot3
)

type instruction struct {
	op  Op
	to  uint32
	arg [7]uint32
}

// Program is compiled formulas. It is immutable; Bind makes a machine that runs it.
type Program struct {
	formulas                   []*Node
	setup, body                []instruction
	registers                  []float64
	inputs                     [classCount][2]int
	outputs                    []uint32
	curves                     []*curve
	zero                       uint32  // the register of that number
	batches                    []batch // the body rearranged, if it is long
	lineUp                     int     // the register from which the batches write the outputs in order
	strays                     []int   // the outputs that they write elsewhere
	spareMachines, spareSeries pool
	planOnce                   sync.Once
	plan                       *jacobianPlan
}

// Formulas returns what was compiled. The caller must not change it.
func (p *Program) Formulas() []*Node { return p.formulas }

// Work estimates the cost of one run, in its commonest instructions.
func (p *Program) Work() int {
	const ofFunction = 5
	work := 0
	for i := range p.body {
		if op := p.body[i].op; op >= dot1 || op < Pow {
			work++
		} else {
			work += ofFunction
		}
	}
	return work
}

// pool is a sync.Pool, whose generic insides every notebook cell would compile if it were a plain field.
type pool interface {
	Get() any
	Put(any)
}

// Machine runs a program for one goroutine.
type Machine struct {
	program   *Program
	registers []float64
	inputs    [classCount][]float64
	jacobian  *sparse.Matrix
	packed    []packed // of each batch
}

// Bind gives every variable its value from env, or zero where env has none, and computes the constant part.
func (p *Program) Bind(env *Env) *Machine { return p.bind(&Machine{program: p}, env) }

// Borrow is Bind for a program that is bound very often. It reuses the memory of machines that have been released.
func (p *Program) Borrow(env *Env) *Machine {
	if spare, ok := p.spareMachines.Get().(*Machine); ok {
		return p.bind(spare, env)
	}
	return p.Bind(env)
}

func (p *Program) bind(m *Machine, env *Env) *Machine {
	m.registers = append(m.registers[:0], p.registers...)
	for class, span := range p.inputs {
		m.inputs[class] = m.registers[span[0]:span[1]]
		copy(m.inputs[class], env[class])
	}
	p.execute(p.setup, m.registers)
	if p.batches != nil {
		m.packWeights()
	}
	return m
}

// Release lets a later Borrow reuse the machine's memory. It is optional, and ends the machine's use.
func (m *Machine) Release() {
	*m = Machine{program: m.program, registers: m.registers}
	m.program.spareMachines.Put(m)
}

// Set changes the variables of a class that was compiled as varying.
func (m *Machine) Set(class Class, values []float64) {
	// A loop, because copy's wide loads stall on values that were just stored one at a time.
	to := m.inputs[class]
	for i, v := range values[:len(to)] {
		to[i] = v
	}
}

// At computes the formulas at a time and a state.
func (m *Machine) At(t float64, state, out []float64) {
	if clock := m.inputs[Time]; len(clock) > 0 {
		clock[0] = t
	}
	if m.packed != nil {
		copy(m.inputs[State], state[:len(m.inputs[State])])
	} else {
		m.Set(State, state)
	}
	m.Run(out)
}

// Run computes the formulas into out.
func (m *Machine) Run(out []float64) {
	r, outputs := m.registers, m.program.outputs
	out = out[:len(outputs)]
	if m.packed != nil {
		m.runBatches()
		copy(out, r[m.program.lineUp:])
		for _, i := range m.program.strays {
			out[i] = r[outputs[i]]
		}
		return
	}
	m.program.execute(m.program.body, r)
	for i, from := range outputs {
		out[i] = r[from]
	}
}

// execute is the inner loop of every analysis. It tries the commonest operations first.
func (p *Program) execute(code []instruction, r []float64) {
	for i := range code {
		in := &code[i]
		a, to := &in.arg, &r[in.to]
		switch op := in.op; { //nolint:staticcheck // a tagged switch would search the cases in another order
		case op == dot3:
			*to = r[a[0]]*r[a[1]] + r[a[2]]*r[a[3]] + (r[a[4]]*r[a[5]] + r[a[6]])
		case op == dot2:
			*to = r[a[0]]*r[a[1]] + r[a[6]] + r[a[2]]*r[a[3]]
		case op == dot1:
			*to = r[a[0]]*r[a[1]] + r[a[6]]
		case op == Mul:
			*to = r[a[0]] * r[a[1]]
		case op == Div:
			*to = r[a[0]] / r[a[1]]
		case op == Lookup:
			*to = p.curves[a[1]].at(r[a[0]])
		default:
			*to = calculate(in.op, r[a[0]], r[a[1]])
		}
	}
}
