package main

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/pricing/dd"
)

// Pigment sequencing: a machine makes one unit a period. Changing the pigment costs, and so
// does stocking a unit until it is due. It is decided backwards, so that no unit is ever late.

const (
	mostPigments = 14
	idle         = mostPigments // as a decision; as the next pigment it means "any"
)

type plant struct {
	periods    int
	due        [][]int // by pigment, increasing
	stocking   []float64
	changeover [][mostPigments + 1]float64 // the last column is 0
	// detour is the least cost of getting from a pigment to another, by any others.
	detour [][mostPigments + 1]float64
	// sequence is the least cost of changing through a set of pigments, and then to another.
	sequence   [][mostPigments + 1]float64
	byStocking []int // the dearest first
}

// backlog is what is still to be made. Once merged, it may be less than a real one.
type backlog struct {
	remaining [mostPigments]uint8
	next      uint8 // the pigment that is made after this period
	merged    bool
}

func readPlant(n *numbers) (solver, error) {
	periods, periodsErr := n.size("periods", math.MaxUint8)
	pigments, pigmentsErr := n.size("pigments", mostPigments)
	if err := cmp.Or(periodsErr, pigmentsErr); err != nil {
		return nil, err
	}
	n.take(1) // the number of demands
	p := newPlant(periods, n.take(pigments*pigments), n.take(pigments), n.take(pigments*periods))
	return func(ctx context.Context, options dd.Options) (dd.Result, func(float64) float64) {
		options.Width = cmp.Or(options.Width, 8192)
		return dd.Solve[backlog](ctx, p, options), func(value float64) float64 { return -value }
	}, nil
}

func newPlant(periods int, changeover, stocking, demands []float64) *plant {
	pigments := len(stocking)
	p := &plant{periods: periods, due: make([][]int, pigments), stocking: stocking, changeover: make([][mostPigments + 1]float64, pigments)}
	for i := range pigments {
		copy(p.changeover[i][:], changeover[i*pigments:][:pigments])
		for t, demand := range demands[i*periods:][:periods] {
			if demand > 0 {
				p.due[i] = append(p.due[i], t)
			}
		}
	}
	p.byStocking = sortedBy(0, pigments, func(i int) float64 { return -stocking[i] })
	p.detour = slices.Clone(p.changeover)
	for via := range pigments {
		for i := range pigments {
			for j := range pigments {
				p.detour[i][j] = min(p.detour[i][j], p.detour[i][via]+p.detour[via][j])
			}
		}
	}
	// The paper takes a spanning tree of the set. A shortest path through it is as quick to look up, and never less.
	p.sequence = make([][mostPigments + 1]float64, 1<<pigments)
	for set := 1; set < len(p.sequence); set++ {
		for next := range p.sequence[set] {
			least := math.Inf(1)
			for rest := set; rest != 0; rest &= rest - 1 {
				last := bits.TrailingZeros(uint(rest))
				least = min(least, p.sequence[set&^(1<<last)][last]+p.detour[last][next])
			}
			p.sequence[set][next] = least
		}
	}
	return p
}

func (p *plant) Stages() int { return p.periods }

func (p *plant) Root() backlog {
	root := backlog{next: idle}
	for i, due := range p.due {
		root.remaining[i] = uint8(len(due))
	}
	return root
}

func (p *plant) Decisions(stage int, s backlog) iter.Seq[int] {
	return func(yield func(int) bool) {
		t, units := p.periods-1-stage, 0
		for _, count := range s.remaining {
			units += int(count)
		}
		for i, due := range p.due {
			if count := s.remaining[i]; count > 0 && due[count-1] >= t && units <= t+1 && !yield(i) {
				return
			}
		}
		if units <= t {
			yield(idle)
		}
	}
}

// Transition lets a merged state take detours, since a path that it stands for may change by way of a unit that it lacks.
func (p *plant) Transition(stage int, s backlog, i int) (backlog, float64) {
	if i == idle {
		return s, 0
	}
	change := p.changeover[i][s.next]
	if s.merged {
		change = p.detour[i][s.next]
	}
	s.remaining[i]--
	s.next = uint8(i)
	return s, -change - p.stocking[i]*float64(p.due[i][s.remaining[i]]-(p.periods-1-stage))
}

// Merge keeps the units that both states still need. Where a path of either makes another one, the merged state idles.
func (p *plant) Merge(_ int, a, b backlog) backlog {
	for i := range a.remaining {
		a.remaining[i] = min(a.remaining[i], b.remaining[i])
	}
	a.next, a.merged = idle, true
	return a
}

// RoughBound adds the least stocking cost without changeovers to the least changeovers without dates.
func (p *plant) RoughBound(stage int, s backlog) float64 {
	// Backwards, the best unit to make is the dearest that is due. So each pigment, the dearest first, takes the latest free periods.
	var free [4]uint64
	last := p.periods - 1 - stage
	for w := range free {
		free[w] = 1<<min(max(last+1-64*w, 0), 64) - 1
	}
	cost, needed := 0.0, 0
	for _, i := range p.byStocking {
		if s.remaining[i] == 0 {
			continue
		}
		needed |= 1 << i
		stocked := 0
		for _, due := range slices.Backward(p.due[i][:s.remaining[i]]) {
			w := due / 64
			word := free[w] << (63 - due%64) >> (63 - due%64)
			for word == 0 {
				if w == 0 {
					return math.Inf(-1)
				}
				w--
				word = free[w]
			}
			bit := bits.Len64(word) - 1
			free[w] &^= 1 << bit
			stocked += due - 64*w - bit
		}
		cost += p.stocking[i] * float64(stocked)
	}
	return -cost - p.sequence[needed][s.next]
}
