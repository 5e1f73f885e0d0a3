package solve

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/engine/blockcuts"
	"github.com/newel-solver/newel/internal/engine/branchprice"
	"github.com/newel-solver/newel/internal/engine/ssdp"
	"github.com/newel-solver/newel/internal/lpsolver/highs"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/lpsolver/simplex"
	"github.com/newel-solver/newel/internal/search/backends"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
)

// ErrUnsuited means that the chosen method cannot take the model.
var ErrUnsuited = errors.New("the method does not apply")

// job is one part of a model, for which it makes engines.
type job struct {
	*call
	model *model.Model
	// integral also has as integers the variables that are whole at some optimum.
	// Only the searches that need that take it: an LP finds their values without branching.
	integral  *model.Model
	structure *detect.Structure
	given     *blockform.Decomposition // the caller's blocks, or nil
	memory    int64                    // bytes for a search; 0 means the search's default
	oneOfMany bool
	// wasBand reports whether the model was a band before presolve, which can make it look too short for one.
	wasBand func() bool

	// bordered returns the decompositions under coupling rows, the best first.
	bordered    func() []detect.Candidate
	narrow      bool                     // the general chain search suits the part, and so its windows
	accompanied bool                     // several engines work at once
	used        *blockform.Decomposition // by bcp or bp
}

func (s *call) newJob(ctx context.Context, m, integral *model.Model) *job {
	j := &job{call: s, model: m, integral: integral, structure: detect.Analyze(ctx, m)}
	j.bordered = sync.OnceValue(func() []detect.Candidate { return borderedBlocks(ctx, j.structure) })
	return j
}

// chosen returns the engine of a method other than auto.
func (j *job) chosen(ctx context.Context) (portfolio.Engine, error) {
	switch j.Method {
	case "chain":
		engine, _, err := j.chain(ctx)
		return engine, err
	case "ssdp":
		return j.ssdp()
	case "highs":
		_, err := j.library()
		return j.highs(false), err
	case "bb":
		return j.bb(j.backend), nil
	}
	d, err := j.blocks(ctx)
	if j.Method == "blockcuts" {
		return j.blockCuts(d), err
	}
	return j.bcp(j.Method, d), err
}

// backend returns the caller's LP solver, or the one of the settings.
func (s *call) backend() (backend linear.Backend, err error) {
	if s.Plugins.LP != nil {
		backend = branchbound.Backend{Label: s.Plugins.LP.Name(), New: func() linear.LP { return &pluggedLP{LP: simplex.New(), solver: s.Plugins.LP} }}
	} else if backend, err = backends.Choose(s.Backend, s.loadHiGHS, s.warnOnce); err != nil {
		return nil, err
	}
	s.update(func(r *Result) { r.Backend = backend.Name() })
	return backend, nil
}

func (s *call) library() (*highs.Library, error) {
	library, err := backends.HiGHS(s.loadHiGHS, s.warnOnce)
	if err != nil {
		return nil, err
	}
	s.update(func(r *Result) { r.Backend = library.Name() })
	return library, nil
}

// knapsacks restates the part for the chain search.
func (j *job) knapsacks() (*knapsackrows.Form, error) {
	return knapsackrows.Whole(j.integral, j.structure.Order().Rows)
}

func (j *job) ssdp() (portfolio.Engine, error) {
	form, err := j.knapsacks()
	if errors.Is(err, knapsackrows.ErrInfeasible) {
		return infeasibleEngine("ssdp", j.integral), nil
	} else if err == nil {
		err = ssdp.Applies(form)
	}
	if err != nil {
		return portfolio.Engine{}, fmt.Errorf("%w: ssdp needs a temporal knapsack problem, but %w", ErrUnsuited, err)
	}
	return portfolio.Engine{Name: "ssdp", Model: j.integral, Run: func(ctx context.Context, t *tracker.Tracker) error {
		return ssdp.Solve(ctx, form, j.integral, t)
	}}, nil
}

func (j *job) bb(backend func() (linear.Backend, error)) portfolio.Engine {
	return j.limitedBB(backend, j.NodeLimit)
}

func (j *job) limitedBB(backend func() (linear.Backend, error), nodes int) portfolio.Engine {
	return portfolio.Engine{Name: "bb", Model: j.model, Run: func(ctx context.Context, t *tracker.Tracker) error {
		solver, err := backend()
		if err != nil {
			return err
		}
		return branchbound.Solve(ctx, j.model, solver, t, nodes, j.Plugins.chooser())
	}}
}

