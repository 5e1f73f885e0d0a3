// Package plan is the temporal knapsack problem as a table of jobs states it: with several resources whose
// capacities change, jobs that are mandatory, flexible or alternatives, and a budget. Its model is
//
//	maximize    Σ profit·x                  over a binary x for each placement of each job
//	subject to  Σ amount·x ≤ capacity       for each resource, and each maximal set of placements that run together
//	            Σ x ≤ 1                     for each flexible job or group; = 1 if it is mandatory
//	            Σ cost·x ≤ budget.
package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/model"
)

// Placement is a time from which a job runs, and the one at which it has ended.
type Placement struct{ Start, End int64 }

// Job is one row of a table.
type Job struct {
	Name         string // may be empty
	Line         int    // in its file, or 0
	Profit, Cost float64
	Amounts      []float64   // by resource
	Placements   []Placement // several if it is flexible, the earliest first
	// Mandatory jobs are chosen. Of several in one group, one is.
	Mandatory bool
	Group     string // at most one job of a group is chosen; "" is none
}

// Step is a capacity that holds from a time until the next step.
type Step struct {
	From     int64
	Capacity float64
}

// Always is the time of a resource's first step.
const Always = math.MinInt64

// Resource is something that jobs use while they run.
type Resource struct {
	Name  string
	Steps []Step
}

// Time is a time as people read it, and its place on an axis.
type Time struct {
	Label    string
	Position float64
}

// Plan is a set of jobs to choose from.
type Plan struct {
	Jobs      []Job
	Resources []Resource
	Budget    *float64
	// Timeline has the meaning of the times 0, 1, 2, …. If it is nil, a time is itself.
	Timeline []Time
}

// DefaultResource is the name of the one resource of a temporal knapsack problem.
const DefaultResource = "weight"

// FromInstance returns the plan of a temporal knapsack problem.
func FromInstance(in *tkp.Instance) *Plan {
	p := &Plan{Jobs: make([]Job, len(in.Items)), Resources: []Resource{{DefaultResource, []Step{{Always, in.Capacity}}}}}
	amounts, placements := make([]float64, len(in.Items)), make([]Placement, len(in.Items))
	for i, item := range in.Items {
		amounts[i], placements[i] = item.Weight, Placement{item.Start, item.End}
		p.Jobs[i] = Job{Profit: item.Profit, Amounts: amounts[i : i+1 : i+1], Placements: placements[i : i+1 : i+1]}
	}
	return p
}

// Instance returns the plan as a temporal knapsack problem, or nil if it is more than that.
func (p *Plan) Instance() *tkp.Instance {
	hasRule := func(job Job) bool { return job.Mandatory || job.Group != "" || len(job.Placements) > 1 }
	if len(p.Resources) != 1 || len(p.Resources[0].Steps) > 1 || p.Budget != nil || slices.ContainsFunc(p.Jobs, hasRule) {
		return nil
	}
	return &tkp.Instance{Capacity: p.Resources[0].Steps[0].Capacity, Items: p.items(0)}
}

// Time returns the meaning of a time.
func (p *Plan) Time(time int64) Time {
	if p.Timeline == nil {
		return Time{strconv.FormatInt(time, 10), float64(time)}
	}
	return p.Timeline[time]
}

// Choice is a variable of the model: a job in one of its placements.
type Choice struct {
	Job int
	Placement
}

// Choices returns the meaning of each variable.
func (p *Plan) Choices() []Choice {
	choices := make([]Choice, 0, len(p.Jobs))
	for i, job := range p.Jobs {
		for _, placement := range job.Placements {
			choices = append(choices, Choice{i, placement})
		}
	}
	return choices
}

// Chosen returns the choices that a solution takes.
func (p *Plan) Chosen(x []float64) (chosen []Choice) {
	for j, choice := range p.Choices() {
		if x[j] > 0.5 {
			chosen = append(chosen, choice)
		}
	}
	return chosen
}

// JobLabel names a job for people.
func (p *Plan) JobLabel(i int) string {
	job := &p.Jobs[i]
	switch {
	case job.Line == 0:
		return "item " + strconv.Itoa(i+1)
	case job.Name == "":
		return "the job on line " + strconv.Itoa(job.Line)
	}
	return fmt.Sprintf("%s (line %d)", job.Name, job.Line)
}

// items returns each variable as an item of one resource.
func (p *Plan) items(resource int) []tkp.Item {
	items := make([]tkp.Item, 0, len(p.Jobs))
	for _, job := range p.Jobs {
		for _, placement := range job.Placements {
			items = append(items, tkp.Item{Profit: job.Profit, Weight: job.Amounts[resource], Start: placement.Start, End: placement.End})
		}
	}
	return items
}

// Rule is the meaning of a row.
type Rule struct {
	time     int64 // by which the rows are ordered
	describe func() string
}

// String says what the row demands, in the table's own words.
func (r Rule) String() string { return r.describe() }

type meantRow struct {
	model.Row
	rule Rule
}

