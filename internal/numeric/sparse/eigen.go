package sparse

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// ErrNoEigenvalue means that no iteration settled on the leading eigenvalue.
var ErrNoEigenvalue = errors.New("the iteration for the leading eigenvalue did not settle")

// Spectrum returns eigenvalues, the largest real part first. They are all there are if the matrix falls into blocks of
// at most denseUpTo rows. Otherwise they are only the leading one, or the leading pair.
func Spectrum(ctx context.Context, m *Matrix, denseUpTo int) (values []complex128, all bool, err error) {
	all = true
	for _, members := range m.Components() {
		order, _ := slices.BinarySearch(members, m.Order)
		block := m.Select(members, order)
		if order > denseUpTo {
			value, err := rightmost(ctx, block)
			if err != nil {
				return nil, false, err
			}
			values, all = append(values, value), false
			continue
		}
		own, ok := linear.Eigenvalues(block.Dense())
		if !ok || ctx.Err() != nil {
			return nil, false, cmp.Or(ctx.Err(), ErrNoEigenvalue)
		}
		values = append(values, own...)
	}
	slices.SortFunc(values, rightFirst)
	switch {
	case all:
		return values, true, nil
	case imag(values[0]) == 0:
		return values[:1], false, nil
	}
	return []complex128{values[0], cmplx.Conj(values[0])}, false, nil
}

func rightFirst(a, b complex128) int {
	return cmp.Or(cmp.Compare(real(b), real(a)), cmp.Compare(imag(b), imag(a)))
}

// rightmost searches for the eigenvalue with the largest real part.
//
// Arnoldi's method on (shift·I - A)⁻¹ sees the stable eigenvalues inside a disc and the unstable ones outside it, most
// clearly those about as large as the shift (Meerbergen, Spence and Roose, BIT 34, 1994). So it is run for shifts
// across the matrix's scales. An estimate counts only once inverse iteration has confirmed it.
func rightmost(ctx context.Context, m *Matrix) (complex128, error) {
	const shiftRatio, confirmations = 7, 8
	slowest, fastest := m.DiagonalRange()
	var lu LU[float64]
	var estimates []complex128
	for shift := 1.37 * fastest; shift > max(slowest/100, 1e-10*fastest); shift /= shiftRatio {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if lu.Factor(m, shift) {
			estimates = append(estimates, ritzValues(&lu, m.Order, shift)...)
		}
	}
	slices.SortFunc(estimates, rightFirst)

	var pair LU[complex128]
	best, tried := complex(math.Inf(-1), 0), 0
	for _, estimate := range estimates {
		if real(estimate) <= real(best) || tried >= confirmations && real(estimate) < 0 && !cmplx.IsInf(best) {
			break
		}
		if cmplx.Abs(estimate-best) < 1e-6*cmplx.Abs(estimate) {
			continue
		}
		if tried++; tried > 5*confirmations || ctx.Err() != nil {
			return 0, cmp.Or(ctx.Err(), ErrNoEigenvalue)
		}
		if value, ok := confirm(&pair, m, estimate, fastest); ok && real(value) > real(best) {
			best = value
		}
	}
	if cmplx.IsInf(best) {
		return 0, ErrNoEigenvalue
	}
	return best, nil
}

// ritzValues returns the estimates of eigenvalues, on or above the real axis, that a Krylov space has all but settled.
func ritzValues(lu *LU[float64], order int, shift float64) []complex128 {
	const longest, shorterBy = 90, 10
	steps := min(longest, order)
	basis, hessenberg := linear.Rows(steps+1, order), linear.Rows(steps+1, steps)
	random := rand.New(rand.NewPCG(4, 9))
	for i := range basis[0] {
		basis[0][i] = 0.5 + random.NormFloat64()
	}
	floats.Scale(1/floats.Norm(basis[0], 2), basis[0])

	exhausted := steps == order
	for k := range steps {
		next := basis[k+1]
		copy(next, basis[k])
		lu.Solve(next)
		before := floats.Norm(next, 2)
		for range 2 { // the second pass restores what rounding took from the first
			for j, earlier := range basis[:k+1] {
				along := floats.Dot(earlier, next)
				hessenberg[j][k] += along
				floats.AddScaled(next, -along, earlier)
			}
		}
		hessenberg[k+1][k] = floats.Norm(next, 2)
		if !(hessenberg[k+1][k] > 1e-13*before) {
			steps, exhausted = k+1, true
			break
		}
		floats.Scale(1/hessenberg[k+1][k], next)
	}

	values := leadingEigenvalues(hessenberg, steps)
	earlier := values
	if !exhausted {
		earlier = leadingEigenvalues(hessenberg, steps-shorterBy)
	}
	var estimates []complex128
	for _, inverse := range values {
		value := complex(shift, 0) - 1/inverse
		near := func(other complex128) bool { return cmplx.Abs(1/other-1/inverse) <= 1e-2*cmplx.Abs(value) }
		if size := cmplx.Abs(value); imag(value) >= 0 && size < 1e3*shift && slices.ContainsFunc(earlier, near) {
			estimates = append(estimates, value)
		}
	}
	return estimates
}

// leadingEigenvalues returns those of a matrix's first rows and columns, or none.
func leadingEigenvalues(matrix [][]float64, order int) []complex128 {
	rows := make([][]float64, order)
	for i := range rows {
		rows[i] = matrix[i][:order]
	}
	if !linear.Finite(slices.Concat(rows...)...) {
		return nil
	}
	values, _ := linear.Eigenvalues(rows)
	return values
}

// confirm returns the eigenvalue nearest to an estimate, by inverse iteration whose shift follows the answer.
func confirm(lu *LU[complex128], m *Matrix, estimate complex128, scale float64) (complex128, bool) {
	const shifts, steps = 5, 20
	random := rand.New(rand.NewPCG(5, 8))
	v, next := make([]complex128, m.Order), make([]complex128, m.Order)
	for i := range v {
		v[i] = complex(0.5+random.NormFloat64(), 0)
	}
	cmplxs.ScaleReal(1/cmplxs.Norm(v, 2), v)
	for range shifts {
		shift := estimate + complex(1e-7*cmplx.Abs(estimate)+1e-12*scale, 0)
		if !lu.Factor(m, shift) {
			return 0, false
		}
		for range steps {
			copy(next, v)
			lu.Solve(next)
			size := cmplxs.Norm(next, 2)
			cmplxs.ScaleReal(1/size, next)
			// (shift·I - A) next = v/size, so the residual is the part of v/size that is not along next.
			along, previous := cmplxs.Dot(next, v), estimate
			estimate = shift - along/complex(size, 0)
			cmplxs.AddScaled(v, -along, next)
			residual := cmplxs.Norm(v, 2) / size
			v, next = next, v
			if residual <= 1e-13*scale && cmplx.Abs(estimate-previous) <= 1e-9*cmplx.Abs(estimate)+1e-14*scale {
				if math.Abs(imag(estimate)) <= 1e-8*cmplx.Abs(estimate) {
					return complex(real(estimate), 0), true
				}
				return complex(real(estimate), math.Abs(imag(estimate))), true
			}
		}
	}
	return 0, false
}
