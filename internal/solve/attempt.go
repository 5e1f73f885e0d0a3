package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/engine/colgen"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/presolve"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/internal/structure/symmetry"
	"github.com/newel-solver/newel/model"
)

// These stand in place of an engine's name.
const (
	presolveName = "presolve"
	witnessName  = "witness" // the last LP, which confirms a verdict
)

// errPresolveInfeasible is a claim, which an attempt without presolve must confirm.
var errPresolveInfeasible = errors.New("presolve finds no solution")

var errDoesNotCarryOver = fmt.Errorf("%w: the answer for the engines' model does not hold for the model itself", linear.ErrNumerical)

// answer is what is known of a normalized model.
type answer struct {
	tracker.State
	proven                      bool
	method                      string
	solutionEngine, boundEngine string
	chosen                      []colgen.Use
	duals                       []float64 // that prove the optimum of a linear program
}

func (a *answer) withdrawBound() { a.Bound, a.boundEngine, a.proven = math.Inf(-1), "", false }

func noAnswer() answer {
	unknown := math.Inf(-1)
	return answer{State: tracker.State{Objective: math.Inf(1), Bound: unknown, Stats: tracker.Stats{RootBound: unknown, RootBoundBeforeCuts: unknown}}}
}

// attempt is one way of a model through presolve, its parts and the engines, and back.
type attempt struct {
	*call
	method  string // that of the call, unless that cannot confirm a claim
	model   *model.Model
	answer  *answer
	publish func(answer)

	restated  symmetry.Restatement
	reduction *presolve.Reduction // of the restated model
	parts     []presolve.Part
	scale     tracker.Scale

	joined  [][]float64 // the parts' solutions that were last put together
	carries bool        // they made a solution of the model
}

// search improves an answer until it is proven. Should presolve stand in the way, it starts again without.
func (s *call) search(ctx context.Context, m *model.Model, known *answer, publish func(answer)) error {
	run := func(method string, presolved bool) error {
		return s.confirmed(ctx, m, known, publish, func(publish func(answer)) error {
			return (&attempt{call: s, method: method, model: m, answer: known, publish: publish, scale: tracker.NewScale(m)}).run(ctx, presolved)
		})
	}
	if !s.presolves() {
		return run(s.Method, false)
	}
	first := run(s.Method, true)
	switch {
	case ctx.Err() != nil:
		return first
	case errors.Is(first, linear.ErrNumerical) || errors.Is(first, errPresolveInfeasible):
		s.note("the solve starts again without presolve: %v", first)
	case !errors.Is(first, ErrUnsuited):
		return first
	}
	err := run(s.Method, false)
	if errors.Is(err, ErrUnsuited) && errors.Is(first, errPresolveInfeasible) {
		return run("auto", false)
	} else if errors.Is(err, ErrUnsuited) && errors.Is(first, linear.ErrNumerical) {
		return first
	}
	return err
}

