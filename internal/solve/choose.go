package solve

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/flow"
	"github.com/newel-solver/newel/internal/pricer/pricers"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
)

// Decompose returns the decompositions that the configuration allows, the best first. There is at least one.
func (c *Config) Decompose(ctx context.Context, s *detect.Structure) ([]detect.Candidate, error) {
	given, err := c.givenBlocks(s.Model, s.Order)
	if err != nil {
		return nil, err
	} else if given != nil {
		return only(s.Model, given), nil
	}
	return c.detect(ctx, s)
}

// borderedBlocks returns the decompositions without linking variables, the best first.
func borderedBlocks(ctx context.Context, s *detect.Structure) []detect.Candidate {
	candidates, _ := detect.Run(ctx, s, []detect.Detector{detect.Components{}, detect.Bordered{}})
	return candidates
}

func only(m *model.Model, d *blockform.Decomposition) []detect.Candidate {
	return []detect.Candidate{{Decomposition: d, Score: detect.Score(m, d)}}
}

// givenBlocks returns the decomposition that the caller has stated row by row, or nil.
func (c *Config) givenBlocks(m *model.Model, order func() detect.Ordering) (*blockform.Decomposition, error) {
	switch marked := markedBlocks(m); {
	case c.Blocks != nil:
		if err := blockform.CheckBlocks(m, c.Blocks); err != nil {
			return nil, err
		}
		return blockform.New(m, "given blocks", c.Blocks), nil
	case c.BlockSize > 0:
		return blockform.Consecutive(m, order().Rows, c.BlockSize), nil
	case marked != nil && c.BlockCount == 0 && c.Plugins.Detector == nil:
		return blockform.New(m, "the model's blocks", marked), nil
	}
	return nil, nil
}

// wantsBlocks reports whether a setting speaks of blocks that are still to be found.
func (c *Config) wantsBlocks() bool {
	return c.BlockCount > 0 || c.Detector != "auto" || c.Pricer != "auto" || c.Plugins.needMaster()
}

func (c *Config) detect(ctx context.Context, s *detect.Structure) ([]detect.Candidate, error) {
	m, detectors := s.Model, detect.Defaults(c.BlockCount, c.Seed)
	if c.Plugins.Detector != nil {
		detectors = []detect.Detector{pluggedDetector{c.Plugins.Detector}}
	} else if c.Detector != "auto" {
		all := []detect.Detector{detect.Chain{Blocks: c.BlockCount}, detect.Components{}, detect.Bordered{}, detect.Hypergraph{Blocks: c.BlockCount, Seed: c.Seed}}
		detectors = slices.DeleteFunc(all, func(d detect.Detector) bool { return d.Name() != c.Detector })
	}
	candidates, err := detect.Run(ctx, s, detectors)
	if err == nil && len(candidates) == 0 {
		return only(m, blockform.New(m, "no structure found", [][]int{model.Range(len(m.Rows))})), nil
	}
	return candidates, err
}

// markedBlocks returns the blocks that the model's rows name, or nil.
func markedBlocks(m *model.Model) (blocks [][]int) {
	rows := map[int][]int{}
	for i := range m.Rows {
		if block := m.Rows[i].Block; block != 0 {
			rows[block] = append(rows[block], i)
		}
	}
	for _, block := range slices.Sorted(maps.Keys(rows)) {
		blocks = append(blocks, rows[block])
	}
	return blocks
}

func (j *job) pricers(ctx context.Context, backend linear.Backend) subproblem.Factory {
	return pricers.Choice{Kind: j.Pricer, Backend: backend, Seed: j.Seed, Memory: j.memory / int64(j.threads())}.Factory(ctx)
}

// promising returns the decompositions that are worth a trial.
func promising(candidates []detect.Candidate) []detect.Candidate {
	const leastScore, fewestBlocks, mostCouplingRows, mostTrials = 0.25, 3, 2000, 2
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c detect.Candidate) bool {
		return c.Score < leastScore || len(c.Blocks) < fewestBlocks || len(c.Coupling) > mostCouplingRows
	})
	return candidates[:min(len(candidates), mostTrials)]
}

// pays says why branch-and-price should beat a general solver, or returns "". That takes blocks
// that are quick to price: under coupling rows that are plain sums, as in packing, colouring and assignment.
func pays(m *model.Model, d *blockform.Decomposition) string {
	const fewestBlocks = 4
	if len(d.Blocks) < fewestBlocks || slices.ContainsFunc(d.BlocksOf, func(blocks []int) bool { return len(blocks) != 1 }) {
		return ""
	}
	for _, i := range d.Coupling {
		if row := m.Rows[i].Coefficients; len(row) > 0 && slices.Min(row) != slices.Max(row) {
			return ""
		}
	}
	d = d.WithoutImplied(m)
	classes := d.Classes(m)
	copies := mostlyCopies(classes, d)
	for _, class := range classes {
		block := d.BlockModel(m, class.Block)
		single := len(block.Rows) == 1
		if _, err := knapsackrows.Whole(block, model.Range(len(block.Rows))); err != nil || single && detect.UnitRow(&block.Rows[0]) || !single && !copies {
			return ""
		}
	}
	if copies {
		return fmt.Sprintf("%d packing blocks are copies of %d", len(d.Blocks), len(classes))
	}
	return fmt.Sprintf("%d knapsack blocks share assignment rows", len(d.Blocks))
}

func mostlyCopies(classes []blockform.Class, d *blockform.Decomposition) bool {
	return 2*len(classes) <= len(d.Blocks)
}

// arePlans reports whether each block is a flow over several periods, with setups.
func arePlans(m *model.Model, d *blockform.Decomposition) bool {
	const fewestRows = 6
	for b := range d.Blocks {
		block := &subproblem.Block{Model: d.BlockModel(m, b)}
		if _, err := flow.New(block, nil); err != nil || len(block.Model.Rows) < fewestRows || !matrix.HasInteger(block.Model) {
			return false
		}
	}
	return true
}
