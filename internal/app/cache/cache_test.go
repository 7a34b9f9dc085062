package cache

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
)

func touch(dir, name string) error { return os.WriteFile(filepath.Join(dir, name), nil, 0o644) }

func TestEntryIsBuiltOnceByConcurrentCallers(t *testing.T) {
	t.Setenv(HomeVariable, t.TempDir())
	const callers = 4
	var builds atomic.Int32
	waiting := make(chan bool, callers)
	entry := Entry{Name: "e", Waiting: func() { waiting <- true }, Build: func(dir string) error {
		builds.Add(1)
		for range callers - 1 {
			<-waiting
		}
		return touch(dir, "file")
	}}
	var group sync.WaitGroup
	for range callers {
		group.Go(func() {
			dir, err := Ensure(t.Context(), entry)
			if _, missing := os.Stat(filepath.Join(dir, "file")); err != nil || missing != nil {
				t.Error(err, missing)
			}
		})
	}
	group.Wait()
	if builds.Load() != 1 {
		t.Errorf("built %d times", builds.Load())
	}
}

func TestInterruptedOrDamagedEntryIsBuiltAfresh(t *testing.T) {
	t.Setenv(HomeVariable, t.TempDir())
	_, err := Ensure(t.Context(), Entry{Name: "e", Build: func(dir string) error {
		return errors.Join(touch(dir, "half"), touch(dir, "file"), context.Canceled)
	}})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	builds := 0
	entry := Entry{Name: "e", Needs: []string{"file"}, Build: func(dir string) error {
		builds++
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("the folder still holds %v", left)
		}
		return touch(dir, "file")
	}}
	for want := 1; want <= 2; want++ {
		dir, err := Ensure(t.Context(), entry)
		if err != nil || builds != want {
			t.Fatalf("%d builds, want %d; error %v", builds, want, err)
		}
		if err := os.Remove(filepath.Join(dir, "file")); err != nil {
			t.Fatal(err)
		}
	}
}

func TestWaitingCanBeCancelled(t *testing.T) {
	t.Setenv(HomeVariable, t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Ensure(t.Context(), Entry{Name: "e", Build: func(string) error {
		_, err := Ensure(ctx, Entry{Name: "e", Waiting: cancel})
		return err
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
