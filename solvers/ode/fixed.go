package ode

import (
	"context"
	"math"

	"github.com/tblab-go/tblab/internal/numeric/linear"
)

// fixed takes equal steps of Euler's method or the classical Runge-Kutta method; the last may be shorter,
// and a jump cuts one in two.
func (r *run) fixed(ctx context.Context) error {
	size := r.Step
	if size == 0 {
		size = (r.End - r.Start) / 1000
	}
	for count := 1; r.t < r.End; {
		if count%256 == 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		end := r.Start + float64(count)*size
		if end < r.pieceEnd+1e-6*size {
			count++
		}
		if end > r.pieceEnd-1e-6*size {
			end = r.pieceEnd
		}
		h := end - r.t
		if r.Method == RK4 {
			r.rungeKutta(h)
		} else {
			r.advance(r.yNew, r.f, h)
		}
		r.Rates(end, r.yNew, r.fNew)
		r.solution.Evaluations++
		for i, y := range r.y {
			if !linear.Finite(r.yNew[i], r.fNew[i]) || math.Abs(r.yNew[i]) > 1e150 {
				return r.stop(i, "%s blows up or becomes undefined after reaching %.3g; the fixed step %.3g may be "+
					"too large", r.name(i), y, size)
			}
			if c := r.writeHermite(i, y, h); r.Method == Euler {
				c[2], c[3] = 0, 0 // Euler's solution is a polygon
			}
		}
		r.reportCurve(end)
		if err := r.accept(end); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) advance(to, rates []float64, h float64) {
	for i, y := range r.y {
		to[i] = y + h*rates[i]
	}
}

func (r *run) rungeKutta(h float64) {
	rates := r.f
	for s, node := range [3]float64{0.5, 0.5, 1} {
		r.advance(r.stage, rates, node*h)
		rates = r.k[s]
		r.Rates(r.t+node*h, r.stage, rates)
	}
	r.solution.Evaluations += 3
	for i, y := range r.y {
		r.yNew[i] = y + h/6*(r.f[i]+2*r.k[0][i]+2*r.k[1][i]+r.k[2][i])
	}
}
