package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/model"
)

// firstPatience is how long a round may go on with a best solution that was rejected. It doubles each time that it runs out.
const firstPatience = time.Second

var errRejected = errors.New("the best solution of the round was rejected")

// lazy solves a model in rounds, each with the lazy rows of those before. A round's model is a
// relaxation, so every engine and all of presolve can work on it, and its bound holds.
type lazy struct {
	Config
	model model.Model // with the rows of the finished rounds
	sign  float64
	began time.Time

	pending  []model.Row // given in this round
	judged   []float64   // the round's best solution
	rejected bool        // that one
	fault    error

	accepted Progress      // the best solution that was accepted
	bound    float64       // of the finished rounds, minimized
	earlier  tracker.Stats // their work
	patience time.Duration
}

func solveLazily(ctx context.Context, m *model.Model, config Config) (*Result, error) {
	l := &lazy{Config: config, model: *m, sign: matrix.Sign(m), began: time.Now(), bound: math.Inf(-1), patience: firstPatience}
	l.accepted.Objective = math.NaN()
	warned := map[string]bool{}
	l.OnWarning = func(message string) {
		if config.OnWarning != nil && !warned[message] {
			warned[message] = true
			config.OnWarning(message)
		}
	}
	for {
		result, err := l.round(ctx)
		if err != nil {
			return nil, err
		}
		if done, err := l.conclude(ctx, result); done || err != nil {
			return result, err
		}
		if l.OnNote != nil {
			l.OnNote(fmt.Sprintf("the solve starts again with %d lazy rows", len(l.model.Rows)-len(m.Rows)))
		}
	}
}

func (l *lazy) round(ctx context.Context) (*Result, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	config := l.nextConfig()
	l.judged, l.rejected = nil, false
	var impatience *time.Timer
	calm := func() {
		if impatience != nil {
			impatience.Stop()
			impatience = nil
		}
	}
	defer calm()
	config.OnProgress = func(p Progress) {
		l.judge(ctx, p)
		switch {
		case l.fault != nil:
			stop(l.fault)
		case !l.rejected:
			calm()
		case impatience == nil:
			impatience = time.AfterFunc(l.patience, func() { stop(errRejected) })
		}
		if l.OnProgress != nil && l.fault == nil {
			l.OnProgress(l.progress(p))
		}
	}
	m := l.model
	result, err := newCall(&m, config).solve(ctx, &m)
	if errors.Is(context.Cause(ctx), errRejected) {
		l.patience *= 2
	}
	if l.fault != nil {
		return nil, fmt.Errorf("the lazy rows: %w", l.fault)
	}
	return result, err
}

// nextConfig starts a round from the accepted solution.
func (l *lazy) nextConfig() Config {
	config := l.Config
	if config.NodeLimit > 0 {
		config.NodeLimit -= l.earlier.Nodes
	}
	if l.Copies == nil {
		if l.judged != nil {
			config.Start = l.accepted.Solution
		}
		return config
	}
	config.Copies = slices.Clone(l.Copies)
	for _, use := range l.accepted.Chosen {
		first := &config.Copies[use.Block].First
		*first = append(slices.Clip(*first), use.Point)
	}
	return config
}

// judge puts a new solution before the caller.
func (l *lazy) judge(ctx context.Context, p Progress) {
	if p.Solution == nil || l.fault != nil || l.judged != nil && slices.Equal(p.Solution, l.judged) {
		return
	}
	l.judged, l.rejected = p.Solution, true
	if l.violates(p.Solution, l.pending) {
		return
	}
	rows, err := l.LazyRows(ctx, slices.Clone(p.Solution))
	if err != nil && ctx.Err() != nil {
		return
	}
	if err == nil {
		err = (&model.Model{Variables: l.model.Variables, Rows: rows}).Validate()
	}
	switch {
	case err != nil:
		l.fault = err
	case len(rows) == 0:
		l.rejected = false
		if !(l.sign*p.Objective > l.sign*l.accepted.Objective) {
			l.accepted = p
		}
	case !l.violates(p.Solution, rows):
		l.fault = errors.New("a solution was rejected with rows that it satisfies")
	case l.accepted.Solution != nil && l.violates(l.accepted.Solution, rows):
		l.fault = errors.New("a row cuts off a solution that was accepted")
	default:
		for _, row := range rows {
			row.Variables, row.Coefficients, row.Block = slices.Clone(row.Variables), slices.Clone(row.Coefficients), 0
			l.pending = append(l.pending, row)
		}
	}
}

func (l *lazy) violates(x []float64, rows []model.Row) bool {
	free := slices.Repeat([]model.Variable{{Lower: math.Inf(-1), Upper: math.Inf(1)}}, len(x))
	return (&model.Model{Variables: free, Rows: rows}).Check(x) != nil
}

// progress returns the state of the whole solve, given that of the round.
func (l *lazy) progress(p Progress) Progress {
	bound := l.bound
	if !math.IsNaN(p.Bound) {
		bound = max(bound, l.sign*p.Bound)
	}
	if l.accepted.Solution != nil {
		bound = min(bound, l.sign*l.accepted.Objective)
	}
	p.Bound, p.Elapsed = finiteOrNaN(l.sign*bound), time.Since(l.began)
	p.Solution, p.Objective, p.SolutionEngine, p.Chosen = l.accepted.Solution, l.accepted.Objective, l.accepted.SolutionEngine, l.accepted.Chosen
	p.Nodes += l.earlier.Nodes
	p.Iterations += l.earlier.Iterations
	for phase, spent := range l.earlier.Spent {
		p.Spent[phase] += spent
	}
	return p
}

// conclude turns the result of a round into that of the whole solve, and reports whether it is the last.
func (l *lazy) conclude(ctx context.Context, result *Result) (done bool, err error) {
	switch {
	case result.Status == Unbounded:
		return false, errors.New("the model is unbounded without its lazy rows, which only see solutions: give its variables bounds")
	case result.Status == Infeasible && l.accepted.Solution != nil:
		return false, errDoesNotCarryOver
	}
	l.model.Rows = slices.Concat(l.model.Rows, l.pending)
	l.pending = nil
	result.Progress, result.Extended = l.progress(result.Progress), &l.model
	l.earlier = result.Stats
	if !math.IsNaN(result.Bound) {
		l.bound = l.sign * result.Bound
	}

	switch {
	case result.Status == Infeasible:
		result.Bound = math.NaN()
	case !l.rejected && result.Status == Optimal, result.Solution != nil && result.Gap() == 0:
		result.Status, result.Bound = Optimal, result.Objective
	case l.withinGap(result.Objective, result.Bound):
		result.Status = GapLimit
	case ctx.Err() != nil:
		result.Status = StatusOf(ctx, ctx.Err())
	case l.NodeLimit > 0 && result.Nodes >= l.NodeLimit:
		result.Status = NodeLimit
	case result.Status == MemoryLimit, result.Status == Unproven && !l.rejected:
	default:
		return false, nil
	}
	if result.Status != Unproven {
		result.Reason = ""
	}
	return true, nil
}
