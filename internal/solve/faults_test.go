package solve_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// fault is a small model on which a solver's tolerances, or HiGHS itself, lead to a wrong answer.
type fault struct {
	file, dec, start, pricer string
	optimum                  float64 // −∞ if the model is unbounded
}

var faults = []fault{
	{file: "big-m.lp", optimum: 262},
	{file: "big-m.lp", start: "big-m.sol", optimum: 262},
	{file: "big-m-blocks.mps", dec: "big-m-blocks.dec", optimum: -999999615.33},
	{file: "presolve-cuts-optimum.lp", optimum: 0},
	{file: "presolve-cuts-optimum.lp", dec: "presolve-cuts-optimum.dec", optimum: 0},
	{file: "no-presolve-cuts-optimum.lp", optimum: 31},
	{file: "unbounded-called-optimal.lp", optimum: math.Inf(-1)},
	{file: "near-fixed-column.lp", optimum: 500},
	{file: "int-bound-hang.lp", optimum: 136},
	{file: "large-constant.lp", optimum: 1000000000003},
	{file: "large-weights.lp", pricer: "mip", optimum: 349},
	{file: "thirds.lp", optimum: 3},
	{file: "penalty.lp", optimum: 29.0 / 3},
	{file: "unknown-lp-status.mps", optimum: 780000005051},
	{file: "cover.lp", optimum: 76},
	{file: "packing-with-costs.lp", optimum: -999999981.61},
	{file: "presolve-wrong-infeasible.lp", optimum: 25e9 / 1300},
	{file: "penalty-wrong-optimal.lp", optimum: -433.1912},
	{file: "bounded-called-unbounded.lp", optimum: -10624470891.498},
	{file: "faint-dual.lp", optimum: math.Inf(-1)},
	{file: "tiny-coefficient.lp", optimum: 5e9},
}

func (f fault) read(t *testing.T) (*formats.Input, solve.Config) {
	t.Helper()
	config := solve.DefaultConfig()
	input, err := formats.ReadModel(t.Context(), filepath.Join("testdata", f.file), formats.Options{})
	if err == nil && f.dec != "" {
		config.Blocks, err = formats.ReadBlocks(t.Context(), filepath.Join("testdata", f.dec), input.Model, formats.Options{})
	}
	if err != nil {
		t.Fatal(err)
	}
	if f.start != "" {
		start, _, _, err := input.ReadSolution(t.Context(), filepath.Join("testdata", f.start), formats.Options{})
		if err != nil {
			t.Fatal(err)
		}
		config.Start = start
	}
	if f.pricer != "" {
		config.Pricer = f.pricer
	}
	return input, config
}

func TestFaultsAreRightByEveryMethod(t *testing.T) {
	testkit.HiGHS(t)
	for _, f := range faults {
		input, config := f.read(t)
		for _, config.Method = range solve.Methods {
			for setting := range 4 {
				config.Presolve, config.Backend = setting%2 == 0, []string{"auto", "simplex"}[setting/2]
				t.Run(fmt.Sprintf("%s %s%s %s on %s presolve=%v", f.file, f.dec, f.start, config.Method, config.Backend, config.Presolve), func(t *testing.T) {
					ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // a hang fails
					defer cancel()
					config.Threads = 1
					result, err := solve.Solve(ctx, input.Model, config)
					switch {
					case errors.Is(err, solve.ErrUnsuited) && (config.Method == "chain" || config.Method == "ssdp"):
					case err != nil:
						t.Fatal(err)
					case math.IsInf(f.optimum, -1):
						if result.Status != solve.Unbounded {
							t.Errorf("%s, want unbounded", result.Status)
						}
					case result.Status != solve.Optimal || math.Abs(result.Objective-f.optimum) > 0.005 || result.Bound != result.Objective:
						t.Errorf("%s with %v and bound %v, want %v", result.Status, result.Objective, result.Bound, f.optimum)
					}
				})
			}
		}
	}
}

func TestAwkwardNumbersAgreeWithExactEnumeration(t *testing.T) {
	all := methods(t, "auto", "chain", "bb", "bcp", "bp")
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m, optimum := r.Awkward()
		config := solve.DefaultConfig()
		config.Threads = r.Between(1, 2)
		blocks := r.Blocks(len(m.Rows))
		for _, config.Method = range all {
			config.Blocks = nil
			if config.Method == "bcp" || config.Method == "bp" {
				config.Blocks = blocks
			}
			for _, config.Presolve = range []bool{true, false} {
				if err := agrees(m, config, optimum); err != nil {
					t.Fatalf("%s, presolve %v, blocks %v: %v\n%+v", config.Method, config.Presolve, config.Blocks, err, *m)
				}
			}
		}
	})
}

// agrees compares a solve with an optimum that leaves out the objective's constant.
func agrees(m *model.Model, config solve.Config, optimum float64) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute) // a hang fails
	defer cancel()
	result, err := solve.Solve(ctx, m, config)
	switch {
	case errors.Is(err, solve.ErrUnsuited) && config.Method == "chain":
		return nil
	case err != nil:
		return err
	case math.IsNaN(optimum) && result.Status == solve.Infeasible:
		return nil
	case result.Status != solve.Optimal:
		return fmt.Errorf("%s, want %v", result.Status, optimum)
	}
	// The accuracy is absolute, so that a paid penalty cannot hide an error in the other costs.
	if value := (&model.Model{Variables: m.Variables}).Objective(result.Solution); !(math.Abs(value-optimum) <= 2e-3+1e-11*math.Abs(optimum)) {
		return fmt.Errorf("optimal with %v at %v, want %v", value, result.Solution, optimum)
	}
	return nil
}
