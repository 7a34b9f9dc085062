package system

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/tblab-go/tblab/internal/lang/expr"
	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/solvers/ode"
)

// thresholds are the comparisons of states in a model's rates. Few runs slide, so most is compiled on first use.
type thresholds struct {
	gaps    []*expr.Node // the differences of their sides
	program *expr.Program
	normals []func() normal
	rates   func() *expr.Program // with the sides forced
}

// normal computes a gap's derivatives by some states, and then by t.
type normal struct {
	states  []int
	program *expr.Program
}

// thresholdsOf is nil for a model that has none.
var thresholdsOf = Derive(func(d *Definition) *thresholds {
	rates := d.Rates()
	if !slices.ContainsFunc(rates, (*expr.Node).HasKinks) {
		return nil
	}
	th := &thresholds{gaps: expr.Thresholds(rates, ByState)}
	if len(th.gaps) == 0 {
		return nil
	}
	th.program = expr.Compile(th.gaps, WithResting)
	th.rates = sync.OnceValue(func() *expr.Program { return th.force(rates) })
	for _, gap := range th.gaps {
		th.normals = append(th.normals, sync.OnceValue(func() normal { return newNormal(gap) }))
	}
	return th
})

func newNormal(gap *expr.Node) (n normal) {
	gradient := expr.Gradient(gap, WithResting)
	var slopes []*expr.Node
	for _, slot := range slices.SortedFunc(maps.Keys(gradient), func(a, b expr.Slot) int { return a.Index - b.Index }) {
		if slot.Class == expr.State {
			n.states, slopes = append(n.states, slot.Index), append(slopes, gradient[slot])
		}
	}
	n.program = expr.Compile(append(slopes, gradient.By(expr.Time, 0)), WithResting)
	return n
}

// force compiles formulas in which costate k stands for the side of threshold k.
func (th *thresholds) force(formulas []*expr.Node) *expr.Program {
	side := func(k int) *expr.Node { return expr.Variable("side", expr.Slot{Class: expr.Costate, Index: k}) }
	return expr.Compile(expr.Force(formulas, th.gaps, side), WithResting|expr.Of(expr.Costate))
}

func (th *thresholds) name(k int) string {
	left, right := th.gaps[k].A, th.gaps[k].B
	if !left.Uses(ByState) {
		left, right = right, left
	}
	return fmt.Sprintf("%.60s = %.60s", left, right)
}

// slideNotes say along which thresholds a solution slides, and when.
func (d *Definition) slideNotes(slides []ode.Slide) (notes []string) {
	const most = 5
	spans := map[int][][2]float64{}
	for _, slide := range slides {
		for _, k := range slide.Thresholds {
			if last := len(spans[k]) - 1; last >= 0 && math.Nextafter(spans[k][last][1], slide.From) == slide.From {
				spans[k][last][1] = slide.To
			} else {
				spans[k] = append(spans[k], [2]float64{slide.From, slide.To})
			}
		}
	}
	for _, k := range slices.Sorted(maps.Keys(spans)) {
		if len(notes) == most {
			return append(notes, fmt.Sprintf("It slides along %d more thresholds.", len(spans)-most))
		}
		when := fmt.Sprintf("From about t = %.5g to %.5g", spans[k][0][0], spans[k][len(spans[k])-1][1])
		if len(spans[k]) > 1 {
			when += fmt.Sprintf(", in %d spells,", len(spans[k]))
		}
		notes = append(notes, fmt.Sprintf("%s the solution slides along the threshold %s (a sliding mode): the rates "+
			"on both sides lead back to it, so they are mixed in the shares that hold it there.", when,
			thresholdsOf(d).name(k)))
	}
	return notes
}

// slider is the [ode.Sliding] of a system. It serves one goroutine.
type slider struct {
	*thresholds
	env             *expr.Env
	size            int // of the states and counters
	levels, forced  *expr.Machine
	normalsByNumber map[int]*expr.Machine

	heldAt  *float64 // the time at which a burn-in stands
	resting []int    // the states that it holds still
}

// newSlider needs a model with thresholds.
func (s *System) newSlider() *slider {
	th, env := thresholdsOf(s.Def), s.Env(nil)
	return &slider{
		thresholds: th, env: env, size: len(s.Initial) + len(s.Def.Counters),
		levels: th.program.Bind(env), normalsByNumber: map[int]*expr.Machine{},
	}
}

