package checks

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tblab-go/tblab/internal/analysis/icer"
)

func checkFrontier(t *trial) error {
	frontier := t.answer.(func(cost, effect []float64) ([]int, []float64))
	for range 5 * caseCount {
		n := 3 + t.random.IntN(4)
		if t.Edges {
			n = 1 + t.random.IntN(12)
		}
		cost, effect, options := t.vector(n, 0, 1000), t.vector(n, 0, 100), make([]icer.Option, n)
		for i := range options {
			effect[i] += cost[i] / 10
			if t.Edges && i > 0 && t.random.IntN(4) == 0 {
				cost[i] = cost[i-1]
			}
			if t.Edges && i > 0 && t.random.IntN(4) == 0 {
				effect[i] = effect[i-1]
			}
			options[i] = icer.Option{Cost: cost[i], Effect: effect[i]}
		}
		ranks := icer.Analyze(options, icer.Option{})
		var order []int
		var ratios []float64
		t.call(func() { order, ratios = frontier(slices.Clone(cost), slices.Clone(effect)) })
		if fault := frontierFault(ranks, order, ratios); fault != "" {
			return fmt.Errorf("for the costs %.4g and effects %.4g it returns %v and %.4g.\n  %s", cost, effect, order,
				ratios, fault)
		}
	}
	return nil
}

func frontierFault(ranks []icer.Rank, order []int, ratios []float64) string {
	for _, i := range order {
		if i < 0 || i >= len(ranks) {
			return "One of the indices is no option."
		}
		switch ranks[i].Status {
		case icer.Dominated:
			return "It keeps an option that another beats outright."
		case icer.ExtendedlyDominated:
			return "It keeps an option that a mix of two others beats. After removing one, look again at the one " +
				"before."
		case icer.Tied:
			return "Of identical options, keep only the one with the lowest index."
		}
	}
	for i, rank := range ranks {
		if (rank.Status == icer.Cheapest || rank.Status == icer.Efficient) && !slices.Contains(order, i) {
			return "It drops an option that is the best buy at some willingness to pay."
		}
	}
	if len(ratios) != len(order)-1 {
		return "There should be one ratio for each step from an option to the next."
	}
	for k, ratio := range ratios {
		rank := ranks[order[k+1]]
		if rank.Against != order[k] {
			return "List the options once each, from the cheapest to the dearest."
		}
		if !(math.Abs(ratio-rank.Ratio) <= tolerance*rank.Ratio) {
			return "The options are right. Each ratio is extra cost per extra effect, against the previous option " +
				"on the frontier."
		}
	}
	return ""
}

// checkUncertainty chooses each draw's winners and what the others lose by, and then costs to match.
func checkUncertainty(t *trial) error {
	uncertainty := t.answer.(func(cost, effect [][]float64, willingness float64) ([]float64, float64))
	whole := func(n int) float64 { return float64(t.random.IntN(n)) } // so that ties are exact
	for range caseCount {
		n, draws, willingness := 2+t.random.IntN(4), 20+t.random.IntN(30), 2+whole(50)
		cost, effect := make([][]float64, draws), make([][]float64, draws)
		wins, regrets := make([]float64, n), make([]float64, n)
		for d := range draws {
			winners, best := t.random.Perm(n)[:1], 500+whole(500)
			if t.Edges {
				winners, best = t.random.Perm(n)[:1+t.random.IntN(2)], best-1000
			}
			for j := range n {
				regret := 1 + whole(400)
				if slices.Contains(winners, j) {
					regret = 0
					wins[j] += 1 / float64(len(winners)*draws)
				}
				regrets[j] += regret / float64(draws)
				effect[d] = append(effect[d], 500+whole(100))
				cost[d] = append(cost[d], willingness*effect[d][j]-(best-regret))
			}
		}
		var chances []float64
		var value float64
		t.call(func() { chances, value = uncertainty(cost, effect, willingness) })
		switch {
		case len(chances) != n:
			return fmt.Errorf("it returns %d probabilities for %d strategies and %d draws", len(chances), n, draws)
		case !(math.Abs(floats.Sum(chances)-1) < tolerance):
			return fmt.Errorf("the probabilities add up to %.4g; each draw has exactly one win to give or to share",
				floats.Sum(chances))
		case !floats.EqualApprox(chances, wins, tolerance) && t.Edges:
			return fmt.Errorf("the probabilities are wrong where strategies tie, or where every net benefit is " +
				"negative")
		case !floats.EqualApprox(chances, wins, tolerance):
			return fmt.Errorf("the probabilities are wrong; in each draw the highest net benefit wins, not the " +
				"lowest cost or ratio")
		case !(math.Abs(value-slices.Min(regrets)) < tolerance):
			return fmt.Errorf("the probabilities are right, but not the value of information, %.4g. Without it you "+
				"choose the best mean net benefit, which may be negative and need not belong to the likeliest winner",
				value)
		}
	}
	return nil
}
