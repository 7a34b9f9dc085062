package expr

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// batchedAbove is the number of instructions above which a program of many states is run in batches.
const batchedAbove, batchedAboveStates = 200, 60

// A batch is operations of one kind that do not depend on each other. Strata repeat each formula for every level, so
// a few tight loops, with their constant weights packed beside them, replace thousands of dispatched instructions.
type batch struct {
	kind  batchKind
	terms int // in each sum
	// For each sum, to is where it goes, from has the registers that it adds, and weights those of their constant
	// factors. The sums of a matrix share one from, and a strip has only its first sum's.
	to, from, weights []uint32
	code              []instruction
}

type batchKind int

const (
	plainBatch batchKind = iota
	productBatch
	sumBatch
	matrixBatch
	stripBatch
)

// longSum is the number of terms from which sums of the same registers are a matrix.
const longSum = 12

// batcher sorts a program's body into batches. Every register that holds an operand keeps its meaning.
type batcher struct {
	p       *Program
	depth   map[uint32]int // of each register that is computed in a run: the longest chain that leads to it
	one     uint32
	batches map[batchKey]*batch
	keys    []batchKey
}

type batchKey struct {
	depth, terms int
	kind         batchKind
	from         string // of a matrix
}

func (p *Program) arrangeBatches(varying Classes) {
	if len(p.body) <= batchedAbove || p.inputs[State][1]-p.inputs[State][0] <= batchedAboveStates {
		return
	}
	b := batcher{p: p, depth: map[uint32]int{}, batches: map[batchKey]*batch{}}
	b.one = b.allocate(1)
	for class, span := range p.inputs {
		for r := span[0]; r < span[1] && varying&Of(Class(class)) != 0; r++ {
			b.depth[uint32(r)] = 0
		}
	}
	users := make([]int, len(p.registers))
	for _, r := range p.outputs {
		users[r]++
	}
	for i := range p.body {
		p.body[i].eachOperand(func(_ int, r uint32) { users[r]++ })
	}

	// The compiler writes a long sum as a run of instructions, each adding to the one before.
	var pairs []uint32
	for i, in := range p.body {
		if in.op < dot1 {
			b.addInstruction(in)
			continue
		}
		if len(pairs) == 0 && in.arg[6] != p.zero {
			pairs = append(pairs, b.one, in.arg[6])
		}
		pairs = append(pairs, in.operands()...)
		if next := i + 1; next == len(p.body) || p.body[next].op < dot1 || p.body[next].arg[6] != in.to ||
			users[in.to] > 1 {
			b.addSum(in.to, pairs)
			pairs = pairs[:0]
		}
	}

	slices.SortStableFunc(b.keys, func(x, y batchKey) int { return cmp.Compare(x.depth, y.depth) })
	for _, key := range b.keys {
		p.batches = append(p.batches, *b.batches[key])
	}
	b.lineUpOutputs(users)
	p.batches = withStrips(p.batches)
}

// lineUpOutputs has the sums that nothing else uses written side by side, so that Run can copy them out at once.
func (b *batcher) lineUpOutputs(users []int) {
	p := b.p
	p.lineUp = len(p.registers)
	p.registers = append(p.registers, make([]float64, len(p.outputs))...)
	place := map[uint32]uint32{}
	for i, r := range p.outputs {
		if users[r] == 1 {
			place[r] = uint32(p.lineUp + i)
		}
	}
	moved := map[uint32]bool{}
	for _, sums := range p.batches {
		for i, to := range sums.to {
			if inLine, ok := place[to]; ok {
				sums.to[i], moved[to] = inLine, true
			}
		}
	}
	for i, r := range p.outputs {
		if !moved[r] {
			p.strays = append(p.strays, i)
		}
	}
}

func (b *batcher) allocate(initial float64) uint32 {
	b.p.registers = append(b.p.registers, initial)
	return uint32(len(b.p.registers) - 1)
}

