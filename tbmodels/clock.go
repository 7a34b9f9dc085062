package tbmodels

import (
	"github.com/tblab-go/tblab/data"
	"github.com/tblab-go/tblab/internal/analysis/calibration"
)

// ModelTime returns the model's time for one on the data's clock, such as a calendar year. The clocks are matched as
// in a fit, and start is as in [FitSettings].
func (m *Model) ModelTime(series []data.Series, start, when float64) (float64, error) {
	time, err := calibration.ModelTime(m.system, series, start, when)
	return time, public(err)
}
