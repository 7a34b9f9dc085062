package system

import (
	"slices"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/lang/flat"
)

// Accumulators lists the states that are no part of the living population, although the text declares them as states:
// nothing depends on them, and they only add up cases, costs or the dead. They never stand still while people move, so
// equilibria and the total population leave them out.
//
// A compartment that people enter for good, like R in a closed SIR model, is kept as long as nobody joins the
// population: then it comes to rest by itself.
var Accumulators = Derive(func(d *Definition) []int {
	unread := d.unreadStates()
	if len(unread) == 0 {
		return nil
	}

	// What the other compartments together gain and lose.
	var balance []*expr.Node
	for i, rate := range d.Field {
		if !slices.Contains(unread, i) {
			balance = append(balance, rate)
		}
	}
	terms := expr.Expand(expr.Sum(balance...), ^expr.Classes(0))
	unmatched := map[uint64]float64{}
	for _, term := range terms {
		unmatched[term.Key()] = term.Coefficient
	}
	open := d.hasArrivals(terms)

	var accumulators []int
	for _, i := range unread {
		if open || !d.receivesPeople(i, unmatched) {
			accumulators = append(accumulators, i)
		}
	}
	if len(accumulators) == len(d.States) {
		return nil
	}
	return accumulators
})

// unreadStates lists the uninfected states on which nothing depends.
func (d *Definition) unreadStates() []int {
	read := slices.Clone(d.IsInfected)
	for slot := range expr.Slots(slices.Concat(d.Amounts(), d.NewInfections, d.Field)...) {
		if slot.Class == expr.State {
			read[slot.Index] = true
		}
	}
	for _, flow := range d.Flows {
		if flow.From != flat.Outside {
			read[flow.From] = true
		}
	}
	var unread []int
	for i, rate := range d.Field {
		if !read[i] && !rate.Is(0) {
			unread = append(unread, i)
		}
	}
	return unread
}

// hasArrivals reports whether the terms of a population's balance, or an instant move, can bring people in.
// A gain that is only part of a loss, as in -(1 - p)*d*I, does not count.
func (d *Definition) hasArrivals(balance []expr.Term) bool {
	for _, event := range d.Events {
		if slices.ContainsFunc(event.Moves, func(move flat.Flow) bool { return move.From == flat.Outside }) {
			return true
		}
	}
	withinLoss := func(gain expr.Term) bool {
		return slices.ContainsFunc(balance, func(loss expr.Term) bool {
			return loss.Coefficient < 0 && divides(loss, gain)
		})
	}
	return slices.ContainsFunc(balance, func(term expr.Term) bool { return term.Coefficient > 0 && !withinLoss(term) })
}

// divides reports whether a term is another with the same states and some more factors.
func divides(part, whole expr.Term) bool {
	_, partStates := part.Split(ByState)
	_, wholeStates := whole.Split(ByState)
	if partStates.Key() != wholeStates.Key() {
		return false
	}
	for _, factor := range part.Factors {
		key := expr.Term{Factors: []expr.Factor{factor}}.Key()
		same := func(f expr.Factor) bool { return expr.Term{Factors: []expr.Factor{f}}.Key() == key }
		if !slices.ContainsFunc(whole.Factors, same) {
			return false
		}
	}
	return true
}

// receivesPeople reports whether what a state gains is what the population loses, and takes that off the losses.
func (d *Definition) receivesPeople(state int, unmatched map[uint64]float64) bool {
	receives := true
	terms := expr.Expand(d.Field[state], ^expr.Classes(0))
	if d.Equations[state] == nil {
		receives = slices.ContainsFunc(d.Flows, func(f flat.Flow) bool { return f.To == state && f.From != flat.Outside })
	} else {
		for _, term := range terms {
			lost := -unmatched[term.Key()]
			receives = receives && lost/term.Coefficient > 1-1e-12
		}
	}
	if receives {
		for _, term := range terms {
			unmatched[term.Key()] += term.Coefficient
		}
	}
	return receives
}