func (a *attempt) run(ctx context.Context, presolved bool) error {
	// 1. The caller's blocks are in the caller's rows, so they come first.
	m := a.model
	var given *blockform.Decomposition
	var err error
	if slices.Contains([]string{"auto", "bcp", "bp", "blockcuts"}, a.method) {
		if given, err = a.givenBlocks(m, func() detect.Ordering { return detect.Analyze(ctx, m).Order() }); err != nil {
			return err
		}
	}

	// 2. Presolve.
	a.restated = symmetry.Identity(m)
	reported := given
	if presolved && !matrix.HasCrossedBounds(m) {
		var copies *blockform.Decomposition
		a.restated, copies = a.restate(ctx, given)
		m, reported = a.restated.Model, cmp.Or(given, copies)
	}
	a.reduction = presolve.Identity(m)
	if matrix.HasCrossedBounds(m) {
		return a.provenInfeasible()
	} else if presolved {
		if a.reduction, err = presolve.Reduce(ctx, withBlocksMarked(m, given)); err != nil {
			return errPresolveInfeasible
		}
		a.notePresolve()
	}
	if !a.Plugins.any() {
		a.reduction.Model = matrix.Conditioned(a.reduction.Model)
	}

	// 3. The parts, and their engines.
	a.parts = []presolve.Part{presolve.Whole(a.reduction.Model)}
	if a.method == "auto" && given == nil && !a.wantsBlocks() && !a.Plugins.any() && a.NodeLimit == 0 {
		a.parts = presolve.Split(a.reduction.Model)
	}
	jobs := a.jobs(ctx, presolved, given)
	parts, err := a.staff(ctx, jobs)
	if err != nil {
		return err
	}
	if same := len(a.reduction.Rows) == len(m.Rows) && len(a.reduction.Variables) == len(m.Variables); reported == nil && same && len(jobs) == 1 {
		reported = jobs[0].used
	}
	a.update(func(r *Result) { r.Decomposition = reported })

	// 4. The search.
	options := portfolio.Options{Threads: a.threads(), Report: a.report, Note: func(message string) { a.note("%s", message) }}
	options.Accounts = a.accounts
	options.Patience = a.patience(ctx) / work.Units(max(len(parts), 1))
	if a.hasGapLimit() {
		options.Enough = func(objective, bound float64) bool {
			offset := a.reduction.Model.Offset
			return a.withinGap((objective+offset)/a.magnified.Objective, (bound+offset)/a.magnified.Objective)
		}
	}
	if err = portfolio.Run(ctx, parts, options); err == nil && !a.answer.proven {
		return errDoesNotCarryOver
	}
	return err
}

func (a *attempt) provenInfeasible() error {
	if a.answer.Solution != nil {
		return errDoesNotCarryOver
	}
	a.answer.Bound, a.answer.proven, a.answer.boundEngine = math.Inf(1), true, presolveName
	a.publish(*a.answer)
	return nil
}

func (a *attempt) notePresolve() {
	if m, reduced := a.restated.Model, a.reduction.Model; len(reduced.Rows) < len(m.Rows) || len(reduced.Variables) < len(m.Variables) {
		a.note("presolve leaves %d of %d rows and %d of %d variables", len(reduced.Rows), len(m.Rows), len(reduced.Variables), len(m.Variables))
	}
}

// withBlocksMarked returns the model in which each row names its block of d, which may be nil.
func withBlocksMarked(m *model.Model, d *blockform.Decomposition) *model.Model {
	if d == nil {
		return m
	}
	marked := *m
	marked.Rows = slices.Clone(m.Rows)
	for _, i := range d.Coupling {
		marked.Rows[i].Block = 0
	}
	for b, block := range d.Blocks {
		for _, i := range block.Rows {
			marked.Rows[i].Block = b + 1
		}
	}
	return &marked
}

func (a *attempt) jobs(ctx context.Context, presolved bool, given *blockform.Decomposition) []*job {
	const leastMemoryShare = 0.25 // few parts are hard at once
	memory, size := a.searchMemory(), float64(a.reduction.Model.NonZeros()+1)
	wasBand := sync.OnceValue(func() bool { return len(a.reduction.Rows) < len(a.model.Rows) && isBand(detect.Analyze(ctx, a.model)) })
	var jobs []*job
	for _, part := range a.parts {
		integral := part.Model
		if presolved {
			integral = presolve.ImplyIntegers(part.Model)
		}
		j := a.newJob(ctx, part.Model, integral)
		j.memory = int64(float64(memory) * max(float64(part.Model.NonZeros()+1)/size, leastMemoryShare))
		j.oneOfMany, j.wasBand = len(a.parts) > 1, wasBand
		jobs = append(jobs, j)
	}
	jobs[0].given = given
	if given != nil && presolved {
		jobs[0].given = a.reducedBlocks(given)
	}
	return jobs
}

