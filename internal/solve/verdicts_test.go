package solve_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/formats/cplexlp"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

var (
	draws     = flag.Int("draws", 300, "how many models the tests of verdicts draw")
	firstDraw = flag.Int("first-draw", 0, "the seed of the first")
	patience  = flag.Duration("patience", 50*time.Millisecond, "the time limit of each of their solves")
	onlyWays  = flag.String("methods", strings.Join(solve.Methods, ","), "the methods that they use")
)

// everyWay returns a configuration for each method with each back end that it can use.
func everyWay(t *testing.T) (ways []solve.Config) {
	testkit.HiGHS(t)
	for method := range strings.SplitSeq(*onlyWays, ",") {
		for _, backend := range []string{"highs", "simplex"} {
			if backend == "simplex" && slices.Contains([]string{"chain", "ssdp", "highs"}, method) {
				continue
			}
			config := solve.DefaultConfig()
			config.Method, config.Backend, config.Threads = method, backend, 1
			ways = append(ways, config)
		}
	}
	return ways
}

// tally counts the statuses of each way.
type tally map[string]map[solve.Status]int

// judge solves a model in every way, with some settings drawn, and holds each result against the exact verdict.
func (c tally) judge(t *testing.T, seed int, m *model.Model, ways []solve.Config, right func(*solve.Result) error) {
	for _, config := range ways {
		way := config.Method + " on " + config.Backend
		r := testkit.Seeded(uint64(seed)<<32 | uint64(crc32.ChecksumIEEE([]byte(way))))
		config.Presolve = !r.OneIn(4)
		if slices.Contains([]string{"bcp", "bp", "blockcuts"}, config.Method) && config.Blocks == nil && r.OneIn(2) {
			config.Blocks = r.Blocks(len(m.Rows))
		}
		// A search need not end where integers have a vast range. Its bound is then judged all the same.
		ctx, cancel := context.WithTimeout(t.Context(), *patience)
		result, err := solve.Solve(ctx, m, config)
		cancel()
		if errors.Is(err, solve.ErrUnsuited) {
			continue
		}
		if err == nil {
			err = right(result)
		}
		if err != nil {
			t.Errorf("draw %d, %s, presolve %v, blocks %v: %v\n%s", seed, way, config.Presolve, config.Blocks, err, written(m))
			continue
		}
		if c[way] == nil {
			c[way] = map[solve.Status]int{}
		}
		c[way][result.Status]++
		if result.Status == solve.Unproven || result.Status == solve.TimeLimit {
			t.Logf("draw %d, %s, presolve %v, blocks %v: %s %s", seed, way, config.Presolve, config.Blocks, result.Status, result.Reason)
		}
	}
}

// conclude demands that few solves have ended unproven.
func (c tally) conclude(t *testing.T) {
	const mostUnproven = 0.01
	solves, unproven := 0, 0
	for _, way := range slices.Sorted(maps.Keys(c)) {
		t.Logf("%-20s %v", way, c[way])
		for _, count := range c[way] {
			solves += count
		}
		unproven += c[way][solve.Unproven]
	}
	if float64(unproven) > mostUnproven*float64(solves) {
		t.Errorf("%d of %d solves are unproven", unproven, solves)
	}
}

func written(m *model.Model) string {
	var text strings.Builder
	if _, err := cplexlp.Write(&text, m); err != nil {
		return fmt.Sprintf("%+v", *m)
	}
	return text.String()
}

// contradicts says how a result breaks a promise of docs/formats.md, given the exact verdict of its model.
func contradicts(m *model.Model, result *solve.Result, exact testkit.Verdict) error {
	sign := 1 - 2*float64(m.Sense)
	gap := 1e-6 + 1e-12*math.Abs(exact.Optimum)
	switch step := tracker.NewScale(m).Step(); {
	case step > 0:
		gap = 0.9 * step
	case result.Method == "bb" || !matrix.HasInteger(m):
	case result.Method == "chain" || result.Method == "ssdp":
		gap += min(1e-6*math.Abs(exact.Optimum), 1e-3)
	default:
		gap += 1e-6*math.Abs(exact.Optimum) + 2e-6*float64(result.Blocks)
	}
	for j, value := range result.Solution {
		gap += 2e-15 * math.Abs(m.Variables[j].Cost*value)
	}
	wrong := false
	switch {
	case result.Status == solve.Infeasible:
		wrong = !exact.Infeasible
	case result.Status == solve.Unbounded:
		// Its point may need the feasibility tolerance, but its ray may not.
		wrong = !exact.Unbounded && (!exact.Infeasible || !hasRay(m))
	case result.Status == solve.TimeLimit && (result.BoundEngine == "highs" || result.BoundEngine == "blockcuts"):
		// That is HiGHS's word before any second opinion, of which nothing is promised.
	case exact.Unbounded:
		wrong = !math.IsNaN(result.Bound)
	case !exact.Infeasible:
		wrong = sign*result.Bound > sign*exact.Optimum+gap
	}
	if result.Status == solve.Optimal && (m.Check(result.Solution) != nil || result.Bound != result.Objective) || wrong {
		return fmt.Errorf("%s by %s with %v and bound %v, but exactly it is %+v", result.Status, result.BoundEngine, result.Objective, result.Bound, exact)
	}
	return nil
}

