// Package conflict finds rows and bounds of an infeasible model that cannot hold together.
//
// It is a deletion filter: a member goes if the
// rest is infeasible without it. Members are tried in groups that halve, so a conflict of k among n
// takes about k·log n tests. Where the LP relaxation is infeasible, its Farkas ray proposes the set to start from,
// and otherwise a witness of package lattice may.
//
// Integrality always holds, and so do the bounds 0 and 1 of a binary. Neither is ever a member.
package conflict

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/presolve/lattice"
	"github.com/newel-solver/newel/model"
)

// Kind is what a member is.
type Kind int

// The kinds.
const (
	Row Kind = iota
	LowerBound
	UpperBound
)

// Member is a row, or one bound of a variable.
type Member struct {
	Kind  Kind
	Index int
}

// Conflict is a set of members that has no solution.
type Conflict struct {
	Members []Member // the rows first
	Minimal bool     // it has one once any member is dropped
}

// Verdict is the outcome of one test.
type Verdict int

// The verdicts.
const (
	Undecided Verdict = iota
	Feasible
	Infeasible
)

// Test decides whether a model without an objective has a solution, unless ctx ends first.
type Test func(ctx context.Context, m *model.Model) Verdict

// A test gets firstPatience at first. Those left undecided get patienceFactor times as long in each further pass.
const (
	firstPatience  = 500 * time.Millisecond
	patienceFactor = 4
	passes         = 4
)

type filter struct {
	ctx      context.Context
	model    *model.Model
	test     Test
	patience time.Duration

	members []Member        // infeasible together
	needed  map[Member]bool // the others are feasible without it, and so is any subset of them
}

// Find returns a conflict of a normalized model that is known to be infeasible. If ctx ends, it returns the smallest so far.
func Find(ctx context.Context, m *model.Model, backend linear.Backend, test Test) Conflict {
	f := &filter{ctx: ctx, model: m, test: test, patience: firstPatience, needed: map[Member]bool{}}
	f.members = f.withBounds(model.Range(len(m.Rows)), true)

	// 1. A start that is small already.
	if proposal := f.propose(backend); proposal != nil && f.decide(proposal) == Infeasible {
		f.members = proposal
	} else if witness := lattice.Decide(ctx, m, work.Units(firstPatience)).Witness; witness != nil {
		f.startFrom(witness.Rows())
	}

	// 2. The rows go first: while all bounds stand, the tests are easier.
	for pass := 0; pass < passes && !f.minimal() && ctx.Err() == nil; pass++ {
		f.thin(func(member Member) bool { return member.Kind == Row }, pass == 0)
		f.thin(func(member Member) bool { return member.Kind != Row }, pass == 0)
		f.patience *= patienceFactor
	}
	return Conflict{f.members, f.minimal()}
}

// startFrom takes rows that no integers satisfy. Mostly they need no bound but those of fixed
// variables, and without the others divisibility also decides which of the rows can hold together.
func (f *filter) startFrom(rows []int) {
	f.members = f.withBounds(rows, false)
	for _, keepFixed := range []bool{false, true} {
		fewer := slices.DeleteFunc(slices.Clone(f.members), func(member Member) bool {
			return member.Kind != Row && (!keepFixed || f.model.Variables[member.Index].Lower != f.model.Variables[member.Index].Upper)
		})
		if lattice.Decide(f.ctx, f.modelOf(fewer), work.Units(f.patience)).Witness != nil {
			f.members = fewer
			return
		}
	}
}

func (f *filter) minimal() bool {
	return !slices.ContainsFunc(f.members, func(member Member) bool { return !f.needed[member] })
}

// domain returns the bounds of a variable none of whose own is a member.
func domain(v model.Variable) (lower, upper float64) {
	if v.Binary() && v.Lower <= 1 && v.Upper >= 0 {
		return 0, 1
	}
	return math.Inf(-1), math.Inf(1)
}

// withBounds returns some rows with the bounds of their variables, or of all.
func (f *filter) withBounds(rows []int, all bool) (members []Member) {
	used := make([]bool, len(f.model.Variables))
	for _, i := range rows {
		members = append(members, Member{Row, i})
		for _, j := range f.model.Rows[i].Variables {
			used[j] = true
		}
	}
	for j, v := range f.model.Variables {
		lower, upper := domain(v)
		if (all || used[j]) && v.Lower > lower {
			members = append(members, Member{LowerBound, j})
		}
		if (all || used[j]) && v.Upper < upper {
			members = append(members, Member{UpperBound, j})
		}
	}
	return members
}

