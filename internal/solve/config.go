// Package solve runs one solve from start to end: it turns the model into a
// minimization, presolves and splits it, gives each part its engines, enforces
// the limits, and reports a verified result in the model's own sense.
package solve

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/newel-solver/newel/internal/engine/branchprice"
	"github.com/newel-solver/newel/internal/pricer/pricers"
	"github.com/newel-solver/newel/internal/search/backends"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/plugin"
)

// The names that a Config takes.
var (
	Methods   = []string{"auto", "bcp", "bp", "chain", "bb", "highs", "ssdp", "blockcuts"}
	Pricers   = pricers.Kinds
	Backends  = backends.Names
	Detectors = []string{"auto", "chain", "components", "bordered", "hypergraph"}
)

// Config is everything that steers a solve. The time limit is the context's deadline.
type Config struct {
	Method, Pricer, Backend string

	// The first of these that is set gives the decomposition. The blocks of the
	// model's rows and a plugged-in detector come after BlockSize.
	Blocks     [][]int // the rows of each block
	BlockSize  int
	Detector   string // one of Detectors
	BlockCount int

	Presolve bool // not for bb, bp, a node limit of 1 or plugins, which see the model as it is

	NodeLimit   int     // 0 means none
	Memory      int64   // bytes of the whole process; 0 means no limit
	Gap         float64 // relative
	AbsoluteGap float64 // a solve ends at whichever of the two gaps it reaches first
	Threads     int     // 0 means all cores
	Seed        uint64
	Start       []float64 // may be short, or have NaN for a value that is not given
	Plugins     Plugins
	BCP         branchprice.Settings // its limits, and whether it cuts, are set from the above

	Copies   []Copies // if there are any, the model is one for column generation
	LazyRows plugin.LazyRows
	Duals    bool // of a MIP too
	Conflict bool

	// The callbacks are called one at a time, and never after Solve has returned.
	OnProgress func(Progress)
	OnNote     func(message string) // a choice that was made, in one line
	OnWarning  func(message string)

	accounts *portfolio.Accounts // shared by the rounds of one solve
}

// DefaultConfig returns the configuration of a plain solve.
func DefaultConfig() Config {
	return Config{Method: "auto", Pricer: "auto", Backend: "auto", Detector: "auto", Presolve: true, BCP: branchprice.DefaultSettings()}
}

// Validate names the first setting that makes no sense.
func (c *Config) Validate() error {
	for _, choice := range []struct {
		name, value string
		allowed     []string
	}{{"method", c.Method, Methods}, {"pricer", c.Pricer, Pricers}, {"lp", c.Backend, Backends}, {"detector", c.Detector, Detectors}} {
		if !slices.Contains(choice.allowed, choice.value) {
			return fmt.Errorf("%s must be one of %v, not %q", choice.name, choice.allowed, choice.value)
		}
	}
	box := c.BCP.Stabilization
	for _, amount := range []struct {
		name  string
		value float64
	}{
		{"block-size", float64(c.BlockSize)}, {"blocks", float64(c.BlockCount)}, {"node-limit", float64(c.NodeLimit)},
		{"memory-limit", float64(c.Memory)}, {"gap", c.Gap}, {"absolute-gap", c.AbsoluteGap}, {"threads", float64(c.Threads)},
		{"cut-threshold", c.BCP.CutThreshold}, {"box-width", box.Width}, {"box-penalty", box.Penalty},
	} {
		if !(amount.value >= 0) || math.IsInf(amount.value, 1) {
			return fmt.Errorf("%s must be 0 or more, not %v", amount.name, amount.value)
		}
	}
	if err := cmp.Or(c.Plugins.suit(c.Method), c.suitsCopies()); err != nil {
		return err
	}
	switch {
	case !(box.Factor >= 0 && box.Factor < 1):
		return fmt.Errorf("box-factor must be at least 0 and below 1, not %v", box.Factor)
	case !(box.Floor > 0):
		return fmt.Errorf("box-floor must be above 0, not %v", box.Floor)
	case c.Detector == "hypergraph" && c.BlockCount == 0:
		return fmt.Errorf("the %s detector needs a number of blocks", c.Detector)
	}
	return nil
}

// presolves keeps the baselines and the bounds of a root plain, and the caller's rows before the plugins.
func (c *Config) presolves() bool {
	return c.Presolve && c.Method != "bb" && c.Method != "bp" && c.NodeLimit != 1 && !c.Plugins.any()
}

func (c *Config) hasGapLimit() bool { return c.Gap > 0 || c.AbsoluteGap > 0 }

// withinGap reports whether a solution's value and a bound are as close as a gap limit asks.
func (c *Config) withinGap(objective, bound float64) bool {
	p := Progress{Objective: objective, Bound: bound}
	return c.Gap > 0 && p.Gap() <= c.Gap || c.AbsoluteGap > 0 && math.Abs(objective-bound) <= c.AbsoluteGap
}

func (c *Config) threads() int {
	if c.Threads == 0 {
		return runtime.GOMAXPROCS(0)
	}
	return c.Threads
}
