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
	"time"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/engine/colgen"
	"github.com/newel-solver/newel/internal/lpsolver/highs"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/model"
)

// grace is how long an engine gets to stop. HiGHS can ignore an interrupt for
// seconds; it is then left to stop by itself while the result goes out.
const grace = 150 * time.Millisecond

// call is one call of Solve.
type call struct {
	Config
	sign  float64
	began time.Time
	// magnified is what the engines get. Each answer is in its units.
	magnified matrix.Magnified

	// Each of these does its work at the first call.
	loadHiGHS    func() (*highs.Library, error)
	highsPresent func() bool
	preparation  func() time.Duration // from the start until an engine reports
	warning      sync.Once

	mutex    sync.Mutex // guards the callbacks and what follows
	result   Result
	answer   answer
	finished bool
}

// Solve solves a model. When ctx ends, the result has the best solution and a valid bound.
func Solve(ctx context.Context, m *model.Model, config Config) (result *Result, err error) {
	if err := errors.Join(config.Validate(), m.Validate()); err != nil {
		return nil, err
	}
	config.accounts = &portfolio.Accounts{}
	s := newCall(m, config)
	if config.LazyRows != nil {
		result, err = solveLazily(ctx, m, config)
	} else {
		result, err = s.solve(ctx, m)
	}
	if err != nil {
		return nil, err
	}
	result.Engines = config.accounts.List()
	if config.Copies == nil {
		newCall(m, config).explain(ctx, result)
	}
	result.Elapsed = time.Since(s.began)
	return result, nil
}

func newCall(m *model.Model, config Config) *call {
	s := &call{
		Config: config, sign: matrix.Sign(m), began: time.Now(), result: Result{Method: config.Method, Sense: m.Sense, Extended: m}, answer: noAnswer(),
		magnified: matrix.Unmagnified(m), loadHiGHS: sync.OnceValues(highs.Load), highsPresent: sync.OnceValue(highs.Present),
	}
	s.preparation = sync.OnceValue(func() time.Duration { return time.Since(s.began) })
	return s
}

func (s *call) solve(ctx context.Context, m *model.Model) (*Result, error) {
	if len(s.Start) > len(m.Variables) {
		return nil, fmt.Errorf("the start has %d values for %d variables", len(s.Start), len(m.Variables))
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if s.Memory > 0 {
		go WatchMemory(ctx, s.Memory, cancel)
	}
	normal, known := matrix.Normalize(m), noAnswer()
	checked, search := m, s.withDivisibility(s.search)
	if s.Copies != nil {
		var err error
		if checked, err = totalsOf(m, s.Copies); err != nil {
			return nil, err
		}
		search = s.searchColumns
	} else if !s.Plugins.any() {
		// A plugin is promised the model's own numbers.
		s.magnified = matrix.Magnify(normal)
		normal = s.magnified.Model
	}
	// A start that holds as it is counts even if the time is up.
	if len(s.Start) == len(m.Variables) && s.Start != nil && m.Check(s.Start) == nil {
		s.begin(normal, s.Start, &known)
	}

	done := make(chan error, 1)
	go func() { done <- s.decide(ctx, normal, known, search) }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(grace):
			err = ctx.Err()
		}
	}
	if err != nil && ctx.Err() != nil && !errors.Is(err, tracker.ErrUnbounded) {
		err = context.Cause(ctx)
	}
	return s.finish(ctx, checked, err)
}

// update runs a function that reads or changes the result, unless the solve is over.
func (s *call) update(change func(*Result)) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.finished {
		change(&s.result)
	}
}

func (s *call) publish(known answer) {
	s.update(func(r *Result) {
		s.answer, r.Method = known, cmp.Or(known.method, r.Method)
		if s.OnProgress != nil {
			s.OnProgress(s.progress(known))
		}
	})
}

// warnOnce gives the warning about HiGHS, which each engine would repeat.
func (s *call) warnOnce(message string) { s.warning.Do(func() { s.tell(s.OnWarning, message) }) }

