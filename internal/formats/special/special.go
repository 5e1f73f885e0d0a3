// Package special rewrites indicator constraints, special ordered sets and semi-continuous variables as
// linear rows, with further binaries. That is exact where bounds limit the variables, and refused elsewhere.
package special

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Indicator makes a row of the model hold only while a binary has a value.
type Indicator struct {
	Line, Row, Variable int
	Value               float64
}

// Member is a variable of a set. The weights give the order.
type Member struct {
	Variable int
	Weight   float64
}

// Set allows one member to be other than 0, or if its Size is 2 two that are neighbours.
type Set struct {
	Line    int
	Name    string
	Size    int
	Members []Member
}

// Semi is a variable that is 0, or else within its bounds.
type Semi struct{ Line, Variable int }

// Model is a model as its file means it.
type Model struct {
	model.Model
	Indicators []Indicator
	Sets       []Set
	Semis      []Semi
}

// Plain reports whether the model is linear as it is.
func (m *Model) Plain() bool { return len(m.Indicators)+len(m.Sets)+len(m.Semis) == 0 }

// AddIndicator marks a row as conditional.
func (m *Model) AddIndicator(indicator Indicator) error {
	if indicator.Value != 0 && indicator.Value != 1 {
		return fmt.Errorf("an indicator's value is 0 or 1, not %v", indicator.Value)
	}
	m.Indicators = append(m.Indicators, indicator)
	return nil
}

// relaxation returns what holds whatever the special constraints say.
func (m *Model) relaxation() *model.Model {
	relaxed := m.Model
	relaxed.Variables, relaxed.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	for _, indicator := range m.Indicators {
		row := &relaxed.Rows[indicator.Row]
		row.Lower, row.Upper = math.Inf(-1), math.Inf(1)
	}
	for _, semi := range m.Semis {
		v := &relaxed.Variables[semi.Variable]
		v.Lower, v.Upper = min(v.Lower, 0), max(v.Upper, 0)
	}
	return &relaxed
}

func isZero(value float64) bool { return math.Abs(value) <= tolerance.Feasibility }

func (s *Set) ordered() []Member {
	return slices.SortedStableFunc(slices.Values(s.Members), func(a, b Member) int { return cmp.Compare(a.Weight, b.Weight) })
}

func (s *Set) label() string {
	return fmt.Sprintf("the SOS%d constraint %s", s.Size, cmp.Or(s.Name, "without a name"))
}

// Check is [model.Model.Check] in the original meaning. It ignores the values of further binaries.
func (m *Model) Check(x []float64) error {
	x = x[:min(len(x), len(m.Variables))]
	if len(x) < len(m.Variables) {
		return m.Model.Check(x)
	}
	active := m.relaxation()
	for _, indicator := range m.Indicators {
		if math.Round(x[indicator.Variable]) == indicator.Value {
			active.Rows[indicator.Row] = m.Rows[indicator.Row]
		}
	}
	for _, semi := range m.Semis {
		if !isZero(x[semi.Variable]) {
			active.Variables[semi.Variable] = m.Variables[semi.Variable]
		}
	}
	violations := []error{active.Check(x)}
	for _, set := range m.Sets {
		members := set.ordered()
		first := slices.IndexFunc(members, func(member Member) bool { return !isZero(x[member.Variable]) })
		for k := first + set.Size; first >= 0 && k < len(members); k++ {
			if j := members[k].Variable; !isZero(x[j]) {
				violations = append(violations, fmt.Errorf("%s: both %s and %s are other than 0", set.label(), m.VariableName(members[first].Variable), m.VariableName(j)))
				break
			}
		}
	}
	return errors.Join(violations...)
}

// Linear is the rewritten model. Its first variables and rows are the original's.
type Linear struct {
	*model.Model
	further int // the number of further binaries
	// choices tell, for each set and semi-continuous variable, which further binary is 1 in a solution of the original.
	choices []func(x []float64) int
}

// none stands for no variable.
const none = -1

// Lift gives the further binaries their values, in a solution of the original.
func (l *Linear) Lift(x []float64) []float64 {
	lifted := make([]float64, len(l.Variables))
	copy(lifted, x[:l.Own()])
	for _, choice := range l.choices {
		if j := choice(x); j != none {
			lifted[j] = 1
		}
	}
	return lifted
}

// Own returns the number of the original's variables.
func (l *Linear) Own() int { return len(l.Variables) - l.further }

// Refusal says why a constraint cannot be rewritten.
type Refusal struct {
	Line  int
	Cause string
}

func (r *Refusal) Error() string { return r.Cause }

// reach returns the least and the greatest value of a row, less one variable.
func reach(row model.Row, without int, lower, upper []float64) (least, most float64) {
	if k := slices.Index(row.Variables, without); k >= 0 {
		row.Variables, row.Coefficients = slices.Delete(slices.Clone(row.Variables), k, k+1), slices.Delete(slices.Clone(row.Coefficients), k, k+1)
	}
	return matrix.Activity(&row, lower, upper)
}
