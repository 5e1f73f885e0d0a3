package general

import "slices"

// calibration corrects the prices of the dense rows.
//
// A whole solution leaves gaps in the sparse rows that the LP fills, so at the
// LP's prices it misses a dense row's side, and the last pass must make up for
// that with very many states. Moving the side in the LP by the miss is a Newton
// step for the price, with the LP's curvature.
type calibration struct {
	tries   int
	damping float64
	// The sides' shifts, by row, that gave the best bound, and what the first doll's solution then missed by.
	best, misses []float64
	bound        loss // with the base
	shifts       []float64
}

// recalibrate is called when the first doll is solved. It reports whether it has restarted the search with other prices.
func (s *search) recalibrate(c *calibration) bool {
	const mostTries = 4
	if c.tries > mostTries {
		return false
	}
	if c.shifts == nil {
		c.shifts, c.damping = make([]float64, len(s.network.problem.Rows)), 1
	}
	bound := s.scale.base + s.dolls.at(0).bound
	improved := c.best == nil || bound > c.bound
	if improved {
		c.best, c.misses, c.bound = c.shifts, s.misses(), bound
	} else {
		c.damping /= 2
	}
	c.shifts = slices.Clone(c.best)
	c.tries++
	if c.tries <= mostTries {
		for i, miss := range c.misses {
			c.shifts[i] -= c.damping * miss
		}
	} else if improved {
		return false
	}
	s.share(c.shifts)
	return true
}

// misses returns, by row, how far the reference's activity lies above where the dense row's price expects it.
func (s *search) misses() []float64 {
	misses, activities := make([]float64, len(s.network.problem.Rows)), s.network.activities(s.network.values(s.reference.choices))
	for _, c := range s.network.counters {
		expected := min(max(activities[c], c.lower), c.upper)
		if c.price > 0 {
			expected = c.upper
		} else if c.price < 0 {
			expected = c.lower
		}
		misses[c.row] = float64(activities[c] - expected)
	}
	return misses
}
