package expr

import "github.com/tblab-go/tblab/internal/numeric/linear"

// A strip is sums of which each writes and reads the registers next to those of the one before, as the levels of a
// stratum do. They need no list of places, and are computed this many at a time.
const stripUnit = 16

// withStrips takes the strips out of the batches of sums.
func withStrips(batches []batch) []batch {
	var all []batch
	for _, b := range batches {
		if b.kind != sumBatch {
			all = append(all, b)
			continue
		}
		rest := batch{kind: sumBatch, terms: b.terms}
		for first := 0; first < len(b.to); {
			end := first + 1
			for end < len(b.to) && b.continuesStrip(end) {
				end++
			}
			cut := end - (end-first)%stripUnit
			if cut > first {
				all = append(all, batch{
					kind: stripBatch, terms: b.terms, to: b.to[first:cut],
					from: b.from[first*b.terms:][:b.terms], weights: b.weights[first*b.terms : cut*b.terms],
				})
			}
			rest.to = append(rest.to, b.to[cut:end]...)
			rest.from = append(rest.from, b.from[cut*b.terms:end*b.terms]...)
			rest.weights = append(rest.weights, b.weights[cut*b.terms:end*b.terms]...)
			first = end
		}
		all = append(all, rest)
	}
	return all
}

func (b *batch) continuesStrip(sum int) bool {
	for j := sum * b.terms; j < (sum+1)*b.terms; j++ {
		if b.from[j] != b.from[j-b.terms]+1 {
			return false
		}
	}
	return b.to[sum] == b.to[sum-1]+1
}

func (b *batch) packStrip(registers []float64) packed {
	n := len(b.to)
	p := packed{out: registers[b.to[0]:][:n], columns: linear.Rows(b.terms, n)}
	for _, from := range b.from {
		p.terms = append(p.terms, registers[from:][:n])
	}
	for i, r := range b.weights {
		p.columns[i%b.terms][i/b.terms] = registers[r]
	}
	return p
}
