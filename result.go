package newel

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/solve/conflict"
	"github.com/newel-solver/newel/model"
)

// Status says how a solve ended.
type Status string

// The statuses. After a limit, a result has the best solution so far, if any, and a valid bound.
const (
	Optimal     Status = "optimal"
	Infeasible  Status = "infeasible"
	Unbounded   Status = "unbounded"
	GapLimit    Status = "gap_limit"
	TimeLimit   Status = "time_limit" // also the context's deadline
	NodeLimit   Status = "node_limit"
	MemoryLimit Status = "memory_limit"
	Interrupted Status = "interrupted" // the context was cancelled

	// Unproven says that the search is over, but its verdict could not be confirmed: the model's numbers defeat
	// floating point, or a pricer of [SolveColumns] has not promised that it has no better column.
	Unproven Status = "unproven"
)

// Progress is the state of a solve, in the model's own sense. A value that does not exist is NaN.
type Progress struct {
	Objective float64 // of the best solution
	Bound     float64 // that no solution beats
	Gap       float64 // |Objective − Bound| / |Objective|
	Elapsed   time.Duration

	Nodes, Blocks, Iterations, Columns, CutRounds, Cuts int

	// The bound at the root of the tree, not rounded. The chain search has none.
	RootBound, RootBoundBeforeCuts float64
	// Who found the solution and the bound: a method, "windows", "presolve", "divisibility", "witness" or "start".
	// Those of several parts are joined by "+".
	SolutionEngine, BoundEngine string
	Spent                       Spent
}

// Spent is the time that each kind of work has taken.
type Spent struct {
	Detection, FirstSolution, LPs, Pricing, Cuts, Search time.Duration
}

// EngineStats is what one engine has cost and gained in a solve.
type EngineStats struct {
	Name string        // as in [Progress.BoundEngine]
	Time time.Duration // for which it ran, on one thread or several
	// Work is counted, in units of about a nanosecond. It is the same in every run that no clock ends.
	Work int64
	// Solutions and Bounds say how often it has improved the best solution and the best bound.
	Solutions, Bounds int
}

func newProgress(p *solve.Progress) Progress {
	return Progress{
		Objective: p.Objective, Bound: p.Bound, Gap: p.Gap(), Elapsed: p.Elapsed,
		Nodes: p.Nodes, Blocks: p.Blocks, Iterations: p.Iterations, Columns: p.Columns, CutRounds: p.CutRounds, Cuts: p.Cuts,
		RootBound: p.RootBound, RootBoundBeforeCuts: p.RootBoundBeforeCuts, SolutionEngine: p.SolutionEngine, BoundEngine: p.BoundEngine,
		Spent: Spent{
			p.Spent[tracker.Detecting], p.Spent[tracker.Starting], p.Spent[tracker.SolvingLPs],
			p.Spent[tracker.Pricing], p.Spent[tracker.Cutting], p.Spent[tracker.Searching],
		},
	}
}

// Solution is a value for each variable, in the order of [model.Model.Variables].
type Solution []float64

// Value returns the value of a variable or an expression, or NaN if there is no solution.
func (s Solution) Value(l model.Linear) float64 { return model.Value(l, s) }

// Result is the outcome of a solve. Where it goes by row, the lazy rows follow the model's own.
type Result struct {
	Status Status
	Reason string // why the status is [Unproven], and otherwise ""
	Method Method // the one that ran; of several, the one that gave the bound
	Progress
	// Solution is the best one, checked against the model, or nil.
	Solution

	// Activities has the value of each row in the solution.
	Activities []float64
	// Duals go by row and ReducedCosts by variable, with the signs of package lp.
	// The optimum of a linear program always has them, and other solutions with [WithDuals].
	Duals, ReducedCosts []float64
	// Conflict says why the model is infeasible, with [WithConflict].
	Conflict *Conflict
	// Chosen has the columns of the solution of [SolveColumns].
	Chosen []Column
	// LazyRows are those that [WithLazyRows] has given.
	LazyRows []model.Row

	// Engines has those that ran, in the order in which they began.
	Engines []EngineStats

	Backend   string  // the LP solver and its version, or "" if none ran
	BlockRows [][]int // the rows of each block, where the method has used blocks of the model as it was given
	Warnings  []string
}

func newResult(m *model.Model, r *solve.Result, warnings []string) *Result {
	result := &Result{
		Status: Status(r.Status), Reason: r.Reason, Method: Method(r.Method), Progress: newProgress(&r.Progress), Solution: r.Solution,
		Duals: r.Duals, ReducedCosts: r.ReducedCosts, Backend: r.Backend, Warnings: warnings,
	}
	if len(r.Extended.Rows) > len(m.Rows) {
		result.LazyRows = r.Extended.Rows[len(m.Rows):]
	}
	if r.Solution != nil {
		result.Activities = matrix.Activities(r.Extended, r.Solution)
	}
	if r.Conflict != nil {
		result.Conflict = newConflict(r.Extended, r.Conflict)
	}
	if r.Decomposition != nil && result.LazyRows == nil {
		result.BlockRows = r.Decomposition.Rows()
	}
	for _, a := range r.Engines {
		result.Engines = append(result.Engines, EngineStats{a.Name, a.Time, int64(a.Work), a.Solutions, a.Bounds})
	}
	for _, use := range r.Chosen {
		result.Chosen = append(result.Chosen, Column{use.Block, slices.Clone(use.Point), use.Count})
	}
	slices.SortStableFunc(result.Chosen, func(a, b Column) int {
		return cmp.Or(a.Block-b.Block, b.Count-a.Count, slices.Compare(b.Values, a.Values))
	})
	return result
}

// Conflict is some rows and bounds that cannot hold together. Integrality and a binary's 0 and 1 are taken for granted.
type Conflict struct {
	Members []Member
	// Minimal says that the rest has a solution once any one member is dropped. A limit can prevent that.
	Minimal bool
}

// Member is a row, or one bound of a variable.
type Member struct {
	Kind  MemberKind
	Index int    // of the row or the variable
	Name  string // its name
	Text  string // such as "crew: 2 roof + paint <= 2" or "roof >= 1"
}

// MemberKind is what a [Member] is.
type MemberKind string

// The kinds.
const (
	Row        MemberKind = "row"
	LowerBound MemberKind = "lower_bound"
	UpperBound MemberKind = "upper_bound"
)

// String returns the members, a line each.
func (c *Conflict) String() string {
	if c == nil {
		return "no conflict"
	}
	lines := make([]string, len(c.Members))
	for k, member := range c.Members {
		lines[k] = member.Text
	}
	return strings.Join(lines, "\n")
}

func newConflict(m *model.Model, found *conflict.Conflict) *Conflict {
	c := &Conflict{Minimal: found.Minimal}
	for _, member := range found.Members {
		described := Member{Kind: Row, Index: member.Index}
		if member.Kind == conflict.Row {
			described.Name, described.Text = m.RowName(member.Index), m.RowString(member.Index)
		} else {
			v, name := m.Variables[member.Index], m.VariableName(member.Index)
			described.Kind, described.Name, described.Text = LowerBound, name, name+" >= "+text.Format(v.Lower)
			if member.Kind == conflict.UpperBound {
				described.Kind, described.Text = UpperBound, name+" <= "+text.Format(v.Upper)
			}
		}
		c.Members = append(c.Members, described)
	}
	return c
}
