package linear

// Combine writes into out the sum of the vectors, each times its weight. The vectors are at least as long as out.
func Combine(out, weights []float64, vectors [][]float64) {
	weights = weights[:len(vectors)]
	for _, v := range vectors {
		_ = v[:len(out)]
	}
	if done := combineWide(out, weights, vectors); done < len(out) {
		combineFrom(done, out, weights, vectors)
	}
}

func combineFrom(first int, out, weights []float64, vectors [][]float64) {
	i := first
	for ; i+4 <= len(out); i += 4 {
		var a, b, c, d float64
		for j, v := range vectors {
			w, v := weights[j], v[i:i+4:i+4]
			a, b, c, d = a+w*v[0], b+w*v[1], c+w*v[2], d+w*v[3]
		}
		out[i], out[i+1], out[i+2], out[i+3] = a, b, c, d
	}
	for ; i < len(out); i++ {
		sum := 0.0
		for j, v := range vectors {
			sum += weights[j] * v[i]
		}
		out[i] = sum
	}
}

// Weigh is Combine with a weight for each entry of each vector.
func Weigh(out []float64, weights, vectors [][]float64) {
	for j, v := range vectors {
		_, _ = v[:len(out)], weights[j][:len(out)]
	}
	for i := weighWide(out, weights, vectors); i < len(out); i++ {
		sum := 0.0
		for j, v := range vectors {
			sum += weights[j][i] * v[i]
		}
		out[i] = sum
	}
}

// Gather sets each r[to[i]] to a weighted sum of other entries of r. The sums are equally long and not empty, and from
// and weights list their terms one sum after another. The places are not checked: all must lie within r.
func Gather(r []float64, to, from []uint32, weights []float64) {
	if len(to) == 0 {
		return
	}
	terms := len(from) / len(to)
	weights = weights[:len(from)]
	for i := gatherWide(r, to, from, weights, terms); i < len(to); i++ {
		w, sum := weights[terms*i:][:terms], 0.0
		for j, f := range from[terms*i:][:len(w)] {
			sum += w[j] * r[f]
		}
		r[to[i]] = sum
	}
}
