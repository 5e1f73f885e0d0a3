package presolve

import (
	"math"
	"slices"
)

// boundByDominance uses that a variable which gains nothing by rising need never
// be higher than it takes to satisfy, whatever the others do, each side that
// its rise helps. With no such side it is fixed at its lower bound. The same
// holds with the directions exchanged.
//
// All variables can be treated at once, since the others' bounds only shrink.
func (p *presolver) boundByDominance() {
	// enough[0][j] is that value for x, and enough[1][j] for −x.
	var enough [2][]float64
	for d := range enough {
		enough[d] = slices.Repeat([]float64{math.Inf(-1)}, len(p.lower))
	}
	for i := range p.rows {
		for _, sign := range signs {
			if !math.IsInf(limitOf(&p.rows[i], sign), 1) {
				p.noteNeeds(i, sign, enough)
			}
		}
	}
	p.budget -= len(p.lower)
	for j, v := range p.model.Variables {
		for d, direction := range signs {
			if p.fixed(j) || direction*v.Cost < 0 {
				continue
			}
			low, high := p.oriented(j, direction)
			bound := max(enough[d][j], low)
			if v.Integer {
				bound = math.Ceil(bound)
			}
			if v.Cost == 0 && math.IsInf(enough[0][j], -1) && math.IsInf(enough[1][j], -1) {
				// Nothing depends on the variable, so any value will do.
				value := min(max(0, low), high)
				p.setBound(j, direction, value)
				p.setBound(j, -direction, -value)
			} else if p.worthSetting(j, low, high, bound, false) {
				p.setBound(j, direction, bound)
				break // the other direction's argument rested on the bound that has just moved
			}
		}
	}
}

// noteNeeds raises, for each variable of a side, the value at which it makes the side hold.
func (p *presolver) noteNeeds(i int, sign float64, enough [2][]float64) {
	row := &p.rows[i]
	_, most := p.activities[i].oriented(sign)
	limit := limitOf(row, sign)
	p.budget -= len(row.Variables)
	for k, j := range row.Variables {
		// The side is helped by a rise of direction·x, which enters it with the factor −size.
		d, size := 0, -sign*row.Coefficients[k]
		if size < 0 {
			d, size = 1, -size
		}
		low, high := p.oriented(j, signs[d])
		if enough[d][j] >= high {
			continue
		}
		need := math.Inf(1)
		if room, finite := most.room(limit, -size, low); finite {
			need = boundUp(room.Negated(), size, math.Abs(limit)+most.size)
		}
		enough[d][j] = max(enough[d][j], need)
	}
}