func (s *call) note(format string, arguments ...any) {
	s.tell(s.OnNote, fmt.Sprintf(format, arguments...))
}

func (s *call) tell(callback func(string), message string) {
	if callback != nil {
		s.update(func(*Result) { callback(message) })
	}
}

// searchFunc improves an answer until it is proven, and publishes each step.
type searchFunc func(ctx context.Context, m *model.Model, known *answer, publish func(answer)) error

// decide returns tracker.ErrUnbounded only for a model that has a solution.
func (s *call) decide(ctx context.Context, m *model.Model, known answer, search searchFunc) (err error) {
	defer tracker.Recover(&err)
	if s.Start != nil && known.Solution == nil {
		s.begin(m, s.repair(ctx, m), &known)
	}
	if err = search(ctx, m, &known, s.publish); !errors.Is(err, tracker.ErrUnbounded) {
		return err
	}
	// Bounds on other parts, or from an engine that missed the ray, say nothing now.
	known.withdrawBound()
	s.publish(known)
	if known.Solution != nil {
		return err
	}
	witness := noAnswer()
	switch err = search(ctx, matrix.WithoutObjective(m), &witness, func(answer) {}); {
	case witness.Solution != nil:
		return tracker.ErrUnbounded
	case err == nil:
		s.publish(witness)
	case errors.Is(err, tracker.ErrUnbounded):
		return fmt.Errorf("%w: it is unclear whether the model is infeasible or unbounded", linear.ErrNumerical)
	}
	return err
}

func (s *call) finish(ctx context.Context, m *model.Model, err error) (*Result, error) {
	var result Result
	var state answer
	s.update(func(r *Result) { result, state, s.finished = *r, s.answer, true })
	if result.Method != "bcp" && result.Method != "bp" && result.Method != "blockcuts" {
		result.Decomposition = nil
	}
	result.Status = StatusOf(ctx, err)
	if result.Status == "" && errors.Is(err, linear.ErrNumerical) {
		result.Status = Unproven
	}
	switch proven := state.proven; {
	case errors.Is(err, tracker.ErrUnbounded):
		result.Status, state.Solution, state.Objective, state.solutionEngine = Unbounded, nil, math.Inf(-1), ""
		state.chosen = nil
	case err != nil && result.Status == "":
		return nil, err
	case proven && state.Solution != nil:
		result.Status = Optimal
	case proven:
		result.Status = Infeasible
	case err == nil:
		return nil, errors.New("internal error: the search ended without a proof")
	}
	if result.Status == Unproven {
		result.Reason = reasonOf(err)
	}
	if state.duals != nil {
		result.provingDuals = s.magnified.Duals(state.duals)
	}
	result.Progress = s.progress(state)
	if result.Solution != nil {
		if err := m.Check(result.Solution); err != nil {
			return nil, fmt.Errorf("%w: the solution fails the model:\n%w", linear.ErrNumerical, err)
		}
	}
	return &result, nil
}

// reasonOf puts the failures of several engines on one line, each once.
func reasonOf(err error) string {
	var causes []string
	for cause := range strings.SplitSeq(err.Error(), "\n") {
		if !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	return strings.Join(causes, "; ")
}

// StatusOf returns the status for an error that is a limit or the end of ctx, and otherwise "".
func StatusOf(ctx context.Context, err error) Status {
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = context.Cause(ctx)
	}
	switch {
	case errors.Is(err, tracker.ErrNodeLimit):
		return NodeLimit
	case errors.Is(err, colgen.ErrUnproven):
		return Unproven
	case errors.Is(err, portfolio.ErrEnough):
		return GapLimit
	case errors.Is(err, tracker.ErrMemoryLimit) || errors.Is(err, linear.ErrMemory):
		return MemoryLimit
	case errors.Is(err, context.DeadlineExceeded):
		return TimeLimit
	case ctx.Err() != nil && errors.Is(err, context.Cause(ctx)):
		return Interrupted
	}
	return ""
}
