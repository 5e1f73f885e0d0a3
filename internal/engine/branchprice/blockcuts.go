package branchprice

import (
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/model"
)

// BlockCuts ends a trial whose bound is good and whose nodes are too slow for a tree. For each block it
// has the row "reduced costs·x ≥ their least value there". With those rows the compact LP has the
// master's bound (Chen, Günlük and Lodi, 2024), so a MIP solver can go on from it.
type BlockCuts struct{ Rows []model.Row }

func (*BlockCuts) Error() string { return "its bound is handed on as one row for each block" }

// handOver returns the cuts if it is time for them, or nil.
func (s *search) handOver(isRoot bool) *BlockCuts {
	const trialNodes, slowNode = 10, 30 * work.Millisecond
	in, nodes := s.in, s.in.tracker.State().Nodes
	if isRoot {
		s.rootWork = in.effort.Spent()
	}
	if !in.settings.OnTrial || in.settings.Binarize || s.master.aggregates() || nodes < trialNodes || !in.gains(s.root.bound, s.first.bound) {
		return nil
	}
	if s.master.pricesCheaply() || in.effort.Spent()-s.rootWork-s.heuristics.spent-s.heuristics.spentOnMIPs-s.core.spent < slowNode*work.Units(nodes) {
		return nil
	}
	return s.root.cuts(s.master)
}

func (d *rootDuals) cuts(m *master) *BlockCuts {
	cuts := &BlockCuts{}
	for n, b := range m.blocks {
		for _, variables := range b.copies {
			cuts.Rows = append(cuts.Rows, b.own.Cut(variables, d.requests[n].Costs, d.optima[n]))
		}
	}
	return cuts
}
