package simplex

import (
	"math"

	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

// primal pivots from a feasible basis until it is optimal for the bounds as it has widened them.
func (s *solver) primal() (linear.Status, error) {
	const patience = 30 // steps of length 0 in a row
	for j := range s.weight {
		s.weight[j] = 1
	}
	for stalled := 0; ; {
		if err := s.tick(); err != nil {
			return 0, err
		}
		entering := s.entering()
		if entering < 0 {
			return linear.Optimal, nil
		}
		if stalled > patience {
			s.widenBounds()
			stalled = 0
		}
		direction := math.Copysign(1, -s.reduced[entering])
		s.computeColumn(entering)
		place, length := s.primalRatioTest(direction)
		if width := s.upper[entering] - s.lower[entering]; width <= length && !math.IsInf(width, 1) {
			s.step(s.column, direction*width)
			s.park(entering, atLower+atUpper-s.position[entering])
			continue
		}
		if place < 0 && len(s.factor.updates) == 0 {
			s.primalRay = make([]float64, len(s.x))
			for i, j := range s.basis {
				s.primalRay[j] = -direction * s.column[i]
			}
			s.primalRay[entering] = direction
			return linear.Unbounded, nil
		}
		if place >= 0 {
			s.computeRow(place)
		}
		if place >= 0 && !s.unstable(place, entering) {
			stalled++
			if length > feasibility {
				stalled = 0
			}
			s.primalPivot(place, entering, direction)
			if !s.factor.stale() {
				continue
			}
		}
		s.refactor()
	}
}

// entering returns the variable with the best gain for its Devex weight, or −1 if the basis is optimal.
func (s *solver) entering() int {
	best, bestScore := -1, 0.0
	for j, d := range s.reduced {
		if weight := max(s.weight[j], 1); d*d > bestScore*weight && s.gain(j) > 0 {
			best, bestScore = j, d*d/weight
		}
	}
	return best
}

// widenBounds moves the bounds of the basic variables out by random amounts, which breaks the ties.
func (s *solver) widenBounds() {
	for _, j := range s.basis {
		s.lower[j] -= s.noise(s.x[j])
		s.upper[j] += s.noise(s.x[j])
	}
}

// primalRatioTest takes the largest pivot among those within tolerance of the
// shortest step (Harris). It returns −1 and +∞ if nothing limits the step.
func (s *solver) primalRatioTest(direction float64) (place int, length float64) {
	room := func(i, j int) float64 {
		if direction*s.column[i] > 0 {
			return max(s.x[j]-s.lower[j], 0)
		}
		return max(s.upper[j]-s.x[j], 0)
	}
	reach := math.Inf(1)
	for i, j := range s.basis {
		if size := math.Abs(s.column[i]); size > smallestPivot {
			reach = min(reach, (room(i, j)+s.primalSlack[j]/2)/size)
		}
	}
	place, length = -1, math.Inf(1)
	largest := smallestPivot
	for i, j := range s.basis {
		if size := math.Abs(s.column[i]); size > largest && room(i, j) <= reach*size && !math.IsInf(reach, 1) {
			place, length, largest = i, room(i, j)/size, size
		}
	}
	return place, length
}

func (s *solver) primalPivot(place, entering int, direction float64) {
	const heaviest = 1e8
	leaving, bound := s.basis[place], atUpper
	// A variable that is already past its bound takes the bound along, so that no step goes backwards.
	if direction*s.column[place] > 0 {
		bound, s.lower[leaving] = atLower, min(s.lower[leaving], s.x[leaving])
	} else {
		s.upper[leaving] = max(s.upper[leaving], s.x[leaving])
	}
	weight := s.weight[entering] / (s.column[place] * s.column[place])
	for _, j := range s.touched {
		s.weight[j] = max(s.weight[j], s.row[j]*s.row[j]*weight)
	}
	s.weight[leaving] = max(weight, 1)
	if s.weight[entering] > heaviest {
		for j := range s.weight {
			s.weight[j] = 1
		}
	}
	s.pivot(place, entering, bound)
}
