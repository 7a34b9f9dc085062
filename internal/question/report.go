package question

import (
	"context"
	"fmt"
	"slices"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// Report asks all that a modelling paper contains. A question that has no answer gives the reason, and the others go on.
// The range is that of the [Bifurcation].
func Report(over tbmodels.Range) Question[charts.View] {
	return Question[charts.View]{
		Analyse: func(ctx context.Context, s *Subject) (charts.View, error) {
			if err := checkReport(s, over); err != nil {
				return nil, err
			}
			r := &report{ctx: ctx, subject: s.Remembering(), over: over}
			return r.write(), ctx.Err()
		},
		View:   func(_ *Subject, report charts.View) charts.View { return report },
		Titled: true,
	}
}

func checkReport(s *Subject, over tbmodels.Range) error {
	controlled, err := s.Controlled()
	if err != nil {
		return err
	}
	for _, name := range s.Optimize.Only {
		if symbol, _ := controlled.Model.Symbol(name); !slices.Contains(controlNames(controlled.Model), symbol.Text) {
			return fmt.Errorf("the model has no control %q", name)
		}
	}
	if over.Name != "" {
		_, err = s.Model.Value(over.Name)
	} else if over.Low != 0 || over.High != 0 {
		err = fmt.Errorf("the range %g to %g is given without a parameter", over.Low, over.High)
	}
	return err
}

type report struct {
	ctx     context.Context
	subject *Subject
	over    tbmodels.Range
	views   []charts.View
	mistake error // the first error that is no finding about the model
}

func (r *report) add(views ...charts.View) { r.views = append(r.views, views...) }

// include adds a question's answer after an introduction, or else the reason why there is none.
func include[T any](r *report, q Question[T], introduction ...charts.View) (result T, answered bool) {
	s, err := r.subject, r.ctx.Err()
	if q.OfControl && err == nil {
		s, err = s.Controlled()
	}
	if err == nil {
		result, err = q.Analyse(r.ctx, s)
	}
	if err != nil {
		if r.add(charts.Reason(err)); r.mistake == nil && !Unanswerable(err) {
			r.mistake = err
		}
		return result, false
	}
	r.add(append(introduction, q.View(s, result))...)
	return result, true
}

func (r *report) write() charts.View {
	r.add(charts.Heading("The model"),
		charts.Note("Check the diagram and the equations against your source first: everything below is derived from them."))
	include(r, Diagram())
	include(r, Equations())
	include(r, Parameters())

	r.add(charts.Heading("Positivity and boundedness"))
	derivation, _ := include(r, Positivity(), charts.Note("A model of a population must not let a compartment go "+
		"negative. A slip in one equation often shows here."))
	hasFormula := derivation != nil && derivation.R0 != nil

	r.add(charts.Heading("Simulation"))
	simulated := r.simulation()
	r.add(charts.Heading("The basic reproduction number"))
	r.reproduction(derivation)
	r.add(charts.Heading("Equilibria and their stability"))
	r.equilibria(simulated)

	r.add(charts.Heading("Global stability"))
	include(r, GlobalStability(),
		charts.Note("An equilibrium is globally stable if solutions reach it from every start, and not only from nearby."))
	r.add(charts.Heading("Bifurcation"))
	r.bifurcation(hasFormula)
	r.add(charts.Heading("Optimal control"))
	r.control()
	return charts.Group(r.views...)
}

func (r *report) simulation() bool {
	s := r.subject
	path, simulated := include(r, Plot(), charts.Note("The model is run as it is written, with any controls at rest."))
	if !simulated {
		return false
	}
	if times := path.T; s.Model.Start() == 0 && times[len(times)/3] < 1e-3*s.Model.Horizon() {
		early := charts.Trajectory(path)
		early.Title, early.X.Log = "All compartments, on a logarithmic time axis", true
		r.add(early)
	}
	if len(s.Model.ScenarioNames()) > 0 {
		include(r, Scenarios())
	} else if len(s.Model.Outputs()) > 0 {
		r.add(Outputs().View(s, path))
	}

	if infected := defaults.Infected(s.Model); len(infected) > 0 {
		sick, rt := charts.Trajectory(path, infected...), charts.Trajectory(path, "Rt")
		sick.Title, rt.Title = "The infected compartments", "Rₜ: effective reproduction number"
		sick.Caption, rt.Caption = "", ""
		if _, err := path.Rt(); err != nil {
			r.add(sick, charts.Reason(err))
		} else {
			r.add(charts.Grid(2, sick, rt))
		}
	}
	return true
}

func (r *report) reproduction(derivation *tbmodels.Derivation) {
	r0, answered := include(r, R0())
	if !answered || derivation == nil {
		return
	}
	// What the numerical R0 says is not repeated under every formula.
	derivation.Notes = slices.DeleteFunc(derivation.Notes, func(note string) bool { return slices.Contains(r0.Notes, note) })
	include(r, R0Formula(), charts.Subheading("As a formula"))

	r.add(charts.Subheading("Sensitivity"))
	include(r, Sensitivity(), charts.Note("An index of 0.5 means that 1%% more of the parameter gives 0.5%% more %s. "+
		"Long bars show where an intervention, or a better estimate, counts most.", r0Symbol))
	if derivation.R0 != nil {
		include(r, IndexFormulas())
	}
}

func (r *report) equilibria(simulated bool) {
	found, answered := include(r, Equilibria(), charts.Note("An equilibrium is stable if every eigenvalue of the "+
		"Jacobian there has a negative real part: nearby solutions then return to it."))
	if !answered {
		return
	}
	include(r, EndemicFormula(), charts.Subheading("The endemic state as a formula"))
	if len(found.Points) > 0 {
		r.add(Stability().View(r.subject, found))
	}
	if x, y, err := phaseAxes(found); err == nil && simulated {
		if path, err := r.subject.simulate(r.ctx); err == nil {
			r.add(charts.Subheading("The solution among the equilibria"),
				Phase().View(r.subject, &Portrait{Equilibria: found, Trajectory: path, X: x, Y: y}))
		}
	}
}

func (r *report) bifurcation(hasFormula bool) {
	_, answered := include(r, Bifurcation(r.over), charts.Note("Each curve follows an equilibrium as one value "+
		"changes. A stable endemic branch where %s is below 1 means that pushing it below 1 may not end the disease.",
		r0Symbol))
	if !answered || !hasFormula {
		return
	}
	vary := r.over.Name
	if _, isState := r.subject.Model.Initial()[vary]; isState {
		vary = ""
	}
	include(r, Threshold(vary))
}

func (r *report) control() {
	if _, answered := include(r, OptimalitySystem()); !answered {
		return
	}
	r.add(charts.Subheading("The optimal solution"))
	best, answered := include(r, Control(), charts.Note("A control is high where the costates say that moving people "+
		"between compartments saves most. Without a terminal cost it fades at the horizon, since later benefits are "+
		"not counted."))
	if answered {
		r.add(Costates().View(r.subject, best), Optima().View(r.subject, best))
	}
}
