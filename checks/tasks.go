package checks

import (
	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/tbmodels"
)

type task struct {
	signature string
	check     func(*trial) error
}

// tasks lists the shipped course. Students can read this package, so each check asks the
// library, tests a property, or builds its cases around an answer chosen first.
func tasks() map[string]task {
	const sangotola, viriyapong, kamalia, ogunyale, otoo = "sangotola2024", "viriyapong2026", "kamalia2024", "ogunyale",
		"otoo2021"
	const belowThreshold = "What should it return where the disease dies out anyway?"
	return map[string]task{
		"sangotola/field": {
			"func(State, Params) State", on(sangotola, comparison{reference: (*tbmodels.Model).Field}.run),
		},
		"sangotola/bound": {"func(State, Params, float64) float64", on(sangotola, comparison{
			reference: populationWithoutTBDeaths, numbers: []string{"t"}}.run)},
		"sangotola/leaks": {"func(func([]float64) []float64, int) []int", on(sangotola, checkLeaks)},
		"sangotola/endemic": {
			"func(Params) (State, bool)", on(sangotola, comparison{reference: endemicState, steady: true}.run),
		},
		"sangotola/cure": {"func(Params) float64", on(sangotola, comparison{
			reference: thresholdOf("gamma1"), advice: belowThreshold}.run)},

		"viriyapong/matrices": {
			"func(Params) Matrices", on(viriyapong, comparison{reference: nextGenerationMatrices}.run),
		},
		"viriyapong/r0": {"func(Params) float64", on(viriyapong, comparison{reference: reproductionNumber}.run)},
		"viriyapong/jacobian": {
			"func(State, Params) [6][6]float64", on(viriyapong, comparison{reference: jacobian}.run),
		},
		"viriyapong/stable": {"func([]float64) bool", checkStable},
		"viriyapong/index":  {"func(func(float64) float64, float64) float64", on(viriyapong, checkIndex)},

		"kamalia/hamiltonian": {"func(State, Costate, float64, Params) float64", on(kamalia, comparison{
			reference: withSystem(hamiltonianValue), numbers: []string{"u"}}.run)},
		"kamalia/adjoint": {"func(State, Costate, float64, Params) Costate", on(kamalia, comparison{
			reference: withSystem(adjointRates), numbers: []string{"u"}}.run)},
		"kamalia/law": {"func(State, Costate, Params) float64", on(kamalia, comparison{
			reference: withSystem(bestControl), advice: "The control has two bounds, and must be right at each and " +
				"between them."}.run)},
		"kamalia/rk4":   {"func(func(float64, []float64) []float64, float64, []float64, float64) []float64", checkStep},
		"kamalia/sweep": {"func(Problem) []float64", on(kamalia, checkSweep)},

		"ogunyale/step": {"func(State, Controls, Params, float64) State", on(ogunyale, comparison{
			reference: positiveStep, numbers: []string{"h"}}.run)},
		"ogunyale/outcome": {"func([]float64, []State, []Controls, Params, float64) Outcome", on(ogunyale, comparison{
			reference: discountedOutcome, numbers: []string{"t", "discount"}}.run)},
		"ogunyale/gap": {"func(State, Costate, Controls, Params) float64", on(ogunyale, comparison{
			reference: withSystem(hamiltonianGap),
			advice:    "Each control's minimiser must stay within its bounds."}.run)},
		"ogunyale/frontier":    {"func([]float64, []float64) ([]int, []float64)", checkFrontier},
		"ogunyale/uncertainty": {"func([][]float64, [][]float64, float64) ([]float64, float64)", checkUncertainty},

		"otoo/disease-free": {"func(Params) (State, bool)", on(otoo, comparison{
			reference: diseaseFreeState, steady: true, held: noImportedCasesEvery(2),
			advice: "When exactly does nobody enter I from outside?"}.run)},
		"otoo/vaccination": {"func(Params) float64", on(otoo, comparison{
			reference: thresholdOf("gamma"), held: noImportedCasesEvery(1), advice: belowThreshold}.run)},
		"otoo/counterexample": {
			"func(func([]float64) float64, func([]float64) float64, []float64) ([]float64, bool)", checkCounterexample,
		},
		"otoo/adjoints": {"func(func([]float64, []float64) float64, func([]float64, []float64) []float64, int) []int",
			on("otoo2021-control", checkAudit)},
		"otoo/endemic": {"func(Params) State", on(otoo, comparison{reference: endemicState, steady: true}.run)},
	}
}

// on gives a check its built-in model.
func on(name string, check func(*trial, *tbmodels.Model) error) func(*trial) error {
	return func(t *trial) error {
		text, err := data.ModelText(name)
		if err != nil {
			return err
		}
		model, err := tbmodels.Parse(name, text)
		if err != nil {
			return err
		}
		return check(t, model)
	}
}

func noImportedCasesEvery(n int) func(int) tbmodels.Values {
	return func(i int) tbmodels.Values {
		if i%n != 0 {
			return nil
		}
		return tbmodels.Values{"alpha": 1}
	}
}
