package model

import "math"

// Linear is a [Var] or an [Expr].
type Linear interface{ expression() Expr }

// Expr is a linear expression. It never changes, so it may be shared and reused,
// and every operation on it takes constant time. The zero value is 0.
type Expr struct {
	// The value is constant + factor·(variable + Σ parts).
	constant, factor float64
	owner            *Builder // of the variable, or nil if there is none
	variable         int
	parts            []Expr
}

// Var is a variable of a [Builder]. It has the methods of an [Expr].
type Var struct {
	owner *Builder
	index int
}

// Index returns the variable's place in [Model.Variables] and in a solution.
func (v Var) Index() int { return v.index }

// undeclared owns the variables that no builder has made.
var undeclared = &Builder{}

func (v Var) expression() Expr {
	if v.owner == nil {
		v.owner = undeclared
	}
	return Expr{factor: 1, owner: v.owner, variable: v.index}
}

func (e Expr) expression() Expr { return e }

// Constant returns the expression with that value.
func Constant(value float64) Expr { return Expr{constant: value} }

// Sum returns the sum of the terms.
func Sum(terms ...Linear) Expr {
	return SumOver(terms, func(term Linear) Linear { return term })
}

// SumOver returns Σ term(k) over the keys.
func SumOver[K any, L Linear](keys []K, term func(key K) L) Expr {
	parts := make([]Expr, len(keys))
	for k, key := range keys {
		parts[k] = term(key).expression()
	}
	return Expr{factor: 1, parts: parts}
}

// Times returns factor·e.
func (e Expr) Times(factor float64) Expr {
	e.constant, e.factor = e.constant*factor, e.factor*factor
	return e
}

// Plus returns e + other.
func (e Expr) Plus(other Linear) Expr { return Expr{factor: 1, parts: []Expr{e, other.expression()}} }

// Minus returns e − other.
func (e Expr) Minus(other Linear) Expr { return e.Plus(other.expression().Times(-1)) }

// Times returns factor·v.
func (v Var) Times(factor float64) Expr { return v.expression().Times(factor) }

// Plus returns v + other.
func (v Var) Plus(other Linear) Expr { return v.expression().Plus(other) }

// Minus returns v − other.
func (v Var) Minus(other Linear) Expr { return v.expression().Minus(other) }

// walk calls visit for each term of scale·e, and returns its constant.
func (e *Expr) walk(scale float64, visit func(owner *Builder, variable int, coefficient float64)) float64 {
	constant := scale * e.constant
	if e.owner != nil {
		visit(e.owner, e.variable, scale*e.factor)
	}
	for k := range e.parts {
		constant += e.parts[k].walk(scale*e.factor, visit)
	}
	return constant
}

type term struct {
	variable    Var
	coefficient float64
}

// terms adds up those of each variable.
func (e Expr) terms() (terms []term, constant float64) {
	position := map[Var]int{}
	constant = e.walk(1, func(owner *Builder, j int, coefficient float64) {
		v := Var{owner, j}
		if _, seen := position[v]; !seen {
			position[v] = len(terms)
			terms = append(terms, term{variable: v})
		}
		terms[position[v]].coefficient += coefficient
	})
	return terms, constant
}

// Value returns the value of a variable or an expression in a solution. It is
// NaN if the solution lacks one of the variables, as a nil one does.
func Value(l Linear, x []float64) float64 {
	e, sum := l.expression(), 0.0
	constant := e.walk(1, func(owner *Builder, variable int, coefficient float64) {
		if owner == undeclared || variable >= len(x) {
			sum = math.NaN()
		} else {
			sum += coefficient * x[variable]
		}
	})
	return sum + constant
}

// Constraint is an expression with bounds, for [Builder.Add].
type Constraint struct {
	expression   Expr
	lower, upper float64
	block        int
}

// Between returns lower ≤ e ≤ upper.
func (e Expr) Between(lower, upper float64) Constraint {
	return Constraint{expression: e, lower: lower, upper: upper}
}

// AtMost returns e ≤ upper.
func (e Expr) AtMost(upper float64) Constraint { return e.Between(math.Inf(-1), upper) }

// AtLeast returns e ≥ lower.
func (e Expr) AtLeast(lower float64) Constraint { return e.Between(lower, math.Inf(1)) }

// Equal returns e = value.
func (e Expr) Equal(value float64) Constraint { return e.Between(value, value) }

// Between returns lower ≤ v ≤ upper, as a row.
func (v Var) Between(lower, upper float64) Constraint { return v.expression().Between(lower, upper) }

// AtMost returns v ≤ upper, as a row.
func (v Var) AtMost(upper float64) Constraint { return v.expression().AtMost(upper) }

// AtLeast returns v ≥ lower, as a row.
func (v Var) AtLeast(lower float64) Constraint { return v.expression().AtLeast(lower) }

// Equal returns v = value, as a row.
func (v Var) Equal(value float64) Constraint { return v.expression().Equal(value) }

// AtMost returns a ≤ b.
func AtMost(a, b Linear) Constraint { return a.expression().Minus(b).AtMost(0) }

// AtLeast returns a ≥ b.
func AtLeast(a, b Linear) Constraint { return a.expression().Minus(b).AtLeast(0) }

// Equal returns a = b.
func Equal(a, b Linear) Constraint { return a.expression().Minus(b).Equal(0) }

// Row returns the constraint as a row without a name, such as a lazy row or a cut. It does not change the builder.
func (c Constraint) Row() Row {
	terms, constant := c.expression.terms()
	row := Row{Lower: c.lower - constant, Upper: c.upper - constant, Block: c.block}
	for _, t := range terms {
		if t.variable.owner == undeclared {
			t.variable.index = -1 // which no model has
		}
		row.Variables, row.Coefficients = append(row.Variables, t.variable.index), append(row.Coefficients, t.coefficient)
	}
	return row
}

// InBlock puts the constraint into a block, or a stage of a chain, counted from
// 0. Once one constraint has a block, those without one are coupling rows.
func (c Constraint) InBlock(block int) Constraint {
	c.block = block + 1
	if block < 0 {
		c.block = block
	}
	return c
}
