package charts

import (
	"strings"
	"testing"

	"github.com/tblab-go/tblab/tbmodels"
)

func TestTheControlsNameASingularArc(t *testing.T) {
	// x reaches 0 at t = 1, and is held there.
	m := tbmodels.Must(tbmodels.Parse("arc.model",
		"horizon 2.3\nstate x = 1\ncontrol u = 0 in [-1, 1]\nx' = u\nminimize x^2"))
	caption := Controls(tbmodels.Must(m.Optimize(t.Context(), nil))).Caption
	if !strings.Contains(caption, "u follows a singular arc from t = 1 to 2.3") || strings.Contains(caption, "average") {
		t.Errorf("the caption is %q", caption)
	}
}
