// Package windows improves a solution by solving small pieces of the model again.
//
// A window is a set of integer variables that are set free, with the continuous
// variables near them. All others keep their values. Windows come in several
// shapes, and each shape's size follows the work that its last windows took.
package windows

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/model"
)

// Problem is a model to minimize, and what is known of its structure.
type Problem struct {
	Model   *model.Model
	Columns []matrix.Column
	Order   []int   // of the rows, along the chain
	Blocks  [][]int // the variables of each block; may be nil
	Seed    uint64

	// Solve returns the best solution that it finds for a window before ctx ends, or nil.
	// The window's rows are in the order of the chain, and start satisfies them.
	Solve func(ctx context.Context, window *model.Model, start []float64) []float64
}

const (
	firstSize   = 40 // integer variables
	leastSize   = 4
	firstTarget = 10 * work.Millisecond
	// A window may take so many times its shape's target.
	overrun = 4
	// The size changes by this factor after a window that was too easy or too hard.
	sizeFactor = 1.2
	// The work of a window that finds nothing counts so many times against its shape.
	failurePenalty = 3
	// continuousPerInteger limits the continuous variables of a window.
	continuousPerInteger = 10
	entryWork            = 20 // for each entry of a window's rows
)

// series is the windows of one shape.
type series struct {
	shape   shape
	size    float64
	target  work.Units // for one window
	tried   int        // variables that were set free since the last success
	charged work.Units // the series that is charged least goes next
}

type improver struct {
	Problem
	integers int
	position []int // of each row in Order
	slot     []int // of each variable in the current window, or −1
	rowTaken []bool
}

// Improve offers the tracker better solutions than it has, until ctx ends.
// It returns at once if there is none, or if the model is too small for windows.
func Improve(ctx context.Context, p Problem, t *tracker.Tracker) error {
	m := p.Model
	im := &improver{Problem: p, position: make([]int, len(m.Rows)), slot: slices.Repeat([]int{-1}, len(m.Variables)), rowTaken: make([]bool, len(m.Rows))}
	for position, i := range p.Order {
		im.position[i] = position
	}
	integers := slices.DeleteFunc(model.Range(len(m.Variables)), func(j int) bool { return !m.Variables[j].Integer })
	im.integers = len(integers)
	if im.integers < 2*leastSize {
		return nil
	}
	var all []*series
	for _, s := range im.shapes(integers, rand.New(rand.NewPCG(p.Seed, 0))) {
		all = append(all, &series{shape: s, size: float64(min(firstSize, im.integers/2)), target: firstTarget})
	}
	for ctx.Err() == nil {
		best := t.State()
		if best.Solution == nil {
			return nil
		}
		s := slices.MinFunc(all, func(a, b *series) int { return int(a.charged - b.charged) })
		free := s.shape.next(int(s.size))
		x, spent := im.solve(ctx, free, best.Solution, overrun*s.target)
		level := t.Level()
		if x != nil && m.Objective(x) < level {
			work.Spend(ctx, work.Units(4*m.NonZeros()))
			t.Offer(x)
		}
		s.adapt(len(free), im.integers, spent, t.State().Objective < level)
	}
	return ctx.Err()
}

// adapt steers the size to the target, and doubles the target once windows have covered the model twice in vain.
func (s *series) adapt(freed, integers int, spent work.Units, improved bool) {
	const largestPart, largestTarget = 0.8, 100 * work.Second
	if improved {
		s.tried, s.charged = 0, s.charged+spent
	} else {
		s.tried, s.charged = s.tried+freed, s.charged+failurePenalty*spent
	}
	if s.tried > 2*integers {
		s.tried, s.target = 0, min(2*s.target, largestTarget)
	}
	switch {
	case spent < s.target:
		s.size = min(s.size*sizeFactor, largestPart*float64(integers))
	case spent > 2*s.target:
		s.size = max(s.size/sizeFactor, leastSize)
	}
}

// solve returns x with the best values found for a window, or nil, and the work that it took.
func (im *improver) solve(ctx context.Context, free []int, x []float64, limit work.Units) ([]float64, work.Units) {
	ctx, budget := work.Limit(ctx, limit)
	defer budget.Close()
	free, rows := im.surround(free)
	window := &model.Model{}
	start := make([]float64, len(free))
	for k, j := range free {
		window.Variables, start[k] = append(window.Variables, im.Model.Variables[j]), x[j]
	}
	entries := len(x) / entryWork
	for _, i := range rows {
		window.Rows = append(window.Rows, im.restrict(&im.Model.Rows[i], x))
		im.rowTaken[i] = false
		entries += len(im.Model.Rows[i].Variables)
	}
	for _, j := range free {
		im.slot[j] = -1
	}
	work.Spend(ctx, 10*work.Microsecond+work.Units(entryWork*entries))

	solution := im.Solve(ctx, window, start)
	if solution == nil {
		return nil, budget.Spent()
	}
	x = slices.Clone(x)
	for k, j := range free {
		x[j] = solution[k]
	}
	return x, budget.Spent()
}

// surround adds the nearest continuous variables to a window's integers, gives
// each variable its slot, and returns them with their rows.
func (im *improver) surround(integers []int) (free, rows []int) {
	add := func(j int) {
		if im.slot[j] < 0 {
			im.slot[j], free = len(free), append(free, j)
		}
	}
	for _, j := range integers {
		add(j)
	}
	most := (1 + continuousPerInteger) * max(len(free), firstSize)
	for next := 0; next < len(free); next++ {
		for _, i := range im.Columns[free[next]].Rows {
			if im.rowTaken[i] {
				continue
			}
			im.rowTaken[i], rows = true, append(rows, i)
			for _, j := range im.Model.Rows[i].Variables {
				if !im.Model.Variables[j].Integer && len(free) < most {
					add(j)
				}
			}
		}
	}
	slices.SortFunc(rows, func(a, b int) int { return im.position[a] - im.position[b] })
	return free, rows
}

// restrict returns a row in the window's variables, with the others at their values in x.
func (im *improver) restrict(row *model.Row, x []float64) model.Row {
	var restricted model.Row
	outside, inside := 0.0, 0.0
	for k, j := range row.Variables {
		a := row.Coefficients[k]
		if im.slot[j] < 0 {
			outside += a * x[j]
			continue
		}
		inside += a * x[j]
		restricted.Variables, restricted.Coefficients = append(restricted.Variables, im.slot[j]), append(restricted.Coefficients, a)
	}
	// x may have used the tolerance, and must stay a solution.
	restricted.Lower, restricted.Upper = math.Min(row.Lower-outside, inside), math.Max(row.Upper-outside, inside)
	return restricted
}
