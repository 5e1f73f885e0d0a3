package lattice

import (
	"math"

	"github.com/newel-solver/newel/model"
)

// ranges returns the rows that have two sides or a single variable, whose bound is the
// other side, and then the tightest pairs of inequalities that seem to be opposite multiples of each other.
func ranges(m *model.Model) []Source {
	var sources []Source
	var halves [2][]half // with a lower side, and with an upper one
	for i := range m.Rows {
		row := &m.Rows[i]
		hasLower, hasUpper := !math.IsInf(row.Lower, 0), !math.IsInf(row.Upper, 0)
		if len(row.Variables) == 0 || !hasLower && !hasUpper {
			continue
		}
		if hasLower && hasUpper || len(row.Variables) == 1 {
			sources = append(sources, Source{i, i})
		}
		if hasLower == hasUpper {
			continue
		}
		first, limit, side := firstCoefficient(row), row.Lower, 0
		if hasUpper {
			limit = -row.Upper
		}
		if hasUpper == (first > 0) {
			side = 1
		}
		halves[side] = append(halves[side], half{i, first, limit / math.Abs(first)})
	}
	if len(halves[0]) == 0 || len(halves[1]) == 0 {
		return sources
	}

	// The fewer go into a table, in which the others look for their opposite.
	if len(halves[0]) > len(halves[1]) {
		halves[0], halves[1] = halves[1], halves[0]
	}
	var pairs [][2]*half
	pairOf := make(map[uint64]int, len(halves[0]))
	for side := range halves {
		for k := range halves[side] {
			h := &halves[side][k]
			key := fingerprint(&m.Rows[h.row], h.first)
			at, known := pairOf[key]
			switch {
			case !known && side == 0:
				pairOf[key] = len(pairs)
				pairs = append(pairs, [2]*half{h})
			case known && (pairs[at][side] == nil || h.tightness > pairs[at][side].tightness):
				pairs[at][side] = h
			}
		}
	}
	for _, pair := range pairs {
		if pair[1] != nil {
			sources = append(sources, Source{pair[0].row, pair[1].row})
		}
	}
	return sources
}

// half is an inequality, as seen once it is divided by the coefficient of its first variable.
type half struct {
	row       int
	first     float64
	tightness float64
}

func firstCoefficient(row *model.Row) float64 {
	first, least := 0, row.Variables[0]
	for k, j := range row.Variables {
		if j < least {
			first, least = k, j
		}
	}
	return row.Coefficients[first]
}

// fingerprint is the same for rows that are multiples of each other, in any order of their terms.
func fingerprint(row *model.Row, first float64) (sum uint64) {
	const scramble = 0x9e3779b97f4a7c15
	for k, j := range row.Variables {
		// A float32 drops the last bits, in which the ratios of decimals differ.
		term := (uint64(j)<<32 | uint64(math.Float32bits(float32(row.Coefficients[k]/first)))) * scramble
		sum += (term ^ term>>32) * scramble
	}
	return sum
}
