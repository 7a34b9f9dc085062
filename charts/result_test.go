package charts

import (
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

// controlledSIR has R0 = beta/(gamma + mu) = 4, and the endemic state S = 250, I = 150.
const controlledSIR = `model "SIR <b> & 100% $"
horizon 20 "year"
state S = 990 "susceptible"
state I = 10 "infectious"
state R = 0
infected I
param beta = 2
param gamma = 0.4
param mu = 0.1
control u = 0 in [0, 0.8] "masks"
-> S : 1000*mu
S => I : (1 - u)*beta*S*I/1000
I -> R : gamma*I
S -> : mu*S
I -> : mu*I
R -> : mu*R
minimize I + 200*u^2
terminal 2*I`

func parsed(text string) *tbmodels.Model { return tbmodels.Must(tbmodels.Parse("test", text)) }

func (c drawnChart) names() []string {
	var names []string
	for _, s := range c.Option.Series {
		if s.ID != "frame" {
			names = append(names, s.Name)
		}
	}
	return names
}

func TestTrajectoryPlotsTheSolution(t *testing.T) {
	m := parsed("horizon 2 \"day\"\nstate x = 3\ndx/dt = -x")
	chart := drawnCharts(t, Trajectory(tbmodels.Must(m.Simulate(t.Context(), nil)), "x", "2*x"))[0]
	for i, time := range chart.values(1, 0) {
		if got, want := chart.values(1, 1)[i], 6*math.Exp(-time); math.Abs(got-want) > 1e-4 {
			t.Fatalf("2*x is %g at t = %g, want %g", got, time, want)
		}
	}
	if series := chart.Option.Series; chart.Option.XAxis.Name != "time (day)" ||
		series[0].ItemStyle == series[1].ItemStyle {
		t.Errorf("the axis lacks its unit, or two curves share a colour: %+v", chart.Option)
	}
}

func TestACompartmentHasOneColourInAllViews(t *testing.T) {
	m := parsed(controlledSIR)
	solution := tbmodels.Must(m.Optimize(t.Context(), nil))
	for name, series := range map[string]struct {
		view  View
		index int
	}{
		"all": {Trajectory(solution.Trajectory), 1}, "alone": {Trajectory(solution.Trajectory, "I"), 0},
		"panel": {Controlled(solution, "I"), 0}, "costate": {Costates(solution), 1},
	} {
		if got := drawnCharts(t, series.view)[0].Option.Series[series.index].ItemStyle.Color; got != Orange.hex() {
			t.Errorf("%s: I is %s", name, got)
		}
	}
	wantContains(t, HTML(Diagram(m)), `<title>I: infectious</title><rect`, `fill="`+Orange.hex())
}

func TestPanelsCompareScenariosWithTheirBaselines(t *testing.T) {
	m := parsed(controlledSIR)
	runs := []Run{
		Versus("high", tbmodels.Must(m.Optimize(t.Context(), nil))),
		Versus("low", tbmodels.Must(tbmodels.Must(m.With(tbmodels.Values{"beta": 1})).Optimize(t.Context(), nil))),
	}
	panels := drawnCharts(t, Panels(runs, "Rt", "u"))
	if got := panels[0].names(); !slices.Equal(got, []string{"high", "high, no control", "low", "low, no control"}) {
		t.Errorf("the Rt panel has %q", got)
	}
	if got := panels[1].names(); !slices.Equal(got, []string{"high", "low"}) {
		t.Errorf("the control's panel has %q", got)
	}
	if high, low := panels[0].values(1, 1)[0], panels[0].values(3, 1)[0]; high != 3.96 || low != 1.98 {
		t.Errorf("without control Rt starts at %g and %g, want R0 times 0.99", high, low)
	}
	wantContains(t, HTML(Panels(runs, "J")), "tblab-failure", "J")
}

func TestBifurcationChangesStabilityAtTheThreshold(t *testing.T) {
	chart := BifurcationByR0(tbmodels.Must(parsed(controlledSIR).Bifurcation(t.Context(), "beta", 0.1, 1)))
	seen := map[string]bool{}
	for _, s := range chart.Series {
		seen[s.Name] = true
		for i, r0 := range s.X {
			want := map[string]float64{"stable": max(0, 200*(1-1/r0))}[s.Name]
			if math.Abs(s.Y[i]-want) > 1e-3 || s.Name == "unstable" && r0 < 1-1e-6 {
				t.Fatalf("the %s branch has I = %g at R0 = %g", s.Name, s.Y[i], r0)
			}
		}
	}
	if len(seen) != 3 || !seen["transcritical"] {
		t.Errorf("the series are %v", seen)
	}
}

func TestABackwardBifurcationShowsItsFold(t *testing.T) {
	chart := BifurcationByR0(tbmodels.Must(tbmodels.Feng().Bifurcation(t.Context(), "β", 7, 10)), "I")
	names := slices.Compact(slices.Sorted(slices.Values(drawnCharts(t, chart)[0].names())))
	if !slices.Equal(names, []string{"fold", "stable", "transcritical", "unstable"}) {
		t.Errorf("the legend has %q", names)
	}
	wantContains(t, chart.Caption, "R₀ = 0.8594")
}

func TestPolynomial(t *testing.T) {
	if got, want := polynomial(compose("p", "p"), compose("z", "z"), []float64{1, -2, 0.5, -1e-7}).LaTeX,
		`p(z) = z^{3} - 2\, z^{2} + 0.5\, z - 1 \times 10^{-7}`; got != want {
		t.Errorf("got %s", got)
	}
}

func reportOn(t *testing.T, m *tbmodels.Model) View {
	t.Helper()
	report, err := Report(t.Context(), m, nil)
	if err != nil {
		t.Fatal(err)
	}
	page := HTML(report)
	for _, fault := range []string{`tblab-failure"`, "cannot be typeset", "%!", "<b> &"} {
		if _, rest, found := strings.Cut(page, fault); found {
			t.Errorf("%s: the report has %s%.200s", m.Title(), fault, rest)
		}
	}
	return report
}

func TestReportHasTheKnownAnswers(t *testing.T) {
	text := strings.Join(strings.Fields(plainText([]View{reportOn(t, parsed(controlledSIR))})), " ")
	wantContains(t, text, "R0 = 4: above 1", "S 1000 250 I 0 150 R 0 600", "stability unstable stable",
		"beta 1 gamma -0.8 mu -0.2", "S I (1 - u)*beta*S*I/1000", "Objective by term", "Equilibria as beta changes")
}

func TestReportGivesReasonsWhereThereIsNoAnswer(t *testing.T) {
	for text, reasons := range map[string][]string{
		"state x = 1\ndx/dt = -x": {"horizon", "No R0",
			"No bifurcation diagram", "has no control"},
		"horizon 5\nstate x = 1\ndx/dt = x^2": {"t = 1"},
		"horizon 5\nstate x = 1\ndx/dt = -1": {"can become negative",
			"No non-negative equilibrium"},
		"horizon 5\nstate x = 1\ndx/dt = sin(t) + 1 - x":                          {"No equilibri"},
		"horizon 1\nstate x = 1\ncontrol u = 0 in [0, 1]\ndx/dt = -u\nminimize x": {"bang-bang"},
		strings.Replace(controlledSIR, "-> S :", "-> I : 1\n-> S :", 1): {"No R0", "endemic",
			"Objective by term"},
	} {
		wantContains(t, plainText([]View{reportOn(t, parsed(text))}), reasons...)
	}
}

func TestReportRefusesWrongSettingsAndStopsWhenCancelled(t *testing.T) {
	m := parsed(controlledSIR)
	for _, settings := range []ReportSettings{{Only: []string{"v"}}, {Parameter: "betta"}, {To: 1}} {
		if _, err := Report(t.Context(), m, &settings); err == nil {
			t.Errorf("%+v is accepted", settings)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Report(ctx, m, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestMissingResultsDoNotPanic(t *testing.T) {
	for i, view := range []View{
		Diagram(nil), Equations(nil), Parameters(nil), Positivity(nil), Population(nil), R0(nil), Sensitivity(nil),
		OptimalitySystem(nil), Trajectory(nil), Trajectory(&tbmodels.Trajectory{}), Overlay(nil, "I"),
		Panels([]Run{{}}),
		Phase("S", "I", nil), Equilibria(nil), Stability(nil), Eigenvalues(nil), RouthHurwitz(nil), Bifurcation(nil),
		Controlled(nil), Controls(nil), Costates(&tbmodels.Solution{}), Objective(nil), Optima(nil),
	} {
		if !strings.Contains(HTML(view), "no result to show") {
			t.Errorf("view %d gives no reason", i)
		}
	}
}

// The LaTeX is compiled where pdflatex is installed.
func TestReportsOnTheShippedModelsTypeset(t *testing.T) {
	awkward := "model \"é_^~\\ #{ β≤\"\nhorizon 1\nstate é_1 = 1 \"[a] 5% *\"\nparam λ_max = 1e-7\ndé_1/dt = " +
		"-abs(λ_max*é_1)^2"
	reports := []View{reportOn(t, parsed(controlledSIR)), reportOn(t, parsed(awkward))}
	if !testing.Short() {
		for _, name := range data.ModelNames() {
			reports = append(reports, reportOn(t, parsed(tbmodels.Must(data.ModelText(name)))))
		}
	}
	path := filepath.Join(t.TempDir(), "reports.tex")
	if err := Save(path, reports...); err != nil {
		t.Fatal(err)
	}
	wantContains(t, string(tbmodels.Must(os.ReadFile(path))), `\frac{d\lambda_{S}}{dt} &=`, `\begin{pmatrix}`)
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Log("pdflatex is not installed")
		return
	}
	latex := exec.CommandContext(t.Context(), "pdflatex", "-interaction=batchmode", "-halt-on-error", "-draftmode",
		path)
	latex.Dir = filepath.Dir(path)
	if err := latex.Run(); err != nil {
		log, _ := os.ReadFile(strings.TrimSuffix(path, "tex") + "log")
		t.Errorf("pdflatex: %v\n%s", err, log[max(0, len(log)-1500):])
	}
}
