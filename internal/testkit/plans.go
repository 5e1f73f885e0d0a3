package testkit

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/model"
)

// Plan returns a chain of bounded integers with rules of every kind: capacities, covers, ranges,
// equations, implications, choices, and up to two dense rows. A point drawn first satisfies most of them.
func (r Random) Plan(variables int) *model.Model {
	m, point := &model.Model{Sense: []model.Sense{model.Minimize, model.Maximize}[r.IntN(2)]}, make([]float64, variables)
	for j := range point {
		v := model.Variable{Cost: r.Whole(-20, 40) / 4, Upper: 1, Integer: true}
		if r.OneIn(6) {
			v.Lower = r.Whole(-2, 1)
			v.Upper = v.Lower + r.Whole(0, 3)
		}
		m.Variables = append(m.Variables, v)
		point[j] = r.Whole(int(v.Lower), int(v.Upper))
	}
	add := func(members []int, coefficient func() float64, below, above float64) {
		row, activity := model.Row{Variables: members}, 0.0
		for _, j := range members {
			a := coefficient()
			row.Coefficients = append(row.Coefficients, a)
			activity += a * point[j]
		}
		if r.OneIn(10 * variables) {
			activity += r.Whole(-9, 9)
		}
		row.Lower, row.Upper = activity-below, activity+above
		m.Rows = append(m.Rows, row)
	}
	one := func() float64 { return 1 }
	weight := func() float64 { return r.Whole(1, 30) / 2 }
	signed := func() float64 { return math.Copysign(r.Whole(1, 9), r.Whole(-1, 1)) }
	all, never := model.Range(variables), math.Inf(1)
	for j := range variables {
		near := slices.Clone(all[j:min(j+r.Between(2, 7), variables)])
		switch r.IntN(10) {
		case 0, 1:
			add(near, weight, never, r.Whole(0, 9))
		case 2:
			add(near, weight, r.Whole(0, 9), never)
		case 3:
			add(near, signed, r.Whole(0, 5), r.Whole(0, 5))
		case 4:
			add(near, signed, 0, 0)
		case 5:
			add(near[:min(len(near), 2)], signed, never, r.Whole(0, 3))
		case 6:
			add(near[:min(len(near), 3)], one, []float64{0, never}[r.IntN(2)], 0)
		}
	}
	for range r.IntN(3) {
		members := r.Perm(variables)[:r.Between(min(2, variables), variables)]
		add(members, []func() float64{one, weight}[r.IntN(2)], []float64{3, never}[r.IntN(2)], r.Whole(0, 9))
	}
	return m
}

// Network returns connections along paths of links, each link with a capacity. Parent leads from a link to the next, or is −1.
func (r Random) Network(parent []int, connections, longest int) *model.Model {
	m := &model.Model{Sense: model.Maximize, Rows: slices.Repeat([]model.Row{{Lower: math.Inf(-1), Upper: r.Whole(20, 40)}}, len(parent))}
	for j := range connections {
		m.Variables = append(m.Variables, model.Variable{Cost: r.Whole(1, 30), Upper: 1, Integer: true})
		link, weight := r.IntN(len(parent)), r.Whole(1, 20)
		for left := r.Between(1, longest); left > 0 && link >= 0; left-- {
			row := &m.Rows[link]
			row.Variables = append(row.Variables, j)
			row.Coefficients = append(row.Coefficients, weight)
			link = parent[link]
		}
	}
	return m
}

// Line returns the parents of links in a row.
func Line(links int) []int { return append(model.Range(links)[1:], -1) }

// Ring returns the parents of links that wrap around.
func Ring(links int) []int { return append(model.Range(links)[1:], 0) }

// Tree returns the parents of links that fork now and then.
func (r Random) Tree(links int) []int {
	parent := []int{-1}
	for link := 1; link < links; link++ {
		if r.OneIn(8) {
			parent = append(parent, r.IntN(link))
		} else {
			parent = append(parent, link-1)
		}
	}
	return parent
}
