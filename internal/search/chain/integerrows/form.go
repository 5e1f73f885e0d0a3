package integerrows

import (
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/search/chain/general"
)

// ErrInfeasible means that the rows cannot hold within the bounds.
var ErrInfeasible = errors.New("the rows are infeasible")

// Form is a model, within some bounds, as a problem of package general. Each variable is
//
//	x = its lower bound + the amounts of the chosen values that name it.
type Form struct {
	Problem general.Problem
	// Relaxed says that a row may admit points that the model's check does not, since its numbers differ much in size.
	Relaxed      bool
	layout       *Layout
	lower, upper []float64
	options      [][]option // by decision and value
	decisionsOf  [][]int    // by variable; none if it is fixed or in no row
	rowOf        []int      // the problem's row for each of the model's, or −1
}

// option is what one value of a decision means.
type option struct {
	variable int
	amount   float64
}

// Restate states the layout's model within bounds that are at most as wide as its own. The only error is ErrInfeasible.
func (l *Layout) Restate(lower, upper []float64) (*Form, error) {
	f := &Form{layout: l, lower: slices.Clone(lower), upper: slices.Clone(upper), decisionsOf: make([][]int, len(lower))}
	for j := range lower {
		f.lower[j], f.upper[j] = max(lower[j], l.lower[j]), min(upper[j], l.upper[j])
		if f.lower[j] > f.upper[j] {
			return nil, ErrInfeasible
		}
	}
	implicit := make([]bool, len(l.model.Rows)) // rows that their decision enforces
	for _, g := range l.groups {
		if g.choice < 0 || slices.ContainsFunc(g.variables, func(j int) bool { return f.lower[j] > 0 }) {
			for _, j := range g.variables {
				f.addInteger(j)
			}
			continue
		}
		implicit[g.choice] = true
		if !f.addChoice(g) {
			return nil, ErrInfeasible
		}
	}
	coefficients := make([]float64, len(lower))
	f.rowOf = slices.Repeat([]int{-1}, len(l.model.Rows))
	for i := range l.model.Rows {
		if !implicit[i] && !f.addRow(i, coefficients) {
			return nil, ErrInfeasible
		}
	}
	return f, nil
}

func (f *Form) addDecision(options []option) {
	for _, o := range options {
		if own := f.decisionsOf[o.variable]; o.amount != 0 && (len(own) == 0 || own[len(own)-1] != len(f.options)) {
			f.decisionsOf[o.variable] = append(own, len(f.options))
		}
	}
	f.options = append(f.options, options)
	f.Problem.Decisions = append(f.Problem.Decisions, general.Decision{Values: len(options)})
}

// addInteger gives a variable of many values several decisions, as the digits of
// a number. Together they reach each value up to the bound, and none beyond it.
func (f *Form) addInteger(j int) {
	const mostAtOnce, radix = 128, 16
	left, reached := f.upper[j]-f.lower[j], 0.0
	for left > 0 {
		unit := min(reached+1, left)
		digit := math.Floor(left / unit)
		if reached > 0 || digit >= mostAtOnce {
			digit = min(digit, radix-1)
		}
		var options []option
		for count := range int(digit) + 1 {
			options = append(options, option{j, float64(count) * unit})
		}
		f.addDecision(options)
		left, reached = left-digit*unit, reached+digit*unit
	}
}

// addChoice reports false if the choice has no value left.
func (f *Form) addChoice(g group) bool {
	var options []option
	if _, exactlyOne := f.layout.choiceOf(g.choice); !exactlyOne {
		options = append(options, option{variable: g.variables[0]})
	}
	for _, j := range g.variables {
		if f.upper[j] > 0 {
			options = append(options, option{j, 1})
		}
	}
	if len(options) > 0 {
		f.addDecision(options)
	}
	return len(options) > 0
}

// addRow turns a row into whole numbers: exactly if it is in decimals, and
// otherwise to 49 bits. It reports false if the row cannot hold. Coefficients is and stays zero.
func (f *Form) addRow(i int, coefficients []float64) bool {
	row := &f.layout.model.Rows[i]
	constant, size := 0.0, 0.0
	var decisions []int
	for k, j := range row.Variables {
		a := row.Coefficients[k]
		coefficients[j], decisions = a, append(decisions, f.decisionsOf[j]...)
		constant += a * f.lower[j]
		size += math.Abs(a) * (math.Abs(f.lower[j]) + f.upper[j] - f.lower[j])
	}
	defer func() {
		for _, j := range row.Variables {
			coefficients[j] = 0
		}
	}()
	slices.Sort(decisions)
	decisions = slices.Compact(decisions)
	scale, slack := matrix.DecimalScale(row.Coefficients), tolerance.Feasibility
	exact := scale != 0 && size*scale < 1<<53
	if !exact {
		scale = math.Ldexp(1, 49-math.Ilogb(size+tolerance.Feasibility))
		slack += float64(len(decisions)) / 2 / scale // what rounding the terms can add up to
	}
	if !exact || scale != 1 {
		slack += size * 0x1p-46 // floating-point data is a little off the number that was meant
	}
	f.Relaxed = f.Relaxed || !exact || slack > (1+tolerance.Step)*tolerance.Feasibility

	// Each decision's least coefficient goes to the sides, and all are divided by what they have in common.
	terms := make([][]int64, len(decisions))
	shift, total, divisor := int64(0), int64(0), int64(0)
	for position, k := range decisions {
		term := make([]int64, len(f.options[k]))
		for v, o := range f.options[k] {
			term[v] = int64(math.Round(coefficients[o.variable] * o.amount * scale))
		}
		least := slices.Min(term)
		for v := range term {
			term[v] -= least
			divisor = matrix.GCD(term[v], divisor)
		}
		terms[position], shift, total = term, shift+least, total+slices.Max(term)
	}
	whole := func(side float64) int64 { return int64(min(max(side, -(1<<60)), 1<<60)) - shift }
	lower := max(whole(math.Ceil((row.Lower-constant-slack)*scale)), 0)
	upper := min(whole(math.Floor((row.Upper-constant+slack)*scale)), total)
	if lower > upper || lower == 0 && upper == total {
		return lower <= upper
	}
	lower, upper = (lower+divisor-1)/divisor, upper/divisor
	if lower > upper {
		return false
	}
	for position, k := range decisions {
		term := terms[position]
		if slices.Max(term) == 0 {
			continue
		}
		for v := range term {
			term[v] /= divisor
		}
		decision := &f.Problem.Decisions[k]
		decision.Terms = append(decision.Terms, general.Term{Row: len(f.Problem.Rows), Coefficients: term})
	}
	f.rowOf[i] = len(f.Problem.Rows)
	f.Problem.Rows = append(f.Problem.Rows, general.Row{Lower: lower, Upper: upper, Dense: slices.Contains(f.layout.Dense, i)})
	return true
}
