//go:build !amd64

package linear

func combineWide(_, _ []float64, _ [][]float64) (done int) { return 0 }
