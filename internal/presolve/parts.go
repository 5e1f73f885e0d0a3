package presolve

import (
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// Part is a model that shares no row or variable with the other parts of a whole. It has no objective constant.
type Part struct {
	Model     *model.Model
	Variables []int // their indices in the whole
}

// Whole returns all of a model as one part.
func Whole(m *model.Model) Part {
	return Part{&model.Model{Name: m.Name, Variables: m.Variables, Rows: m.Rows}, model.Range(len(m.Variables))}
}

// Split returns the independent parts of a model, at least one. All that needs
// no search, since it has no row or no integer variable, makes one part.
func Split(m *model.Model) []Part {
	// 1. Variables that share a row belong together.
	sets := matrix.NewPartition(len(m.Variables))
	for i := range m.Rows {
		sets.JoinAll(m.Rows[i].Variables)
	}
	hasRow, hasInteger := make([]bool, len(m.Variables)), make([]bool, len(m.Variables))
	for i := range m.Rows {
		if variables := m.Rows[i].Variables; len(variables) > 0 {
			hasRow[sets.Find(variables[0])] = true
		}
	}
	for j, v := range m.Variables {
		root := sets.Find(j)
		hasInteger[root] = hasInteger[root] || v.Integer
	}

	// 2. Number the parts in the order of their first variables.
	easy := len(m.Variables) // stands for the set of all that needs no search
	numberOf := slices.Repeat([]int{-1}, easy+1)
	partOf, position := make([]int, len(m.Variables)), make([]int, len(m.Variables))
	var parts []Part
	for j := range m.Variables {
		root := sets.Find(j)
		if !hasRow[root] || !hasInteger[root] {
			root = easy
		}
		if numberOf[root] < 0 {
			numberOf[root] = len(parts)
			parts = append(parts, Part{Model: &model.Model{Name: m.Name}})
		}
		part := &parts[numberOf[root]]
		partOf[j], position[j] = numberOf[root], len(part.Variables)
		part.Variables = append(part.Variables, j)
	}
	if len(parts) <= 1 {
		return []Part{Whole(m)}
	}

	// 3. Deal out the variables and rows.
	for j, v := range m.Variables {
		own := parts[partOf[j]].Model
		own.Variables = append(own.Variables, v)
	}
	for _, row := range m.Rows {
		own := parts[0].Model
		if len(row.Variables) > 0 {
			own = parts[partOf[row.Variables[0]]].Model
		}
		row.Variables = slices.Clone(row.Variables)
		for k, j := range row.Variables {
			row.Variables[k] = position[j]
		}
		own.Rows = append(own.Rows, row)
	}
	return parts
}

// Project returns the part's own values of a solution of the whole, or nil for nil.
func (p Part) Project(x []float64) []float64 {
	if x == nil {
		return nil
	}
	own := make([]float64, len(p.Variables))
	for k, j := range p.Variables {
		own[k] = x[j]
	}
	return own
}
