package setups

import "math"

// bounder bounds what some candidates can add to the search's point.
//
// A setup that at most u of them will need is charged to each at 1/u of its cost and of its weights,
// so no choice pays more than it does in truth. What is left is a knapsack in each main row, whose LP is the bound.
type bounder struct {
	search   *search
	weights  [][]float64 // by main row and variable
	users    []int       // by setup; zero between uses
	worths   []worth
	portions []portion
}

// worth is a candidate that gains something after its shares.
type worth struct {
	profit  float64
	weights [mostMainRows]float64
}

// portion is such a candidate in one row.
type portion struct{ profit, weight float64 }

func newBounder(s *search) bounder {
	b := bounder{search: s, users: make([]int, len(s.needs))}
	for _, row := range s.main {
		b.weights = append(b.weights, s.weightsIn(row))
	}
	return b
}

// gain returns the bound, and the place of the candidate that earns most. It may stop at a bound that is at most enough.
func (b *bounder) gain(candidates []int, enough float64) (gain float64, best int) {
	s := b.search
	best = b.share(candidates)
	for _, w := range b.worths {
		gain += w.profit
	}
	for position, row := range s.main {
		if gain <= enough {
			break
		}
		b.portions = b.portions[:0]
		for k := range b.worths {
			b.portions = append(b.portions, portion{b.worths[k].profit, b.worths[k].weights[position]})
		}
		gain = min(gain, fill(b.portions, s.room[row]))
		s.steps += 3 * len(b.worths)
	}
	return gain, best
}

// share sets the worths, and returns the place of the best candidate.
func (b *bounder) share(candidates []int) (best int) {
	s := b.search
	for _, j := range candidates {
		for _, k := range s.needs[j] {
			b.users[k]++
		}
		s.steps += 2 + 2*len(s.needs[j])
	}
	most, bestProfit := b.mostTaken(candidates), math.Inf(-1)
	b.worths = b.worths[:0]
	for place, j := range candidates {
		w := worth{profit: s.profit[j]}
		for position, weights := range b.weights {
			w.weights[position] = weights[j]
		}
		for _, k := range s.needs[j] {
			if s.status[k] != undecided || s.isItem[k] {
				continue
			}
			part := 1 / float64(min(b.users[k], most))
			w.profit += part * s.profit[k]
			for position, weights := range b.weights {
				w.weights[position] += part * weights[k]
			}
		}
		if w.profit > bestProfit {
			best, bestProfit = place, w.profit
		}
		if w.profit > 0 {
			b.worths = append(b.worths, w)
		}
	}
	for _, j := range candidates {
		for _, k := range s.needs[j] {
			b.users[k] = 0
		}
	}
	return best
}

// mostTaken bounds the number of candidates that fit together, by the lightest in each row. It is at least 1.
func (b *bounder) mostTaken(candidates []int) int {
	const roundingError = 1e-9
	most := float64(len(candidates))
	for position, weights := range b.weights {
		lightest := math.Inf(1)
		for _, j := range candidates {
			if weights[j] < lightest {
				lightest = weights[j]
			}
		}
		if lightest > 0 {
			most = min(most, b.search.room[b.search.main[position]]/lightest+roundingError)
		}
	}
	return max(int(most), 1)
}

// fill returns the LP's value of a knapsack. It finds the critical portion without sorting (Balas and Zemel, 1980).
func fill(portions []portion, room float64) (profit float64) {
	for len(portions) > 0 {
		// 1. Those that are denser than the pivot move to the front, and the pivot behind them.
		last := len(portions) - 1
		portions[last/2], portions[last] = portions[last], portions[last/2]
		pivot, denser, sum := portions[last], 0, portion{}
		for k, p := range portions[:last] {
			if p.profit*pivot.weight > pivot.profit*p.weight {
				portions[denser], portions[k] = p, portions[denser]
				denser++
				sum.profit += p.profit
				sum.weight += p.weight
			}
		}
		portions[denser], portions[last] = pivot, portions[denser]

		// 2. The critical one is among them, or the pivot, or later.
		switch {
		case sum.weight > room && sum.weight > 0:
			portions = portions[:denser]
		case sum.weight+pivot.weight > room && pivot.weight > 0:
			return profit + sum.profit + pivot.profit*max(room-sum.weight, 0)/pivot.weight
		default:
			profit += sum.profit + pivot.profit
			room -= sum.weight + pivot.weight
			portions = portions[denser+1:]
		}
	}
	return profit
}
