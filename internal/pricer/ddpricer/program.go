package ddpricer

import (
	"cmp"
	"context"
	"encoding/binary"
	"iter"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// state is the slack of each open inequality, as the bytes of a float64 each.
// An inequality is open from its first variable's stage to its last.
type state string

func (s state) slack(k int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64([]byte(s[8*k : 8*k+8])))
}

// program is an integer program as a dynamic program that maximizes minus the
// cost. Each row side is an inequality a·x ≤ b, so more slack is always better
// and a merge takes the greater.
type program struct {
	stages []stage
	buffer []byte
	steps  int // that transitions have taken
}

// A transition costs as much as so many of its steps more, for its node in the diagram.
const transitionSteps, stepWork = 20, 25

type stage struct {
	variable     int
	lower, upper float64
	gain         float64
	steps        []step // for the inequalities that are open before or after it

	// The Lagrangian bound of the stages from here on is rest + prices·slacks.
	prices []float64
	rest   float64
}

type step struct {
	from        int     // position in the state, or −1 if the inequality opens here
	limit, a    float64 // its right-hand side, and the variable's coefficient
	least, most float64 // that the later variables can use
	stays       bool
}

type inequality struct {
	limit, price float64
	terms        map[int]float64 // by stage
	first, last  int
}

// newProgram returns nil if the model is plainly infeasible. Its rows from
// ownRows on define one variable each, which is decided as early as it can be.
func newProgram(ctx context.Context, m *model.Model, ownRows int) *program {
	lower, upper := blockform.ImpliedBounds(m)
	duals := make([]float64, len(m.Rows))
	relaxation := certified.Open(branchbound.Embedded(), m)
	defer relaxation.Close()
	// Any duals give a valid bound, so a failure costs only speed.
	if outcome, err := relaxation.Certify(ctx, linear.Dual); err == nil && outcome.Status == linear.Optimal {
		duals = outcome.Duals
	} else if err == nil && outcome.Status == linear.Infeasible {
		return nil
	}
	p, stageOf := &program{}, make([]int, len(m.Variables))
	for k, j := range decisionOrder(m, ownRows) {
		if m.Variables[j].Integer {
			lower[j], upper[j] = math.Ceil(lower[j]-tolerance.Integrality), math.Floor(upper[j]+tolerance.Integrality)
		}
		if lower[j] > upper[j] {
			return nil
		}
		stageOf[j], p.stages = k, append(p.stages, stage{variable: j, lower: lower[j], upper: upper[j], gain: -m.Variables[j].Cost})
	}
	var inequalities []*inequality
	for i, row := range m.Rows {
		for side, limit := range []float64{row.Upper, -row.Lower} {
			sign := float64(1 - 2*side)
			q := &inequality{limit: limit, price: max(-sign*duals[i], 0), terms: map[int]float64{}, first: len(p.stages)}
			for k, j := range row.Variables {
				q.terms[stageOf[j]], q.first, q.last = sign*row.Coefficients[k], min(q.first, stageOf[j]), max(q.last, stageOf[j])
			}
			if len(q.terms) == 0 && limit < -tolerance.Zero {
				return nil
			} else if len(q.terms) > 0 && !math.IsInf(limit, 1) {
				inequalities = append(inequalities, q)
			}
		}
	}
	p.link(inequalities)
	return p
}

// decisionOrder goes by first row, which keeps few rows open in a band.
func decisionOrder(m *model.Model, ownRows int) []int {
	rank := make([]int, len(m.Variables))
	for i := ownRows - 1; i >= 0; i-- {
		for _, j := range m.Rows[i].Variables {
			rank[j] = i
		}
	}
	for _, row := range m.Rows[ownRows:] {
		defined := row.Variables[len(row.Variables)-1]
		for _, j := range row.Variables {
			rank[defined] = max(rank[defined], rank[j])
		}
	}
	order := model.Range(len(rank))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rank[a], rank[b]) })
	return order
}

// link fills in the stages, from the last to the first.
func (p *program) link(inequalities []*inequality) {
	least, most, rest := make([]float64, len(inequalities)), make([]float64, len(inequalities)), 0.0
	for k := len(p.stages) - 1; k >= 0; k-- {
		s := &p.stages[k]
		reduced := s.gain
		for n, q := range inequalities {
			if k < q.first || k > q.last {
				continue
			}
			st := step{from: -1, limit: q.limit, a: q.terms[k], least: least[n], most: most[n], stays: k < q.last}
			if k > q.first {
				st.from, s.prices = len(s.prices), append(s.prices, q.price)
			} else {
				rest += q.price * q.limit
			}
			s.steps, reduced = append(s.steps, st), reduced-q.price*st.a
			least[n], most[n] = least[n]+matrix.Least(st.a, s.lower, s.upper), most[n]-matrix.Least(-st.a, s.lower, s.upper)
		}
		rest -= matrix.Least(-reduced, s.lower, s.upper)
		s.rest = rest
	}
}

func (st *step) slack(s state) float64 {
	if st.from < 0 {
		return st.limit
	}
	return s.slack(st.from)
}

func (p *program) Stages() int { return len(p.stages) }
func (p *program) Root() state { return "" }

// Decisions yields the units above the lower bound that leave every inequality possible.
func (p *program) Decisions(k int, s state) iter.Seq[int] {
	stage := &p.stages[k]
	low, high := stage.lower, stage.upper
	for n := range stage.steps {
		if st := &stage.steps[n]; st.a > 0 {
			high = min(high, (st.slack(s)-st.least+tolerance.Zero)/st.a)
		} else if st.a < 0 {
			low = max(low, (st.slack(s)-st.least+tolerance.Zero)/st.a)
		}
	}
	return func(yield func(int) bool) {
		for units := math.Ceil(low - stage.lower); stage.lower+units <= high && yield(int(units)); units++ {
			continue
		}
	}
}

func (p *program) Transition(k int, s state, units int) (state, float64) {
	stage := &p.stages[k]
	x := stage.lower + float64(units)
	p.steps += len(stage.steps) + transitionSteps
	p.buffer = p.buffer[:0]
	for n := range stage.steps {
		if st := &stage.steps[n]; st.stays {
			// Slack that can never be used makes no difference, so such states become equal.
			p.buffer = binary.LittleEndian.AppendUint64(p.buffer, math.Float64bits(min(st.slack(s)-st.a*x, st.most)+0))
		}
	}
	return state(p.buffer), stage.gain * x
}

func (p *program) Merge(_ int, a, b state) state {
	p.buffer = p.buffer[:0]
	for k := range len(a) / 8 {
		p.buffer = binary.LittleEndian.AppendUint64(p.buffer, math.Float64bits(max(a.slack(k), b.slack(k))))
	}
	return state(p.buffer)
}

func (p *program) RoughBound(k int, s state) float64 {
	if k == len(p.stages) {
		return 0
	}
	bound := p.stages[k].rest
	for n, price := range p.stages[k].prices {
		bound += price * s.slack(n)
	}
	return bound
}

func (p *program) values(decisions []int) []float64 {
	x := make([]float64, len(decisions))
	for k, units := range decisions {
		x[p.stages[k].variable] = p.stages[k].lower + float64(units)
	}
	return x
}
