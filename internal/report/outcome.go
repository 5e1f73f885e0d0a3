package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/formats"
)

// Outcome is what "solve" prints: a summary, with duals or a conflict if there are any.
type Outcome struct {
	Summary
	Duals    *Duals    `json:"duals,omitempty"`
	Conflict *Conflict `json:"conflict,omitempty"`

	ShowDuals bool `json:"-"` // to people too
}

// Duals has every row and every variable, in the model's order.
type Duals struct {
	Rows      []RowDual      `json:"rows"`
	Variables []VariableDual `json:"variables"`
}

// RowDual is a row in a solution.
type RowDual struct {
	Name     string `json:"name"`
	Activity Number `json:"activity"`
	Dual     Number `json:"dual"`
	Meaning  string `json:"meaning,omitempty"` // in the words of a table
}

// VariableDual is a variable in a solution.
type VariableDual struct {
	Name        string `json:"name"`
	Value       Number `json:"value"`
	ReducedCost Number `json:"reduced_cost"`
}

// Conflict says why a model is infeasible.
type Conflict struct {
	Minimal bool     `json:"minimal"`
	Members []Member `json:"members"`
}

// Member is a row or a bound.
type Member struct {
	Kind    newel.MemberKind `json:"kind"`
	Name    string           `json:"name"`
	Text    string           `json:"text"`
	Meaning string           `json:"meaning,omitempty"`
}

// Stopped returns the outcome of a solve that a limit ended before it began.
func Stopped(status newel.Status, method string, elapsed time.Duration) Outcome {
	return Outcome{Summary: Summary{
		Status: status, Objective: None(), Bound: None(), Gap: None(), Seconds: elapsed.Round(time.Microsecond).Seconds(), Method: method,
		Stats: Stats{RootBoundBeforeCuts: None(), RootBound: None()},
	}}
}

// NewOutcome describes a result in the names of its input.
func NewOutcome(in *formats.Input, r *newel.Result) Outcome {
	m := in.Model
	o := Outcome{Summary: NewSummary(r, m.Sense)}
	if r.Duals != nil {
		o.Duals = &Duals{Rows: []RowDual{}, Variables: []VariableDual{}}
		for i := range m.Rows {
			o.Duals.Rows = append(o.Duals.Rows, RowDual{m.RowName(i), Number(r.Activities[i]), Number(r.Duals[i]), in.RowMeaning(i)})
		}
		for j := range m.Variables {
			o.Duals.Variables = append(o.Duals.Variables, VariableDual{m.VariableName(j), Number(r.Solution[j]), Number(r.ReducedCosts[j])})
		}
	}
	if r.Conflict == nil {
		return o
	}
	o.Conflict = &Conflict{Minimal: r.Conflict.Minimal}
	for _, member := range r.Conflict.Members {
		described := Member{Kind: member.Kind, Name: member.Name, Text: member.Text}
		jobs := in.Plan()
		if member.Kind == newel.Row {
			described.Meaning = in.RowMeaning(member.Index)
		} else if jobs != nil {
			described.Meaning = jobs.JobLabel(jobs.Choices()[member.Index].Job) + " is mandatory"
		}
		o.Conflict.Members = append(o.Conflict.Members, described)
	}
	return o
}

func (c *Conflict) heading() string {
	if c.Minimal {
		return "These cannot all hold, but without any one of them the rest can:"
	}
	return "These cannot all hold; with more time, fewer might be found:"
}

// lines cuts the middle out of a long row.
func (c *Conflict) lines() (lines []string) {
	const head, tail = 24, 8 // words
	for _, member := range c.Members {
		line := member.Text
		if words := strings.Fields(line); len(words) > 2*head {
			line = strings.Join(words[:head], " ") + " ... " + strings.Join(words[len(words)-tail:], " ")
		}
		lines = append(lines, cmp.Or(member.Meaning, line))
	}
	return lines
}

// Write prints the outcome for people.
func (o Outcome) Write(out io.Writer) error {
	if err := o.Summary.Write(out); err != nil {
		return err
	}
	if o.Conflict != nil {
		_, err := fmt.Fprintf(out, "\n%s\n  %s\n", o.Conflict.heading(), strings.Join(o.Conflict.lines(), "\n  "))
		return err
	}
	if o.Duals == nil || !o.ShowDuals {
		return nil
	}
	rows, variables := Table{Header: []string{"row", "activity", "dual"}, Labels: 1}, Table{Header: []string{"variable", "value", "reduced cost"}, Labels: 1}
	for _, row := range o.Duals.Rows {
		rows.Rows = append(rows.Rows, []string{cmp.Or(row.Meaning, row.Name), row.Activity.String(), row.Dual.String()})
	}
	for _, v := range o.Duals.Variables {
		variables.Rows = append(variables.Rows, []string{v.Name, v.Value.String(), v.ReducedCost.String()})
	}
	for _, table := range []Table{rows, variables} {
		fmt.Fprintln(out)
		if err := table.Write(out); err != nil {
			return err
		}
	}
	return nil
}
