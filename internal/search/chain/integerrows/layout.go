// Package integerrows restates a model of bounded integers for package general:
// it finds a narrow order of the variables, sets dense rows aside, joins the
// binaries of a choice into one decision, and turns all numbers into integers.
package integerrows

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/search/chain/general"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
)

const (
	// mostUnits limits the range of an integer variable.
	mostUnits = 1 << 16
	// mostDenseRows is as many as a state can usefully carry.
	mostDenseRows = 32
	// narrowWidth is one at which no other order is worth a look.
	narrowWidth = 16
)

// Layout is the order in which the search decides a model's variables.
type Layout struct {
	model        *model.Model
	lower, upper []float64 // finite for each variable that is in a row
	groups       []group

	// Dense lists the rows that run through much of the chain.
	Dense []int
	// Copies is the number of variables that were cut in two to open a ring. Their copies come last in the model.
	Copies int
	// Choices is the number of rows that became one decision each.
	Choices int
	// Width is the root mean square, over the stages, of the bits of information that
	// a state can hold. The search's work is exponential in it, though with a small base.
	Width float64
	// Length is the number of decisions, over the number for which most rows stay open.
	Length float64
	// longest has the rows that stay open longest, but for the dense ones.
	longest []int
}

// group is one variable, or the binaries of which a row allows at most one.
type group struct {
	variables []int
	choice    int // that row, or −1
}

// Arrange finds the narrowest layout that it can, or says why the model does not suit the search.
func Arrange(ctx context.Context, m *model.Model) (*Layout, error) {
	best, err := arrange(ctx, m, nil, false, orders)
	if err != nil || !best.Irregular() && best.Width <= narrowWidth {
		return best, err
	}
	s := detect.Analyze(ctx, m)
	walk, _ := s.Tree().Walk()
	for _, rows := range [][]int{model.Range(len(m.Rows)), walk} {
		cut := cutRing(m, s.Columns, rows)
		if cut == nil {
			continue
		}
		ring, err := arrange(ctx, cut, nil, false, alongRows(len(m.Rows)))
		if err == nil && ring.cost() < clearGain*best.cost() {
			best = ring
			best.Copies = len(cut.Variables) - len(m.Variables)
		}
	}
	return best, nil
}

// ArrangeBlock is Arrange for a model whose costs will change, with patterns on the shared binaries.
func ArrangeBlock(ctx context.Context, m *model.Model, shared []int) (*Layout, error) {
	return arrange(ctx, m, shared, true, orders)
}

func arrange(ctx context.Context, m *model.Model, shared []int, anyCosts bool, orders orderSource) (*Layout, error) {
	columns := matrix.Columns(m)
	lower, upper := blockform.ImpliedBounds(m)
	decided := make([]bool, len(columns))
	for j := range decided {
		decided[j] = lower[j] != upper[j] && (len(columns[j].Rows) > 0 || slices.Contains(shared, j))
	}
	for j, v := range m.Variables {
		switch {
		case !decided[j] && (math.IsInf(matrix.Least(v.Cost, v.Lower, v.Upper), 0) || anyCosts && math.IsInf(v.Upper-v.Lower, 0)) && len(columns[j].Rows) == 0:
			return nil, fmt.Errorf("variable %s is unbounded", m.VariableName(j))
		case v.Lower == v.Upper || len(columns[j].Rows) == 0:
		case !v.Integer:
			return nil, fmt.Errorf("variable %s is continuous", m.VariableName(j))
		case !(upper[j]-lower[j] <= mostUnits):
			return nil, fmt.Errorf("variable %s has more than %d values", m.VariableName(j), mostUnits)
		default:
			// An implied bound may be rounded outwards: its row is still there.
			lower[j], upper[j] = math.Floor(lower[j]), math.Ceil(upper[j])
			decided[j] = lower[j] < upper[j]
		}
	}
	var best *Layout
	for order := range orders(ctx, m, columns) {
		l := &Layout{model: m, lower: lower, upper: upper}
		l.follow(slices.DeleteFunc(order, func(j int) bool { return !decided[j] }), columns)
		if best == nil || l.cost() < clearGain*best.cost() {
			best = l
		}
	}
	return best, nil
}

// clearGain is what it takes to replace an earlier order, which is the more natural one.
const clearGain = 0.97

