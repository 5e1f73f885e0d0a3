package branchprice

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/work"
)

// dive rounds up the weight of one column after another, with pricing in between. Where that fails it goes
// back and rounds another, a limited number of times on each path (Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa, 2019).
type dive struct {
	in        *instance
	master    *master
	generator *generator
	demands   demands
	upper     []float64 // at the node
	random    *rand.Rand
	noise     float64 // in the choice of a column

	began    work.Units
	deadline work.Units // of the backtracking; set when the first path has ended
	bound    float64    // of the node
}

const (
	iterationsPerStep = 30
	mostDiscrepancies = 2
	// backtracking is the work for further paths, as a part of the first one's.
	backtracking = 0.5
	// laterNoise is added at most to the fraction of each column, from the second attempt on.
	laterNoise = 0.5
)

// newDive strays from the largest fraction, except in attempt 0.
func newDive(g *generator, attempt int) *dive {
	return &dive{
		in: g.in, master: g.master, generator: g, demands: newDemands(g.master), upper: slices.Clone(g.master.at.upper),
		random: rand.New(rand.NewPCG(g.in.settings.Seed, uint64(attempt))), noise: float64(min(attempt, 1)) * laterNoise,
		began: g.in.effort.Spent(), deadline: math.MaxInt64,
	}
}

func (d *dive) run(bound float64) error {
	d.bound, d.master.box.penalty = bound, 0
	err := d.descend(bound, mostDiscrepancies, nil)
	copy(d.master.at.upper, d.upper)
	return err
}

func (d *dive) over() bool { return d.in.effort.Spent() > d.deadline || d.in.tracker.Prunes(d.bound) }

// descend goes on below the columns that are fixed. It leaves the tabu ones alone.
func (d *dive) descend(bound float64, discrepancies int, tabu []*column) error {
	bound, candidates, err := d.evaluate(bound, tabu)
	if len(candidates) == 0 && d.deadline == math.MaxInt64 {
		spent := d.in.effort.Spent()
		d.deadline = spent + work.Units(backtracking*float64(spent-d.began))
	}
	for k := 0; k < len(candidates) && k <= discrepancies && err == nil && !d.over(); k++ {
		c := candidates[k].column
		if d.master.pool.known[c.key] != c {
			continue // it has retired meanwhile
		}
		before := c.fixed
		c.fixed = candidates[k].weight
		err = d.descend(bound, discrepancies-k, tabu)
		c.fixed = before
		tabu = append(slices.Clip(tabu), c)
	}
	return err
}

// rounding is a column with the weight to fix it at.
type rounding struct {
	column        *column
	weight, score float64
}

// evaluate solves the master, and returns its value and the roundings to try, the best first.
func (d *dive) evaluate(bound float64, tabu []*column) (float64, []rounding, error) {
	m := d.master
	copy(m.at.upper, d.upper)
	d.demands.limit(m.pool.columns, m.at.lower, m.at.upper)
	m.restrict()
	result, err := d.generator.generate(&goal{bound: bound, diving: true, iterations: iterationsPerStep})
	if err != nil || result == closed || d.in.tracker.Prunes(m.objective()) {
		return 0, nil, err
	}
	var candidates []rounding
	fractional := false
	for _, c := range m.pool.columns {
		if c.kind != pointColumn || tolerance.Integral(c.weight) {
			continue
		}
		fractional = true
		if !slices.Contains(tabu, c) {
			candidates = append(candidates, rounding{c, math.Ceil(c.weight), math.Mod(c.weight, 1) + d.noise*d.random.Float64()})
		}
	}
	if !fractional {
		d.in.offerPolished(m.point())
	} else if !m.aggregates() {
		d.in.offerIfInteger(m.point())
	}
	slices.SortStableFunc(candidates, func(a, b rounding) int { return cmp.Compare(b.score, a.score) })
	return max(bound, m.objective()), candidates, nil
}
