package system_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tblab-go/tblab/internal/analysis/modeltest"
	"github.com/tblab-go/tblab/internal/system"
	"github.com/tblab-go/tblab/solvers/ode"
)

// final returns the state with this number at the horizon, and the run's notes.
func final(t *testing.T, s *system.System, state int) (float64, []string) {
	t.Helper()
	tr := modeltest.Must(s.Simulate(t.Context(), system.Settings{Times: []float64{s.End}}))
	return tr.Y[state][0], tr.Notes
}

// Each formula is zero, or constant, for all but a sliver of 500 years, and has an integral in closed form.
var pulses = map[string]float64{
	"max(0, 1 - abs(t - 317.3)/0.001)":                       0.001,
	"min(1, max(0, min(t - 317, 317.1 - t)/0.01))":           0.09,
	"if(317.3 <= t < 317.3001, 1, 0)":                        0.0001,
	"steps(t, 0: 0, 317: 2, 317.01: 0)":                      0.02,
	"linear(t, 317: 0, 317.01: 3, 317.02: 0)":                0.03,
	"exp(-((t - 317.3)/0.001)^2)":                            0.001 * math.SqrtPi,
	"exp(-(t - 317.3)*(t - 317.3)*1e6)":                      0.001 * math.SqrtPi,
	"exp(-abs(t - 317.3)/0.001)":                             0.002,
	"tanh((t - 317)/1e-4) - tanh((t - 317.01)/1e-4)":         0.02,
	"1/(1 + exp(-1e4*(t - 317)))/(1 + exp(1e4*(t - 317.1)))": 0.1,
	"1/(1 + ((t - 317.3)/0.001)^4)":                          0.001 * math.Pi / math.Sqrt2,
	"if(t > 317, exp(-(t - 317)/0.001), 0)":                  0.001,
	"if(mod(t, 100) >= 99.99, 1, 0)":                         0.05,
	"max(0, sin(2*pi*t/100) - 0.999999)":                     500 / math.Pi * math.Pow(2e-6, 1.5) / 3,
	"sin(pi*t/250)^2000000":                                  500 / math.Sqrt(1e6*math.Pi) * (1 - 1/8e6),
	"exp(-(t - 100)^2) + 1e-3*exp(-((t - 400)/0.01)^2)":      math.SqrtPi * (1 + 1e-5),
}

func TestBriefPulsesAreIntegratedAndReadOff(t *testing.T) {
	for pulse, want := range pulses {
		t.Run(pulse, func(t *testing.T) {
			s := modeltest.New(t, "horizon 500; state X = 1; state Y = 0; X -> : 0.001*X; -> Y : "+pulse)
			got, notes := final(t, s, 1)
			modeltest.Near(t, "the state", got, want, 2e-6)
			if notes != nil {
				t.Errorf("unexpected notes: %q", notes)
			}

			// The same formula, when no equation has it.
			s = modeltest.New(t, "horizon 500; state X = 1; X -> : 0.001*X")
			tr := modeltest.Must(s.Simulate(t.Context(), system.Settings{}))
			modeltest.Near(t, "the integral", modeltest.Must(tr.Integrals(modeltest.Formula(s, pulse)))[0], want, 1e-6)
		})
	}
}

func TestPeakAndPlotShowAPulseThatNoEquationHas(t *testing.T) {
	s := modeltest.New(t, "horizon 500; state X = 1; X -> : 0.001*X; let seen = 7*exp(-((t - 317.3)/0.001)^2)")
	tr := modeltest.Must(s.Simulate(t.Context(), system.Settings{}))
	modeltest.Near(t, "the peak", modeltest.Must(tr.Peak(modeltest.Formula(s, "3*exp(-((t - 17)/0.001)^2)"))), 3, 1e-8)
	modeltest.Near(t, "the highest point drawn", slices.Max(modeltest.Must(tr.Series(modeltest.Formula(s, "seen")))), 7,
		0.05)
}

func TestPulseFollowsItsParameterAndAClock(t *testing.T) {
	s := modeltest.New(t, "horizon 500; param when = 100; state T = 1500; state Y = 0; dT/dt = 1",
		"dY/dt = exp(-((T - 1500 - when)/0.001)^2)")
	for _, when := range []float64{100, 317.3, 100} {
		got, notes := final(t, modeltest.Must(s.With(system.Values{"when": when})), 1)
		modeltest.Near(t, "the pulse", got, 0.001*math.SqrtPi, 1e-6)
		if notes != nil {
			t.Errorf("unexpected notes: %q", notes)
		}
	}
}

func TestTimesThatCannotBeFoundAreReported(t *testing.T) {
	const decay = "horizon 500; state X = 1; state Y = 0; X -> : 0.001*X; -> Y : "
	for _, rate := range []string{"exp(-((t - 300*X)/0.001)^2)", "if(t < 300*X, 1, 0)", "max(0, 1 - abs(t - 300*X))"} {
		_, notes := final(t, modeltest.New(t, decay+rate), 1)
		modeltest.Says(t, notes, "depend on a state")
	}
	modeltest.Says(t, modeltest.New(t, decay+"X*floor(1e5*t)").TimingNotes(), "Not all the times")

	for _, rate := range []string{"X*t/(1 + t)", "1 - exp(-X*(2 + sin(t)))", "(X - exp(-t))^2",
		"min(X, linear(t, 0: 0, 9: 1))"} {
		if notes := modeltest.New(t, decay+rate).TimingNotes(); len(notes) > 0 {
			t.Errorf("%s has the needless notes %q", rate, notes)
		}
	}

	s := modeltest.New(t, decay+"if(317.3 <= t < 317.31, 1, 0)")
	modeltest.Says(t, modeltest.Must(s.Simulate(t.Context(), system.Settings{Method: ode.RK4})).Notes, "fixed step")
}
