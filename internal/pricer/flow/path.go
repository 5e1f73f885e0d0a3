package flow

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// none stands for a variable that does not exist.
const none = -1

// node is one balance row: what flows in, less what flows out, is its demand.
type node struct {
	demand  float64
	sources []source
	// The variables that carry flow to the next node, and from it.
	forward, backward []int
}

// source brings flow from outside. If it has a setup, it can do so only while that binary is 1.
type source struct {
	amount, setup int
	most          float64 // that the setup allows
}

// recognize returns the nodes of a block along their paths, or says why it has none.
func recognize(m *model.Model) ([]node, error) {
	// 1. Each row is a balance or a setup.
	balances := &model.Model{Variables: m.Variables}
	sources := make([]source, len(m.Variables)) // that each variable would be
	for j := range sources {
		sources[j] = source{j, none, math.Inf(1)}
	}
	taken := make([]bool, len(m.Variables))
	for i, row := range m.Rows {
		s, isSetup := setupOf(m, &row)
		switch {
		case isSetup && sources[s.amount].setup == none && !taken[s.setup]:
			sources[s.amount], taken[s.setup] = s, true
		case row.Lower == row.Upper && !slices.ContainsFunc(row.Coefficients, func(a float64) bool { return math.Abs(a) != 1 }):
			balances.Rows = append(balances.Rows, row)
		default:
			return nil, fmt.Errorf("row %s is neither a balance nor a setup", m.RowName(i))
		}
	}
	columns := matrix.Columns(balances)
	for j, column := range columns {
		isArc, hasSetup := len(column.Rows) > 0, sources[j].setup != none
		if len(column.Rows) > 2 || isArc && (m.Variables[j].Lower < 0 || taken[j]) || hasSetup && len(column.Rows) != 1 {
			return nil, fmt.Errorf("variable %s is no arc of a path", m.VariableName(j))
		}
	}

	// 2. The balances are walked from the ends of their paths.
	w := walk{balances: balances, columns: columns, sources: sources, seen: make([]bool, len(balances.Rows))}
	for i := range balances.Rows {
		if !w.seen[i] && len(w.neighbours(i)) < 2 && !w.follow(i) {
			return nil, errors.New("its balances are no path of demands")
		}
	}
	if len(w.nodes) == 0 || slices.Contains(w.seen, false) {
		return nil, errors.New("its balances are no path")
	}
	return w.nodes, nil
}

// setupOf recognizes amount ≤ M·setup.
func setupOf(m *model.Model, row *model.Row) (s source, ok bool) {
	sign := 1.0
	if row.Lower == 0 {
		sign = -1
	}
	oneSided := row.Upper == 0 && math.IsInf(row.Lower, -1) || row.Lower == 0 && math.IsInf(row.Upper, 1)
	if !oneSided || len(row.Variables) != 2 || row.Coefficients[0]*row.Coefficients[1] >= 0 {
		return s, false
	}
	amount, setup := 0, 1
	if sign*row.Coefficients[0] < 0 {
		amount, setup = 1, 0
	}
	if m.Variables[row.Variables[amount]].Integer && math.Abs(row.Coefficients[amount]) <= tolerance.Feasibility {
		return s, false // the row tolerates a whole unit without the setup
	}
	s = source{row.Variables[amount], row.Variables[setup], -row.Coefficients[setup] / row.Coefficients[amount]}
	return s, m.Variables[s.setup].Binary()
}

type walk struct {
	balances *model.Model
	columns  []matrix.Column
	sources  []source // by variable
	seen     []bool
	nodes    []node
}

func (w *walk) neighbours(i int) (others []int) {
	for _, j := range w.balances.Rows[i].Variables {
		for _, other := range w.columns[j].Rows {
			if other != i && !slices.Contains(others, other) {
				others = append(others, other)
			}
		}
	}
	return others
}

// follow adds the nodes of the path that starts at a row, and reports whether it is one whose demands have one sign.
func (w *walk) follow(first int) bool {
	// 1. The rows in order, each with the sign that makes an arc leave one and enter the next.
	rows, signs := []int{first}, map[int]float64{first: 1}
	for i := first; ; i = rows[len(rows)-1] {
		w.seen[i] = true
		ahead := slices.DeleteFunc(w.neighbours(i), func(other int) bool { return w.seen[other] })
		if len(ahead) > 1 {
			return false
		} else if len(ahead) == 0 {
			break
		}
		rows = append(rows, ahead[0])
		for _, j := range w.balances.Rows[i].Variables {
			if column := w.columns[j]; slices.Contains(column.Rows, ahead[0]) {
				sign := -signs[i] * column.Coefficients[0] * column.Coefficients[1]
				if known := signs[ahead[0]]; known != 0 && known != sign {
					return false
				}
				signs[ahead[0]] = sign
			}
		}
	}
	direction := 1.0
	if slices.ContainsFunc(rows, func(i int) bool { return signs[i]*w.balances.Rows[i].Lower < 0 }) {
		direction = -1
	}

	// 2. Their arcs. One that only takes flow away has no use while costs are not negative.
	for position, i := range rows {
		row, sign := &w.balances.Rows[i], direction*signs[i]
		n := node{demand: sign * row.Lower}
		if n.demand < 0 {
			return false
		}
		for k, j := range row.Variables {
			enters := sign*row.Coefficients[k] > 0
			toNext := position+1 < len(rows) && slices.Contains(w.columns[j].Rows, rows[position+1])
			switch {
			case toNext && enters:
				n.backward = append(n.backward, j)
			case toNext:
				n.forward = append(n.forward, j)
			case enters && len(w.columns[j].Rows) == 1:
				n.sources = append(n.sources, w.sources[j])
			}
		}
		w.nodes = append(w.nodes, n)
	}
	return true
}