// place returns the batch for an operation that reads some registers and writes one.
func (b *batcher) place(key batchKey, to uint32, from []uint32) *batch {
	for _, r := range from {
		key.depth = max(key.depth, b.depth[r])
	}
	key.depth++
	b.depth[to] = key.depth
	if b.batches[key] == nil {
		b.batches[key], b.keys = &batch{kind: key.kind, terms: key.terms}, append(b.keys, key)
	}
	return b.batches[key]
}

func (b *batcher) addInstruction(in instruction) {
	if in.op == Mul {
		products := b.place(batchKey{kind: productBatch}, in.to, in.operands())
		products.to, products.from = append(products.to, in.to), append(products.from, in.operands()...)
		return
	}
	plain := b.place(batchKey{kind: plainBatch}, in.to, in.operands())
	plain.code = append(plain.code, in)
}

// addSum adds a sum of products, given as pairs of registers.
func (b *batcher) addSum(to uint32, pairs []uint32) {
	var weights, from []uint32
	for pair := range slices.Chunk(pairs, 2) {
		weight, body := pair[0], pair[1]
		if _, varies := b.depth[weight]; varies {
			product := instruction{op: Mul, to: b.allocate(0), arg: [7]uint32{weight, body}}
			b.addInstruction(product)
			weight, body = b.one, product.to
		}
		weights, from = append(weights, weight), append(from, body)
	}
	key := batchKey{kind: sumBatch, terms: len(from)}
	if len(from) >= longSum {
		key.kind, key.from = matrixBatch, fmt.Sprint(from)
	}
	sums := b.place(key, to, from)
	if key.kind == sumBatch || sums.from == nil {
		sums.from = append(sums.from, from...)
	}
	sums.to, sums.weights = append(sums.to, to), append(sums.weights, weights...)
}

// packed holds the values of a batch's weights, in one of three forms.
type packed struct {
	weights []float64 // sum by sum

	matrix *linear.Panels
	in     []float64 // the vector that it multiplies

	columns, terms [][]float64 // a strip's weights, and the registers that they multiply
	out            []float64   // the registers that it writes
}

// packWeights gives each batch the values of its weights, once the constant part has been computed.
func (m *Machine) packWeights() {
	m.packed = make([]packed, len(m.program.batches))
	for k, b := range m.program.batches {
		switch p := &m.packed[k]; {
		case b.kind == stripBatch:
			*p = b.packStrip(m.registers)
		case b.kind == matrixBatch && len(b.to) >= linear.PanelRows/2:
			p.in = make([]float64, b.terms)
			p.matrix = linear.NewPanels(len(b.to), b.terms, func(i, j int) float64 {
				return m.registers[b.weights[i*b.terms+j]]
			})
		default:
			p.weights = make([]float64, len(b.weights))
			for i, r := range b.weights {
				p.weights[i] = m.registers[r]
			}
		}
	}
}

func (m *Machine) runBatches() {
	r := m.registers
	for k := range m.program.batches {
		switch b := &m.program.batches[k]; b.kind {
		case plainBatch:
			m.program.execute(b.code, r)
		case productBatch:
			for i, to := range b.to {
				from := (*[2]uint32)(b.from[2*i:])
				r[to] = r[from[0]] * r[from[1]]
			}
		case sumBatch:
			linear.Gather(r, b.to, b.from, m.packed[k].weights)
		case matrixBatch:
			b.multiply(&m.packed[k], r)
		case stripBatch:
			linear.Weigh(m.packed[k].out, m.packed[k].columns, m.packed[k].terms)
		}
	}
}

// multiply computes long sums of the same registers.
func (b *batch) multiply(p *packed, r []float64) {
	if p.matrix == nil {
		for i, to := range b.to {
			sum := 0.0
			for j, w := range p.weights[i*b.terms:][:len(b.from)] {
				sum += w * r[b.from[j]]
			}
			r[to] = sum
		}
		return
	}
	for j, from := range b.from {
		p.in[j] = r[from]
	}
	for i, sum := range p.matrix.Times(p.in) {
		r[b.to[i]] = sum
	}
}
