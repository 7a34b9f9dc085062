package cell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestCatchGivesWhatStopWasGiven(t *testing.T) {
	t.Setenv("GONB_TMP_DIR", "")
	if got := Catch(func() { Stop(io.EOF); t.Error("Stop returned") }); !errors.Is(got, io.EOF) {
		t.Errorf("caught %v", got)
	}
	if got := Catch(func() {}); got != nil {
		t.Errorf("caught %v where nothing stopped", got)
	}
}

func TestCatchLetsABugThrough(t *testing.T) {
	defer func() {
		if got := recover(); got != "bug" {
			t.Errorf("recovered %v", got)
		}
	}()
	_ = Catch(func() { panic("bug") })
}

func TestACancelledCellWasStopped(t *testing.T) {
	if got := Message(fmt.Errorf("fitting: %w", context.Canceled)); got != "The cell was stopped." {
		t.Errorf("got %q", got)
	}
}
