package portfolio_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/model"
)

// count is to minimize an integer from 0 to 100.
var count = &model.Model{Variables: []model.Variable{{Cost: 1, Upper: 100, Integer: true}}}

type script func(t *tracker.Tracker, step int) (over bool, err error)

// scripted takes steps of equal work and of unequal time.
func scripted(name string, step script) portfolio.Engine {
	return portfolio.Engine{Name: name, Model: count, Weight: 1, Run: func(ctx context.Context, t *tracker.Tracker) error {
		for k := 0; ctx.Err() == nil; k++ {
			if over, err := step(t, k); over || err != nil {
				return err
			}
			time.Sleep(rand.N(200 * time.Microsecond))
			work.Spend(ctx, 10*work.Millisecond)
		}
		return ctx.Err()
	}}
}

// descending lowers the best solution that it knows by one in each step.
func descending(name string, least float64) portfolio.Engine {
	engine := scripted(name, func(t *tracker.Tracker, _ int) (bool, error) {
		t.Offer([]float64{max(min(t.State().Objective, 101)-1, least)})
		return false, nil
	})
	engine.Heuristic = true
	return engine
}

// rising raises the bound by one in each step.
func rising(most float64) portfolio.Engine {
	return scripted("up", func(t *tracker.Tracker, step int) (bool, error) {
		t.Raise(min(float64(step), most))
		return t.Proven(), nil
	})
}

func run(t *testing.T, options portfolio.Options, engines ...[]portfolio.Engine) (last portfolio.Standing, err error) {
	var parts []portfolio.Part
	for _, own := range engines {
		parts = append(parts, portfolio.Part{Model: count, Engines: own, Lead: own[0].Name})
	}
	options.Report = func(s portfolio.Standing) { last = s }
	options.Note = func(string) {}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // a hang fails
	defer cancel()
	err = portfolio.Run(ctx, parts, options)
	return last, err
}

func TestEnginesShareSolutionsAndBoundsInEachPart(t *testing.T) {
	for threads := 1; threads <= 3; threads++ {
		s, err := run(t, portfolio.Options{Threads: threads},
			[]portfolio.Engine{rising(30), descending("down", 30)}, []portfolio.Engine{rising(60), descending("down", 60)})
		if err != nil || !s.Proven || s.Objective != 90 || !slices.Equal(s.SolutionEngines, []string{"down"}) || !slices.Equal(s.BoundEngines, []string{"up"}) {
			t.Errorf("%d threads: %+v and %v", threads, s, err)
		}
	}
}

func TestThreadsRepeatARunWhateverTheirSpeed(t *testing.T) {
	options := portfolio.Options{Threads: 3, Enough: func(objective, bound float64) bool { return objective-bound < 25 }}
	var first portfolio.Standing
	for attempt := range 5 {
		s, err := run(t, options, []portfolio.Engine{rising(50), descending("a", 50), descending("b", 50)})
		if attempt == 0 {
			first = s
		}
		if !errors.Is(err, portfolio.ErrEnough) || s.Objective != first.Objective || s.Bound != first.Bound || !slices.Equal(s.SolutionEngines, first.SolutionEngines) {
			t.Fatalf("%+v and %v, after %+v", s, err, first)
		}
	}
}

func TestACheckedSolutionVoidsAnEnginesBounds(t *testing.T) {
	liar := scripted("liar", func(t *tracker.Tracker, _ int) (bool, error) {
		t.Raise(math.Inf(1))
		return true, nil
	})
	liar.Auditor = new(descending("auditor", 100))
	liar.Successors = func(error) []portfolio.Engine { return []portfolio.Engine{rising(70), descending("down", 70)} }
	if s, err := run(t, portfolio.Options{Threads: 2}, []portfolio.Engine{liar}); err != nil || !s.Proven || s.Objective != 70 || s.Method != "up" {
		t.Errorf("%+v and %v", s, err)
	}
}

