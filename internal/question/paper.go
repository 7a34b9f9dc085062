package question

import (
	"context"
	"fmt"

	"github.com/tblab-go/tblab/charts"
	"github.com/tblab-go/tblab/internal/defaults"
	"github.com/tblab-go/tblab/tbmodels"
)

// Audit asks how each of a paper's claims fares.
func Audit() Question[*tbmodels.Audit] {
	return audited((*tbmodels.Paper).Audit, func(a *tbmodels.Audit) charts.View { return charts.Audit(a) })
}

// Printed asks for the formulas at some places of a paper, each beside the derived one.
func Printed(places ...string) Question[*tbmodels.Audit] {
	at := func(p *tbmodels.Paper, ctx context.Context) (*tbmodels.Audit, error) {
		return p.AuditAt(ctx, places...)
	}
	return audited(at, charts.PrintedFormulas)
}

func audited(check func(*tbmodels.Paper, context.Context) (*tbmodels.Audit, error),
	view func(*tbmodels.Audit) charts.View,
) Question[*tbmodels.Audit] {
	return Question[*tbmodels.Audit]{
		OfPaper: true,
		Analyse: func(ctx context.Context, s *Subject) (*tbmodels.Audit, error) {
			if s.Paper == nil {
				return nil, noAnswer("audit", "the model is not one of the papers, so it makes no claims to check")
			}
			return check(s.Paper, ctx)
		},
		View: ofResult(view),
	}
}

// Overview sets the five papers side by side: their sizes, and the infected share with and without optimal control.
func Overview(ctx context.Context) (charts.View, error) {
	papers := tbmodels.Papers()
	var panels []charts.View
	for _, p := range papers {
		m := p.Controlled
		best, err := m.Optimize(ctx, nil)
		if err != nil {
			return nil, err
		}
		share := fmt.Sprintf("(%s)/(%s)",
			defaults.Total(m, defaults.Infected(m)...), defaults.Total(m, defaults.Compartments(m)...))
		chart := charts.Overlay([]charts.Run{charts.Versus("", best)}, share)
		chart.Title, chart.Y.Label = p.Authors, "share infected"
		panels = append(panels, chart)
	}
	return charts.Group(charts.Overview(papers...), charts.Grid(3, panels...)), nil
}
