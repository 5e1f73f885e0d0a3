package banded

import "math"

// descent chooses the steps of a doll's cutoff so that each about triples the states.
type descent struct {
	step, first float64
	states      float64 // of the last pass
}

// negligibleStates say nothing of the growth.
const negligibleStates = 1000

func newDescent(first float64) descent { return descent{step: first, first: first} }

// expect makes the first step go a little beyond a fall, if that is positive.
func (d *descent) expect(fall float64) {
	const leeway, partOfStep = 1.03, 0.25
	if fall > 0 {
		d.step = leeway*fall + partOfStep*d.first
	}
}

// nears reports whether a distance is only a few steps of a known growth.
func (d *descent) nears(distance value) bool {
	const fewSteps = 3
	return d.states >= negligibleStates && float64(distance) < fewSteps*d.step
}

func (d *descent) learn(states int64) {
	const (
		growth                  = 3
		leastGrowth             = 1.01
		leastChange, mostChange = 0.5, 1.5
	)
	now := float64(states) + 1
	if d.states == 0 {
		d.step = min(d.step, d.first)
	} else {
		change := math.Log(growth) / math.Log(max(now/d.states, leastGrowth))
		d.step *= min(max(change, leastChange), mostChange)
	}
	d.states = now
	if now < negligibleStates {
		d.step = max(d.step, d.first)
	}
}

// lowering says how far a search has lowered a doll's bound, in mean profits. A pricer's next search will find much the same.
type lowering struct {
	fall  float64 // from its first bound
	depth float64 // from the sum of its rows' optima
}

// fallFrom returns the fall to expect from a depth. A step too far costs much, so it is the lesser of two guesses.
func (l lowering) fallFrom(depth float64) float64 { return min(l.fall, l.depth-depth) }
