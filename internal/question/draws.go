package question

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/tblab-go/tblab/tbmodels"
)

// draw returns the posterior of the model m, as that of longer, which is m or differs from it only in its horizon.
func (s *Subject) draw(ctx context.Context, m, longer *tbmodels.Model, e *evidence) (p *tbmodels.Posterior, err error) {
	settings := s.Data.Sampling
	settings.Start, settings.Seed = e.start, s.Seed
	settings.ESS = cmp.Or(settings.ESS, float64(s.Samples))

	switch {
	case s.Data.Draws != "":
		p, err = longer.LoadPosterior(ctx, s.Data.Draws, e.series, &settings)
	case s.Data.Kept != "":
		p, err = keptFor(s.Data.Kept, m, e, settings).draw(ctx, longer, e, settings)
	default:
		p, err = sample(ctx, longer, e, settings)
	}
	if err != nil {
		return nil, err
	}
	p.Warnings = union(e.warnings, p.Warnings)
	return p, nil
}

func sample(ctx context.Context, m *tbmodels.Model, e *evidence,
	settings tbmodels.PosteriorSettings,
) (*tbmodels.Posterior, error) {
	settings.Progress = Progress("Sampling")
	return m.Posterior(ctx, e.series, &settings)
}

func union(first, second []string) []string {
	all := slices.Clone(first)
	for _, text := range second {
		if !slices.Contains(all, text) {
			all = append(all, text)
		}
	}
	return all
}

// kept is the folder of one posterior's draws. Each notebook cell is a new program, and takes them from there.
type kept string

// keptFor names the folder by all that the draws depend on, so a change leads to another and none is ever stale.
func keptFor(parent string, m *tbmodels.Model, e *evidence, settings tbmodels.PosteriorSettings) kept {
	settings.Workers = 0
	key := sha256.Sum256(fmt.Appendf(nil, "%q %v %v %#v %#v %+v", m.Text(), m.Start(), startsAtEquilibrium(m),
		valuesOf(m), e.series, settings))
	return kept(filepath.Join(parent, fmt.Sprintf("draws-%x", key[:16])))
}

// sampling is what the sampler found, and the draws alone do not show.
type sampling struct {
	Evaluations     int
	Warnings, Notes []string
}

const drawsFile, samplingFile = "draws.csv", "sampling.json"

func (k kept) draw(ctx context.Context, m *tbmodels.Model, e *evidence,
	settings tbmodels.PosteriorSettings,
) (*tbmodels.Posterior, error) {
	if p, err := k.load(ctx, m, e, settings); err == nil || ctx.Err() != nil {
		return p, err
	}
	p, err := sample(ctx, m, e, settings)
	if err != nil {
		return nil, err
	}
	if err := k.save(p); err != nil {
		p.Notes = append(p.Notes, fmt.Sprintf("The draws could not be kept, so each cell makes them again (%v).", err))
	}
	return p, nil
}

// load also has the library check the draws against the model's density.
func (k kept) load(ctx context.Context, m *tbmodels.Model, e *evidence,
	settings tbmodels.PosteriorSettings,
) (*tbmodels.Posterior, error) {
	var found sampling
	text, err := os.ReadFile(filepath.Join(string(k), samplingFile))
	if err == nil {
		err = json.Unmarshal(text, &found)
	}
	if err != nil {
		return nil, err
	}
	p, err := m.LoadPosterior(ctx, filepath.Join(string(k), drawsFile), e.series, &settings)
	if err != nil {
		return nil, err
	}
	p.Evaluations, p.Warnings, p.Notes = found.Evaluations, found.Warnings, found.Notes
	return p, nil
}

// save fills another folder and then renames it, so that a cell which is stopped leaves no half of the draws.
func (k kept) save(p *tbmodels.Posterior) error {
	partial, err := os.MkdirTemp(filepath.Dir(string(k)), "partial-draws-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(partial) }()
	text, err := json.Marshal(sampling{Evaluations: p.Evaluations, Warnings: p.Warnings, Notes: p.Notes})
	if err != nil {
		return err
	}
	err = errors.Join(p.Save(filepath.Join(partial, drawsFile)),
		os.WriteFile(filepath.Join(partial, samplingFile), text, 0o600), os.RemoveAll(string(k)))
	if err != nil {
		return err
	}
	return os.Rename(partial, string(k))
}