// Model returns the integer program, and the meaning of each row. Job i, counted from 1, is
// the variable xi, or if it is flexible the variables xi_1, xi_2, ….
func (p *Plan) Model() (*model.Model, []Rule, error) {
	m := &model.Model{Sense: model.Maximize, Variables: p.variables()}
	var rows []meantRow
	for r := range p.Resources {
		own, err := p.capacityRows(r)
		if err != nil {
			return nil, nil, err
		}
		rows = append(rows, own...)
	}
	rows = append(rows, p.choiceRows(m.Variables)...)
	slices.SortStableFunc(rows, func(a, b meantRow) int { return cmp.Compare(a.rule.time, b.rule.time) })
	if p.Budget != nil {
		rows = append(rows, p.budgetRow())
	}
	rules := make([]Rule, len(rows))
	m.Rows = make([]model.Row, len(rows))
	for i, row := range rows {
		m.Rows[i], rules[i] = row.Row, row.rule
	}
	return m, rules, nil
}

func (p *Plan) variables() []model.Variable {
	variables := make([]model.Variable, 0, len(p.Jobs))
	for i, job := range p.Jobs {
		for k := range job.Placements {
			v := model.Variable{Cost: job.Profit, Upper: 1, Integer: true}
			if len(job.Placements) > 1 {
				v.Name = fmt.Sprintf("x%d_%d", i+1, k+1)
			} else if len(variables) != i {
				v.Name = fmt.Sprintf("x%d", i+1)
			}
			variables = append(variables, v)
		}
	}
	return variables
}

// capacityRows makes each step of the capacity an item without weight. Every maximal set then lies within one step.
func (p *Plan) capacityRows(r int) (rows []meantRow, err error) {
	resource := &p.Resources[r]
	in := &tkp.Instance{Items: p.items(r)}
	variables, alone := len(in.Items), len(p.Resources) == 1 && len(resource.Steps) == 1
	for j := range in.Items {
		if item := &in.Items[j]; item.Weight == 0 && !alone {
			item.End = item.Start
		}
	}
	for k := 0; k < len(resource.Steps) && !alone; k++ {
		step := tkp.Item{Start: resource.Steps[k].From, End: math.MaxInt64}
		if k+1 < len(resource.Steps) {
			step.End = resource.Steps[k+1].From
		}
		in.Items = append(in.Items, step)
	}
	m, err := in.Model()
	if err != nil && variables > len(p.Jobs) {
		return nil, fmt.Errorf("%w; each start of a flexible job counts, so allow fewer, as with --step 1h", err)
	} else if err != nil {
		return nil, err
	}
	next := 0
	rows = make([]meantRow, 0, len(m.Rows))
	for clique := range in.Cliques {
		// A clique is in order of start.
		row, time := m.Rows[next], in.Items[clique[len(clique)-1]].Start
		next++
		row.Upper = resource.Steps[max(slices.Max(clique)-variables, 0)].Capacity
		if alone || len(row.Variables) > 0 {
			rows = append(rows, meantRow{row, Rule{time, func() string {
				return fmt.Sprintf("%s at %s is at most %v", resource.Name, p.Time(time).Label, row.Upper)
			}}})
		}
	}
	return rows, nil
}

// choiceRows returns the rows of groups and of flexible jobs, and fixes the other mandatory jobs.
func (p *Plan) choiceRows(variables []model.Variable) (rows []meantRow) {
	first, members := make([]int, len(p.Jobs)+1), map[string][]int{}
	for i, job := range p.Jobs {
		first[i+1] = first[i] + len(job.Placements)
		if job.Group != "" {
			members[job.Group] = append(members[job.Group], i)
		}
	}
	add := func(jobs []int, least float64, rule string) {
		row := meantRow{model.Row{Lower: least, Upper: 1}, Rule{math.MaxInt64, func() string { return rule }}}
		for _, i := range jobs {
			row.rule.time = min(row.rule.time, p.Jobs[i].Placements[0].Start)
			for j := first[i]; j < first[i+1]; j++ {
				row.Variables, row.Coefficients = append(row.Variables, j), append(row.Coefficients, 1)
			}
		}
		if len(row.Variables) > 1 {
			rows = append(rows, row)
		} else if least == 1 {
			variables[row.Variables[0]].Lower = 1
		}
	}
	for i, job := range p.Jobs {
		group := members[job.Group]
		switch {
		case job.Group == "" && job.Mandatory:
			add([]int{i}, 1, p.JobLabel(i)+" is mandatory")
		case job.Group == "" && len(job.Placements) > 1:
			add([]int{i}, math.Inf(-1), p.JobLabel(i)+" runs at most once")
		case job.Group != "" && group[0] == i:
			mandatory := slices.DeleteFunc(slices.Clone(group), func(i int) bool { return !p.Jobs[i].Mandatory })
			if len(mandatory) < len(group) {
				add(group, math.Inf(-1), "at most one job of the group "+job.Group+" runs")
			}
			if len(mandatory) == 1 {
				add(mandatory, 1, p.JobLabel(mandatory[0])+" is mandatory")
			} else if len(mandatory) > 1 {
				add(mandatory, 1, "one job of the group "+job.Group+" is mandatory")
			}
		}
	}
	return rows
}

func (p *Plan) budgetRow() meantRow {
	row := model.Row{Lower: math.Inf(-1), Upper: *p.Budget}
	for j, choice := range p.Choices() {
		if cost := p.Jobs[choice.Job].Cost; cost != 0 {
			row.Variables, row.Coefficients = append(row.Variables, j), append(row.Coefficients, cost)
		}
	}
	return meantRow{row, Rule{describe: func() string { return fmt.Sprintf("the costs are at most the budget of %v", *p.Budget) }}}
}
