package expr

import "slices"

// MaxOrder is the highest power of a Series.
const MaxOrder = 15

type coefficients = [MaxOrder + 1]float64

// Series expands the solution of dx/dt = f(x) in powers of time, by running the program of f on truncated
// power series instead of numbers. It serves one goroutine.
type Series struct {
	program   *Program
	registers []coefficients
	code      []seriesInstruction
	weights   []weightSource
	states    []*coefficients
}

// integral is a dot3 whose sum is the rate of a state, and so gives that state's next coefficient.
const integral = dot3 + 1

// A seriesInstruction is a product, a quotient, or a weighted sum of four series.
type seriesInstruction struct {
	op     Op
	to     *coefficients
	from   [4]*coefficients
	weight [4]float64
	state  int // of an integral
}

// weightSource says which constant register one of the code's weights comes from.
type weightSource struct {
	weight   *float64
	register uint32
}

// Series returns the expander for a machine whose outputs are the rates of its states, or nil unless they are rational
// functions of the states alone. Release it after use.
func (m *Machine) Series() *Series {
	p := m.program
	s, _ := p.spareSeries.Get().(*Series)
	if s == nil {
		if s = p.newSeries(); s == nil {
			return nil
		}
	}
	for r, v := range m.registers {
		s.registers[r][0] = v
	}
	for _, source := range s.weights {
		*source.weight = m.registers[source.register]
	}
	return s
}

// Release lets another run reuse the expander's memory.
func (s *Series) Release() { s.program.spareSeries.Put(s) }

func (p *Program) newSeries() *Series {
	irrational := func(in instruction) bool { return in.op != Mul && in.op != Div && in.op < dot1 }
	if clock := p.inputs[Time]; clock[0] != clock[1] || slices.ContainsFunc(p.body, irrational) {
		return nil
	}
	// The capacities are never passed, so the pointers into these slices stay good.
	s := &Series{program: p, code: make([]seriesInstruction, 0, 4*len(p.body)+len(p.outputs))}
	s.registers = make([]coefficients, len(p.registers), len(p.registers)+3*len(p.body)+len(p.outputs)+1)
	spare := func() *coefficients {
		s.registers = append(s.registers, coefficients{})
		return &s.registers[len(s.registers)-1]
	}
	zero, varies := spare(), make([]bool, len(p.registers))
	for i := range p.outputs {
		if r := p.inputs[State][0] + i; r < p.inputs[State][1] {
			s.states, varies[r] = append(s.states, &s.registers[r]), true
		} else {
			s.states = append(s.states, spare()) // a state that no rate uses has no register
		}
	}
	binary := func(op Op, to *coefficients, a, b uint32) *coefficients {
		s.code = append(s.code, seriesInstruction{
			op:   op,
			to:   to,
			from: [4]*coefficients{&s.registers[a], &s.registers[b]},
		})
		return to
	}
	copyOf := func(from, to uint32) seriesInstruction {
		terms := [4]*coefficients{zero, zero, zero, &s.registers[from]}
		return seriesInstruction{op: dot3, to: &s.registers[to], from: terms, weight: [4]float64{1, 1, 1, 1}}
	}
	sums := map[uint32]*seriesInstruction{} // by the register that each writes
	for _, in := range p.body {
		if varies[in.to] = true; in.op < dot1 {
			binary(in.op, &s.registers[in.to], in.arg[0], in.arg[1])
			continue
		}
		sum := copyOf(in.arg[6], in.to)
		pairs := int(in.op-dot1) + 1
		for k := range pairs {
			if a, b := in.arg[2*k], in.arg[2*k+1]; varies[a] {
				sum.from[k] = binary(Mul, spare(), a, b)
			} else {
				sum.from[k] = &s.registers[b]
			}
		}
		s.code = append(s.code, sum)
		sums[in.to] = &s.code[len(s.code)-1]
		for k := range pairs {
			if a := in.arg[2*k]; !varies[a] {
				s.weights = append(s.weights, weightSource{&sums[in.to].weight[k], a})
			}
		}
	}

	for i, rate := range p.outputs {
		sum := sums[rate]
		if sum == nil || sum.op == integral { // the rate is no sum, or is that of another state too
			s.code = append(s.code, copyOf(rate, rate))
			sum = &s.code[len(s.code)-1]
		}
		sum.op, sum.state = integral, i
	}
	return s
}

// Expand writes, state by state, the coefficients of x(t + s·unit) in powers of s from the 0th up.
// The length of out sets the order.
func (s *Series) Expand(x []float64, unit float64, out []float64) {
	terms := len(out) / len(s.states)
	for i, state := range s.states {
		state[0], out[i*terms] = x[i], x[i]
	}
	code, states := s.code, s.states
	for order := range min(terms-1, MaxOrder) {
		k := order & MaxOrder // the masks spare the bounds checks
		factor := unit / float64(k+1)
		for i := range code {
			in := &code[i]
			a, b := in.from[0], in.from[1]
			switch in.op {
			case dot3, integral:
				sum := in.weight[0]*a[k] + in.weight[1]*b[k] + (in.weight[2]*in.from[2][k] + in.from[3][k])
				if in.to[k] = sum; in.op == integral {
					next := factor * sum
					states[in.state][(k+1)&MaxOrder], out[in.state*terms+k+1] = next, next
				}
			case Mul:
				sum := 0.0
				for j := 1; j < k; j++ {
					sum += a[j] * b[(k-j)&MaxOrder]
				}
				if k > 0 {
					sum += a[0] * b[k]
				}
				in.to[k] = sum + a[k]*b[0]
			default:
				sum := 0.0
				for j := range k {
					sum += in.to[j] * b[(k-j)&MaxOrder]
				}
				in.to[k] = (a[k] - sum) / b[0]
			}
		}
	}
}
