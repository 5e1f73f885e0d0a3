package portfolio

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
)

// ledger holds what the engines have said of one part. It believes an engine's
// bounds until a solution beats one of them, and none of them afterwards.
type ledger struct {
	scale     tracker.Scale
	solution  []float64
	objective float64
	finder    string
	claims    []claim
}

type claim struct {
	runner  *runner
	bound   float64
	refuted bool
	doubted bool // its engine has an auditor, which has not been heard
	stats   tracker.Stats
	spent   work.Units
}

// claimOf returns the claim of a runner, which it adds if it is new.
func (l *ledger) claimOf(r *runner) *claim {
	k := slices.IndexFunc(l.claims, func(c claim) bool { return c.runner == r })
	if k < 0 {
		k = len(l.claims)
		l.claims = append(l.claims, claim{runner: r, bound: math.Inf(-1), doubted: r.Auditor != nil})
	}
	return &l.claims[k]
}

// record takes the state of a runner's tracker, and returns the runners that it refutes.
func (l *ledger) record(r *runner, state tracker.State) (refuted []*runner) {
	// A gain within the noise of a bound would only take the credit away.
	if state.Objective < l.objective {
		if state.Objective < l.scale.Level(l.objective) {
			l.finder = r.Name
		}
		l.solution, l.objective = state.Solution, state.Objective
	}
	own := l.claimOf(r)
	own.bound, own.stats = l.scale.Round(state.Bound), state.Stats
	for k := range l.claims {
		c := &l.claims[k]
		if !c.refuted && (c == own && state.Refuted || l.scale.Refutes(l.objective, c.bound)) {
			c.refuted = true
			refuted = append(refuted, c.runner)
		}
	}
	return refuted
}

// closes reports whether a bound leaves no room for a better solution.
func (l *ledger) closes(bound float64) bool { return bound >= l.scale.Level(l.objective) }

// best returns the claim with the greatest bound, or nil. Of claims that close the part, one beyond doubt is the best.
func (l *ledger) best() (best *claim) {
	for k := range l.claims {
		switch c := &l.claims[k]; {
		case c.refuted || math.IsInf(c.bound, -1):
		case l.closes(c.bound) && !c.doubted:
			return c
		case best == nil || c.bound > best.bound:
			best = c
		}
	}
	return best
}

// trails reports whether a runner has a bound, and that leaves far more of a gap than the best.
func (l *ledger) trails(r *runner) bool {
	return slices.ContainsFunc(l.claims, func(c claim) bool {
		return c.runner == r && !c.refuted && !math.IsInf(c.bound, -1) && l.objective-c.bound > trailingRatio*(l.objective-l.best().bound)
	})
}

func (l *ledger) clone() ledger {
	clone := *l
	clone.claims = slices.Clone(l.claims)
	return clone
}
