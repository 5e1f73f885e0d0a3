package bcp

import (
	"errors"

	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/internal/work"
)

// heuristics decides when to look for solutions, and how.
type heuristics struct {
	in        *instance
	master    *master
	generator *generator

	spent    work.Units // on dives
	dives    int
	failures int // dives since the last that found a better solution
	nextMIP  int // the node at which a MIP is solved again
}

func newHeuristics(g *generator) *heuristics {
	return &heuristics{in: g.in, master: g.master, generator: g}
}

// start looks for a solution before there are any columns.
func (h *heuristics) start() error {
	t := h.in.tracker
	defer t.Enter(t.Enter(tracker.Starting))
	if filler := newGreedy(h.master); filler != nil {
		return filler.run()
	}
	if t.State().Solution == nil && !h.in.settings.Accompanied {
		return h.in.askMIPSolver()
	}
	return nil
}

// run is called at each node with its bound. Stuck says that no branch is left that keeps
// identical blocks together. The master's solution is changed afterwards.
func (h *heuristics) run(bound float64, stuck bool) error {
	const stuckDives, mipFromNode = 10, 50
	m, state := h.master, h.in.tracker.State()
	var promising []*column
	due := stuck || state.Nodes >= h.nextMIP
	if due {
		h.nextMIP = 2*state.Nodes + 10
		promising = promisingColumns(m)
	}

	var err error
	switch {
	case h.in.blocks.Linking() > 0 && state.Solution != nil:
		// A whole column fixes its neighbours' copies too, and a dive then spends its time on making the master feasible.
		if due {
			err = searchNear(m, state, bound)
		}
	case stuck:
		for k := 0; k < stuckDives && err == nil && !h.in.tracker.Prunes(bound); k++ {
			err = h.dive(bound)
		}
	case h.diveIsDue():
		err = h.dive(bound)
	}

	// The MIP is slow, so it waits until the tree has proved large.
	lacking := h.in.tracker.State().Solution == nil || h.in.settings.NodeLimit == state.Nodes
	if due && err == nil && !h.in.tracker.Prunes(bound) && (stuck || lacking || state.Nodes >= mipFromNode && !m.aggregates()) {
		err = solveInIntegers(m, promising)
	}
	if errors.Is(err, lp.ErrNumerical) {
		return nil // a heuristic may fail
	}
	return err
}

// diveIsDue gives the dives half of the work at first, and less as they keep failing.
func (h *heuristics) diveIsDue() bool {
	const patience = 4 // failures, after which their share has halved
	tree := h.in.effort.Spent() - h.spent
	return float64(h.spent)*(1+float64(h.failures)/patience) <= float64(tree)
}

func (h *heuristics) dive(bound float64) error {
	before, level := h.in.effort.Spent(), h.in.tracker.Level()
	err := newDive(h.generator, h.dives).run(bound)
	h.spent += h.in.effort.Spent() - before
	h.dives++
	h.failures++
	if h.in.tracker.Level() < level {
		h.failures = 0
	}
	debugf("dive %d: best %v, work %d it %d", h.dives, h.in.tracker.State().Objective, (h.in.effort.Spent()-before)/1e6, h.in.tracker.State().Iterations)
	return err
}
