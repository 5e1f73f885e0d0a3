package highs

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

// instance is one Highs object, and implements linear.LP.
type instance struct {
	*api
	h             handle
	columns, rows int
	err           error

	// HiGHS calls a model without columns "empty" even if a row excludes 0.
	zeroSides []float64 // by row: 1 if it lies above 0, −1 if below, and otherwise 0

	ctx     context.Context // of the current run
	options linear.MIPOptions
	effort  effort
}

// running finds the instance of a callback. Go callbacks are never freed, so all instances share one.
var (
	running  sync.Map
	callback = sync.OnceValue(func() uintptr {
		return purego.NewCallback(func(kind uintptr, _, out, in unsafe.Pointer, h uintptr) uintptr {
			if value, ok := running.Load(handle(h)); ok {
				if instance, ok := value.(*instance); ok {
					instance.called(int32(kind), out, in)
				}
			}
			return 0
		})
	})
)

func (l *Library) newInstance() *instance {
	in := &instance{api: l.api, h: l.api.create()}
	running.Store(in.h, in)
	in.check("set an option", in.setBool(in.h, "output_flag", 0))
	in.check("set an option", in.setInt(in.h, "threads", 1))
	in.check("set a callback", in.setCallback(in.h, callback(), uintptr(in.h)))
	return in
}

func (in *instance) check(action string, status int32) {
	if status == callFailed && in.err == nil {
		in.err = fmt.Errorf("%w: HiGHS refused to %s (it takes no coefficient of 1e15 or more)", linear.ErrNumerical, action)
	}
}

// change makes a change unless one has been refused. HiGHS may have made half of that one, and a further call could then corrupt its memory.
func (in *instance) change(action string, call func() int32) {
	if in.err == nil {
		in.check(action, call())
	}
}

// called handles a callback. The first field of its input is the interrupt flag.
func (in *instance) called(kind int32, out, input unsafe.Pointer) {
	switch kind {
	case onImprovingSolution:
		values := (*float64)(in.callbackItem(out, "mip_solution"))
		in.options.OnSolution(slices.Clone(unsafe.Slice(values, in.columns)))
		return
	case onUserSolution:
		if x := in.options.Incumbent(); x != nil {
			in.giveSolution(input, int32(len(x)), x)
		}
		return
	case onSimplexInterrupt:
		work.Spend(in.ctx, in.effort.iteration())
	case onMIPInterrupt:
		nodes := *(*int64)(in.callbackItem(out, "mip_node_count"))
		if in.options.OnBound != nil {
			in.options.OnBound(*(*float64)(in.callbackItem(out, "mip_dual_bound")), int(nodes))
		}
		work.Spend(in.ctx, in.effort.since(nodes, *(*int64)(in.callbackItem(out, "mip_total_lp_iterations"))))
	}
	interrupt := (*int32)(input)
	*interrupt = 0
	if in.ctx.Err() != nil {
		*interrupt = 1
	}
}

// execute runs HiGHS and returns its model status.
func (in *instance) execute(ctx context.Context, threads int) int32 {
	// The interrupt callback can stay silent for seconds, so a deadline is a time limit too.
	seconds := math.Inf(1)
	if deadline, ok := ctx.Deadline(); ok {
		seconds = max(time.Until(deadline).Seconds(), 0) + 0.01
	}
	in.ctx = ctx
	in.effort = effort{rows: in.rows, columns: in.columns, nonZeros: int(in.nonZeroCount(in.h)), small: in.options.Small, primal: in.effort.primal}
	work.Spend(ctx, in.effort.linearProgram())
	in.zeroClocks(in.h) // the limit counts all runs of an instance together
	in.setDouble(in.h, "time_limit", seconds)

	// HiGHS keeps a scheduler for each OS thread, and refuses a run that wants
	// another size. Between runs ours always have size 1.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if threads > 1 {
		in.setInt(in.h, "threads", int32(threads))
		in.resetScheduler(1)
		defer in.resetScheduler(1)
	}
	in.run(in.h)
	return in.modelStatus(in.h)
}

func (in *instance) Close() {
	running.Delete(in.h)
	in.destroy(in.h)
}

// packed is a matrix in compressed form.
type packed struct {
	start, index []int32
	value        []float64
}

func (p *packed) add(v linear.Vector) {
	p.start = append(p.start, int32(len(p.index)))
	for _, index := range v.Index {
		p.index = append(p.index, int32(index))
	}
	p.value = append(p.value, v.Value...)
}

func (in *instance) AddRows(rows []linear.Row) {
	var matrix packed
	lower, upper := make([]float64, len(rows)), make([]float64, len(rows))
	for i, row := range rows {
		lower[i], upper[i] = row.Lower, row.Upper
		matrix.add(row.Vector)
		in.zeroSides = append(in.zeroSides, zeroSide(row.Lower, row.Upper))
	}
	in.change("add rows", func() int32 {
		return in.addRows(in.h, int32(len(rows)), lower, upper, int32(len(matrix.index)), matrix.start, matrix.index, matrix.value)
	})
	in.rows += len(rows)
}

func (in *instance) AddColumns(columns []linear.Column) {
	var matrix packed
	n := len(columns)
	cost, lower, upper := make([]float64, n), make([]float64, n), make([]float64, n)
	for j, column := range columns {
		cost[j], lower[j], upper[j] = column.Cost, column.Lower, column.Upper
		matrix.add(column.Vector)
	}
	in.change("add columns", func() int32 {
		return in.addColumns(in.h, int32(n), cost, lower, upper, int32(len(matrix.index)), matrix.start, matrix.index, matrix.value)
	})
	in.columns += n
}

func (in *instance) DeleteColumns(marked []bool) {
	mask := make([]int32, len(marked))
	for j, gone := range marked {
		if gone {
			mask[j] = 1
			in.columns--
		}
	}
	in.change("delete columns", func() int32 { return in.deleteColumns(in.h, mask) })
}

func convert[To, From int | int32 | int8](values []From) []To {
	converted := make([]To, len(values))
	for k, value := range values {
		converted[k] = To(value)
	}
	return converted
}

func (in *instance) SetBounds(columns []int, lower, upper []float64) {
	if len(columns) > 0 {
		in.change("change bounds", func() int32 { return in.setBounds(in.h, int32(len(columns)), convert[int32](columns), lower, upper) })
	}
}

func (in *instance) SetCosts(columns []int, costs []float64) {
	if len(columns) > 0 {
		in.change("change costs", func() int32 { return in.setCosts(in.h, int32(len(columns)), convert[int32](columns), costs) })
	}
}

func (in *instance) SetRowBounds(row int, lower, upper float64) {
	in.zeroSides[row] = zeroSide(lower, upper)
	in.change("change a row", func() int32 { return in.setRowBounds(in.h, int32(row), lower, upper) })
}

func zeroSide(lower, upper float64) float64 {
	switch {
	case lower > tolerance.Feasibility:
		return 1
	case upper < -tolerance.Feasibility:
		return -1
	}
	return 0
}

func (in *instance) excludesZero() bool {
	return slices.ContainsFunc(in.zeroSides, func(side float64) bool { return side != 0 })
}
