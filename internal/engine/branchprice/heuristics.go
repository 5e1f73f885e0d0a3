package branchprice

import (
	"errors"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// heuristics decides when to look for solutions, and how.
type heuristics struct {
	in        *instance
	master    *master
	generator *generator

	spent       work.Units // on dives
	spentOnMIPs work.Units
	dives       int
	failures    int // dives since the last that found a better solution
	nextMIP     int // the node at which a MIP is solved again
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
	const stuckDives, mipFromNode, mipPart = 10, 50, 5
	m, state := h.master, h.in.tracker.State()

	// 1. The MIPs are slow, so they run at ever rarer nodes. They read the master's solution before a dive changes it.
	var promising []*column
	var near *model.Model
	if stuck || state.Nodes >= h.nextMIP && mipPart*h.spentOnMIPs <= h.in.effort.Spent() {
		h.nextMIP = 2*state.Nodes + 10
		promising = promisingColumns(m)
		if state.Solution != nil && !m.aggregates() && (h.in.blocks.Linking() > 0 || state.Nodes >= mipFromNode) {
			near = neighbourhood(m, state, bound)
		}
	}

	// 2. Dives. Where variables link the blocks, a whole column fixes its neighbours'
	// copies too, and a dive spends its time on making the master feasible.
	dives := 0
	if stuck {
		dives = stuckDives
	} else if h.diveIsDue() && (h.in.blocks.Linking() == 0 || state.Solution == nil) {
		dives = 1
	}
	var err error
	for ; dives > 0 && err == nil && !h.in.tracker.Prunes(bound); dives-- {
		err = h.dive(bound)
	}

	// 3. The MIPs.
	before := h.in.effort.Spent()
	lacking := h.in.tracker.State().Solution == nil || h.in.settings.NodeLimit == state.Nodes
	switch {
	case err != nil || h.in.tracker.Prunes(bound):
	case near != nil:
		err = searchNear(m, near, h.in.lift(state.Solution))
	case promising != nil && (stuck || lacking || state.Nodes >= mipFromNode):
		err = solveInIntegers(m, promising)
	}
	h.spentOnMIPs += h.in.effort.Spent() - before
	if errors.Is(err, linear.ErrNumerical) {
		return nil // a heuristic may fail
	}
	return err
}

// diveIsDue gives the dives half of the work at first, and less as they keep failing.
func (h *heuristics) diveIsDue() bool {
	const patience = 4 // failures, after which their share has halved
	tree := h.in.effort.Spent() - h.spent - h.spentOnMIPs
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
	return err
}
