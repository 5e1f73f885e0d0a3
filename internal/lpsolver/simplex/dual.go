package simplex

import (
	"cmp"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

// dual pivots until the basis is feasible, and then returns linear.Optimal for the costs as it has shifted them.
func (s *solver) dual(perturb bool) (linear.Status, error) {
	for j := range s.weight {
		s.weight[j] = 1
	}
	s.suitDual(perturb)
	for {
		if err := s.tick(); err != nil {
			return 0, err
		}
		place := s.leaving()
		if place < 0 {
			return linear.Optimal, nil
		}
		excess := s.excess(s.basis[place])
		s.computeRow(place)
		entering, flips, left := s.dualRatioTest(excess)
		if entering >= 0 {
			s.computeColumn(entering)
		}
		switch fresh := len(s.factor.updates) == 0; {
		case entering >= 0 && !s.unstable(place, entering):
			s.dualPivot(place, entering, flips, excess)
			if !s.factor.stale() {
				continue
			}
		case fresh && entering < 0 && left*min(s.source.variable(s.basis[place]).scale, 1e3) <= tolerance.Dual:
			// What cannot be removed is within the caller's tolerance.
			s.flip(flips)
			s.primalSlack[s.basis[place]] += 2 * left
			continue
		case fresh && entering < 0:
			s.dualRay = slices.Clone(s.inverse)
			for i := range s.dualRay {
				s.dualRay[i] *= math.Copysign(1, excess)
			}
			return linear.Infeasible, nil
		}
		s.refactor()
		s.suitDual(false)
	}
}

// suitDual gives every reduced cost the right sign: by moving its variable to the other bound, or else by a shift of its cost.
func (s *solver) suitDual(perturb bool) {
	var flips []int
	for j, p := range s.position {
		if p == basic || s.lower[j] == s.upper[j] {
			continue
		}
		side := rightSign(p)
		switch {
		case s.gain(j) == 0:
		case !math.IsInf(s.upper[j]-s.lower[j], 1):
			flips, side = append(flips, j), -side
		default:
			s.shift(j, -s.reduced[j]+side*s.noise(s.cost[j]))
		}
		if perturb {
			s.shift(j, side*s.noise(s.cost[j]))
		}
	}
	s.flip(flips)
}

// rightSign returns the sign that a reduced cost should have at a position.
func rightSign(p position) float64 { return [...]float64{atLower: 1, atUpper: -1, atZero: 0}[p] }

func (s *solver) noise(value float64) float64 {
	return perturbation * (1 + math.Abs(value)) * (0.5 + s.random.Float64())
}

func (s *solver) shift(j int, by float64) {
	s.cost[j] += by
	s.reduced[j] += by
}

// flip moves variables to their other bounds.
func (s *solver) flip(variables []int) {
	if len(variables) == 0 {
		return
	}
	clear(s.work)
	for _, j := range variables {
		before := s.x[j]
		s.park(j, atLower+atUpper-s.position[j])
		for k, i := range s.columns[j].Index {
			s.work[i] += s.columns[j].Value[k] * (s.x[j] - before)
		}
	}
	s.factor.solve(s.work)
	s.step(s.work, 1)
}

// leaving returns the place with the steepest edge, or −1 if the basis is feasible.
func (s *solver) leaving() int {
	best, bestScore := -1, 0.0
	for place, j := range s.basis {
		if excess := s.excess(j); excess != 0 && excess*excess/s.weight[j] >= bestScore {
			best, bestScore = place, excess*excess/s.weight[j]
		}
	}
	return best
}

// dualRatioTest passes the breakpoints whose variables can flip and leave some
// excess, and then takes the largest pivot within tolerance (Harris). If even
// all flips leave some, it returns −1 and what is left.
func (s *solver) dualRatioTest(excess float64) (entering int, flips []int, left float64) {
	type breakpoint struct {
		variable     int
		ratio, reach float64
	}
	var points []breakpoint
	limit := math.Inf(1) // no step goes past a variable that cannot flip
	for _, j := range s.touched {
		direction := math.Copysign(1, excess) * s.row[j]
		if size := math.Abs(direction); size > smallestPivot && s.canMove(j, direction) {
			room := max(s.reduced[j]*math.Copysign(1, direction), 0)
			if room > limit*size {
				continue
			}
			points = append(points, breakpoint{j, room / size, (room + s.dualSlack[j]/2) / size})
			if size*(s.upper[j]-s.lower[j]) >= math.Abs(excess) {
				limit = min(limit, points[len(points)-1].reach)
			}
		}
	}
	points = slices.DeleteFunc(points, func(p breakpoint) bool { return p.ratio > limit })
	slices.SortFunc(points, func(a, b breakpoint) int { return cmp.Compare(a.ratio, b.ratio) })
	left = math.Abs(excess)
	for k, point := range points {
		j := point.variable
		if relief := math.Abs(s.row[j]) * (s.upper[j] - s.lower[j]); relief < left {
			flips, left = append(flips, j), left-relief
			continue
		}
		reach := point.reach
		for _, other := range points[k+1:] {
			if other.ratio > reach {
				break
			}
			reach = min(reach, other.reach)
			if math.Abs(s.row[other.variable]) > math.Abs(s.row[j]) {
				j = other.variable
			}
		}
		return j, flips, 0
	}
	return -1, flips, left
}

func (s *solver) dualPivot(place, entering int, flips []int, excess float64) {
	s.flip(flips)
	// A step backwards could cycle, so a reduced cost of the wrong sign is shifted away.
	if s.reduced[entering]*s.row[entering]*excess < 0 {
		s.shift(entering, -s.reduced[entering])
	}
	// The weights are the squared lengths of the rows of B⁻¹ (Forrest and Goldfarb).
	length := 0.0
	for _, value := range s.inverse {
		length += value * value
	}
	copy(s.work, s.inverse)
	s.factor.solve(s.work)
	for i, j := range s.basis {
		if ratio := s.column[i] / s.column[place]; ratio != 0 {
			s.weight[j] = max(s.weight[j]+ratio*(ratio*length-2*s.work[i]), 1e-4)
		}
	}
	s.weight[entering] = max(length/(s.column[place]*s.column[place]), 1e-4)
	bound := atLower
	if excess > 0 {
		bound = atUpper
	}
	s.pivot(place, entering, bound)
}
