package certified

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

var (
	errNoFarkasRay    = fmt.Errorf("%w: an LP is called infeasible, but no ray proves it", linear.ErrNumerical)
	errNoImprovingRay = fmt.Errorf("%w: an LP is called unbounded, but no ray proves it", linear.ErrNumerical)
)

// holdsWithoutNoise reports whether a ray passes a check, as it is or without its smallest entries.
// A solver leaves those where there should be a 0, and one of them can point to an infinite bound.
func holdsWithoutNoise(ray []float64, check func(ray []float64) bool) bool {
	if check(ray) {
		return true
	}
	largest := 0.0
	for _, value := range ray {
		largest = max(largest, math.Abs(value))
	}
	for _, noise := range []float64{1e-14, 1e-10} {
		cleared := false
		for k, value := range ray {
			if value != 0 && math.Abs(value) < noise*largest {
				ray[k], cleared = 0, true
			}
		}
		if cleared && check(ray) {
			return true
		}
	}
	return false
}

func (p *Program) isFarkas(ray []float64) bool {
	return holdsWithoutNoise(ray, func(ray []float64) bool { return p.checker.Infeasible(p.Box, ray, p.rigour()) })
}

// improves first clears the entries of a ray that point to a bound. If they were more than noise, the rows will show it.
func (p *Program) improves(ray []float64) bool {
	for j, step := range ray {
		if !math.IsInf(matrix.Least(-step, p.Lower[j], p.Upper[j]), -1) {
			ray[j] = 0
		}
	}
	return holdsWithoutNoise(ray, func(ray []float64) bool { return p.checker.Improves(p.Box, ray, p.rigour()) })
}

// boxed returns the model's relaxation, with the program's box as its bounds.
func (p *Program) boxed() *model.Model {
	m := &model.Model{Variables: slices.Clone(p.model.Variables), Rows: slices.Clone(p.model.Rows)}
	for j := range m.Variables {
		v := &m.Variables[j]
		v.Lower, v.Upper, v.Integer = p.Lower[j], p.Upper[j], false
	}
	return m
}

// seekFarkasRay minimizes the sum of the rows' violations. The duals of that LP are a Farkas ray, and they can be refined.
func (p *Program) seekFarkasRay(ctx context.Context) (Outcome, error) {
	elastic := matrix.WithoutObjective(p.boxed())
	for i := range elastic.Rows {
		row := &elastic.Rows[i]
		for sign, side := range [2]float64{row.Lower, row.Upper} {
			if !math.IsInf(side, 0) {
				row.Variables = append(slices.Clip(row.Variables), len(elastic.Variables))
				row.Coefficients = append(slices.Clip(row.Coefficients), float64(1-2*sign))
				elastic.Variables = append(elastic.Variables, model.Variable{Cost: 1, Upper: math.Inf(1)})
			}
		}
	}
	least := Open(p.backend, elastic)
	defer least.Close()
	outcome, err := least.ask(ctx, least.LP, linear.Dual)
	if err != nil || outcome.Status != linear.Optimal {
		return Outcome{}, errNoFarkasRay
	}
	if p.isFarkas(slices.Clone(outcome.Duals)) {
		return infeasible(), nil
	}
	outcome.basis, outcome.Bound = least.Basis(), math.Inf(-1)
	if outcome, err = least.refineDuals(ctx, outcome); err == nil && p.isFarkas(outcome.Duals) {
		return infeasible(), nil
	}
	return Outcome{}, errNoFarkasRay
}

// seekImprovingRay minimizes the cost over the recession cone within the unit box, and refines that optimum.
func (p *Program) seekImprovingRay(ctx context.Context) (Outcome, error) {
	cone := Open(p.backend, linear.RecessionCone(p.boxed(), 1))
	defer cone.Close()
	if status, err := cone.Solve(ctx, linear.Dual); err != nil || status != linear.Optimal {
		return Outcome{}, errNoImprovingRay
	}
	improves := func(ray []float64) bool { return p.improves(slices.Clone(ray)) }
	if ray, err := cone.refineValues(ctx, cone.Solution().Values, cone.Basis(), improves); err == nil && improves(ray) {
		return unbounded(), nil
	}
	return Outcome{}, errNoImprovingRay
}

// HasImprovingRay reports whether a model is unbounded unless it is infeasible. It minimizes the cost over
// the recession cone, which gives either a ray or a finite bound. With rational data the integer hull has the same cone.
func HasImprovingRay(ctx context.Context, backend linear.Backend, m *model.Model) (bool, error) {
	if !linear.CostsFallFreely(m) {
		return false, nil
	}
	p := Open(backend, linear.RecessionCone(m, math.Inf(1)))
	defer p.Close()
	outcome, err := p.Certify(ctx, linear.Dual)
	if err == nil && outcome.Status == linear.Optimal && math.IsInf(outcome.Bound, -1) {
		err = fmt.Errorf("%w: neither a ray nor duals tell whether the model is bounded", linear.ErrNumerical)
	}
	return err == nil && outcome.Status == linear.Unbounded, err
}

// ConfirmRay checks the claim that a model is unbounded. It returns nil if the model has an improving ray.
func ConfirmRay(ctx context.Context, backend linear.Backend, m *model.Model) error {
	found, err := HasImprovingRay(ctx, backend, m)
	if err == nil && !found {
		return fmt.Errorf("%w: the model was called unbounded, but it has no improving ray", linear.ErrNumerical)
	}
	return err
}
