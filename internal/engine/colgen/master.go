package colgen

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/regions"
	"github.com/newel-solver/newel/model"
)

// column is a point of a block, with its cost and its entries in the master rows and the block's row of copies.
type column struct {
	block   int
	point   []float64
	cost    float64
	entries linear.Vector
}

// pool has every column once.
type pool struct {
	known   map[string]*column
	columns []*column
}

func (s *search) column(b int, point []float64) *column {
	key := binary.AppendUvarint(nil, uint64(b))
	for k, value := range point {
		if value != 0 {
			key = binary.LittleEndian.AppendUint64(binary.AppendUvarint(key, uint64(k)), math.Float64bits(value))
		}
	}
	if c := s.pool.known[string(key)]; c != nil {
		return c
	}
	c, dense := &column{block: b, point: point}, make([]float64, len(s.Totals.Rows))
	for k, j := range s.Blocks[b].Variables {
		c.cost += s.Totals.Variables[j].Cost * point[k]
		for position, i := range s.entries[j].Index {
			dense[i] += s.entries[j].Value[position] * point[k]
		}
	}
	for i, value := range dense {
		c.entries.Append(i, value)
	}
	c.entries.Append(s.copiesRow(b), 1)
	s.pool.known[string(key)] = c
	s.pool.columns = append(s.pool.columns, c)
	s.tracker.Count(func(stats *tracker.Stats) { stats.Columns = len(s.pool.columns) })
	return c
}

// The master rows come first, then each block's row of copies, and then the rules.
func (s *search) copiesRow(b int) int { return len(s.Totals.Rows) + b }
func (s *search) ruleRow(r int) int   { return len(s.Totals.Rows) + len(s.Blocks) + r }

// master is the LP of a node. Its columns are the variables in no block, two artificials for each row, and the points.
type master struct {
	*search
	node    node
	rows    []linear.Row
	program linear.LP
	columns []*column
	present map[*column]bool

	seekingFeasibility bool // phase 1: only the artificials cost
	solution           linear.Solution
	upper              [][]float64 // by block: the bounds within which it is priced
}

func (s *search) newMaster(n node) *master {
	m := &master{search: s, node: n, program: s.NewLP(), present: map[*column]bool{}}
	for _, row := range s.Totals.Rows {
		m.rows = append(m.rows, linear.Row{Lower: row.Lower, Upper: row.Upper})
	}
	for _, block := range s.Blocks {
		m.rows = append(m.rows, linear.Row{Lower: block.Least, Upper: block.Most})
		_, upper := matrix.Bounds(block.Model)
		m.upper = append(m.upper, upper)
	}
	for _, r := range n.rules {
		m.rows = append(m.rows, linear.Row{Lower: r.least, Upper: r.most})
	}
	m.program.AddRows(m.rows)

	var fixed []linear.Column
	for _, j := range s.direct {
		v := &s.Totals.Variables[j]
		fixed = append(fixed, linear.Column{Cost: v.Cost, Lower: v.Lower, Upper: v.Upper, Vector: m.directEntries(j)})
	}
	for i := range m.rows {
		for _, sign := range []float64{1, -1} {
			fixed = append(fixed, linear.Column{Vector: linear.Vector{Index: []int{i}, Value: []float64{sign}}})
		}
	}
	m.program.AddColumns(fixed)
	m.add(n.columns)
	return m
}

// firstPoint returns the place of the first point among the LP's columns.
func (m *master) firstPoint() int { return len(m.direct) + 2*len(m.rows) }

func (m *master) withRules(entries linear.Vector, coefficient func(*rule) float64) linear.Vector {
	all := linear.Vector{Index: slices.Clip(entries.Index), Value: slices.Clip(entries.Value)}
	for r := range m.node.rules {
		all.Append(m.ruleRow(r), coefficient(&m.node.rules[r]))
	}
	return all
}

func (m *master) directEntries(j int) linear.Vector {
	return m.withRules(m.entries[j], func(r *rule) float64 { return r.ofVariable(j) })
}

