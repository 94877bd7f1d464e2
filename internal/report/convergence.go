package report

import (
	"slices"

	"gonum.org/v1/plot"

	"github.com/dpd-learn/dpd/framework"
)

// costErrorSection is the paper's Figure 3.
func (r *Recorder) costErrorSection() section {
	points := positive(r.costError.entries)
	if len(points) == 0 {
		return section{}
	}
	c := newChart(wide, "round", "cost error")
	c.X.Tick.Marker = plot.TickerFunc(wholeTicks)
	logarithmic(&c.Y)
	c.line(points, blue, 1.3)
	return section{
		Title:   "Cost error",
		Note:    "How far the true cost of each round's decisions lies from the true optimum. The agents see neither.",
		Layout:  "wide",
		Figures: []figure{newFigure("Cost error by round", "", c)},
	}
}

func (r *Recorder) convergenceSection(result *framework.Result) section {
	s := section{
		Title: "Gap and violation",
		Note: "The gap is the run's own estimate of its distance from the best cost. The violation is the largest " +
			"excess over a limit. Both are relative, and a zero is drawn at the foot of its line.",
		Legend: []key{newKey("gap", blue), newKey("violation", orange)},
	}
	final := framework.Progress{Rounds: result.Rounds, Evaluations: result.Evaluations, Gap: result.Gap, Violation: result.Violation}
	learned := len(r.byEvaluation.entries) > 1
	var frame size
	if s.Layout, frame = arrange(1); learned {
		s.Layout, frame = arrange(2)
	}
	add := func(title, axis string, history []framework.Progress, x func(framework.Progress) int) {
		var gap, violation []point
		for _, p := range append(slices.Clip(history), final) {
			gap = append(gap, point{X: float64(x(p)), Y: p.Gap})
			violation = append(violation, point{X: float64(x(p)), Y: p.Violation})
		}
		if gap, violation = positive(gap), positive(violation); len(history) == 0 || len(gap)+len(violation) == 0 {
			return
		}
		c := newChart(frame, axis, "")
		c.X.Tick.Marker = plot.TickerFunc(wholeTicks)
		logarithmic(&c.Y)
		c.line(violation, orange, 1.1)
		c.line(gap, blue, 1.4)
		s.Figures = append(s.Figures, newFigure(title, "", c))
	}
	add("By round", "round", r.byRound.entries, func(p framework.Progress) int { return p.Rounds })
	if learned {
		add("By evaluation", "evaluations, all agents together", r.byEvaluation.entries, func(p framework.Progress) int { return p.Evaluations })
	}
	return s
}
