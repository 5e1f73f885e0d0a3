package detect

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// Components finds parts of a model that share no variable.
type Components struct{}

// Name implements Detector.
func (Components) Name() string { return "components" }

// Detect implements Detector.
func (Components) Detect(_ context.Context, s *Structure) ([]*blockform.Decomposition, error) {
	if blocks := components(s, func(int) bool { return true }); len(blocks) > 1 {
		return []*blockform.Decomposition{blockform.New(s.Model, "independent components", blocks)}, nil
	}
	return nil, nil
}

// components groups the kept rows that are joined by variables, in chain order.
func components(s *Structure, keep func(row int) bool) [][]int {
	sets := matrix.NewPartition(len(s.Model.Variables))
	for i, row := range s.Model.Rows {
		if keep(i) {
			sets.JoinAll(row.Variables)
		}
	}
	var blocks [][]int
	blockOf := make([]int, len(sets))
	for _, i := range s.Order().Rows {
		if row := &s.Model.Rows[i]; keep(i) && len(row.Variables) > 0 {
			j := sets.Find(row.Variables[0])
			if blockOf[j] == 0 {
				blocks = append(blocks, nil)
				blockOf[j] = len(blocks)
			}
			blocks[blockOf[j]-1] = append(blocks[blockOf[j]-1], i)
		}
	}
	return blocks
}

// Bordered sorts the rows into classes, and tries sets of classes as the coupling rows.
type Bordered struct{}

// Name implements Detector.
func (Bordered) Name() string { return "bordered" }

var classNames = []string{"assignment", "packing", "covering", "cardinality", "knapsack", "two-variable", "equality", "inequality", "dense"}

// classify returns the index of a row's class in classNames.
func classify(m *model.Model, row *model.Row) int {
	integer := !slices.ContainsFunc(row.Variables, func(j int) bool { return !m.Variables[j].Integer })
	name := "inequality"
	switch sum := len(row.Variables) > 0 && slices.Min(row.Coefficients) == slices.Max(row.Coefficients); {
	case sum && integer:
		a := row.Coefficients[0]
		lower, upper := min(row.Lower/a, row.Upper/a), max(row.Lower/a, row.Upper/a)
		switch {
		case lower == 1 && upper == 1:
			name = "assignment"
		case upper == 1:
			name = "packing"
		case lower == 1 && math.IsInf(upper, 1):
			name = "covering"
		default:
			name = "cardinality"
		}
	case 2*len(row.Variables) > len(m.Variables) && len(m.Rows) > len(classNames):
		name = "dense" // such as a row that defines the objective
	case len(row.Variables) == 2:
		name = "two-variable"
	case row.Lower == row.Upper:
		name = "equality"
	case integer:
		name = "knapsack"
	}
	return slices.Index(classNames, name)
}

// Detect implements Detector.
func (Bordered) Detect(ctx context.Context, s *Structure) ([]*blockform.Decomposition, error) {
	// Each set costs a pass over the matrix, so a large model gets only the small sets.
	const mostEntries = 10_000_000
	classOf, present := make([]int, len(s.Model.Rows)), uint(0)
	for i := range s.Model.Rows {
		classOf[i] = classify(s.Model, &s.Model.Rows[i])
		present |= 1 << classOf[i]
	}
	var sets []uint
	for set := (present - 1) & present; set > 0; set = (set - 1) & present {
		sets = append(sets, set)
	}
	slices.SortStableFunc(sets, func(a, b uint) int { return bits.OnesCount(a) - bits.OnesCount(b) })
	sets = sets[:min(len(sets), 4+mostEntries/(s.Model.NonZeros()+1))]

	var best []Candidate
	for _, set := range sets {
		blocks := components(s, func(i int) bool { return set&(1<<classOf[i]) == 0 })
		if len(blocks) < 2 || ctx.Err() != nil {
			continue
		}
		var names []string
		for class, name := range classNames {
			if set&(1<<class) != 0 {
				names = append(names, name)
			}
		}
		d := blockform.New(s.Model, "bordered by "+strings.Join(names, ", ")+" rows", blocks)
		best = append(best, Candidate{d, Score(s.Model, d)})
		best = bestFirst(best)[:min(len(best), 3)]
	}
	var found []*blockform.Decomposition
	for _, candidate := range best {
		found = append(found, candidate.Decomposition)
	}
	return found, nil
}
