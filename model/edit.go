package model

import "slices"

// Edit returns a builder that starts from a copy of a model, such as one from a file.
func Edit(m *Model) *Builder {
	b := &Builder{model: *m, variableIndex: map[string]int{}, rowIndex: map[string]int{}, position: make([]int, len(m.Variables))}
	b.model.Variables, b.model.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	for j := range slices.Backward(m.Variables) {
		b.variableIndex[m.VariableName(j)] = j
	}
	for i := range slices.Backward(m.Rows) {
		b.rowIndex[m.RowName(i)] = i
	}
	return b
}

// Variable returns the variable of a name. A name that the model lacks is a mistake.
func (b *Builder) Variable(name string) Var {
	j, known := b.variableIndex[name]
	if !known {
		b.mistake("there is no variable %s", name)
		return Var{}
	}
	return Var{b, j}
}

// Row returns the index of the row of a name. A name that the model lacks is a mistake, and gives −1.
func (b *Builder) Row(name string) int {
	i, known := b.rowIndex[name]
	if !known {
		b.mistake("there is no row %s", name)
		return -1
	}
	return i
}

// owns reports whether a variable is the builder's. If not, that is a mistake.
func (b *Builder) owns(action string, v Var) bool {
	switch v.owner {
	case b:
		return true
	case nil:
		b.mistake("%s: a variable was never declared", action)
	default:
		b.mistake("%s: variable %v belongs to another model", action, v)
	}
	return false
}

// Fix gives a variable one value, in place of its bounds.
func (b *Builder) Fix(v Var, value float64) { b.SetBounds(v, value, value) }

// SetBounds replaces the bounds of a variable.
func (b *Builder) SetBounds(v Var, lower, upper float64) {
	if b.owns("setting bounds", v) {
		b.checkBounds("variable", v.String(), lower, upper)
		b.model.Variables[v.index].Lower, b.model.Variables[v.index].Upper = lower, upper
	}
}

// SetCost replaces a variable's coefficient in the objective.
func (b *Builder) SetCost(v Var, cost float64) {
	if b.owns("setting a cost", v) {
		b.model.Variables[v.index].Cost = cost
	}
}

// SetRowBounds replaces the bounds of a row as [Model.RowString] shows it, with every constant moved to them.
// Two infinite bounds turn the row off.
func (b *Builder) SetRowBounds(row int, lower, upper float64) {
	if row < 0 || row >= len(b.model.Rows) {
		b.mistake("setting bounds: there is no row with index %d", row)
		return
	}
	b.checkBounds("row", b.model.RowName(row), lower, upper)
	b.model.Rows[row].Lower, b.model.Rows[row].Upper = lower, upper
}