// newStillSlider is newSlider for a burn-in, which has no counters.
func (s *System) newStillSlider(resting []int) *slider {
	still := s.newSlider()
	still.heldAt, still.resting = &s.Start, resting
	return still
}

// run computes a machine's formulas, at the time of the burn-in if there is one.
func (s *slider) run(machine *expr.Machine, t float64, y, out []float64) {
	if s.heldAt != nil {
		t = *s.heldAt
	}
	machine.At(t, y, out)
}

func (s *slider) gapsAt(t float64, y []float64) []float64 {
	gaps := make([]float64, len(s.gaps))
	s.run(s.levels, t, y, gaps)
	return gaps
}

// slopesAt returns the states in a gap, and its derivatives by them and then by t.
func (s *slider) slopesAt(k int, t float64, y []float64) (states []int, slopes []float64) {
	n := s.normals[k]()
	if s.normalsByNumber[k] == nil {
		s.normalsByNumber[k] = n.program.Bind(s.env)
	}
	slopes = make([]float64, len(n.states)+1)
	s.run(s.normalsByNumber[k], t, y, slopes)
	if s.heldAt != nil {
		slopes[len(n.states)] = 0
	}
	return n.states, slopes
}

// sides returns forced formulas below all the chosen thresholds, and what each of those adds above it.
func (s *slider) sides(forced *expr.Machine, size int, chosen []int, t float64, y []float64) ([]float64, [][]float64) {
	side, values := make([]float64, len(s.gaps)), linear.Rows(len(chosen)+1, size)
	for _, k := range chosen {
		side[k] = -1
	}
	below, jumps := values[0], values[1:]
	forced.Set(expr.Costate, side)
	s.run(forced, t, y, below)
	for j, k := range chosen {
		side[k] = 1
		forced.Set(expr.Costate, side)
		s.run(forced, t, y, jumps[j])
		side[k] = -1
		addScaled(jumps[j], -1, below)
	}
	return below, jumps
}

func addScaled(to []float64, factor float64, values []float64) {
	for i := range to {
		to[i] += factor * values[i]
	}
}

// mixture is the rates about some thresholds: below plus each share times its jump. Gap i then changes at
// drift[i] plus each share j times pull[i][j].
type mixture struct {
	below, drift, shares []float64
	jumps, pull          [][]float64
}

// mix finds the shares, between 0 and 1, that come nearest to holding the gaps still.
func (s *slider) mix(chosen []int, t float64, y []float64) mixture {
	if s.forced == nil {
		s.forced = s.rates().Bind(s.env)
	}
	m := mixture{drift: make([]float64, len(chosen)), pull: linear.Rows(len(chosen), len(chosen))}
	m.below, m.jumps = s.sides(s.forced, s.size, chosen, t, y)
	for i, k := range chosen {
		states, slopes := s.slopesAt(k, t, y)
		m.drift[i] = slopes[len(states)]
		for place, state := range states {
			m.drift[i] += slopes[place] * m.below[state]
			for j, jump := range m.jumps {
				m.pull[i][j] += slopes[place] * jump[state]
			}
		}
	}
	m.shares = m.cancel(m.drift, 0, 1)
	return m
}

// cancel finds the multiples of the jumps, within bounds, that undo a change in the gaps, by Gauss-Seidel sweeps.
func (m *mixture) cancel(change []float64, least, most float64) []float64 {
	multiples := make([]float64, len(change))
	for range 500 {
		settled := true
		for i, row := range m.pull {
			rest := change[i]
			for j, pull := range row {
				if j != i {
					rest += pull * multiples[j]
				}
			}
			next := 0.0
			if row[i] < 0 {
				next = min(max(-rest/row[i], least), most)
			} else if rest+row[i]/2 > 0 { // the threshold has let go
				next = min(most, 1)
			}
			settled = settled && !(math.Abs(next-multiples[i]) > 1e-14*math.Abs(next))
			multiples[i] = next
		}
		if settled {
			break
		}
	}
	return multiples
}

func (m *mixture) holds(i int) bool { return m.pull[i][i] < 0 && m.shares[i] > 0 && m.shares[i] < 1 }

func (s *slider) Rates(held []int, t float64, y, dydt []float64) {
	m := s.mix(held, t, y)
	copy(dydt, m.below)
	for j, jump := range m.jumps {
		addScaled(dydt, m.shares[j], jump)
	}
	for _, i := range s.resting {
		dydt[i] = 0
	}
}

