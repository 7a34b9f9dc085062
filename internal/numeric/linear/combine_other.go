//go:build !amd64

package linear

func combineWide(_, _ []float64, _ [][]float64) (done int) { return 0 }

func weighWide(_ []float64, _, _ [][]float64) (done int) { return 0 }

func multiplyWide(_, _, _ []float64) bool { return false }

func gatherWide(_ []float64, _, _ []uint32, _ []float64, _ int) (done int) { return 0 }
