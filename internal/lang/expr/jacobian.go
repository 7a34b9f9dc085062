package expr

import (
	"math"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/sparse"
)

// jacobianPlan is the shape of a program's derivatives by the states. A value that many formulas share, and that
// depends on many states, is a link of the matrix; every other is differentiated where it is used.
type jacobianPlan struct {
	source []int32 // the instruction of each register that depends on the states, or -1
	column []int32 // of each register that is a state or a link, or -1
	links  []uint32
	rows   [][]sparse.Entry
	// slots says, for each arrival at a column in the order of the walk, which entry of the row it adds to.
	slots []int32
}

// operands returns the registers that an instruction reads.
func (in *instruction) operands() []uint32 {
	switch {
	case in.op >= dot1:
		return in.arg[:2*(in.op-dot1)+2]
	case in.op >= Add && in.op <= Pow, in.op == Min, in.op == Max, in.op == Less, in.op == AtMost, in.op == Gate:
		return in.arg[:2]
	}
	return in.arg[:1]
}

// eachOperand visits what an instruction reads, by its place among the arguments.
func (in *instruction) eachOperand(visit func(place int, register uint32)) {
	for place, register := range in.operands() {
		visit(place, register)
	}
	if in.op >= dot1 {
		visit(6, in.arg[6])
	}
}

func (p *Program) planJacobian() *jacobianPlan {
	const widestRepeated = 4 // a shared value that reaches more columns than this is a link
	plan := &jacobianPlan{source: slices.Repeat([]int32{-1}, len(p.registers))}
	plan.column = slices.Clone(plan.source)
	users, width := make([]int, len(p.registers)), make([]int, len(p.registers))
	for r := p.inputs[State][0]; r < min(p.inputs[State][1], p.inputs[State][0]+len(p.outputs)); r++ {
		plan.column[r], width[r] = int32(r-p.inputs[State][0]), 1
	}
	for _, r := range p.outputs {
		users[r]++
	}
	for i := range p.body {
		p.body[i].eachOperand(func(_ int, r uint32) { users[r]++ })
	}
	for i := range p.body {
		to := p.body[i].to
		p.body[i].eachOperand(func(_ int, r uint32) { width[to] += width[r] })
		if width[to] > 0 {
			plan.source[to] = int32(i)
		}
		if users[to] > 1 && width[to] > widestRepeated {
			plan.column[to], width[to] = int32(len(p.outputs)+len(plan.links)), 1
			plan.links = append(plan.links, to)
		}
	}

	plan.rows = make([][]sparse.Entry, len(p.outputs)+len(plan.links))
	slot := make([]int32, len(plan.rows))
	plan.walk(p, p.registers, func(i, column int, _ float64) {
		row := plan.rows[i]
		if int(slot[column]) >= len(row) || row[slot[column]].Column != column {
			slot[column], plan.rows[i] = int32(len(row)), append(row, sparse.Entry{Column: column})
		}
		plan.slots = append(plan.slots, slot[column])
	})
	return plan
}

// walk applies the chain rule from each output and each link down to the columns, always in the same order.
func (plan *jacobianPlan) walk(p *Program, registers []float64, arrive func(row, column int, slope float64)) {
	row := 0
	var open func(r uint32, outer float64)
	reach := func(r uint32, slope float64) {
		if plan.column[r] >= 0 {
			arrive(row, int(plan.column[r]), slope)
		} else if plan.source[r] >= 0 {
			open(r, slope)
		}
	}
	open = func(r uint32, outer float64) {
		in := &p.body[plan.source[r]]
		in.eachOperand(func(place int, operand uint32) {
			switch {
			case plan.column[operand] < 0 && plan.source[operand] < 0:
			case outer == 0: // a branch that is not taken may have an undefined derivative
				reach(operand, 0)
			default:
				reach(operand, outer*p.partial(in, place, registers))
			}
		})
	}
	for _, r := range p.outputs {
		reach(r, 1)
		row++
	}
	for _, r := range plan.links {
		open(r, 1)
		row++
	}
}

// partial is the derivative of an instruction's result by one of its arguments. It mirrors chain.
func (p *Program) partial(in *instruction, place int, r []float64) float64 {
	switch {
	case place == 6:
		return 1
	case in.op >= dot1 || in.op == Mul:
		return r[in.arg[place^1]]
	case in.op == Lookup:
		c, x := p.curves[in.arg[1]], r[in.arg[0]]
		k := c.pieceAt(x)
		piece, s := &c.pieces[k], x-c.knots[max(k-1, 0)]
		return piece[1] + s*(2*piece[2]+3*s*piece[3])
	}
	a, b, value := r[in.arg[0]], r[in.arg[1]], r[in.to]
	byEach := [2]float64{}
	switch in.op {
	case Neg:
		return -1
	case Add:
		return 1
	case Sub:
		byEach = [2]float64{1, -1}
	case Div:
		byEach = [2]float64{1 / b, -value / b}
	case Pow:
		byEach = [2]float64{b * math.Pow(a, b-1), value * math.Log(a)}
	case Exp, expm1:
		return math.Exp(a)
	case Log:
		return 1 / a
	case Sqrt:
		return 0.5 / value
	case Sin:
		return math.Cos(a)
	case Cos:
		return -math.Sin(a)
	case Tanh:
		return 1 - value*value
	case Abs:
		return 2*step(a) - 1
	case Min:
		byEach = [2]float64{step(b - a), step(a - b)}
	case Max:
		byEach = [2]float64{step(a - b), step(b - a)}
	case Gate:
		byEach[1] = calculate(Gate, a, 1)
	default: // what only jumps has no slope
	}
	return byEach[place]
}

// Jacobian returns the exact derivatives of the outputs by as many states, at the point of the last run. The program
// must have been compiled with the states varying. The next call reuses the matrix's memory.
func (m *Machine) Jacobian() *sparse.Matrix {
	p := m.program
	p.planOnce.Do(func() { p.plan = p.planJacobian() })
	if m.jacobian == nil {
		m.jacobian = &sparse.Matrix{Order: len(p.outputs), Rows: make([][]sparse.Entry, len(p.plan.rows))}
	}
	rows := m.jacobian.Rows
	for i, row := range p.plan.rows {
		rows[i] = append(rows[i][:0], row...)
	}
	arrivals := 0
	p.plan.walk(p, m.registers, func(row, _ int, slope float64) {
		entry := &rows[row][p.plan.slots[arrivals]]
		entry.Value = Cancel(entry.Value, slope)
		arrivals++
	})
	m.jacobian.DropIdleLinks()
	return m.jacobian
}
