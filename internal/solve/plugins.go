package solve

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/lpsolver/simplex"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/tree"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/plugin"
)

// Plugins are a caller's own parts. Each may be nil. This file fits them to the
// engines' interfaces, and checks what they return.
type Plugins struct {
	Detector  plugin.Detector
	Pricer    plugin.PricerFactory
	Separator plugin.Separator
	Brancher  plugin.Brancher
	LP        plugin.LPSolver
}

func (p *Plugins) needMaster() bool {
	return p.Detector != nil || p.Pricer != nil || p.Separator != nil
}

func (p *Plugins) any() bool { return p.needMaster() || p.Brancher != nil || p.LP != nil }

// suit refuses a method that would silently ignore a plugin.
func (p *Plugins) suit(method string) error {
	switch {
	case method == "auto" || method == "bcp" || method == "bp":
	case p.needMaster():
		return fmt.Errorf("the method %s takes no detector, pricer or separator", method)
	case method != "bb" && (p.Brancher != nil || p.LP != nil):
		return fmt.Errorf("the method %s takes no branching rule or LP solver", method)
	}
	return nil
}

func (p *Plugins) chooser() tree.Chooser {
	if p.Brancher == nil {
		return nil
	}
	return p.Brancher.Choose
}

func (p *Plugins) separator(m *model.Model) func(context.Context, []float64) ([]model.Row, error) {
	if p.Separator == nil {
		return nil
	}
	return func(ctx context.Context, x []float64) ([]model.Row, error) {
		rows, err := p.Separator.Separate(ctx, x)
		if err == nil {
			err = (&model.Model{Variables: m.Variables, Rows: rows}).Validate()
		}
		if err != nil {
			return nil, fmt.Errorf("the separator: %w", err)
		}
		return rows, nil
	}
}

type pluggedDetector struct{ detector plugin.Detector }

func (pluggedDetector) Name() string { return "plugin" }

func (d pluggedDetector) Detect(ctx context.Context, s *detect.Structure) ([]*blockform.Decomposition, error) {
	blocks, err := d.detector.Detect(ctx, s.Model)
	if err == nil {
		err = blockform.CheckBlocks(s.Model, blocks)
	}
	if err != nil {
		return nil, fmt.Errorf("the detector: %w", err)
	} else if len(blocks) == 0 {
		return nil, nil
	}
	return []*blockform.Decomposition{blockform.New(s.Model, "the detector's blocks", blocks)}, nil
}

// pricers puts the caller's pricer in front of the built-in one.
func (p *Plugins) pricers(builtIn subproblem.Factory) subproblem.Factory {
	if p.Pricer == nil {
		return builtIn
	}
	return func(block *subproblem.Block) (subproblem.Pricer, error) {
		fallback, err := builtIn(block)
		if err != nil || block.Variables == nil {
			return fallback, err
		}
		own, err := p.Pricer(plugin.Block{Model: block.Model, Variables: slices.Clone(block.Variables)})
		if err != nil || own == nil {
			return fallback, err
		}
		return &pluggedPricer{block: block, own: own, fallback: fallback}, nil
	}
}

// pluggedLP keeps the linear program in the embedded LP, but has the plugin solve it.
type pluggedLP struct {
	*simplex.LP
	solver   plugin.LPSolver
	solution linear.Solution
}

func (p *pluggedLP) Solution() linear.Solution { return p.solution }

func (p *pluggedLP) Solve(ctx context.Context, _ linear.Algorithm) (linear.Status, error) {
	m := p.Model()
	answer, err := p.solver.SolveLP(ctx, m)
	switch {
	case err != nil:
	case answer.Infeasible:
		return linear.Infeasible, nil
	case answer.Unbounded:
		return linear.Unbounded, nil
	case len(answer.Values) != len(m.Variables) || len(answer.Duals) != len(m.Rows):
		err = errors.New("an optimum needs a value for each variable and a dual for each row")
	default:
		p.solution = linear.Solution{Objective: m.Objective(answer.Values), Values: slices.Clone(answer.Values), Duals: slices.Clone(answer.Duals)}
		if fault := p.Verify(p.solution); fault != nil {
			err = errors.New(fault.Error()) // as numerical trouble, another solver would step in and hide the plugin's fault
		}
	}
	if err != nil {
		return 0, fmt.Errorf("the LP solver %s: %w", p.solver.Name(), err)
	}
	return linear.Optimal, nil
}
