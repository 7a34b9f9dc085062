package linear

// PanelRows is the number of rows that a [Panels] multiplies at once.
const PanelRows = 16

// Panels is a dense matrix stored in the order in which a product reads it: by panels of rows, and in each by column.
// Plain columns would lie a page apart in a large matrix, and evict each other from the cache.
type Panels struct {
	entries, product []float64
	columns          int
}

// NewPanels lays out a matrix of the given size, with at least one column.
func NewPanels(rows, columns int, entry func(row, column int) float64) *Panels {
	padded := (rows + PanelRows - 1) / PanelRows * PanelRows
	p := &Panels{entries: make([]float64, padded*columns), product: make([]float64, rows, padded), columns: columns}
	for i := range rows {
		for j := range columns {
			p.entries[(i/PanelRows*columns+j)*PanelRows+i%PanelRows] = entry(i, j)
		}
	}
	return p
}

// Times returns the product with a vector, which is good until the next call.
func (p *Panels) Times(x []float64) []float64 {
	out, x := p.product[:cap(p.product)], x[:p.columns]
	if !multiplyWide(out, x, p.entries) {
		multiplyPanels(out, x, p.entries)
	}
	return p.product
}

func multiplyPanels(out, x, entries []float64) {
	for i := 0; i < len(out); i += 4 {
		rows := entries[i/PanelRows*PanelRows*len(x)+i%PanelRows:]
		var a, b, c, d float64
		for j, w := range x {
			v := (*[4]float64)(rows[j*PanelRows:])
			a, b, c, d = a+w*v[0], b+w*v[1], c+w*v[2], d+w*v[3]
		}
		out[i], out[i+1], out[i+2], out[i+3] = a, b, c, d
	}
}
