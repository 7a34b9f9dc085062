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
	if d.IsLarge() && !d.Has(Equations) {
		balance = d.crossingFlows(unread)
	}
	terms := expr.Expand(expr.Sum(balance...), ^expr.Classes(0))

	// In a closed population, those that take up its losses hold people: first whole losses, then shares of the rest.
	accumulators := unread
	if !d.hasArrivals(terms) {
		accumulators = slices.DeleteFunc(accumulators, func(i int) bool { return d.takesLosses(i, terms) })
		accumulators = slices.DeleteFunc(accumulators, func(i int) bool { return d.takesShares(i, terms) })
	}
	if len(accumulators) == len(d.States) {
		return nil
	}
	return accumulators
})

// unreadStates lists the uninfected states on which nothing depends.
func (d *Definition) unreadStates() []int {
	read := slices.Clone(d.IsInfected)
	for _, flow := range d.Flows {
		if flow.From != flat.Outside {
			read[flow.From] = true
		}
	}
	if !slices.Contains(read, false) {
		return nil
	}
	for slot := range expr.Slots(d.Formulas(flat.Rates | flat.Infections | flat.Amounts)...) {
		if slot.Class == expr.State {
			read[slot.Index] = true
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
	return slices.ContainsFunc(balance, func(term expr.Term) bool {
		return term.Coefficient > 0 && !withinLoss(term, balance)
	})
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

// takesLosses reports whether what a state gains is what the population loses, and if so takes it off the balance.
func (d *Definition) takesLosses(state int, balance []expr.Term) bool {
	gains := expr.Expand(d.Field[state], ^expr.Classes(0))
	places := make([]int, len(gains))
	matches := true
	for k, gain := range gains {
		places[k] = slices.IndexFunc(balance, func(term expr.Term) bool { return term.Key() == gain.Key() })
		matches = matches && places[k] >= 0 && -balance[places[k]].Coefficient/gain.Coefficient > 1-1e-12
	}
	if d.Equations[state] == nil { // flows say it themselves
		matches = slices.ContainsFunc(d.Flows, func(f flat.Flow) bool {
			return f.To == state && f.From != flat.Outside
		})
	}
	for k, place := range places {
		if matches && place >= 0 {
			balance[place].Coefficient = expr.Cancel(balance[place].Coefficient, gains[k].Coefficient)
		}
	}
	return matches
}

// takesShares reports whether each term of a state's equation is a share of a loss, as p*g*I is of g*I.
func (d *Definition) takesShares(state int, balance []expr.Term) bool {
	if d.Equations[state] == nil {
		return false
	}
	gains := expr.Expand(d.Field[state], ^expr.Classes(0))
	return !slices.ContainsFunc(gains, func(gain expr.Term) bool { return !withinLoss(gain, balance) })
}

// withinLoss reports whether a term is one of the losses of a balance, times some more factors.
func withinLoss(gain expr.Term, balance []expr.Term) bool {
	return slices.ContainsFunc(balance, func(loss expr.Term) bool {
		larger := loss.Key() == gain.Key() && gain.Coefficient > -loss.Coefficient
		return loss.Coefficient < 0 && divides(loss, gain) && !larger
	})
}
