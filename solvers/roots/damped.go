package roots

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// dampedSystem is the least-squares problem of a Levenberg-Marquardt step: the Jacobian stacked on a multiple of the
// identity. It calls LAPACK itself because mat.QR allocates for every matrix, and a search solves thousands.
type dampedSystem struct {
	stacked, right blas64.General
	work           []float64
	integerWork    []int
}

func newDampedSystem(equations, unknowns int) *dampedSystem {
	rows := equations + unknowns
	d := &dampedSystem{
		stacked:     mat.NewDense(rows, unknowns, nil).RawMatrix(),
		right:       mat.NewDense(rows, 1, nil).RawMatrix(),
		integerWork: make([]int, unknowns),
	}
	wanted := []float64{0}
	lapack64.Gels(blas.NoTrans, d.stacked, d.right, wanted, -1)
	d.work = make([]float64, max(int(wanted[0]), 3*unknowns))
	return d
}

// solve writes the step, and reports false if the system is too nearly singular to have one.
func (d *dampedSystem) solve(step, jacobian, f []float64, damping float64) bool {
	n := len(step)
	below := d.stacked.Data[copy(d.stacked.Data, jacobian):]
	clear(below)
	for i := range n {
		below[i*n+i] = damping
	}
	clear(d.right.Data)
	floats.ScaleTo(d.right.Data[:len(f)], -1, f)

	if !lapack64.Gels(blas.NoTrans, d.stacked, d.right, d.work, len(d.work)) {
		return false
	}
	copy(step, d.right.Data)
	r := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: n, Stride: n, Data: d.stacked.Data}
	return lapack64.Trcon(mat.CondNorm, r, d.work, d.integerWork)*mat.ConditionTolerance >= 1
}
