package solve

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/presolve/lattice"
	"github.com/newel-solver/newel/model"
)

// divisibilityName stands in place of an engine's name for what package lattice has proven.
const divisibilityName = "divisibility"

// Divisibility gets firstDivisibility before the search. If it needs more, it starts again beside the search with
// divisibilityGrowth times as much, and waits divisibilityRest times its budget before each try.
const (
	firstDivisibility, mostDivisibility  = work.Millisecond, 1024 * work.Millisecond
	divisibilityGrowth, divisibilityRest = 4, 6
)

// withDivisibility returns the search that also ends when the model's equations turn out to have no solution in integers.
func (s *call) withDivisibility(search searchFunc) searchFunc {
	return func(ctx context.Context, m *model.Model, known *answer, publish func(answer)) error {
		if known.Solution != nil {
			return search(ctx, m, known, publish)
		}
		result := lattice.Decide(ctx, m, firstDivisibility)
		witness := result.Witness
		var err error
		switch {
		case result.Unfinished:
			witness, err = raceDivisibility(ctx, m, known, publish, search)
		case witness == nil:
			err = search(ctx, m, known, publish)
		}
		if witness == nil {
			return err
		}
		if rows := witness.Rows(); len(rows) == 1 {
			s.note("no integers satisfy row %s", m.RowName(rows[0]))
		} else {
			s.note("no integers satisfy a sum of %d rows, among them %s and %s", len(rows), m.RowName(rows[0]), m.RowName(rows[1]))
		}
		known.Bound, known.proven, known.boundEngine = math.Inf(1), true, divisibilityName
		publish(*known)
		return nil
	}
}

// raceDivisibility runs a search, and beside it seeks a witness until there is a solution.
// It returns the witness or the search's error. After a witness the search stops by itself, unheard.
func raceDivisibility(ctx context.Context, m *model.Model, known *answer, publish func(answer), search searchFunc) (lattice.Witness, error) {
	ctx, stopSearch := context.WithCancel(ctx)
	defer stopSearch()
	unsolved, stopSeeking := context.WithCancel(ctx)
	defer stopSeeking()

	var mutex sync.Mutex // guards known and refuted
	own, refuted := *known, false
	ended := make(chan error, 1)
	go func() {
		var err error
		defer func() { ended <- err }()
		defer stopSeeking()
		defer tracker.Recover(&err)
		err = search(ctx, m, &own, func(latest answer) {
			mutex.Lock()
			defer mutex.Unlock()
			if latest.Solution != nil {
				stopSeeking()
			}
			if !refuted {
				*known = latest
				publish(latest)
			}
		})
	}()

	witness := seekWitness(unsolved, m)
	mutex.Lock()
	refuted = witness != nil && known.Solution == nil
	mutex.Unlock()
	if refuted {
		return witness, nil
	}
	err := <-ended
	*known = own
	return nil, err
}

func seekWitness(ctx context.Context, m *model.Model) lattice.Witness {
	const entryWork = work.Microsecond // each try reads the rows again, so it should be enough for a sparse system
	first := max(divisibilityGrowth*firstDivisibility, entryWork*work.Units(m.NonZeros()))
	for budget := first; budget <= max(mostDivisibility, first*divisibilityGrowth); budget *= divisibilityGrowth {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(divisibilityRest * time.Duration(budget)):
		}
		if result := lattice.Decide(ctx, m, budget); !result.Unfinished {
			return result.Witness
		}
	}
	return nil
}

// isIndivisible looks again at a small part that a search might never finish: presolve may have fixed what stood in the way.
func (j *job) isIndivisible(ctx context.Context) bool {
	return j.model.NonZeros() <= smallPart && slices.ContainsFunc(j.model.Variables, hasManyValues) &&
		lattice.Decide(ctx, j.model, firstDivisibility).Witness != nil
}
