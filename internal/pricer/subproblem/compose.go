package subproblem

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/model"
)

// Harmless marks the variables of a block whose rise or fall makes no solution worse or infeasible, as far as the master goes.
type Harmless struct{ Rise, Fall []bool }

// Lister is a pricer that can also list points.
type Lister interface {
	// List returns all points below the request's cutoff, unless they are more than its Columns or too
	// hard to find. It may leave out a point from which harmless moves lead to one that it lists.
	List(ctx context.Context, request *Request, harmless Harmless) (points [][]float64, complete bool)
}

// List asks a pricer for a list, if it can make one.
func List(ctx context.Context, p Pricer, request *Request, harmless Harmless) (points [][]float64, complete bool) {
	if lister, ok := p.(Lister); ok {
		return lister.List(ctx, request, harmless)
	}
	return nil, false
}

// Escalation leaves the hard requests to a second pricer, which is made when the first of them comes.
// After a few of those, the first pricer keeps only the requests of effort 0.
type Escalation struct {
	First  Pricer
	Second func() Pricer
	second Pricer
	hard   int // requests so far
}

// Price implements Pricer.
func (e *Escalation) Price(ctx context.Context, request *Request) (Result, error) {
	const hardFrom, patience = 4, 3
	if request.Effort == 0 || request.Effort < hardFrom && e.hard < patience {
		return e.First.Price(ctx, request)
	}
	e.hard++
	if e.second == nil {
		e.second = e.Second()
	}
	return e.second.Price(ctx, request)
}

// List implements Lister.
func (e *Escalation) List(ctx context.Context, request *Request, harmless Harmless) ([][]float64, bool) {
	return List(ctx, e.First, request, harmless)
}

// Switch prices a block twice, with one binary at 0 and at 1. If that is the one that opens
// the block, as a bin or a colour, both problems are much simpler than the block is.
type Switch struct {
	Variable int
	Sides    [2]Pricer
}

// Opener returns the binary that is in most rows of a block, if it is in half of them at least, or else −1.
func (b *Block) Opener() int {
	rows := make([]int, len(b.Model.Variables))
	for i := range b.Model.Rows {
		for _, j := range b.Model.Rows[i].Variables {
			if v := &b.Model.Variables[j]; v.Integer && v.Lower == 0 && v.Upper == 1 {
				rows[j]++
			}
		}
	}
	if len(b.Neighbours) > 0 || len(rows) == 0 || 2*slices.Max(rows) < max(len(b.Model.Rows), 3) {
		return -1
	}
	return slices.Index(rows, slices.Max(rows))
}

// Fixed returns the block in which a variable has one value.
func (b *Block) Fixed(variable int, value float64) *Block {
	m := &model.Model{Variables: slices.Clone(b.Model.Variables), Rows: b.Model.Rows}
	m.Variables[variable].Lower, m.Variables[variable].Upper = value, value
	return &Block{Index: b.Index, Model: m}
}

// side returns the request with the variable at a value, or nil if its bounds forbid that.
func (s *Switch) side(request *Request, value float64) *Request {
	if value < request.Lower[s.Variable] || value > request.Upper[s.Variable] {
		return nil
	}
	fixed := *request
	fixed.Lower, fixed.Upper = slices.Clone(request.Lower), slices.Clone(request.Upper)
	fixed.Lower[s.Variable], fixed.Upper[s.Variable] = value, value
	return &fixed
}

// Price implements Pricer.
func (s *Switch) Price(ctx context.Context, request *Request) (Result, error) {
	result := Result{Bound: math.Inf(1)}
	for value, pricer := range s.Sides {
		fixed := s.side(request, float64(value))
		if fixed == nil {
			continue
		}
		own, err := pricer.Price(ctx, fixed)
		if err != nil {
			return Result{}, err
		}
		result.Join(own)
	}
	return result, nil
}

// List implements Lister.
func (s *Switch) List(ctx context.Context, request *Request, harmless Harmless) (points [][]float64, complete bool) {
	for value, pricer := range s.Sides {
		fixed := s.side(request, float64(value))
		if fixed == nil {
			continue
		}
		own, complete := List(ctx, pricer, fixed, harmless)
		if !complete {
			return nil, false
		}
		points = append(points, own...)
	}
	return points, true
}

// Join makes a result that of the union of its problem and another's.
func (r *Result) Join(other Result) {
	r.Points = append(r.Points, other.Points...)
	r.Bound = min(r.Bound, other.Bound)
	if r.Ray == nil {
		r.Ray = other.Ray
	}
}
