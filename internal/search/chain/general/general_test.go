package general

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/threads"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// randomChain returns rows of every kind around a point that most of them allow.
func randomChain(r testkit.Random, stages int) (*Problem, *Objective) {
	p, o, point := &Problem{}, &Objective{}, make([]int, stages)
	for k := range stages {
		values := 2
		if r.OneIn(4) {
			values = r.Between(1, 4)
		}
		costs := make([]Cost, values)
		for v := range costs {
			costs[v] = Cost(r.Between(-30, 30))
		}
		p.Decisions, o.Costs, point[k] = append(p.Decisions, Decision{Values: values}), append(o.Costs, costs), r.IntN(values)
	}
	addRow := func(members []int, largest int, dense bool) {
		activity, total := int64(0), int64(0)
		for _, k := range members {
			term := Term{Row: len(p.Rows), Coefficients: make([]int64, p.Decisions[k].Values)}
			for v := range term.Coefficients[1:] {
				term.Coefficients[(v+k)%len(term.Coefficients)] = int64(r.Between(1, largest))
			}
			p.Decisions[k].Terms = append(p.Decisions[k].Terms, term)
			activity, total = activity+term.Coefficients[point[k]], total+slices.Max(term.Coefficients)
		}
		if r.OneIn(20 * stages) {
			activity = r.Int64N(total + 1)
		}
		row := Row{max(activity-int64(r.IntN(largest)), 0), min(activity+int64(r.IntN(2*largest)), total), dense}
		switch r.IntN(8) {
		case 0:
			row.Lower, row.Upper = activity, activity
		case 1, 2:
			row.Upper = total
		case 3, 4, 5, 6:
			row.Lower = 0
		}
		p.Rows = append(p.Rows, row)
	}
	some := func(first, end int) []int {
		members := []int{first}
		for k := first + 1; k < min(end, stages); k++ {
			if !r.OneIn(4) {
				members = append(members, k)
			}
		}
		return members
	}
	for k := range stages {
		if r.OneIn(2) {
			addRow(some(k, k+r.Between(2, 7)), []int{1, 9, 9, 1e9}[r.IntN(4)], false)
		}
	}
	for range r.IntN(3) {
		first := r.IntN(stages)
		if r.OneIn(2) {
			addRow(some(0, stages), 2, true)
		} else {
			addRow(slices.Compact([]int{first, r.Between(first, stages-1)}), 1, r.OneIn(2))
		}
	}
	for range r.IntN(3) {
		first := r.IntN(stages)
		set := Patterns{Decisions: some(first, first+3)}
		for _, k := range set.Decisions {
			set.Labels = append(set.Labels, []int{0, 1, 0, 2}[:p.Decisions[k].Values])
		}
		for range 4 {
			pattern := Pattern{Cost: Cost(r.Between(-40, 40))}
			for range set.Decisions {
				pattern.Labels = append(pattern.Labels, r.IntN(2))
			}
			if !slices.ContainsFunc(set.Patterns, func(q Pattern) bool { return slices.Equal(q.Labels, pattern.Labels) }) {
				set.Patterns = append(set.Patterns, pattern)
			}
		}
		o.Patterns = append(o.Patterns, set)
	}
	return p, o
}

// randomStrands deals some of the sparse rows out to a few strands.
func randomStrands(r testkit.Random, p *Problem) []Strand {
	const rings = 3
	strands := make([]Strand, r.IntN(4))
	for k := range strands {
		strands[k].Rings = make([][]int, rings)
	}
	for i, row := range p.Rows {
		if len(strands) > 0 && !row.Dense && !r.OneIn(4) {
			ring := &strands[r.IntN(len(strands))].Rings[r.IntN(rings)]
			*ring = append(*ring, i)
		}
	}
	return slices.DeleteFunc(strands, func(s Strand) bool { return len(s.Rings[0]) == 0 })
}

// plainOptimum is a dynamic program over the activities of the open rows and the last three values, with no bounds at all.
func plainOptimum(p *Problem, o *Objective) Cost {
	type partial struct {
		activities []int64
		values     []int
	}
	last := make([]int, len(p.Rows))
	for k, d := range p.Decisions {
		for _, term := range d.Terms {
			last[term.Row] = k
		}
	}
	costOf := func(values []int) Cost {
		done := slices.DeleteFunc(slices.Clone(o.Patterns), func(s Patterns) bool { return slices.Max(s.Decisions) >= len(values) })
		return (&Objective{o.Costs, done}).Cost(values)
	}
	layer := map[string]partial{"": {activities: make([]int64, len(p.Rows))}}
	for k, d := range p.Decisions {
		next := map[string]partial{}
		for _, parent := range layer {
			for v := range d.Values {
				child, holds := partial{slices.Clone(parent.activities), append(slices.Clip(parent.values), v)}, true
				for _, term := range d.Terms {
					a := &child.activities[term.Row]
					*a += term.Coefficients[v]
					holds = holds && *a <= p.Rows[term.Row].Upper
					if last[term.Row] == k {
						holds, *a = holds && *a >= p.Rows[term.Row].Lower, 0
					}
				}
				key := fmt.Sprint(child.activities, child.values[max(k-1, 0):])
				if rival, seen := next[key]; holds && (!seen || costOf(child.values) < costOf(rival.values)) {
					next[key] = child
				}
			}
		}
		layer = next
	}
	best := NoSolution
	for _, end := range layer {
		best = min(best, costOf(end.values))
	}
	return best
}

