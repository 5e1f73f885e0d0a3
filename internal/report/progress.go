package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"github.com/newel-solver/newel"
)

// ProgressTable prints a line for each round of cuts, for a better solution
// unless they come in a burst, and otherwise at a slowing beat.
type ProgressTable struct {
	out   io.Writer
	began time.Time
	timer *time.Timer

	mutex         sync.Mutex
	latest, shown newel.Progress
	started       bool
	pending       bool // latest has not been shown
	lines         int
	lastLine      time.Time
	closed        bool
}

// NewProgressTable returns a table whose clock started at began. It must be closed.
func NewProgressTable(out io.Writer, began time.Time) *ProgressTable {
	t := &ProgressTable{out: out, began: began, shown: newel.Progress{Objective: math.NaN()}}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.timer = time.AfterFunc(time.Second, func() {
		t.mutex.Lock()
		defer t.mutex.Unlock()
		if t.closed {
			return
		} else if t.started {
			t.print()
		}
		t.timer.Reset(t.beat())
	})
	return t
}

func (t *ProgressTable) beat() time.Duration {
	return min(max(time.Since(t.began)/10, time.Second), 30*time.Second)
}

// Note prints a line of text.
func (t *ProgressTable) Note(message string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	fmt.Fprintln(t.out, message)
}

// Update takes the latest state.
func (t *ProgressTable) Update(p newel.Progress) {
	const burst = 100 * time.Millisecond
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.latest, t.started, t.pending = p, true, true
	better := !math.IsNaN(p.Objective) && p.Objective != t.shown.Objective
	if p.CutRounds != t.shown.CutRounds && p.Nodes <= 1 || better && time.Since(t.lastLine) > burst {
		t.print()
	}
}

// Finish prints the last state, at the time that the result has.
func (t *ProgressTable) Finish(elapsed time.Duration) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.closed = true
	if t.pending {
		t.printAt(elapsed)
	}
}

// Close stops the table, and prints the last state if that is still to do.
func (t *ProgressTable) Close() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.closed = true
	t.timer.Stop()
	if t.pending {
		t.print()
	}
}

func (t *ProgressTable) print() { t.printAt(time.Since(t.began)) }

func (t *ProgressTable) printAt(elapsed time.Duration) {
	const layout, headerEvery = "%8v %7v %5v %8v %6v %15v %15v %8v  %v\n", 30
	if t.lines%headerEvery == 0 {
		fmt.Fprintf(t.out, layout, "time", "nodes", "round", "columns", "cuts", "bound", "best", "gap", "bound by / best by")
	}
	p := &t.latest
	fmt.Fprintf(t.out, layout, fmt.Sprintf("%.2fs", elapsed.Seconds()), p.Nodes, p.CutRounds, p.Columns, p.Cuts,
		Number(p.Bound), Number(p.Objective), Number(p.Gap).Percent(), cmp.Or(p.BoundEngine, "-")+" / "+cmp.Or(p.SolutionEngine, "-"))
	t.lines++
	t.shown, t.pending, t.lastLine = *p, false, time.Now()
	if !t.closed {
		t.timer.Reset(t.beat())
	}
}