// hasRay reports whether a model would be unbounded if all its finite sides and bounds were 0.
func hasRay(m *model.Model) bool {
	cone := &model.Model{Sense: m.Sense, Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	toZero := func(limits ...*float64) {
		for _, limit := range limits {
			if !math.IsInf(*limit, 0) {
				*limit = 0
			}
		}
	}
	for j := range cone.Variables {
		toZero(&cone.Variables[j].Lower, &cone.Variables[j].Upper)
	}
	for i := range cone.Rows {
		toZero(&cone.Rows[i].Lower, &cone.Rows[i].Upper)
	}
	verdict, _ := testkit.RationalVerdict(cone, testkit.AsDecimal)
	return verdict.Unbounded
}

// against returns the judge of a model's results. One is right if it is so for the decimals, or else for the float64s that hold them.
func against(m *model.Model, exact testkit.Verdict) func(*solve.Result) error {
	return func(result *solve.Result) error {
		err := contradicts(m, result, exact)
		if err != nil {
			if binary, decided := testkit.RationalVerdict(m, testkit.AsBinary); decided && contradicts(m, result, binary) == nil {
				return nil
			}
		}
		return err
	}
}

// drawDecided draws models until the exact solver decides one.
func drawDecided(r testkit.Random) (*model.Model, testkit.Verdict) {
	for {
		m := r.Extreme()
		if exact, decided := testkit.RationalVerdict(m, testkit.AsDecimal); decided {
			return m, exact
		}
	}
}

func TestNoVerdictContradictsExactArithmetic(t *testing.T) {
	ways, counts := everyWay(t), tally{}
	var seeds []int
	if *firstDraw == 0 {
		// In the first, a bound from presolve is off by the rounding of a decimal. The second ends near its allowed
		// gap. In the others, a block has a ray on which one variable moves billions of times as far as another.
		seeds = []int{25749, 13567, 62996, 63008}
	}
	for k := range *draws {
		seeds = append(seeds, *firstDraw+k)
	}
	for _, seed := range seeds {
		r := testkit.Seeded(uint64(seed))
		m, exact := drawDecided(r)
		if r.OneIn(5) {
			m = testkit.Padded(m)
		}
		counts.judge(t, seed, m, ways, against(m, exact))
	}
	counts.conclude(t)
}

func TestPowersOfTwoChangeNoVerdict(t *testing.T) {
	ways, counts := everyWay(t), tally{}
	for seed := *firstDraw; seed < *firstDraw+*draws; seed++ {
		r := testkit.Seeded(^uint64(seed))
		m, exact := drawDecided(r)
		scaled, factor := r.Rescaled(m)
		exact.Optimum *= factor
		counts.judge(t, seed, scaled, ways, against(scaled, exact))
	}
	counts.conclude(t)
}

// Here the masters, their special pricers and the search without a master do the work. The yardstick is bb, whose nodes all have witnesses.
func TestPenaltiesAndTinyCostsLeaveTheClassicsRight(t *testing.T) {
	testkit.HiGHS(t)
	counts := tally{}
	for seed := *firstDraw; seed < *firstDraw+*draws/3; seed++ {
		r := testkit.Seeded(uint64(seed))
		m, blocks := blockModel(r)
		costs := matrix.Costs(m)
		r.SpreadCosts(costs)
		for j, cost := range costs {
			m.Variables[j].Cost = cost
		}
		yardstick := run(t, m, "bb", func(c *solve.Config) { c.Backend, c.NodeLimit = "simplex", 2000 })
		if yardstick.Solution == nil {
			continue
		}
		var ways []solve.Config
		for _, way := range everyWay(t) {
			if slices.Contains([]string{"auto", "bcp", "bp"}, way.Method) {
				way.Blocks = blocks
				ways = append(ways, way)
			}
		}
		counts.judge(t, seed, m, ways, func(result *solve.Result) error {
			return contradicts(m, result, testkit.Verdict{Optimum: yardstick.Objective})
		})
	}
	counts.conclude(t)
}
