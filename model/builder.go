package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Builder writes a model in terms of variables and expressions. Its methods
// return no errors: it collects the mistakes, and [Builder.Model] reports them.
// One goroutine at a time may use it.
type Builder struct {
	model                   Model
	variableIndex, rowIndex map[string]int // by name
	position                []int          // 1 + each variable's place in the row being made
	mistakes                []error
}

// NewBuilder returns a builder of an empty model.
func NewBuilder(name string) *Builder {
	return &Builder{model: Model{Name: name}}
}

func (b *Builder) mistake(format string, arguments ...any) {
	const most = 20 // one slip in a loop makes thousands
	if len(b.mistakes) < most {
		b.mistakes = append(b.mistakes, fmt.Errorf(format, arguments...))
	}
}

// declare checks the name and the bounds of a new variable or row.
func (b *Builder) declare(kind, name string, index int, names *map[string]int, lower, upper float64) {
	if *names == nil {
		*names = map[string]int{}
	}
	if _, used := (*names)[name]; used {
		b.mistake("%s %s: the name is used twice", kind, name)
	}
	(*names)[name] = index
	b.checkBounds(kind, name, lower, upper)
}

func (b *Builder) checkBounds(kind, name string, lower, upper float64) {
	if lower > upper {
		b.mistake("%s %s: the lower bound %v is above the upper bound %v", kind, name, lower, upper)
	}
}

func (b *Builder) variable(v Variable) Var {
	j := len(b.model.Variables)
	b.model.Variables, b.position = append(b.model.Variables, v), append(b.position, 0)
	b.declare("variable", b.model.VariableName(j), j, &b.variableIndex, v.Lower, v.Upper)
	return Var{b, j}
}

// Binary adds a variable that is 0 or 1.
func (b *Builder) Binary(name string) Var { return b.Integer(name, 0, 1) }

// Integer adds an integer variable. A bound may be infinite.
func (b *Builder) Integer(name string, lower, upper float64) Var {
	return b.variable(Variable{Name: name, Lower: lower, Upper: upper, Integer: true})
}

// Continuous adds a real variable. A bound may be infinite.
func (b *Builder) Continuous(name string, lower, upper float64) Var {
	return b.variable(Variable{Name: name, Lower: lower, Upper: upper})
}

// collect adds up the terms of each variable.
func (b *Builder) collect(where string, e Expr) (row Row, constant float64) {
	constant = e.walk(1, func(owner *Builder, j int, coefficient float64) {
		switch {
		case owner == undeclared:
			b.mistake("%s: a variable was never declared", where)
		case owner != b:
			b.mistake("%s: variable %s belongs to another model", where, owner.model.VariableName(j))
		case b.position[j] > 0:
			row.Coefficients[b.position[j]-1] += coefficient
		default:
			row.Variables, row.Coefficients = append(row.Variables, j), append(row.Coefficients, coefficient)
			b.position[j] = len(row.Variables)
		}
	})
	for k, j := range row.Variables {
		b.position[j] = 0
		if !finite(row.Coefficients[k]) {
			b.mistake("%s: the coefficient of %s is %v", where, b.model.VariableName(j), row.Coefficients[k])
			return Row{}, 0
		}
	}
	if !finite(constant) {
		b.mistake("%s: the constant is %v", where, constant)
		return row, 0
	}
	return row, constant
}

// Add adds a constraint as a row, and returns the row's index. The name may be empty.
func (b *Builder) Add(name string, c Constraint) int {
	i := len(b.model.Rows)
	b.model.Rows = append(b.model.Rows, Row{Name: name})
	label := b.model.RowName(i)
	b.declare("row", label, i, &b.rowIndex, c.lower, c.upper)
	if c.block < 0 {
		b.mistake("row %s: the block %d is negative", label, c.block)
	}
	row, constant := b.collect("row "+label, c.expression)
	row.Name, row.Lower, row.Upper, row.Block = name, c.lower-constant, c.upper-constant, c.block
	b.model.Rows[i] = row
	return i
}

// Minimize sets the objective, in place of any earlier one.
func (b *Builder) Minimize(objective Linear) { b.setObjective(Minimize, objective) }

// Maximize sets the objective, in place of any earlier one.
func (b *Builder) Maximize(objective Linear) { b.setObjective(Maximize, objective) }

func (b *Builder) setObjective(sense Sense, objective Linear) {
	for j := range b.model.Variables {
		b.model.Variables[j].Cost = 0
	}
	terms, constant := b.collect("the objective", objective.expression())
	for k, j := range terms.Variables {
		b.model.Variables[j].Cost = terms.Coefficients[k]
	}
	b.model.Sense, b.model.Offset = sense, constant
}

// Model returns the model so far, or an error that names each mistake. The
// builder may go on, and changes no model that it has returned.
func (b *Builder) Model() (*Model, error) {
	m := b.model
	m.Variables, m.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	if err := errors.Join(append(slices.Clip(b.mistakes), m.Validate())...); err != nil {
		return nil, err
	}
	return &m, nil
}

// Family is a variable for each key of a set. A key k gives the name "name[k]",
// and a struct or an array gives "name[a,b]".
type Family[K comparable] struct {
	builder      *Builder
	name         string
	variables    map[K]Var
	first, count int // its variables are consecutive
}

var keyText = strings.NewReplacer(" ", ",", "{", "", "}", "", "[", "", "]", "")

func newFamily[K comparable](b *Builder, keys []K, kind Variable) Family[K] {
	f := Family[K]{b, kind.Name, make(map[K]Var, len(keys)), len(b.model.Variables), len(keys)}
	for _, key := range keys {
		label, isText := any(key).(string)
		if !isText {
			label = keyText.Replace(fmt.Sprint(key))
		}
		kind.Name = f.name + "[" + label + "]"
		f.variables[key] = b.variable(kind)
	}
	return f
}

// Binaries adds a binary variable for each key.
func Binaries[K comparable](b *Builder, name string, keys []K) Family[K] {
	return Integers(b, name, keys, 0, 1)
}

// Integers adds an integer variable for each key.
func Integers[K comparable](b *Builder, name string, keys []K, lower, upper float64) Family[K] {
	return newFamily(b, keys, Variable{Name: name, Lower: lower, Upper: upper, Integer: true})
}

// Reals adds a continuous variable for each key.
func Reals[K comparable](b *Builder, name string, keys []K, lower, upper float64) Family[K] {
	return newFamily(b, keys, Variable{Name: name, Lower: lower, Upper: upper})
}

// At returns the variable of a key. A key that the family lacks is a mistake.
func (f Family[K]) At(key K) Var {
	v, known := f.variables[key]
	if !known && f.builder != nil {
		f.builder.mistake("family %s has no key %v", f.name, key)
	}
	return v
}

// All returns the variables in the order of the keys.
func (f Family[K]) All() []Var {
	all := make([]Var, f.count)
	for k := range all {
		all[k] = Var{f.builder, f.first + k}
	}
	return all
}

// Range returns the keys 0, 1, …, n−1.
func Range(n int) []int {
	keys := make([]int, max(n, 0))
	for k := range keys {
		keys[k] = k
	}
	return keys
}

// Pairs returns the keys [a, b] for all a below n and b below m, in order of a and then b.
func Pairs(n, m int) [][2]int {
	var keys [][2]int
	for a := range n {
		for b := range m {
			keys = append(keys, [2]int{a, b})
		}
	}
	return keys
}