func (a *attempt) reducedBlocks(given *blockform.Decomposition) *blockform.Decomposition {
	reduced := blockform.New(a.reduction.Model, given.Origin, a.reduction.Blocks(given.Rows()))
	if given.IsChain() && given.Theorem(a.model) == nil {
		// A dropped row may have been all that kept a variable in a block that it passes through.
		return reduced.Filled()
	}
	return reduced
}

// staff gives each part its engines and its piece of the best solution.
func (a *attempt) staff(ctx context.Context, jobs []*job) ([]portfolio.Part, error) {
	var start []float64
	if a.answer.Solution != nil {
		start = a.reduction.Project(a.restated.Project(a.answer.Solution))
	}
	parts, led := make([]portfolio.Part, len(jobs)), map[string]int{}
	var leads []string
	for k, j := range jobs {
		p := &parts[k]
		p.Model, p.Sharpen = j.integral, branchbound.Sharpener(ctx, j.model)
		if start != nil {
			p.Start = matrix.Admit(j.model, a.parts[k].Project(start))
		}
		if a.method != "auto" {
			engine, err := j.chosen(ctx)
			p.Engines, p.Lead = []portfolio.Engine{weighted(engine, 1, 0)}, engine.Name
			return parts, err
		}
		var reason string
		var err error
		if p.Engines, p.Lead, reason, err = j.auto(ctx); cmp.Or(err, ctx.Err()) != nil {
			return nil, cmp.Or(err, ctx.Err())
		} else if len(jobs) == 1 {
			a.note("auto picks %s: %s", p.Lead, reason)
			return parts, nil
		}
		led[p.Lead]++
		if led[p.Lead] == 1 {
			leads = append(leads, p.Lead)
		}
	}
	for k, lead := range leads {
		leads[k] = fmt.Sprintf("%s for %d", lead, led[lead])
	}
	a.note("auto picks %s of %d independent parts", strings.Join(leads, ", "), len(jobs))
	return parts, nil
}

// report takes the parts' standing back to the model, where the solution is checked once more.
func (a *attempt) report(standing portfolio.Standing) {
	known, offset := a.answer, a.reduction.Model.Offset
	if standing.Solutions != nil && !slices.EqualFunc(standing.Solutions, a.joined, sameSlice) {
		a.join(standing)
	}
	known.Stats, known.method = standing.Stats, standing.Method
	known.Spent[tracker.Detecting] = a.preparation()
	known.RootBound += offset
	known.RootBoundBeforeCuts += offset
	known.Bound, known.boundEngine = standing.Bound+offset, strings.Join(standing.BoundEngines, "+")

	switch {
	case a.scale.Refutes(known.Objective, known.Bound):
		known.withdrawBound()
	case standing.Proven && (standing.Solutions == nil || a.carries):
		known.Bound, known.proven = known.Objective, true
	default:
		known.Bound, known.proven = min(known.Bound, known.Objective), false
	}
	if len(a.reduction.Variables) == 0 && len(a.model.Variables) > 0 && known.proven {
		known.boundEngine = presolveName
		if known.solutionEngine != portfolio.StartName {
			known.solutionEngine = presolveName
		}
	}
	a.publish(*known)
}

func (a *attempt) join(standing portfolio.Standing) {
	reduced := make([]float64, len(a.reduction.Variables))
	for k, part := range a.parts {
		for position, j := range part.Variables {
			reduced[j] = standing.Solutions[k][position]
		}
	}
	x := matrix.Admit(a.model, a.restated.Restore(a.reduction.Restore(reduced)))
	a.joined, a.carries = standing.Solutions, x != nil
	if x == nil {
		return
	}
	// The last word is that of the merged turns, which is the same in every run, even if a tie came before.
	objective := a.model.Objective(x)
	if objective < a.answer.Objective || standing.Proven && a.answer.Objective >= a.scale.Level(objective) {
		a.answer.Solution, a.answer.Objective = x, objective
		a.answer.solutionEngine = strings.Join(standing.SolutionEngines, "+")
	}
}

func sameSlice(a, b []float64) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }
