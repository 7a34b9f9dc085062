package linear

var wide = hasFMA()

// combineWide does as much of Combine as fills the processor's vector registers, and returns how much that is.
func combineWide(out, weights []float64, vectors [][]float64) (done int) {
	if !wide || len(vectors) == 0 {
		return 0
	}
	done = len(out) &^ 15
	combineFMA(out[:done], weights, vectors)
	return done
}

// hasFMA reports whether the processor and the operating system support AVX and fused multiply-add.
func hasFMA() bool

// combineFMA is Combine for at least one vector, and a length that is a multiple of 16.
//
//go:noescape
func combineFMA(out, weights []float64, vectors [][]float64)

// weighWide is to Weigh what combineWide is to Combine.
func weighWide(out []float64, weights, vectors [][]float64) (done int) {
	if !wide || len(vectors) == 0 {
		return 0
	}
	done = len(out) &^ 15
	weighFMA(out[:done], weights, vectors)
	return done
}

//go:noescape
func weighFMA(out []float64, weights, vectors [][]float64)

// multiplyWide is multiplyPanels if the processor has the instructions, and reports whether it has.
func multiplyWide(out, x, entries []float64) bool {
	if wide {
		multiplyFMA(out, x, entries)
	}
	return wide
}

//go:noescape
func multiplyFMA(out, x, entries []float64)

// gatherWide does the sums of Gather four at a time, and returns how many that is.
func gatherWide(r []float64, to, from []uint32, weights []float64, terms int) (done int) {
	if !wide || terms == 0 {
		return 0
	}
	done = len(to) &^ 3
	gatherFMA(r, to[:done], from, weights, terms)
	return done
}

//go:noescape
func gatherFMA(r []float64, to, from []uint32, weights []float64, terms int)
