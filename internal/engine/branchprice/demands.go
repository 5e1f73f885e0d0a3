package branchprice

import (
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
)

// demands knows the coupling rows without a negative term. What fixed columns leave of
// those bounds the variables, so that pricing gives only columns that can still be used whole.
type demands struct {
	master   *master
	counting []bool // by coupling row
}

func newDemands(m *master) demands {
	d := demands{master: m}
	for _, i := range m.in.blocks.Coupling {
		d.counting = append(d.counting, nonNegative(m.in.model, &m.in.model.Rows[i]))
	}
	return d
}

// used returns what the fixed columns take of each coupling row.
func (d *demands) used(columns []*column) []float64 {
	used := make([]float64, len(d.counting))
	for _, c := range columns {
		for k := 0; c.fixed > 0 && k < len(c.entries.Index); k++ {
			if i := c.entries.Index[k]; i < len(used) {
				used[i] += c.fixed * c.entries.Value[k]
			}
		}
	}
	return used
}

// limit lowers the upper bounds of the model's variables.
func (d *demands) limit(columns []*column, lower, upper []float64) {
	used := d.used(columns)
	for _, b := range d.master.blocks {
		for k, j := range b.copies[0] {
			// Another copy of a linking variable must stay free to agree with a fixed column.
			if b.own.Model.Variables[k].Integer && len(d.master.in.blocks.BlocksOf[j]) == 1 {
				upper[j] = max(min(upper[j], d.room(b, k, used)), lower[j])
			}
		}
	}
}

// room returns how many units of a block's variable the rows' upper sides still allow.
func (d *demands) room(b *block, k int, used []float64) float64 {
	room := math.Inf(1)
	for position, i := range b.entries[k].Index {
		if i < len(used) && used[i] > 0 && d.counting[i] {
			room = min(room, math.Floor((d.master.rows[i].upper-used[i])/b.entries[k].Value[position]+tolerance.Integrality))
		}
	}
	return room
}

// need returns how many units of it the rows' lower sides still ask for.
func (d *demands) need(b *block, k int, used []float64) float64 {
	need := 0.0
	for position, i := range b.entries[k].Index {
		if i < len(used) && d.counting[i] {
			need = max(need, math.Ceil((d.master.rows[i].lower-used[i])/b.entries[k].Value[position]-tolerance.Integrality))
		}
	}
	return need
}