func holds(p *Problem, values []int) bool {
	activities := make([]int64, len(p.Rows))
	for k, d := range p.Decisions {
		for _, term := range d.Terms {
			activities[term.Row] += term.Coefficients[values[k]]
		}
	}
	for i, row := range p.Rows {
		if activities[i] < row.Lower || activities[i] > row.Upper {
			return false
		}
	}
	return true
}

func TestSearchAgreesWithAPlainDynamicProgram(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomChain(r, r.Between(1, 45))
		p.Strands = randomStrands(r, p)
		optimum := plainOptimum(p, o)
		for _, effort := range []Effort{Optimize, Optimize, Optimize, Improve, WideBeam, Beam} {
			options := Options{Effort: effort, Cutoff: NoSolution, Solutions: r.Between(1, 3), Threads: r.Between(1, 3)}
			if optimum != NoSolution && r.OneIn(3) {
				options.Cutoff = optimum + Cost(r.Between(-2, 9))
			}
			// Small budgets and tables take the search through all its ways, on problems that a plain program can check.
			options.limits = limits{budget: work.Units(1) << r.Between(8, 26), rowArcs: 1 << r.Between(3, 12), sweeps: r.IntN(2) * r.IntN(20)}
			options.Progress = func(result Result) Cost {
				if min(result.Bound, options.Cutoff) > optimum {
					t.Fatalf("the bound %d is above the optimum %d", result.Bound, optimum)
				}
				return NoSolution
			}
			result := NewSolver(p).Solve(context.Background(), o, options)
			options.Progress(result)
			best := options.Cutoff
			for _, s := range result.Solutions {
				best = min(best, s.Cost)
				if !holds(p, s.Values) || s.Cost != o.Cost(s.Values) || s.Cost >= options.Cutoff {
					t.Fatalf("a wrong solution: %v", s)
				}
			}
			switch wanted := min(optimum, options.Cutoff); {
			case effort == Optimize && (best != wanted || result.Bound < wanted):
				t.Fatalf("got %d with the bound %d, want %d", best, result.Bound, wanted)
			case effort == Improve && len(result.Solutions) == 0 && result.Bound < options.Cutoff:
				t.Fatalf("neither a solution nor a proof: the bound is %d, the cutoff %d", result.Bound, options.Cutoff)
			}
		}
	})
}

// The first search mostly ends before a braid would start, so here one runs alone.
func TestABraidAgreesWithAPlainDynamicProgram(t *testing.T) {
	braided := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomChain(r, r.Between(10, 45))
		p.Strands = randomStrands(r, p)
		options := Options{Effort: Optimize, Cutoff: NoSolution, Solutions: 1, Threads: 1, Memory: 1 << 28}
		rows := newRowSet(t.Context(), p, options)
		if rows.infeasible {
			return
		}
		s := newSearch(t.Context(), newNetwork(p, rows, o), options, threads.NewPool(1))
		b := s.newBraid()
		for budget := work.Microsecond << r.IntN(12); b != nil && !s.done(); budget *= 2 {
			braided++
			b.round(budget)
		}
		if optimum := plainOptimum(p, o); s.done() && (s.best() != optimum || s.result.Bound != optimum) {
			t.Fatalf("got %+v, want %d", s.result, optimum)
		}
	})
	if braided == 0 {
		t.Error("no braid ran")
	}
}

func TestLittleMemoryGivesAValidBoundOrAProof(t *testing.T) {
	short := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomChain(r, 40)
		p.Strands = randomStrands(r, p)
		optimum := plainOptimum(p, o)
		result := NewSolver(p).Solve(context.Background(), o, Options{Effort: Optimize, Cutoff: NoSolution, Memory: 1 << r.Between(8, 16)})
		if result.Bound > optimum || result.Bound < optimum && !result.OutOfMemory {
			t.Fatalf("%+v, for the optimum %d", result, optimum)
		}
		if result.OutOfMemory {
			short++
		}
	})
	if short == 0 {
		t.Error("no search ran out of memory")
	}
}

func TestNth(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		values := make([]loss, r.Between(1, 40))
		for k := range values {
			values[k] = loss(r.IntN(9))
		}
		n, sorted := r.IntN(len(values)), slices.Sorted(slices.Values(values))
		if got := nth(values, n); got != sorted[n] || !slices.Equal(slices.Sorted(slices.Values(values[:n])), sorted[:n]) {
			t.Fatalf("got %d and %v for place %d of %v", got, values, n, sorted)
		}
	})
}
