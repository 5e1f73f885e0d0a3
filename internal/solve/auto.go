package solve

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/engine/branchprice"
	"github.com/newel-solver/newel/internal/lpsolver/highs"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
)

// The schedule of auto. The likeliest engine starts alone, and the others join it.
const (
	helpersJoin  = 300 * work.Millisecond
	generalJoins = 500 * work.Millisecond

	// The general solver gets two fifths of one thread, or a whole one of several, so auto is never far behind it.
	generalWeight                      = 10.0
	structuredWeight, soleThreadWeight = 8.0, 12.0
	windowsWeight, soleHelperWeight    = 2.0, 6.0
	relaxationWeight, trialWeight      = 10.0, 6.0

	// On a part of so few variables, bb ends before HiGHS has set itself up.
	tinyPart = 20
	// On one of so few entries, a quick try costs next to nothing.
	smallPart = 1000
)

// patience returns for how long an engine that foresees its proof may work on that alone.
// A gap limit or a short time limit needs bounds and solutions early instead.
func (c *Config) patience(ctx context.Context) work.Units {
	const usual, shortLimit = 4 * work.Second, 7500 * time.Millisecond
	if deadline, limited := ctx.Deadline(); c.hasGapLimit() || limited && time.Until(deadline) < shortLimit {
		return 0
	}
	return usual
}

// auto returns the engines for a part, and why the first of them leads.
func (j *job) auto(ctx context.Context) (engines []portfolio.Engine, lead, reason string, err error) {
	first, reason, err := j.likeliest(ctx)
	switch {
	case err != nil:
		return nil, "", "", err
	case j.Plugins.any() || j.Pricer != "auto":
		// Another engine would bypass the caller's own parts, or hide their faults.
		return []portfolio.Engine{weighted(first, 1, 0)}, first.Name, reason, nil
	case first.Run == nil:
		general, err := j.general(true)
		engines = []portfolio.Engine{weighted(general, generalWeight, 0)}
		if j.NodeLimit == 0 && matrix.HasInteger(j.model) {
			engines = append(j.helpersOfGeneral(), engines...)
		}
		if general.Name == "highs" && (j.oneOfMany && matrix.HasInteger(j.model) || slices.ContainsFunc(j.model.Variables, hasManyValues)) {
			engines = j.afterProbe(engines)
		}
		return engines, general.Name, reason, err
	}

	general, _ := j.general(false)
	if j.NodeLimit > 0 {
		// The limit counts the nodes of one tree, so the next engine waits for a failure.
		first.Successors = func(cause error) []portfolio.Engine {
			if isLimit(cause) {
				return nil
			}
			return []portfolio.Engine{weighted(general, generalWeight, 0)}
		}
		return []portfolio.Engine{weighted(first, structuredWeight, 0)}, first.Name, reason, nil
	}
	j.accompanied = true
	// The root of bb gives the LP's bound, and the optimum where the LP is whole.
	relaxation := j.limitedBB(j.backend, 1)
	relaxation.Heuristic = true
	weight := structuredWeight
	if j.threads() == 1 {
		weight = soleThreadWeight
	}
	engines = []portfolio.Engine{
		weighted(first, weight, 0),
		weighted(relaxation, relaxationWeight, helpersJoin),
		weighted(j.windows(), windowsWeight, helpersJoin),
		weighted(general, generalWeight, j.generalJoinsAfter(first)),
	}
	switch {
	case first.Name != "chain":
	case len(j.model.Rows) == 1 && !j.narrow:
		// On one long row the others have little to add, and HiGHS goes for seconds without a pause.
		const perEntry, latest = work.Millisecond, 10 * work.Second
		delay(engines[1:], min(perEntry*work.Units(j.model.NonZeros()), latest))
	case slices.ContainsFunc(j.integral.Variables, hasManyValues):
		engines = j.afterProbe(engines)
	}
	return engines, first.Name, reason, nil
}

// afterProbe gives bb the first turn on a small part. It mostly ends in less time than HiGHS takes
// to set itself up, or the chain search to list the values of a wide integer.
func (j *job) afterProbe(engines []portfolio.Engine) []portfolio.Engine {
	const probeWork = 10 * work.Millisecond
	if j.model.NonZeros() > smallPart || j.NodeLimit > 0 || j.Backend == "highs" {
		return engines
	}
	probe := j.bb(embedded)
	search := probe.Run
	probe.Heuristic = true
	probe.Run = func(ctx context.Context, t *tracker.Tracker) error {
		ctx, budget := work.Limit(ctx, probeWork)
		defer budget.Close()
		return search(ctx, t)
	}
	delay(engines, work.Microsecond)
	return append([]portfolio.Engine{weighted(probe, generalWeight, 0)}, engines...)
}

// delay keeps engines from joining before a time.
func delay(engines []portfolio.Engine, until work.Units) {
	for k := range engines {
		engines[k].Joins = max(engines[k].Joins, until)
	}
}

func hasManyValues(v model.Variable) bool {
	const many = 128
	return v.Integer && v.Upper-v.Lower >= many
}