// cost compares layouts. A dense row counts too, or setting rows aside would always pay.
func (l *Layout) cost() float64 {
	const bitsPerEntry, mostBits = 0.125, 1.5
	cost := l.Width
	for _, i := range l.Dense {
		cost += min(bitsPerEntry*float64(len(l.model.Rows[i].Variables)), mostBits)
	}
	return cost
}

// extent is the positions of a row's first and last variable.
type extent struct{ first, last int }

func (e extent) span() int { return e.last - e.first + 1 }

// extents takes a position of −1 for a variable that is not decided.
func (l *Layout) extents(position []int) []extent {
	extents := make([]extent, len(l.model.Rows))
	for i := range extents {
		e := extent{len(position), -1}
		for _, j := range l.model.Rows[i].Variables {
			if position[j] >= 0 {
				e = extent{min(e.first, position[j]), max(e.last, position[j])}
			}
		}
		if e.last < 0 {
			e.first = 0
		}
		extents[i] = e
	}
	return extents
}

// typicalSpan is one that nine rows in ten stay within.
func typicalSpan(extents []extent) int {
	spans := []int{1}
	for _, e := range extents {
		spans = append(spans, e.span())
	}
	slices.Sort(spans)
	return max(spans[(len(spans)-1)*9/10], 1)
}

func (l *Layout) follow(order []int, columns []matrix.Column) {
	position := slices.Repeat([]int{-1}, len(columns))
	for k, j := range order {
		position[j] = k
	}
	extents := l.extents(position)
	typical := typicalSpan(extents)
	l.setDenseAside(extents, typical, len(order))
	l.joinChoices(order, extents, typical)
	for k, g := range l.groups {
		for _, j := range g.variables {
			position[j] = k
		}
	}
	l.measure(position, columns)
}

// setDenseAside takes the rows that stay open far longer than most, be they a budget or a single pair.
func (l *Layout) setDenseAside(extents []extent, typical, variables int) {
	const leastSpans, leastPart = 4, 8
	for i, e := range extents {
		if e.span() > leastSpans*typical && e.span() > variables/leastPart {
			l.Dense = append(l.Dense, i)
		}
	}
	if len(l.Dense) > mostDenseRows {
		slices.SortStableFunc(l.Dense, func(a, b int) int { return len(l.model.Rows[b].Variables) - len(l.model.Rows[a].Variables) })
		l.Dense = l.Dense[:mostDenseRows]
		slices.Sort(l.Dense)
	}
}

// choiceOf reports whether a row allows at most one of its binaries, and whether it then demands one.
func (l *Layout) choiceOf(i int) (choice, exactlyOne bool) {
	row := &l.model.Rows[i]
	if len(row.Variables) < 2 || len(row.Variables) >= general.MaxValues || slices.Min(row.Coefficients) != slices.Max(row.Coefficients) ||
		slices.ContainsFunc(row.Variables, func(j int) bool { return l.lower[j] != 0 || l.upper[j] != 1 }) {
		return false, false
	}
	holds := func(count float64) bool {
		activity := count * row.Coefficients[0]
		return activity >= row.Lower-tolerance.Feasibility && activity <= row.Upper+tolerance.Feasibility
	}
	return holds(1) && !holds(2), !holds(0)
}

// joinChoices makes the groups. Of choices that overlap it prefers an equation, and then the closer one.
func (l *Layout) joinChoices(order []int, extents []extent, typical int) {
	var rows []int
	optional := make([]int, len(extents))
	for i, e := range extents {
		if choice, exactlyOne := l.choiceOf(i); choice && e.span() <= max(typical, 2*len(l.model.Rows[i].Variables)) {
			rows = append(rows, i)
			if !exactlyOne {
				optional[i] = 1
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Or(optional[a]-optional[b], extents[a].span()-extents[b].span()) })
	choiceOf := slices.Repeat([]int{-1}, len(l.lower))
	for _, i := range rows {
		if variables := l.model.Rows[i].Variables; !slices.ContainsFunc(variables, func(j int) bool { return choiceOf[j] >= 0 }) {
			for _, j := range variables {
				choiceOf[j] = i
			}
			l.Choices++
		}
	}
	for k, j := range order {
		if i := choiceOf[j]; i < 0 {
			l.groups = append(l.groups, group{order[k : k+1], -1})
		} else if extents[i].first == k {
			l.groups = append(l.groups, group{l.model.Rows[i].Variables, i})
		}
	}
}
