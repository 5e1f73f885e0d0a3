package testkit

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/model"
)

func addTerm(row *model.Row, variable int, coefficient float64) {
	row.Variables, row.Coefficients = append(row.Variables, variable), append(row.Coefficients, coefficient)
}

// Assignment returns agents with a knapsack row each, and then the rows that they share. Jobs must
// or may be done, agents may have to be opened, and there may be a budget of any signs.
func (r Random) Assignment(agents, jobs int) *model.Model {
	m := &model.Model{Offset: r.Whole(-3, 3)}
	unit, opened, kind := []float64{1, 1, 0.1, math.Pi}[r.IntN(4)], r.OneIn(3), r.IntN(4)
	shared := make([]model.Row, jobs)
	for i := range shared {
		shared[i].Lower, shared[i].Upper = []float64{1, 1, 1, math.Inf(-1)}[kind], []float64{1, 1, math.Inf(1), 1}[kind]
	}
	for range agents {
		capacity := math.Ceil(r.Whole(5, 8) * float64(jobs) / float64(agents))
		row := model.Row{Lower: math.Inf(-1), Upper: capacity}
		if opened {
			row.Upper = 0
			addTerm(&row, add(m, model.Variable{Cost: unit * r.Whole(0, 30), Upper: 1, Integer: true}), -capacity-5)
		}
		for i := range shared {
			weight := r.Whole(2, 12)
			cost := unit * (20 - weight + r.Whole(-3, 3))
			if math.IsInf(shared[i].Lower, -1) {
				cost = -unit * (weight + r.Whole(0, 6))
			}
			j := add(m, model.Variable{Cost: cost, Upper: 1, Integer: true})
			addTerm(&row, j, weight)
			addTerm(&shared[i], j, 1)
		}
		m.Rows = append(m.Rows, row)
	}
	if r.OneIn(3) {
		budget := model.Row{Lower: r.Whole(-8, 0), Upper: r.Whole(0, 8)}
		add(m, model.Variable{Cost: unit * r.Whole(-4, 4), Upper: 1, Integer: true})
		for j := range m.Variables {
			if r.OneIn(3) || j == len(m.Variables)-1 {
				addTerm(&budget, j, r.Whole(1, 4)*(2*r.Whole(0, 1)-1))
			}
		}
		shared = append(shared, budget)
	}
	m.Rows = append(m.Rows, shared...)
	return m
}

// Colouring returns the same rows for each colour of a random graph, and then one row for each vertex.
func (r Random) Colouring(colours, vertices int) *model.Model {
	var edges [][2]int
	for a := range vertices {
		for b := range a {
			if b == a-1 || r.OneIn(2) {
				edges = append(edges, [2]int{a, b})
			}
		}
	}
	m, coloured := &model.Model{}, make([]model.Row, vertices)
	for range colours {
		used := add(m, model.Variable{Cost: 1, Upper: 1, Integer: true})
		for v := range coloured {
			coloured[v].Lower, coloured[v].Upper = 1, 1
			addTerm(&coloured[v], add(m, model.Variable{Upper: 1, Integer: true}), 1)
		}
		for _, edge := range edges {
			m.Rows = append(m.Rows, atMost(0, []int{used, used + 1 + edge[0], used + 1 + edge[1]}, -1, 1, 1))
		}
	}
	m.Rows = append(m.Rows, coloured...)
	return m
}

// LotSizing returns a balance and a setup row for each product and period, and then, for
// several products, each period's capacity. Lots may be limited, and demands may be served late.
func (r Random) LotSizing(products, periods int) *model.Model {
	m, capacities := &model.Model{}, make([]model.Row, periods)
	largestLot, late := []float64{12, 20, 1000}[r.IntN(3)], r.OneIn(2)
	flow := func(cost float64) int { return add(m, model.Variable{Cost: cost, Upper: math.Inf(1)}) }
	for range products {
		var next model.Row
		for t := range periods {
			balance, demand := next, r.Whole(0, 1)*r.Whole(0, 4)+r.Whole(0, 1)*r.Whole(0, 8)
			balance.Lower, balance.Upper, next = demand, demand, model.Row{}
			lot, setup := flow(r.Whole(0, 3)), add(m, model.Variable{Cost: r.Whole(5, 40), Upper: 1, Integer: true})
			addTerm(&balance, lot, 1)
			if t+1 < periods {
				stock := flow(r.Whole(1, 3))
				addTerm(&balance, stock, -1)
				addTerm(&next, stock, 1)
			}
			if t+1 < periods && late {
				backlog := flow(r.Whole(1, 8))
				addTerm(&balance, backlog, 1)
				addTerm(&next, backlog, -1)
			}
			m.Rows = append(m.Rows, balance, atMost(0, []int{lot, setup}, 1, -largestLot))
			capacities[t].Lower, capacities[t].Upper = math.Inf(-1), 7*float64(products)
			addTerm(&capacities[t], lot, 1)
			addTerm(&capacities[t], setup, r.Whole(1, 2))
		}
	}
	if products > 1 {
		m.Rows = append(m.Rows, capacities...)
	}
	return m
}

