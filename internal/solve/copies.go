package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/engine/colgen"
	"github.com/newel-solver/newel/internal/pricer/pricers"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/plugin"
)

// Copies is a block of a model for column generation, stated once.
type Copies struct {
	Variables, Rows []int
	Least, Most     float64
	Pricer          plugin.Pricer // defines the block, unless it is nil
	First           [][]float64
}

// suitsCopies refuses a setting that column generation would silently ignore.
func (c *Config) suitsCopies() error {
	switch {
	case c.Copies == nil:
	case c.Method != "auto" && c.Method != "bp":
		return fmt.Errorf("a model for column generation is solved by bp, not by %s", c.Method)
	case c.Plugins.needMaster() || c.Plugins.Brancher != nil || c.Blocks != nil || c.BlockSize > 0 || c.BlockCount > 0:
		return errors.New("a model for column generation has its own blocks and pricers, and takes no others, nor a separator or a branching rule")
	case c.Start != nil:
		return errors.New("a model for column generation starts from first columns, not from a solution")
	case c.Duals || c.Conflict:
		return errors.New("a model for column generation has neither duals nor a conflict")
	}
	return nil
}

// totalsOf checks the blocks, and returns the master: the other rows, on the totals over all copies.
func totalsOf(m *model.Model, blocks []Copies) (*model.Model, error) {
	totals := &model.Model{Name: m.Name, Sense: m.Sense, Offset: m.Offset, Variables: slices.Clone(m.Variables)}
	blockOf, inBlock := make([]int, len(m.Variables)), make([]bool, len(m.Rows))
	for b, block := range blocks {
		if err := block.claim(m, b+1, blockOf, inBlock); err != nil {
			return nil, fmt.Errorf("block %d: %w", b+1, err)
		}
		for _, j := range block.Variables {
			totals.Variables[j].Lower, totals.Variables[j].Upper = math.Inf(-1), math.Inf(1)
		}
	}
	for i, row := range m.Rows {
		if !inBlock[i] && row.Block != 0 {
			return nil, fmt.Errorf("row %s is marked as in a block, but no block lists it", m.RowName(i))
		}
		if !inBlock[i] {
			row.Name = m.RowName(i)
			totals.Rows = append(totals.Rows, row)
		}
	}
	return totals, nil
}

// claim marks the block's variables with its number, and its rows.
func (c *Copies) claim(m *model.Model, number int, blockOf []int, inBlock []bool) error {
	switch {
	case c.Least < 0 || c.Least > c.Most:
		return fmt.Errorf("it cannot have from %v to %v copies", c.Least, c.Most)
	case len(c.Variables) == 0:
		return errors.New("it has no variable")
	}
	for _, j := range c.Variables {
		if j < 0 || j >= len(blockOf) {
			return fmt.Errorf("there is no variable with index %d", j)
		}
		if blockOf[j] != 0 {
			return fmt.Errorf("variable %s is in block %d already", m.VariableName(j), blockOf[j])
		}
		blockOf[j] = number
	}
	for _, i := range c.Rows {
		if i < 0 || i >= len(inBlock) || inBlock[i] {
			return fmt.Errorf("the row with index %d does not exist, or is listed twice", i)
		}
		inBlock[i] = true
		if k := slices.IndexFunc(m.Rows[i].Variables, func(j int) bool { return blockOf[j] != number }); k >= 0 {
			return fmt.Errorf("its row %s has the variable %s, which is not its own", m.RowName(i), m.VariableName(m.Rows[i].Variables[k]))
		}
	}
	one := matrix.Submodel(m, c.Rows, c.Variables)
	for k, point := range c.First {
		if err := one.Check(point); err != nil {
			return fmt.Errorf("first column %d: %w", k+1, err)
		}
	}
	return nil
}

// searchColumns is the search of a model for column generation.
func (s *call) searchColumns(ctx context.Context, m *model.Model, known *answer, publish func(answer)) error {
	problem, err := s.columnProblem(ctx, m)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	known.method = "bp"
	report := func(state colgen.State) {
		s.accounts.Credit(known.method, state.Objective < known.Objective, state.Bound > known.Bound)
		known.State, known.chosen, known.proven = state.State, state.Chosen, state.Bound >= state.Objective
		known.boundEngine = known.method
		if state.Solution != nil {
			known.solutionEngine = known.method
		}
		publish(*known)
		if s.withinGap(state.Objective, state.Bound) {
			stop(portfolio.ErrEnough)
		}
	}
	err = s.accounts.Charge(ctx, known.method, func(ctx context.Context) error { return colgen.Solve(ctx, problem, report) })
	if err != nil && ctx.Err() != nil && !errors.Is(err, tracker.ErrUnbounded) {
		return context.Cause(ctx)
	}
	return err
}

func (s *call) columnProblem(ctx context.Context, m *model.Model) (colgen.Problem, error) {
	// The embedded simplex is quicker on a small master, since it takes no time to set up.
	const smallMaster = 300 // rows
	problem := colgen.Problem{NodeLimit: s.NodeLimit, Seed: s.Seed}
	var err error
	if problem.Totals, err = totalsOf(m, s.Copies); err != nil {
		return problem, err
	}
	if problem.Backend, err = s.backend(); err != nil {
		return problem, err
	}
	problem.NewLP = problem.Backend.NewLP
	if s.Backend == "auto" && s.Plugins.LP == nil && len(problem.Totals.Rows) <= smallMaster {
		problem.NewLP = branchbound.Embedded().NewLP
	}
	builtIn := pricers.Choice{Kind: s.Pricer, Backend: problem.Backend, Seed: s.Seed, Memory: s.searchMemory()}.Factory(ctx)
	for b, copies := range s.Copies {
		one := &subproblem.Block{Index: b, Model: matrix.Conditioned(matrix.Submodel(m, copies.Rows, copies.Variables)), Variables: copies.Variables}
		one.Model.Name, one.Model.Offset = fmt.Sprint(b+1), 0
		block := colgen.Block{Variables: copies.Variables, Model: one.Model, Least: copies.Least, Most: copies.Most, Defined: copies.Pricer != nil}
		for _, point := range copies.First {
			block.First = append(block.First, matrix.Rounded(one.Model, point))
		}
		if matrix.HasCrossedBounds(one.Model) {
			block.Most = 0
		}
		if block.Defined {
			block.Pricer = &pluggedPricer{block: one, own: copies.Pricer, strayed: func() {
				s.tell(s.OnWarning, fmt.Sprintf("the pricer of block %d ignores the bounds of its requests, which makes good solutions and proofs much harder to find", b+1))
			}}
		} else if block.Pricer, err = builtIn(one); err != nil {
			return problem, err
		}
		problem.Blocks = append(problem.Blocks, block)
	}
	return problem, nil
}