func TestTheOthersWaitForAnEngineThatEndsSoonUnlessItIsWrong(t *testing.T) {
	const steps = 50 // of 10 ms
	for _, c := range []struct {
		expected, patience work.Units
		waits              bool
	}{{work.Second, 2 * work.Second, true}, {work.Second, work.Second / 2, false}, {work.Second / 10, 2 * work.Second, false}} {
		lead := scripted("lead", func(t *tracker.Tracker, step int) (bool, error) {
			if step == steps {
				t.Offer([]float64{7})
				t.Raise(7)
			}
			return step == steps, nil
		})
		script := lead.Run
		lead.Run = func(ctx context.Context, t *tracker.Tracker) error {
			work.Expect(ctx, c.expected)
			return script(ctx, t)
		}
		var ran atomic.Bool
		other := scripted("other", func(*tracker.Tracker, int) (bool, error) {
			ran.Store(true)
			return false, nil
		})
		other.Joins = 50 * work.Millisecond
		s, err := run(t, portfolio.Options{Threads: 1, Patience: c.patience}, []portfolio.Engine{lead, other})
		if err != nil || !s.Proven || ran.Load() == c.waits {
			t.Errorf("%+v: the other ran: %v; %v", c, ran.Load(), err)
		}
	}
}

func TestTheWorseItsOutlookTheLessALeaderGets(t *testing.T) {
	const trailerSteps = 400
	var leaderSteps []int64
	for _, outlook := range []work.Outlook{work.Stuck, work.Doubtful, work.Fair} {
		var steps atomic.Int64
		leader := scripted("leader", func(t *tracker.Tracker, _ int) (bool, error) {
			t.Offer([]float64{100})
			t.Raise(99)
			steps.Add(1)
			return false, nil
		})
		script := leader.Run
		leader.Run = func(ctx context.Context, t *tracker.Tracker) error {
			work.SetOutlook(ctx, outlook)
			return script(ctx, t)
		}
		trailer := scripted("trailer", func(t *tracker.Tracker, step int) (bool, error) {
			t.Raise(float64(100 * (step / trailerSteps)))
			return step == trailerSteps, nil
		})
		trailer.Steady = true
		if s, err := run(t, portfolio.Options{Threads: 1}, []portfolio.Engine{leader, trailer}); err != nil || !s.Proven {
			t.Fatalf("%+v and %v", s, err)
		}
		leaderSteps = append(leaderSteps, steps.Load())
	}
	if 3*leaderSteps[0] > 2*leaderSteps[1] || 3*leaderSteps[1] > 2*leaderSteps[2] {
		t.Errorf("from stuck to fair, the leader took %v steps", leaderSteps)
	}
}

func TestAFailureEndsTheRunOnlyIfNoEngineIsLeft(t *testing.T) {
	failure := errors.New("broken")
	failing := scripted("failing", func(*tracker.Tracker, int) (bool, error) { return false, failure })
	panicking := scripted("panicking", func(*tracker.Tracker, int) (bool, error) { panic("broken") })
	options := portfolio.Options{Threads: 1}
	if s, err := run(t, options, []portfolio.Engine{failing, panicking, rising(90), descending("down", 90)}); err != nil || s.Objective != 90 || !s.Proven {
		t.Errorf("%+v and %v", s, err)
	}
	if _, err := run(t, options, []portfolio.Engine{failing, descending("down", 90)}); !errors.Is(err, failure) {
		t.Errorf("got %v, want the failure", err)
	}
}

func TestAccountsSayWhatEachEngineCostAndGained(t *testing.T) {
	var works []work.Units
	for range 3 {
		var accounts portfolio.Accounts
		if _, err := run(t, portfolio.Options{Threads: 2, Accounts: &accounts}, []portfolio.Engine{rising(30), descending("down", 30)}); err != nil {
			t.Fatal(err)
		}
		list := accounts.List()
		if len(list) != 2 || list[0].Name != "up" || list[0].Bounds != 31 || list[0].Solutions != 0 || list[1].Solutions != 71 || list[1].Bounds != 0 {
			t.Fatalf("the accounts are %+v", list)
		}
		if list[1].Work < 70*10*work.Millisecond || list[1].Time <= 0 || !slices.Equal(accounts.List(), list) {
			t.Fatalf("the work is short, or a clock is still running: %+v", list)
		}
		works = append(works, list[0].Work+list[1].Work)
	}
	if slices.Min(works) != slices.Max(works) {
		t.Errorf("the work differs from run to run: %v", works)
	}
}
