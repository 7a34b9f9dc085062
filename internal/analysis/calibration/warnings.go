package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tblab-go/tblab/internal/analysis/uncertainty"
	"github.com/tblab-go/tblab/internal/calendar"
	"github.com/tblab-go/tblab/solvers/fit"
)

func (f *Result) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

func (f *Result) note(format string, args ...any) {
	f.Notes = append(f.Notes, fmt.Sprintf(format, args...))
}

// judge fills in the estimates, and says what limits their worth.
func (c *calibration) judge(f *Result, found *fit.Result) {
	// What closes an interval on level data is only the model's failure to stay level.
	informative := slices.ContainsFunc(f.Series, func(s Series) bool { return !s.level() })
	c.excuseNaturalBounds(f, found.Profiles)
	for j, r := range c.unknowns {
		estimate := Estimate{Name: r.Name, Value: found.X[j], Bounds: r}
		if found.Profiles != nil {
			estimate.Profile = &found.Profiles[j]
			estimate.Identified = f.judgeProfile(estimate) && informative
		}
		f.Estimates = append(f.Estimates, estimate)
	}
	c.warnOfLeaning(f)
	if found.Profiles == nil {
		f.warn("Intervals were skipped, so nothing shows whether the data identify these values.")
	}
	if f.R0Low < 1 && f.R0High > 1 {
		f.warn("The data do not tell on which side of 1 R0 lies: values from %.3g to %.3g fit.", f.R0Low, f.R0High)
	}
	if !found.Converged {
		f.warn("The best search was still improving when it stopped, so a better fit may exist.")
	} else if found.Agreeing < 2 && found.Starts > 1 {
		f.warn("Only %d of %d searches reached this fit, so a better one may exist: try more starts.", found.Agreeing,
			found.Starts)
	}
	if found.Failed > 0 {
		f.note("%d of %d searches began where the model has no solution.", found.Failed, found.Starts)
	}
	if f.Start*f.Clock.scale != c.model.Start {
		f.note("The model's t = %v is %s in the data.", c.model.Start, calendar.Format(f.Start))
	}
	for _, series := range f.Series {
		c.judgeResiduals(f, series)
	}
	for _, o := range c.observers {
		noteGaps(f, o)
		c.noteTimes(f, o)
		o.warnOfUnit(c.model, o.isCount(), f)
	}
}

// judgeShapes puts first the warnings of series that the model does not follow, and hands them down to its results.
// The data end at a time on the model's clock.
func (f *Result) judgeShapes(end float64) {
	var names, misfits []string
	for _, s := range f.Series {
		if s.Shape.Misfit != "" {
			names, misfits = append(names, s.label()), append(misfits, s.Shape.Misfit)
		}
	}
	f.Warnings = slices.Concat(Unfollowed(names), misfits, f.Warnings)
	f.System = f.System.Fitted(end, Unfollowed(names))
}

func (f *Result) judgeProfile(e Estimate) (identified bool) {
	p := e.Profile
	switch {
	case p.OpenBelow && p.OpenAbove:
		f.warn("The data cannot identify %s: values from %.4g to %.4g all fit. Do not report its estimate; fix it "+
			"from other evidence, or add data.", e.Name, p.Low, p.High)
	case p.OpenBelow:
		f.warn("The data cannot identify %s: they give it no lower limit, and it fits down to %.4g, where the "+
			"search ends.", e.Name, p.Low)
	case p.OpenAbove:
		f.warn("The data cannot identify %s: they give it no upper limit, and it fits up to %.4g, where the "+
			"search ends.", e.Name, p.High)
	case p.LeansOn != nil:
		// warnOfLeaning names these together.
	default:
		if p.Low > 0 && p.High > 10*p.Low {
			f.warn("The data say little about %s: its interval spans a factor of %.0f.", e.Name, p.High/p.Low)
		}
		return true
	}
	return false
}