// blocks returns the decomposition that the settings ask for.
func (j *job) blocks(ctx context.Context) (*blockform.Decomposition, error) {
	if j.given != nil {
		return j.given, nil
	}
	candidates, err := j.detect(ctx, j.structure)
	if err != nil {
		return nil, err
	}
	return candidates[0].Decomposition, nil
}

func (j *job) bcp(method string, d *blockform.Decomposition) portfolio.Engine {
	j.used = d
	engine := j.branchAndPrice(method, d, false)
	if j.Method != "auto" && !j.Plugins.any() {
		engine.Successors = j.afterTrouble
	}
	return engine
}

// afterTrouble hands a model to bb where an engine has ended in numerical trouble.
func (j *job) afterTrouble(cause error) []portfolio.Engine {
	if !errors.Is(cause, linear.ErrNumerical) {
		return nil
	}
	return []portfolio.Engine{weighted(j.bb(j.backend), 1, 0)}
}

func (j *job) branchAndPrice(method string, d *blockform.Decomposition, onTrial bool) portfolio.Engine {
	m := j.model
	if j.integral != m {
		if _, err := j.knapsacks(); err == nil {
			m = j.integral
		}
	}
	return portfolio.Engine{Name: method, Model: m, Parallel: true, Steady: true, Run: func(ctx context.Context, t *tracker.Tracker) error {
		backend, err := j.backend()
		if err != nil {
			return err
		}
		if !j.oneOfMany {
			j.note("%s: blocks %d, coupling rows %d, linking variables %d", d.Origin, len(d.Blocks), len(d.Coupling), d.Linking())
		}
		settings := j.BCP
		settings.Cuts, settings.NodeLimit, settings.Threads, settings.Seed = method == "bcp", j.NodeLimit, j.threads(), j.Seed
		// Who runs without cuts, or for one node, is after the root's bound.
		settings.FullRoot = !settings.Cuts || j.NodeLimit == 1
		settings.Plain, settings.Accompanied, settings.OnTrial = !settings.Cuts, j.accompanied, onTrial
		problem := branchprice.Problem{
			Model: m, Decomposition: d, Backend: backend, OwnPricers: j.Pricer == "auto" && j.Plugins.Pricer == nil,
			Pricer: j.Plugins.pricers(j.pricers(ctx, backend)), Separator: j.Plugins.separator(m), Chooser: j.Plugins.chooser(),
		}
		if j.Backend == "auto" && j.Plugins.LP == nil {
			problem.SmallLP = branchbound.Embedded().NewLP
		}
		if !j.Plugins.any() {
			problem.Model, problem.Decomposition = d.WithoutHugePoints(m)
		}
		return branchprice.Solve(ctx, problem, settings, t)
	}}
}

// errSeparated ends the first half of the method blockcuts.
var errSeparated = errors.New("no block cut is violated, and a MIP solver takes over")

// blockCuts separates cuts from the blocks, and leaves the model with them to a MIP solver.
func (j *job) blockCuts(d *blockform.Decomposition) portfolio.Engine {
	j.used = d
	var cuts []model.Row
	engine := portfolio.Engine{Name: "blockcuts", Model: j.model}
	engine.Run = func(ctx context.Context, t *tracker.Tracker) error {
		backend, err := j.backend()
		if err != nil {
			return err
		}
		problem := blockcuts.Problem{Model: j.model, Decomposition: d, Backend: backend, Pricer: j.pricers(ctx, backend)}
		if cuts, err = blockcuts.Separate(ctx, problem, t); err != nil || t.Proven() {
			return err
		}
		if j.NodeLimit == 1 {
			return tracker.ErrNodeLimit
		}
		return errSeparated
	}
	engine.Successors = func(cause error) []portfolio.Engine {
		if !errors.Is(cause, errSeparated) {
			return j.afterTrouble(cause)
		}
		general, _ := j.withRows(cuts).general(false)
		general.Name = engine.Name
		if general.Successors == nil {
			general.Successors = j.afterTrouble
		}
		return []portfolio.Engine{weighted(general, 1, 0)}
	}
	return engine
}
