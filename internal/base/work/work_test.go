package work_test

import (
	"testing"

	"github.com/newel-solver/newel/internal/base/work"
)

func TestATurnEndsAtTheSumOfTheGrants(t *testing.T) {
	paused, steps := make(chan struct{}, 1), 0
	ctx, meter := work.NewMeter(t.Context(), 0, func() { paused <- struct{}{} })
	meter.Grant(25, 1)
	go func() {
		for ctx.Err() == nil {
			work.Spend(ctx, 10)
		}
	}()
	// The first turn overdraws by 5, which is all of the second and part of the third.
	for _, c := range []struct {
		grant, spent work.Units
		starts       bool
	}{{0, 30, true}, {4, 30, false}, {12, 50, true}} {
		steps++
		if steps > 1 && meter.Grant(c.grant, 1) != c.starts {
			t.Fatalf("turn %d: starting must be %v", steps, c.starts)
		}
		if c.starts {
			<-paused
		}
		if got := meter.Spent(); got != c.spent {
			t.Fatalf("turn %d: %d are spent, want %d", steps, got, c.spent)
		}
	}
}

func TestALimitEndsItsContextAndCountsOutsideToo(t *testing.T) {
	outerContext, outer := work.Limit(t.Context(), 100)
	defer outer.Close()
	ctx, inner := work.Limit(outerContext, 25)
	defer inner.Close()
	for ctx.Err() == nil {
		work.Spend(ctx, 10)
	}
	if inner.Spent() != 30 || outer.Spent() != 30 || outerContext.Err() != nil {
		t.Errorf("%d and %d are spent, and outside: %v", inner.Spent(), outer.Spent(), outerContext.Err())
	}
}

func TestAnAllowanceFollowsTheUsualWorkAndGrowsWithOverruns(t *testing.T) {
	var a work.Allowance
	if a.Next(2) != work.Unlimited {
		t.Errorf("the first task gets only %d", a.Next(2))
	}
	for range 20 {
		a.Record(1000, true)
	}
	usual := a.Next(2)
	a.Record(usual, false)
	afterOverrun := a.Next(2)
	a.Record(1000, true)
	if usual < 1500 || usual > 3000 || afterOverrun < 2*usual || a.Next(2) > 3000 || a.Overruns() != 0 {
		t.Errorf("the allowances are %d, %d and %d", usual, afterOverrun, a.Next(2))
	}
}