func (s *slider) Hold(held []int, t, step float64, y, dydt, slack []float64) ([]int, error) {
	gaps := s.gapsAt(t, y)
	near := s.near(held, gaps, t, step, y, dydt, slack)
	if len(near) == 0 {
		return nil, nil
	}
	m := s.mix(near, t, y)
	var holding []int
	for i, k := range near {
		if m.holds(i) {
			holding = append(holding, k)
		}
	}
	if len(holding) == 0 {
		return nil, nil
	}
	if err := s.needOneMixture(m, near, t, y); err != nil {
		return nil, err
	}

	// The solution has spent a moment too long on one side, which is given back to the other.
	misses := make([]float64, len(holding))
	for i, k := range holding {
		misses[i] = gaps[k]
	}
	if len(holding) < len(near) {
		m = s.mix(holding, t, y)
	}
	for j, moment := range m.cancel(misses, math.Inf(-1), math.Inf(1)) {
		for _, i := range s.resting {
			m.jumps[j][i] = 0
		}
		addScaled(y, moment, m.jumps[j])
	}
	return holding, nil
}

// near lists the thresholds that the solution is on, or that it is about to meet and cannot be told from.
func (s *slider) near(held []int, gaps []float64, t, step float64, y, dydt, slack []float64) (near []int) {
	const stepsAhead = 20
	ahead := slices.Clone(y)
	addScaled(ahead, stepsAhead*step, dydt)
	for k, later := range s.gapsAt(t+stepsAhead*step, ahead) {
		isHeld := slices.Contains(held, k)
		if !isHeld && (later*gaps[k] > 0 || later == gaps[k]) && len(held) == 0 {
			continue
		}
		states, slopes := s.slopesAt(k, t, y)
		reach := 0.0
		for place, state := range states {
			reach += math.Abs(slopes[place]) * slack[state]
		}
		if !(math.Abs(gaps[k]) < reach) {
			continue
		}
		if !isHeld {
			// Long steps are not yet hindered by the threshold, and the other side of a guard may be undefined.
			alone := s.mix([]int{k}, t, y)
			jump := step * math.Abs(alone.pull[0][0])
			hinders := math.Abs(gaps[k]) <= 2*jump && jump <= reach
			if !hinders || !linear.Finite(alone.jumps[0]...) {
				continue
			}
		}
		near = append(near, k)
	}
	return near
}

// needOneMixture refuses thresholds that hold together without deciding the rates: two that are the same surface,
// and two whose effects do not add up.
func (s *slider) needOneMixture(m mixture, near []int, t float64, y []float64) error {
	alike := func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*math.Abs(a) }
	for i, first := range near {
		for j, second := range near {
			if i == j || !m.holds(i) {
				continue
			}
			if alike(m.pull[i][i]*m.pull[j][j], m.pull[i][j]*m.pull[j][i]) &&
				alike(m.pull[i][i]*m.drift[j], m.drift[i]*m.pull[j][i]) {
				return fmt.Errorf("the solution slides along %s and %s, which are one threshold written in two ways; "+
					"write it the same way everywhere", s.name(first), s.name(second))
			}
			if j > i && m.holds(j) && !s.addUp(m, near, i, j, t, y) {
				return fmt.Errorf("the solution slides along %s and %s at once, and a rate depends on both, so the "+
					"model does not say how they share the work; smooth the switches, as with tanh",
					s.name(first), s.name(second))
			}
		}
	}
	return nil
}

// addUp reports whether the rates above two of the thresholds differ from those below by the sum of their jumps.
func (s *slider) addUp(m mixture, near []int, i, j int, t float64, y []float64) bool {
	side, above := make([]float64, len(s.gaps)), make([]float64, s.size)
	for _, k := range near {
		side[k] = -1
	}
	side[near[i]], side[near[j]] = 1, 1
	s.forced.Set(expr.Costate, side)
	s.run(s.forced, t, y, above)
	for state, rate := range above {
		below, first, second := m.below[state], m.jumps[i][state], m.jumps[j][state]
		if math.Abs(below+first+second-rate) > 1e-9*(math.Abs(below)+math.Abs(first)+math.Abs(second)) {
			return false
		}
	}
	return true
}