func (m *master) entriesOf(c *column) linear.Vector {
	return m.withRules(c.entries, func(r *rule) float64 { return r.ofColumn(c) })
}

// cost returns what something costs in the current phase.
func (m *master) cost(own float64) float64 {
	if m.seekingFeasibility {
		return 0
	}
	return own
}

func (m *master) reducedCost(c *column) float64 {
	entries := m.entriesOf(c)
	return m.cost(c.cost) - entries.Dot(m.solution.Duals)
}

// add returns how many of the columns were new.
func (m *master) add(columns []*column) int {
	var added []linear.Column
	for _, c := range columns {
		if !m.present[c] {
			m.present[c] = true
			m.columns = append(m.columns, c)
			added = append(added, linear.Column{Cost: m.cost(c.cost), Upper: math.Inf(1), Vector: m.entriesOf(c)})
		}
	}
	if len(added) > 0 {
		m.program.AddColumns(added)
	}
	return len(added)
}

// setPhase opens the artificials and makes all else free, or the reverse.
func (m *master) setPhase(seekingFeasibility bool) {
	m.seekingFeasibility = seekingFeasibility
	artificials := model.Range(m.firstPoint())[len(m.direct):]
	price, room := 0.0, 0.0
	if seekingFeasibility {
		price, room = 1, math.Inf(1)
	}
	var costs []float64
	for _, j := range m.direct {
		costs = append(costs, m.cost(m.Totals.Variables[j].Cost))
	}
	costs = append(costs, slices.Repeat([]float64{price}, len(artificials))...)
	for _, c := range m.columns {
		costs = append(costs, m.cost(c.cost))
	}
	m.program.SetCosts(model.Range(len(costs)), costs)
	m.program.SetBounds(artificials, make([]float64, len(artificials)), slices.Repeat([]float64{room}, len(artificials)))
}

func (m *master) solve() (linear.Status, error) {
	defer m.tracker.Enter(m.tracker.Enter(tracker.SolvingLPs))
	status, err := m.program.Solve(m.ctx, linear.Primal)
	if err == nil && status == linear.Optimal {
		m.solution = m.program.Solution()
	}
	return status, err
}

// weights returns λ of the last solve, which lacks the columns that have come since.
func (m *master) weights() []float64 { return m.solution.Values[m.firstPoint():] }

func (m *master) mixture(b int) regions.Mixture {
	mixture := regions.Mixture{Block: b, Variables: m.Blocks[b].Model.Variables, Discrete: m.Blocks[b].Defined}
	for k, weight := range m.weights() {
		if c := m.columns[k]; c.block == b && weight > tolerance.Zero {
			mixture.Points = append(mixture.Points, regions.Point{X: c.point, Weight: weight})
		}
	}
	return mixture
}

// offer reports whether the LP's solution is one of the model.
func (m *master) offer() bool {
	var uses []Use
	for b, block := range m.Blocks {
		points := m.mixture(b).Points
		if !block.Defined {
			points = blend(points, block.Model.Variables)
		}
		for _, p := range points {
			if !tolerance.Integral(p.Weight) {
				return false
			}
			if count := int(math.Round(p.Weight)); count > 0 {
				uses = append(uses, Use{b, p.X, count})
			}
		}
	}
	return m.search.offer(uses, m.solution.Values)
}

// blend replaces the points of fractional weight that agree in their integers by their mean, which rows allow.
func blend(points []regions.Point, variables []model.Variable) (blended []regions.Point) {
	for _, p := range points {
		k := slices.IndexFunc(blended, func(other regions.Point) bool {
			if tolerance.Integral(other.Weight) || tolerance.Integral(p.Weight) {
				return false
			}
			for j, v := range variables {
				if v.Integer && p.X[j] != other.X[j] {
					return false
				}
			}
			return true
		})
		if k < 0 {
			blended = append(blended, p)
			continue
		}
		mean := regions.Point{X: slices.Clone(blended[k].X), Weight: blended[k].Weight + p.Weight}
		for j := range mean.X {
			mean.X[j] += (p.X[j] - mean.X[j]) * p.Weight / mean.Weight
		}
		blended[k] = mean
	}
	return blended
}
