package solve

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/newel-solver/newel/internal/bb"
	"github.com/newel-solver/newel/internal/bcp"
	"github.com/newel-solver/newel/internal/decomposition"
	"github.com/newel-solver/newel/internal/decomposition/detect"
	"github.com/newel-solver/newel/internal/knapsack"
	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/lp/highs"
	"github.com/newel-solver/newel/internal/lp/simplex"
	"github.com/newel-solver/newel/internal/ssdp"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/model"
)

// ErrUnsuited means that the chosen method cannot take the model.
var ErrUnsuited = errors.New("the method does not apply")

// job is one normalized model on its way through a method.
type job struct {
	*call
	ctx       context.Context
	model     *model.Model
	tracker   *tracker.Tracker
	structure *detect.Structure
}

func (s *call) run(ctx context.Context, m *model.Model, t *tracker.Tracker) error {
	if hasCrossedBounds(m) {
		t.Raise(math.Inf(1))
		return nil
	}
	j := &job{s, ctx, m, t, detect.Analyze(ctx, m)}
	switch s.Method {
	case "auto":
		return j.auto()
	case "chain":
		form, err := knapsack.Whole(m, j.structure.Order().Rows)
		return j.chain(form, err)
	case "ssdp":
		return j.ssdp()
	case "highs":
		return j.highs()
	case "bb":
		return j.bb()
	}
	d, err := s.Decompose(ctx, j.structure)
	if err != nil {
		return err
	}
	return j.bcp(s.Method, d[0].Decomposition)
}

func (j *job) begin(method string) {
	j.tracker.Enter(tracker.Searching)
	j.update(func(r *Result) { r.Method = method })
}

// backend returns HiGHS if it is there, and otherwise, with a warning, the embedded simplex.
func (j *job) backend() (backend lp.Backend, err error) {
	backend = bb.Embedded()
	if j.Plugins.LP != nil {
		backend = bb.Backend{Label: j.Plugins.LP.Name(), New: func() lp.LP { return &pluggedLP{LP: simplex.New(), solver: j.Plugins.LP} }}
	} else if j.Backend != "simplex" {
		switch library, err := highs.Load(); {
		case err == nil:
			backend = library
		case j.Backend == "highs" || !errors.Is(err, highs.ErrMissing):
			return nil, err
		default:
			j.missing.Do(func() {
				j.tell(j.OnWarning, "HiGHS was not found, so the slower embedded simplex and branch-and-bound stand in; 'newel highs install' provides it")
			})
		}
	}
	j.update(func(r *Result) { r.Backend = backend.Name() })
	return backend, nil
}

// chain takes what knapsack.Whole returned.
func (j *job) chain(form *knapsack.Form, err error) error {
	j.begin("chain")
	if errors.Is(err, knapsack.ErrInfeasible) {
		j.tracker.Raise(math.Inf(1))
		return nil
	} else if err != nil {
		return fmt.Errorf("%w: chain needs a band of knapsack rows, but %w", ErrUnsuited, err)
	}
	return form.Solve(j.ctx, j.model, j.tracker, j.threads(), j.searchMemory())
}

func (j *job) ssdp() error {
	form, err := knapsack.Whole(j.model, j.structure.Order().Rows)
	if errors.Is(err, knapsack.ErrInfeasible) {
		j.tracker.Raise(math.Inf(1))
		return nil
	} else if err == nil {
		err = ssdp.Applies(form)
	}
	if err != nil {
		return fmt.Errorf("%w: ssdp needs a temporal knapsack problem, but %w", ErrUnsuited, err)
	}
	j.begin("ssdp")
	return ssdp.Solve(j.ctx, form, j.model, j.tracker)
}

// searchMemory leaves room for the model and for garbage.
func (j *job) searchMemory() int64 {
	if j.Memory == 0 {
		return 0
	}
	return max((j.Memory-residentBytes())/2, 1<<20)
}

func (j *job) bb() error {
	j.begin("bb")
	backend, err := j.backend()
	if err != nil {
		return err
	}
	return bb.Solve(j.ctx, j.model, backend, j.tracker, j.NodeLimit, j.Plugins.chooser())
}

func (j *job) bcp(method string, d *decomposition.Decomposition) error {
	j.begin(method)
	j.update(func(r *Result) { r.Decomposition = d })
	backend, err := j.backend()
	if err != nil {
		return err
	}
	j.note("%s: blocks %d, coupling rows %d, linking variables %d", d.Origin, len(d.Blocks), len(d.Coupling), d.Linking())
	settings := j.BCP
	settings.Cuts, settings.NodeLimit, settings.Threads, settings.Seed = method == "bcp", j.NodeLimit, j.threads(), j.Seed
	// Who runs without cuts, or for one node, is after the root's bound.
	settings.FullRoot = !settings.Cuts || j.NodeLimit == 1
	problem := bcp.Problem{
		Model: j.model, Decomposition: d, Backend: backend,
		Pricer: j.Plugins.pricers(j.pricers(backend)), Separator: j.Plugins.separator(j.model), Chooser: j.Plugins.chooser(),
	}
	return bcp.Solve(j.ctx, problem, settings, j.tracker)
}

func (j *job) highs() error {
	j.begin("highs")
	library, err := highs.Load()
	if err != nil {
		return err
	}
	j.update(func(r *Result) { r.Backend = library.Name() })
	t, nodes, root := j.tracker, 0, math.Inf(-1)
	// HiGHS's bound may rest on a solution that fails our check, so it counts only while all have passed.
	trusted := true
	result, err := library.SolveMIP(j.ctx, j.model, lp.MIPOptions{
		Nodes: j.NodeLimit, Threads: j.threads(), Seed: j.Seed, Start: t.State().Solution,
		OnSolution: func(x []float64) { trusted = t.Offer(x) },
		OnBound: func(bound float64, count int) {
			if trusted && !math.IsInf(bound, 0) {
				if t.Raise(bound); count == 0 && bound > root {
					root = bound
					t.Count(func(s *tracker.Stats) { s.RootBound = bound })
				}
			}
			if count != nodes {
				nodes = count
				t.Count(func(s *tracker.Stats) { s.Nodes = count })
			}
		},
	})
	if err != nil {
		return err
	}
	t.Count(func(s *tracker.Stats) {
		if s.Nodes = result.Nodes; result.Status == lp.Optimal && result.Nodes <= 1 {
			s.RootBound = result.Bound
		}
	})
	if result.Solution != nil && !t.Offer(result.Solution) {
		t.Offer(bb.Polish(j.ctx, library, j.model, result.Solution))
	}
	if result.Status == lp.Unbounded {
		return tracker.ErrUnbounded
	}
	if result.Status == lp.Infeasible && t.State().Solution != nil {
		return fmt.Errorf("%w: HiGHS calls a model infeasible that has a solution", lp.ErrNumerical)
	}
	switch t.Raise(result.Bound); {
	case result.Status == lp.Stopped && j.NodeLimit > 0 && result.Nodes >= j.NodeLimit:
		return tracker.ErrNodeLimit
	case result.Status == lp.Stopped:
		<-j.ctx.Done()
		return j.ctx.Err()
	case result.Status == lp.Optimal && !t.Closes(result.Bound, tolerance.Convergence*math.Abs(result.Bound-j.model.Offset)):
		return fmt.Errorf("%w: the solution that HiGHS calls optimal fails the model", lp.ErrNumerical)
	}
	t.Raise(math.Inf(1))
	return nil
}