// FirstBlocks returns so many blocks of consecutive rows, from row 0 on.
func FirstBlocks(count, rows int) [][]int {
	return slices.Collect(slices.Chunk(model.Range(count*rows), rows))
}

// ToolGroups puts profitable jobs on machines that hold a few tools, each of which costs something to load. A tool may
// need another. The first rows are the machines', equally many for each. Unless the machines are alike, their sizes differ.
func (r Random) ToolGroups(machines, jobs, tools int, alike bool) (m *model.Model, rowsEach int) {
	// 1. One machine. Its first variable opens it.
	one := &model.Model{}
	binary := func(cost float64) int { return add(one, model.Variable{Cost: cost, Upper: 1, Integer: true}) }
	opens := binary(r.Whole(0, 15))
	size, magazine := atMost(0, []int{opens}, -r.Whole(10, 20)), atMost(r.Whole(2, 4), nil)
	users := make([]model.Row, tools)
	for range tools {
		addTerm(&magazine, binary(r.Whole(0, 6)), r.Whole(1, 2))
	}
	for range jobs {
		job := binary(-r.Whole(5, 30))
		addTerm(&size, job, r.Whole(20, 90)/10)
		for _, tool := range r.Perm(tools)[:r.Between(1, 2)] {
			addTerm(&users[tool], job, 1)
		}
	}
	one.Rows = []model.Row{size, magazine}
	for tool, row := range users {
		loaded := magazine.Variables[tool]
		if r.OneIn(4) {
			one.Rows = append(one.Rows, atMost(0, []int{loaded, magazine.Variables[(tool+1)%tools]}, 1, -1))
		}
		if len(row.Variables) > 0 && r.OneIn(2) {
			addTerm(&row, loaded, -float64(jobs))
			one.Rows = append(one.Rows, atMost(0, row.Variables, row.Coefficients...))
			continue
		}
		for _, job := range row.Variables {
			one.Rows = append(one.Rows, atMost(0, []int{job, loaded}, 1, -1))
		}
	}

	// 2. Its copies, and that each job is done once at most.
	m = &model.Model{}
	once := slices.Repeat([]model.Row{atMost(1, nil)}, jobs)
	for range machines {
		first := len(m.Variables)
		m.Variables = append(m.Variables, one.Variables...)
		for _, row := range one.Rows {
			moved := atMost(row.Upper, nil)
			for k, j := range row.Variables {
				addTerm(&moved, first+j, row.Coefficients[k])
			}
			m.Rows = append(m.Rows, moved)
		}
		if !alike {
			m.Rows[len(m.Rows)-len(one.Rows)].Coefficients[0] = -r.Whole(10, 20)
		}
		for job := range once {
			addTerm(&once[job], first+1+tools+job, 1)
		}
	}
	m.Rows = append(m.Rows, once...)
	return m, len(one.Rows)
}

// RepeatItems gives each item of [Random.Packing] the weight and the demand of one of the first few, and mostly its profit.
func (r Random) RepeatItems(m *model.Model, bins, kinds int) {
	items := m.Rows[bins:]
	for i := kinds; i < len(items); i++ {
		like, surcharge := r.IntN(kinds), 0.0
		if r.OneIn(8) {
			surcharge = 1
		}
		items[i].Lower, items[i].Upper = items[like].Lower, items[like].Upper
		for b := range bins {
			m.Rows[b].Coefficients[1+i] = m.Rows[b].Coefficients[1+like]
			m.Variables[items[i].Variables[b]].Cost = m.Variables[items[like].Variables[b]].Cost + surcharge
		}
	}
}

// SortBins adds rows to [Random.Packing] that put the bins in some order: by use, by load, or by one item.
func (r Random) SortBins(m *model.Model, bins int) {
	key := [][]int{{0}, model.Range(len(m.Rows[0].Variables))[1:], {1}}[r.IntN(3)]
	order := r.Perm(bins)
	for place := 1; place < bins; place++ {
		sign := []float64{1, -1, 2}[r.IntN(3)]
		row := model.Row{Upper: math.Inf(1)}
		if sign < 0 {
			row = model.Row{Lower: math.Inf(-1)}
		}
		higher, lower := &m.Rows[order[place-1]], &m.Rows[order[place]]
		for _, k := range key {
			addTerm(&row, higher.Variables[k], sign*math.Abs(higher.Coefficients[k]))
			addTerm(&row, lower.Variables[k], -sign*math.Abs(lower.Coefficients[k]))
		}
		m.Rows = append(m.Rows, row)
	}
}

// NestBins lets item i of [Random.Packing] go only into the bins up to i, or now and then into one less or one more.
func (r Random) NestBins(m *model.Model, bins int) {
	for b, bin := range m.Rows[:bins] {
		barred := b
		if r.OneIn(10) {
			barred = max(b+r.Between(-1, 1), 0)
		}
		for _, j := range bin.Variables[1:min(1+barred, len(bin.Variables))] {
			m.Variables[j].Upper = 0
		}
	}
}
