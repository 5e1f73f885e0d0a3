package portfolio

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/newel-solver/newel/internal/base/work"
)

// Account is what the engines of one name have cost and gained, in all parts together.
type Account struct {
	Name string
	Time time.Duration // of their turns
	// Work is that of their merged turns, and so is the same in every run that no clock ends.
	Work work.Units
	// Solutions and Bounds count how often they have improved the best solution and the best bound of a part.
	Solutions, Bounds int
}

// Accounts has an account for each engine that has had a turn. One may serve several runs.
// It is safe for concurrent use, and a nil one keeps nothing.
type Accounts struct {
	mutex   sync.Mutex
	list    []Account // in the order of the first turns
	running map[*runner]time.Time
}

// List returns the accounts, with the time of the turns that are still running.
func (a *Accounts) List() []Account {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	list := slices.Clone(a.list)
	for r, since := range a.running {
		list[a.index(r.Name)].Time += time.Since(since)
	}
	return list
}

// Charge runs work that is outside any portfolio, and puts its cost on an account.
func (a *Accounts) Charge(ctx context.Context, name string, run func(ctx context.Context) error) error {
	r := &runner{Engine: Engine{Name: name}}
	ctx, budget := work.Limit(ctx, work.Unlimited)
	defer budget.Close()
	a.start(r)
	defer a.stop(r)
	err := run(ctx)
	a.change(name, func(own *Account) { own.Work += budget.Spent() })
	return err
}

// Credit counts a better solution, a better bound, or both.
func (a *Accounts) Credit(name string, solution, bound bool) {
	a.change(name, func(own *Account) {
		if solution {
			own.Solutions++
		}
		if bound {
			own.Bounds++
		}
	})
}

func (a *Accounts) index(name string) int {
	k := slices.IndexFunc(a.list, func(account Account) bool { return account.Name == name })
	if k < 0 {
		k, a.list = len(a.list), append(a.list, Account{Name: name})
	}
	return k
}

func (a *Accounts) change(name string, apply func(own *Account)) {
	if a == nil {
		return
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	k := a.index(name)
	apply(&a.list[k])
}

// start starts the clock of a runner's turn.
func (a *Accounts) start(r *runner) {
	a.change(r.Name, func(*Account) {
		if a.running == nil {
			a.running = map[*runner]time.Time{}
		}
		a.running[r] = time.Now()
	})
}

// stop stops that clock, if it is running.
func (a *Accounts) stop(r *runner) {
	if a == nil {
		return
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if since, running := a.running[r]; running {
		a.list[a.index(r.Name)].Time += time.Since(since)
		delete(a.running, r)
	}
}
