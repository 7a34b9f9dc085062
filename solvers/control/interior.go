package control

import "math"

// minimise solves the quadratic model, with damping times the square of the change added, by Mehrotra's
// predictor-corrector interior point method (Nocedal and Wright, Numerical Optimization, section 16.6).
// It leaves the answer in each stage's point, and reports whether it came within the tolerance.
// The guess is of how far the model will fall.
func (q *quadratic) minimise(damping, guess, tolerance float64) bool {
	const iterations = 40

	q.begin(guess)
	infeasibility := 1.0 // the share of the first residuals that is left
	convexity := 0.0
	for range iterations {
		gap := q.gap(0)
		if infeasibility < 1e-2 && gap+q.breach() < max(tolerance, 1e-2*math.Abs(q.slopeAlong())) {
			return true
		}

		// Where the model is not convex, add curvature about the present iterate until it is.
		for i := range q.rows {
			r := &q.rows[i]
			r.weight = r.dual / (r.dual*r.softness + r.slack)
		}
		convexity /= 8
		for !q.factorise(damping + convexity) {
			convexity = max(4*convexity, 1e-4)
			if convexity > 1e20 {
				return false
			}
		}

		// Predict how far the gap could close, and aim accordingly.
		length := q.direct(0, false, convexity)
		centring := q.gap(length) / gap
		length = q.direct(centring*centring*centring*gap/float64(len(q.rows)), true, convexity)

		q.advance(length)
		infeasibility *= 1 - length
	}
	return false
}

// begin starts from no change, with every slack and dual positive and their products about the guess in all.
// The smaller the guess, the nearer the iterates keep to the present controls, which matters if the model is not
// convex.
func (q *quadratic) begin(guess float64) {
	for k := range q.stages {
		clear(q.stages[k].point)
	}

	product := guess / float64(len(q.stages))
	for i := range q.rows {
		r := &q.rows[i]
		r.value = 0
		r.dual = r.counted
		if r.a == nil {
			r.dual = max(-r.sign*q.stages[r.stage].gradient[r.variable-q.n-q.m], 0)
		}
		r.slack = max(math.Abs(r.dual*r.softness-r.offset), min(math.Sqrt(guess), product/r.dual))
		r.dual += product / r.slack
	}
}

// breach returns what the iterate gains by not yet keeping to its rows.
func (q *quadratic) breach() (sum float64) {
	for i := range q.rows {
		r := &q.rows[i]
		sum += r.dual * math.Abs(r.dual*r.softness-r.offset-r.value-r.slack)
	}
	return sum
}

// gap returns the sum of each slack times its dual, after a step of the given length.
func (q *quadratic) gap(length float64) (sum float64) {
	for i := range q.rows {
		r := &q.rows[i]
		sum += (r.slack + length*r.dSlack) * (r.dual + length*r.dDual)
	}
	return sum
}

// direct finds Newton's step towards the point where each slack times its dual is the target, and returns the
// length that keeps them all positive. A correcting step allows for the products of the last step.
func (q *quadratic) direct(target float64, correct bool, convexity float64) (length float64) {
	carried := q.n + q.m

	// With the slacks and duals eliminated, the new point minimises a quadratic without constraints.
	for k := range q.stages {
		s := &q.stages[k]
		clear(s.linear[:carried])
		for j, g := range s.gradient {
			s.linear[carried+j] = g - convexity*s.span*s.point[carried+j]
		}
	}
	for i := range q.rows {
		r := &q.rows[i]
		aim := target
		if correct {
			aim -= r.dSlack * r.dDual
		}
		r.push = r.weight * (r.offset + r.slack + aim/r.dual)
		if r.a == nil {
			q.stages[r.stage].linear[r.variable] += r.sign * r.push
		} else {
			addScaled(q.stages[r.stage].linear, r.push-r.counted, r.a)
		}
	}
	q.substitute()

	// Recover them.
	length = 1
	for i := range q.rows {
		r := &q.rows[i]
		value := r.times(q.stages[r.stage].w)
		dual := r.push + r.weight*value
		r.dValue = value - r.value
		r.dDual = dual - r.dual
		r.dSlack = dual*r.softness - r.offset - value - r.slack

		const fraction = 0.995
		if -length*r.dDual > fraction*r.dual {
			length = -fraction * r.dual / r.dDual
		}
		if -length*r.dSlack > fraction*r.slack {
			length = -fraction * r.slack / r.dSlack
		}
	}
	return length
}

func (q *quadratic) advance(length float64) {
	for k := range q.stages {
		s := &q.stages[k]
		for i, v := range s.w {
			s.point[i] += length * (v - s.point[i])
		}
	}
	for i := range q.rows {
		r := &q.rows[i]
		r.value += length * r.dValue
		r.slack += length * r.dSlack
		r.dual += length * r.dDual
	}
}
