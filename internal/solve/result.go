package solve

import (
	"math"
	"time"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/engine/colgen"
	"github.com/newel-solver/newel/internal/solve/conflict"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// Status says how a solve ended.
type Status string

// The statuses, as the JSON output spells them.
const (
	Optimal     Status = "optimal"
	Infeasible  Status = "infeasible"
	Unbounded   Status = "unbounded"
	GapLimit    Status = "gap_limit"
	TimeLimit   Status = "time_limit"
	NodeLimit   Status = "node_limit"
	MemoryLimit Status = "memory_limit"
	Interrupted Status = "interrupted"
	Unproven    Status = "unproven"
)

// Progress is the state of a solve in the model's own sense. A value that does not exist is NaN.
type Progress struct {
	Elapsed          time.Duration
	Solution         []float64 // nil until one is known; shared, so not to be changed
	Objective, Bound float64
	// The engines that found the solution and the bound, or "". Those of several parts are joined by "+".
	SolutionEngine, BoundEngine string
	Chosen                      []colgen.Use // of a model for column generation
	tracker.Stats
}

// Gap returns |Objective − Bound| / |Objective|, or NaN if that does not exist.
func (p *Progress) Gap() float64 {
	if p.Objective == p.Bound {
		return 0
	}
	return finiteOrNaN(math.Abs(p.Objective-p.Bound) / math.Abs(p.Objective))
}

// Result is the end of a solve. Its solution has been checked against the model.
type Result struct {
	Progress
	Status        Status
	Reason        string // why the status is Unproven
	Sense         model.Sense
	Method        string // the one that ran; of several, the one with the bound
	Backend       string // "" if the method solves no LP
	Engines       []portfolio.Account
	Decomposition *blockform.Decomposition // nil if the method uses none

	Extended            *model.Model // the model with the lazy rows that were added; what follows is in its rows
	Duals, ReducedCosts []float64
	Conflict            *conflict.Conflict

	provingDuals []float64 // of a linear program's optimum, as a minimization
}

func finiteOrNaN(value float64) float64 {
	if math.IsInf(value, 0) {
		return math.NaN()
	}
	return value + 0 // turns −0 into 0
}

// progress turns a state of the minimization back into the model's sense.
func (s *call) progress(state answer) Progress {
	turn := func(value float64) float64 { return finiteOrNaN(s.sign * value / s.magnified.Objective) }
	p := Progress{Elapsed: time.Since(s.began), Solution: state.Solution, Objective: turn(state.Objective), Bound: turn(state.Bound), Stats: state.Stats}
	p.SolutionEngine, p.BoundEngine, p.Chosen = state.solutionEngine, state.boundEngine, state.chosen
	// A root that closes can prove more than there is, up to infeasibility for better solutions.
	p.RootBound, p.RootBoundBeforeCuts = turn(min(state.RootBound, state.Objective)), turn(min(state.RootBoundBeforeCuts, state.Objective))
	return p
}