// excuseNaturalBounds lets intervals lean on an unknown that the data close on one side and its nature on the other,
// as 0 does for a rate. No wider range could be given for it.
func (c *calibration) excuseNaturalBounds(f *Result, profiles []fit.Profile) {
	for j, p := range profiles {
		r := c.unknowns[j]
		atZero := p.OpenBelow && !p.OpenAbove && p.Low == 0 && r.Low == 0
		atTop := p.OpenAbove && !p.OpenBelow && p.High == r.High && uncertainty.IsNaturalTop(c.model, r)
		leaned := false
		for i := range profiles {
			if other := &profiles[i]; (atZero || atTop) && slices.Contains(other.LeansOn, j) {
				leaned = true
				other.LeansOn = slices.DeleteFunc(other.LeansOn, func(k int) bool { return k == j })
			}
		}
		if bound := r.Low; leaned {
			if atTop {
				bound = r.High
			}
			f.note("%s reaches its natural bound, %v. The other intervals assume that it cannot pass it.", r.Name,
				bound)
		}
	}
	for i := range profiles {
		if len(profiles[i].LeansOn) == 0 {
			profiles[i].LeansOn = nil
		}
	}
}

func (c *calibration) warnOfLeaning(f *Result) {
	var leaning, supports []string
	for _, e := range f.Estimates {
		if p := e.Profile; p != nil && !p.OpenBelow && !p.OpenAbove && p.LeansOn != nil {
			leaning = append(leaning, e.Name)
			for _, j := range p.LeansOn {
				supports = append(supports, c.unknowns[j].Name)
			}
		}
	}
	if slices.Sort(supports); leaning != nil {
		f.warn("The data alone cannot identify %s: what ends the interval is the range given for %s, and a wider "+
			"range would widen it.",
			strings.Join(leaning, " or "), strings.Join(slices.Compact(supports), " or "))
	}
}

func (o Observation) level() bool {
	return len(o.Data.Values) > 2 && slices.Min(o.Data.Values) == slices.Max(o.Data.Values)
}

func (c *calibration) judgeResiduals(f *Result, s Series) {
	values, n := s.Data.Values, len(s.Residuals)
	if s.level() {
		f.warn("%s is the same at every time. That fixes one level and says almost nothing about rates, so the "+
			"intervals mean little; it may be an assumption of the source, not a measurement.", s.label())
		return
	}
	squares := floats.Dot(s.Residuals, s.Residuals)
	if n > 4 && floats.Distance(values, s.Expected, 2) > 1.5*stat.PopStdDev(values, nil)*math.Sqrt(float64(n)) {
		f.warn("The model is further from %s than a level line is: check the formula, its units and the ranges.",
			s.label())
	}
	if freedom := float64(n - len(c.unknowns)); s.Noise == 0 && freedom > 0 &&
		(distuv.ChiSquared{K: freedom}).Survival(squares) < 0.001 {
		advice := "try the negative binomial"
		if s.UseBounds {
			advice = "fit without its bounds"
		}
		if s.Law != "" {
			advice = "allow more scatter in its observe line"
		}
		f.warn("%s varies about the fit %.1f times as much as the likelihood allows, so the intervals are too "+
			"narrow: %s.", s.label(), squares/freedom, advice)
	}
	if neighbours, streaky := Streaks(s.Residuals); streaky {
		f.warn("The errors in %s run in streaks (neighbours correlate at %.2f): the model misses a pattern, or the "+
			"data are smoothed estimates. The intervals assume independent errors and may be much too narrow.",
			s.label(), neighbours)
	}
}

// Streaks returns the correlation of neighbouring residuals, and whether it passes a level that independent errors
// pass about once in a hundred fits.
func Streaks(residuals []float64) (neighbours float64, streaky bool) {
	n := len(residuals)
	neighbours = floats.Dot(residuals[1:], residuals[:n-1]) / floats.Dot(residuals, residuals)
	return neighbours, neighbours > max(2.3/math.Sqrt(float64(n)), 0.2)
}

// noteGaps passes on what the reader of the data left out or noticed.
func noteGaps(f *Result, o *observer) {
	f.Notes = append(f.Notes, o.notes...)
	if missing := len(o.Data.Missing); missing > 0 {
		f.note("%s has no value at %d of its times, which are left out.", o.label(), missing)
	}
	for _, note := range o.Data.Notes {
		// Series from one file share many of their notes.
		if text := fmt.Sprintf("%s: %s.", cmp.Or(o.Data.Source, o.label()), note); !slices.Contains(f.Notes, text) {
			f.Notes = append(f.Notes, text)
		}
	}
}
