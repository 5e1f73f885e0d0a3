package branchprice

import (
	"cmp"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
)

// variableBrancher chooses among the integer variables that are in no identical block.
type variableBrancher struct {
	master     *master
	generator  *generator
	candidates []int
	costs      pseudoCosts
}

func newVariableBrancher(g *generator) *variableBrancher {
	m := g.master
	aggregated := make([]bool, len(m.in.model.Variables))
	for _, b := range m.blocks {
		for _, variables := range b.copies {
			for _, j := range variables {
				aggregated[j] = b.identical()
			}
		}
	}
	v := &variableBrancher{master: m, generator: g, costs: pseudoCosts{byVariable: map[int]*[2]mean{}}}
	for j, variable := range m.in.model.Variables {
		if variable.Integer && !aggregated[j] {
			v.candidates = append(v.candidates, j)
		}
	}
	return v
}

// fractional returns the candidates that are farther than a threshold from an integer,
// in the order of the paper's rule: the greatest |cost| times that distance first.
func (v *variableBrancher) fractional(x []float64, threshold float64) []int {
	at := &v.master.at
	found := slices.DeleteFunc(slices.Clone(v.candidates), func(j int) bool {
		return tolerance.Fractionality(x[j]) <= threshold || x[j] < at.lower[j] || x[j] > at.upper[j]
	})
	score := func(j int) float64 {
		return (math.Abs(v.master.in.model.Variables[j].Cost) + tolerance.Zero) * tolerance.Fractionality(x[j])
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(score(b), score(a)) })
	return found
}

// byPaper returns the variable of the paper's rule, or −1.
func (v *variableBrancher) byPaper(x []float64, threshold float64) int {
	if found := v.fractional(x, threshold); len(found) > 0 {
		return found[0]
	}
	return -1
}

const (
	strongCandidates = 8 // the most variables that are tried at one node
	strongIterations = 2 // of pricing in each try
	reliable         = 3 // observations, from which a pseudo-cost needs no try
)

// strongest returns the fractional variable whose branches promise most, or −1. Those
// with few pseudo-costs are tried, with a little pricing if that is cheap. The master is solved again afterwards.
func (v *variableBrancher) strongest(x []float64) (int, error) {
	m := v.master
	found := v.fractional(x, tolerance.Integrality)
	if len(found) < 2 {
		return v.byPaper(x, tolerance.Integrality), nil
	}
	byScore := func(a, b int) int { return cmp.Compare(v.costs.score(b, x[b]), v.costs.score(a, x[a])) }
	slices.SortStableFunc(found, byScore)

	objective, tried := m.objective(), 0
	for _, j := range found[:min(len(found), strongCandidates)] {
		if own := v.costs.byVariable[j]; own != nil && (min(own[0].count, own[1].count) >= reliable || !m.pricesCheaply()) {
			continue
		}
		tried++
		for _, step := range stepsAt(j, x[j], objective) {
			value, err := v.try(step, x[j])
			if err != nil {
				return -1, err
			}
			v.costs.learn(step, min(value, m.in.tracker.State().Objective))
		}
	}
	if tried > 0 {
		m.restrict()
		if _, err := v.generator.solveFeasibly(&goal{}); err != nil {
			return -1, err
		}
	}
	return slices.MinFunc(found[:min(len(found), strongCandidates+1)], byScore), nil
}

// try returns the value of the restricted master after a step.
func (v *variableBrancher) try(s step, value float64) (float64, error) {
	m, j := v.master, s.variable
	lower, upper := m.at.lower[j], m.at.upper[j]
	if s.up {
		m.at.lower[j] = math.Ceil(value)
	} else {
		m.at.upper[j] = math.Floor(value)
	}
	m.restrict()
	defer func() { m.at.lower[j], m.at.upper[j] = lower, upper }()
	if m.pricesCheaply() {
		result, err := v.generator.generate(&goal{bound: s.from, diving: true, iterations: strongIterations})
		if result == closed {
			return math.Inf(1), err
		}
	} else if feasible, err := m.solve(); !feasible {
		return math.Inf(1), err
	}
	return m.objective(), nil
}

// step is the move of a variable from a parent's solution into a child.
type step struct {
	variable int
	up       bool
	distance float64 // 0 if the branch was on no variable
	from     float64 // the parent's value
}

// stepsAt returns the steps down and up.
func stepsAt(j int, value, objective float64) [2]step {
	fraction := value - math.Floor(value)
	return [2]step{{j, false, fraction, objective}, {j, true, 1 - fraction, objective}}
}

type mean struct{ sum, count float64 }

func (m mean) or(fallback float64) float64 {
	if m.count == 0 {
		return fallback
	}
	return m.sum / m.count
}

// pseudoCosts has the mean rise of the bound for each unit that a variable was moved, down and up.
type pseudoCosts struct {
	byVariable map[int]*[2]mean
	overall    [2]mean
}

// learn takes the value that a step led to.
func (p *pseudoCosts) learn(s step, value float64) {
	const infeasibleFactor = 2 // of the usual rise
	if s.distance <= tolerance.Integrality {
		return
	}
	side := 0
	if s.up {
		side = 1
	}
	rise := max(value-s.from, 0) / s.distance
	if math.IsInf(rise, 1) {
		rise = infeasibleFactor * p.overall[side].or(1)
	}
	if p.byVariable[s.variable] == nil {
		p.byVariable[s.variable] = new([2]mean)
	}
	for _, m := range []*mean{&p.byVariable[s.variable][side], &p.overall[side]} {
		m.sum += rise
		m.count++
	}
}

// score is the product of the rises that are expected down and up.
func (p *pseudoCosts) score(j int, value float64) float64 {
	const leastRise = 1e-6
	product := 1.0
	for side, s := range stepsAt(j, value, 0) {
		rise := p.overall[side].or(1)
		if own := p.byVariable[j]; own != nil {
			rise = own[side].or(rise)
		}
		product *= max(rise, leastRise) * s.distance
	}
	return product
}