// generalJoinsAfter gives bcp longer on a large model. That is mostly copies of one small block, and HiGHS cannot pause while it presolves them.
func (j *job) generalJoinsAfter(lead portfolio.Engine) work.Units {
	const perEntry, latest = 10 * work.Microsecond, 3 * work.Second
	if lead.Name != "bcp" {
		return generalJoins
	}
	return min(max(perEntry*work.Units(j.model.NonZeros()), generalJoins), latest)
}

// helpersOfGeneral returns windows, and bcp on trial if there are promising blocks.
func (j *job) helpersOfGeneral() []portfolio.Engine {
	candidates := promising(j.bordered())
	if len(candidates) == 0 {
		return []portfolio.Engine{weighted(j.windows(), soleHelperWeight, helpersJoin)}
	}
	j.accompanied = true
	return []portfolio.Engine{weighted(j.windows(), 2*windowsWeight, helpersJoin), j.trial(candidates)}
}

// trial returns bcp on the first of some decompositions. If its root is no better than the LP the
// next one has its turn, and if its nodes are slow it hands its bound to a second MIP solver.
func (j *job) trial(candidates []detect.Candidate) portfolio.Engine {
	engine := weighted(j.branchAndPrice("bcp", candidates[0].Decomposition, true), trialWeight, generalJoins)
	engine.Successors = func(cause error) []portfolio.Engine {
		if cuts, ok := errors.AsType[*branchprice.BlockCuts](cause); ok && j.hasHiGHS() {
			return []portfolio.Engine{weighted(j.withRows(cuts.Rows).highs(false), trialWeight, 0)}
		}
		if errors.Is(cause, branchprice.ErrNoGain) && len(candidates) > 1 {
			return []portfolio.Engine{j.trial(candidates[1:])}
		}
		return nil
	}
	return engine
}

// withRows returns the job whose model has further rows, which every solution satisfies.
func (j *job) withRows(rows []model.Row) *job {
	wider, m := *j, *j.model
	m.Rows = slices.Concat(m.Rows, rows)
	wider.model = &m
	return &wider
}

func (j *job) hasHiGHS() bool { return j.Backend != "simplex" && j.highsPresent() }

// likeliest returns the engine that is expected to be fastest, or none if that is the general one.
func (j *job) likeliest(ctx context.Context) (engine portfolio.Engine, reason string, err error) {
	switch {
	case j.wantsBlocks() || j.given != nil:
		d, err := j.blocks(ctx)
		return j.bcp("bcp", d), "blocks, a pricer or a plugin were given", err
	case j.Plugins.Brancher != nil:
		return j.bb(j.backend), "a branching rule was given", nil
	case j.Plugins.LP != nil:
		engine = j.bb(j.backend)
	}
	if len(j.model.Variables) > 0 && !matrix.HasInteger(j.model) {
		return engine, "the model is a linear program", nil
	}
	if j.isIndivisible(ctx) {
		return infeasibleEngine(divisibilityName, j.model), "no integers satisfy the rows that presolve leaves", nil
	}
	// A band needs no look for blocks, which takes as long as its search.
	if !isBand(j.structure) && len(j.bordered()) > 0 {
		d := j.bordered()[0].Decomposition
		if reason := pays(j.model, d); reason != "" {
			return j.bcp("bcp", d), reason, nil
		}
		// These look like a chain beside dense rows, but their stocks take too many values for the search.
		if len(promising(j.bordered())) > 0 && arePlans(j.model, d) {
			return engine, "it is quick on easy lot sizing, and bcp joins it on the rest", nil
		}
	}
	if chain, likely, err := j.chain(ctx); err == nil && likely != "" {
		return chain, likely, nil
	}
	if tiny := len(j.model.Variables) <= tinyPart; tiny && j.oneOfMany {
		return j.bb(embedded), "the part is tiny", nil
	} else if tiny && j.Plugins.LP == nil && slices.ContainsFunc(j.model.Variables, isWideInteger) {
		// HiGHS can stall on these without a callback, and no round would then end.
		return j.bb(j.backend), "the model is tiny, and its integers are hardly bounded", nil
	}
	return engine, "no structure was found that makes decomposition pay", nil
}

// general returns HiGHS, or bb without it. Loading HiGHS takes as long as an easy
// solve, so unless it leads, that waits for its first turn.
func (j *job) general(leads bool) (portfolio.Engine, error) {
	useHiGHS := j.hasHiGHS()
	if leads {
		backend, err := j.backend()
		if err != nil {
			return portfolio.Engine{}, err
		}
		_, useHiGHS = backend.(*highs.Library)
	}
	if useHiGHS {
		return j.highs(false), nil
	}
	return j.bb(j.backend), nil
}

func isWideInteger(v model.Variable) bool { return v.Integer && v.Upper-v.Lower >= math.MaxInt32 }

func embedded() (linear.Backend, error) { return branchbound.Embedded(), nil }

func weighted(engine portfolio.Engine, weight float64, joins work.Units) portfolio.Engine {
	engine.Weight, engine.Joins = weight, joins
	return engine
}
