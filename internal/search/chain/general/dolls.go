package general

import (
	"math"

	"github.com/newel-solver/newel/internal/base/work"
)

// doll is a checkpoint, and a bound on the loss in the rows whose centres lie there or later.
type doll struct {
	checkpoint int
	bound      loss
}

// dollStack has the nearest doll on top, and at its bottom the empty one of the end.
type dollStack []doll

// at returns the j-th nearest doll.
func (d dollStack) at(j int) doll { return d[max(len(d)-1-j, 0)] }

func (s *search) dollsAfter(checkpoint int) dollStack {
	ahead := s.dolls
	for len(ahead) > 1 && ahead.at(0).checkpoint <= checkpoint {
		ahead = ahead[:len(ahead)-1]
	}
	return ahead
}

// reference is a best solution of the latest doll that was solved. A state that
// has its key at some checkpoint is a solution at once, so a pass need not run to the end to find one.
type reference struct {
	from    int // checkpoint
	words   int
	keys    []uint64
	rest    []loss   // from each checkpoint on
	choices []uint32 // by segment
}

func (r *reference) key(checkpoint int) []uint64 { return r.keys[checkpoint*r.words:][:r.words] }

// adopt makes the best solution of a doll's pass the reference.
func (s *search) adopt(p *pass) {
	n, r, best := s.network, &s.reference, p.found[0]
	key, lost := make([]uint64, r.words), loss(0)
	for depth, choice := range p.choices(best) {
		c := p.first + depth
		if c >= n.joining[p.doll] {
			copy(r.key(c), key)
			r.rest[c], r.choices[c] = best.loss-lost, choice
		}
		for _, m := range s.moves(p, c, s.dolls) {
			v := int(choice / m.weight % uint32(m.values))
			for k := range m.counts {
				m.counts[k].advance(key, v)
			}
			for _, step := range m.steps {
				tail := step.field.read(key)
				a := n.arena[step.first+tail*uint64(m.values)+uint64(v)]
				key[step.field.word] ^= a.change() << step.field.shift
				lost += a.loss()
			}
		}
	}
	r.from = n.joining[p.doll]
}

// ascent raises the cutoff of one doll until a pass finds a solution.
//
// The states grow exponentially with the distance from the bound to the cutoff,
// so the cutoff goes up in steps that each multiply the work by about passGrowth.
type ascent struct {
	doll   int
	dense  bool
	bound  loss
	step   float64
	last   work.Units // of the latest pass
	spent  work.Units
	solved bool
}

const passGrowth = 3

// climb makes passes until the doll is solved, or its work is beyond the budget.
func (s *search) climb(a *ascent, budget work.Units) {
	const negligible = 30 * work.Microsecond // a pass that says nothing of the growth
	for limit := a.spent + budget; !a.solved && a.spent < limit && !s.done(); {
		p := &pass{doll: a.doll, dense: a.dense, wanted: 1}
		stateWorth := work.Units(2 * stateWork * s.span)
		p.width = int(min(max(budget, 4*a.last)/stateWorth+64, work.Units(s.widest)))
		p.cutoff = min(a.bound+loss(min(a.step, float64(infinite)))+1, s.cutoff())
		if s.isWhole(p) {
			// Solutions lie a whole unit of cost apart.
			p.cutoff = min(s.scale.cutoff(s.scale.cost(p.cutoff-1)+1), s.cutoff())
			if s.options.Effort == Improve {
				p.wanted = s.options.Solutions
			}
		}
		s.run(p)
		a.bound, a.spent = max(a.bound, p.bound), a.spent+p.spent
		a.solved = len(p.found) > 0 && p.found[0].loss <= a.bound
		if s.isWhole(p) {
			a.solved = false // the search is over when it is done
			s.keep(p)
		} else if a.solved {
			s.adopt(p)
		}
		s.raise(a.bound)
		if p.full && p.width == s.widest && s.ctx.Err() == nil && !a.solved {
			s.exhausted = true
			return
		}

		switch {
		case p.spent < negligible:
			a.step *= 2
		case a.last >= negligible:
			a.step *= min(max(math.Log(passGrowth)/math.Log(max(float64(p.spent)/float64(a.last), 1.01)), 0.4), 2)
		}
		a.last = p.spent
	}
}