// propose returns crossed bounds, or the rows of a Farkas ray, or nil.
func (f *filter) propose(backend linear.Backend) []Member {
	if j := slices.IndexFunc(f.model.Variables, func(v model.Variable) bool { return v.Lower > v.Upper }); j >= 0 {
		return []Member{{LowerBound, j}, {UpperBound, j}}
	}
	if i := slices.IndexFunc(f.model.Rows, func(row model.Row) bool { return row.Lower > row.Upper }); i >= 0 {
		return []Member{{Row, i}}
	}
	program := linear.Relaxation(backend, f.modelOf(f.members))
	defer program.Close()
	if status, err := program.Solve(f.ctx, linear.Dual); err != nil || status != linear.Infeasible {
		return nil
	}
	ray, err := program.DualRay()
	if err != nil || len(ray) == 0 {
		return nil
	}
	noise := tolerance.Zero * max(slices.Max(ray), -slices.Min(ray))
	return f.withBounds(slices.DeleteFunc(model.Range(len(ray)), func(i int) bool { return math.Abs(ray[i]) <= noise }), false)
}

// modelOf states some members, on the variables that they have.
func (f *filter) modelOf(members []Member) *model.Model {
	m, position := &model.Model{}, map[int]int{}
	place := func(j int) int {
		if _, placed := position[j]; !placed {
			v := model.Variable{Integer: f.model.Variables[j].Integer}
			v.Lower, v.Upper = domain(f.model.Variables[j])
			position[j] = len(m.Variables)
			m.Variables = append(m.Variables, v)
		}
		return position[j]
	}
	for _, member := range members {
		switch member.Kind {
		case Row:
			row := f.model.Rows[member.Index]
			row.Variables, row.Block = slices.Clone(row.Variables), 0
			for k, j := range row.Variables {
				row.Variables[k] = place(j)
			}
			m.Rows = append(m.Rows, row)
		case LowerBound:
			k := place(member.Index)
			m.Variables[k].Lower = f.model.Variables[member.Index].Lower
		case UpperBound:
			k := place(member.Index)
			m.Variables[k].Upper = f.model.Variables[member.Index].Upper
		}
	}
	return m
}

func (f *filter) decide(members []Member) Verdict {
	ctx, cancel := context.WithTimeout(f.ctx, f.patience)
	defer cancel()
	m := f.modelOf(members)
	// A search may never find the solution of equations in unbounded integers.
	const divisibilityPart = 10 // of the patience
	switch result := lattice.Decide(ctx, m, work.Units(f.patience/divisibilityPart)); {
	case result.Witness != nil:
		return Infeasible
	case result.Solvable:
		return Feasible
	}
	return f.test(ctx, m)
}

// thin tries to drop the members that qualify, one by one or in groups that halve.
func (f *filter) thin(qualifies func(Member) bool, inGroups bool) {
	candidates := slices.DeleteFunc(slices.Clone(f.members), func(member Member) bool { return !qualifies(member) || f.needed[member] })
	if inGroups {
		f.drop(candidates)
		return
	}
	for k := range candidates {
		f.drop(candidates[k : k+1])
	}
}

// drop removes a group if the rest stays infeasible, and otherwise tries its halves.
func (f *filter) drop(group []Member) {
	if len(group) == 0 || f.ctx.Err() != nil {
		return
	}
	leaving := make(map[Member]bool, len(group))
	for _, member := range group {
		leaving[member] = true
	}
	rest := slices.DeleteFunc(slices.Clone(f.members), func(member Member) bool { return leaving[member] })
	verdict := f.decide(rest)
	switch {
	case verdict == Infeasible:
		f.members = f.withoutIdleBounds(rest)
	case len(group) == 1:
		f.needed[group[0]] = verdict == Feasible
	default:
		f.drop(group[len(group)/2:])
		f.drop(group[:len(group)/2])
	}
}

// withoutIdleBounds leaves out the bounds of the variables in no row, unless they cross.
func (f *filter) withoutIdleBounds(members []Member) []Member {
	used := map[int]bool{}
	for _, member := range members {
		if member.Kind == Row {
			for _, j := range f.model.Rows[member.Index].Variables {
				used[j] = true
			}
		}
	}
	return slices.DeleteFunc(members, func(member Member) bool {
		return member.Kind != Row && !used[member.Index] && f.model.Variables[member.Index].Lower <= f.model.Variables[member.Index].Upper
	})
}
