package general

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
)

// node numbers the nodes of one layer. The first and the last layer have only node 0.
type node = uint16

const (
	nowhere   node = math.MaxUint16 // where an arc leads that no solution takes
	mostNodes      = 1 << 14        // in a layer
)

// diagram is a reduced decision diagram. Every node lies on a path from the root to the end.
type diagram struct {
	rows   []int // of the problem: one, those of a strand, or none
	layers []layer
}

// layer is the arcs for one decision: that of node n and value v is at n·values + v.
type layer struct {
	stage  int
	values int
	next   []node
	costs  []Cost // of a pattern that the arc completes; nil if there is none
}

func (l *layer) nodes() int { return len(l.next) / l.values }

// empty reports whether the diagram allows nothing.
func (d *diagram) empty() bool { return len(d.layers) == 0 || len(d.layers[0].next) == 0 }

func (d *diagram) first() int { return d.layers[0].stage }
func (d *diagram) last() int  { return d.layers[len(d.layers)-1].stage }

// entry is a term, as its row sees it.
type entry struct {
	stage        int
	coefficients []int64
}

// inequality is a row with its terms in order.
type inequality struct {
	lower, upper int64
	entries      []entry
}

// divided returns a relaxation with smaller numbers.
func (q *inequality) divided(factor int64) *inequality {
	relaxed := &inequality{upper: q.upper / factor}
	lost := int64(0) // the most that rounding down can take from an activity
	for _, e := range q.entries {
		rounded, worst := make([]int64, len(e.coefficients)), int64(0)
		for v, a := range e.coefficients {
			rounded[v], worst = a/factor, max(worst, a%factor)
		}
		relaxed.entries, lost = append(relaxed.entries, entry{e.stage, rounded}), lost+worst
	}
	relaxed.lower = (max(q.lower-lost, 0) + factor - 1) / factor
	return relaxed
}

// remaining returns, for each k up to the number of entries, the most that the entries from k on can add.
func (q *inequality) remaining() []int64 {
	most := make([]int64, len(q.entries)+1)
	for k, e := range slices.Backward(q.entries) {
		most[k] = most[k+1] + slices.Max(e.coefficients)
	}
	return most
}

// window is the activities that can still hold after some entries.
type window struct {
	least, most int64
	// From safeFrom to safeTo the row holds whatever follows, so one activity stands for all of these.
	safeFrom, safeTo int64
}

func (w *window) canonical(activity int64) int64 {
	if activity >= w.safeFrom && activity <= w.safeTo {
		return w.safeFrom
	}
	return activity
}

// within returns the range of the activities that a coefficient takes into the window.
func (w *window) within(activities []int64, a int64) (from, to int) {
	from, _ = slices.BinarySearch(activities, w.least-a)
	to, _ = slices.BinarySearch(activities, w.most-a+1)
	return from, max(to, from)
}

// diagram returns nil for a row that needs more than so many arcs, and one without layers for a row that cannot hold.
func (q *inequality) diagram(mostArcs int) *diagram {
	most := q.remaining()
	d := &diagram{}
	activities := []int64{0} // that can be reached, in increasing order
	var next successors
	for k, e := range q.entries {
		w := &window{max(q.lower-most[k+1], 0), q.upper, q.lower, q.upper - most[k+1]}
		values := len(e.coefficients)
		next.collect(activities, e.coefficients, w)
		mostArcs -= len(activities) * values
		if len(next.activities) > mostNodes || mostArcs < 0 {
			return nil
		}
		l := layer{stage: e.stage, values: values, next: slices.Repeat([]node{nowhere}, len(activities)*values)}
		for v, a := range e.coefficients {
			from, to := w.within(activities, a)
			next.name(l.next[from*values:], v, values, activities[from:to], a, w)
		}
		d.layers = append(d.layers, l)
		activities, next.activities = next.activities, activities
	}
	if len(activities) == 0 {
		return &diagram{}
	}
	d.reduce()
	return d
}

// successors is the activities after one more entry.
type successors struct {
	activities []int64
	// Where the window is small, nodeOf has the node of each activity from the window's least on. Elsewhere they are searched for.
	nodeOf []node
}

func (s *successors) collect(before, coefficients []int64, w *window) {
	const sparseness = 16 // places in the window for each candidate, from which sorting is faster
	s.activities, s.nodeOf = s.activities[:0], s.nodeOf[:0]
	if len(before) == 0 {
		return
	}
	size := min(w.most, before[len(before)-1]+slices.Max(coefficients)) - w.least + 1
	if size > int64(sparseness*len(before)*len(coefficients)) || size <= 0 {
		for _, a := range coefficients {
			from, to := w.within(before, a)
			for _, activity := range before[from:to] {
				s.activities = append(s.activities, w.canonical(activity+a))
			}
		}
		slices.Sort(s.activities)
		s.activities = slices.Compact(s.activities)
		return
	}
	s.nodeOf = buffer.Resize(s.nodeOf, int(size))
	clear(s.nodeOf)
	for _, a := range coefficients {
		from, to := w.within(before, a)
		for _, activity := range before[from:to] {
			s.nodeOf[w.canonical(activity+a)-w.least] = 1
		}
	}
	s.activities = buffer.Resize(s.activities, len(s.nodeOf))
	count := 0
	for place, reached := range s.nodeOf {
		s.activities[count], s.nodeOf[place] = w.least+int64(place), node(count)
		count += int(reached)
	}
	s.activities = s.activities[:count]
}

// name writes the heads of one value's arcs from the given activities.
func (s *successors) name(heads []node, v, values int, before []int64, a int64, w *window) {
	if len(s.nodeOf) > 0 {
		for n, activity := range before {
			heads[n*values+v] = s.nodeOf[w.canonical(activity+a)-w.least]
		}
		return
	}
	at := 0
	for n, activity := range before {
		for activity = w.canonical(activity + a); s.activities[at] < activity; {
			at++
		}
		heads[n*values+v] = node(at)
	}
}

// reduce goes backward, drops the nodes that lead nowhere, and merges neighbours with equal arcs.
func (d *diagram) reduce() {
	renamed := []node{0}
	for k := len(d.layers) - 1; k >= 0; k-- {
		l := &d.layers[k]
		names, kept := make([]node, l.nodes()), 0
		for n := range names {
			arcs, alive := l.next[kept*l.values:][:l.values], false
			for v, head := range l.next[n*l.values:][:l.values] {
				if head != nowhere {
					head = renamed[head]
				}
				arcs[v], alive = head, alive || head != nowhere
			}
			switch {
			case !alive:
				names[n] = nowhere
			case kept > 0 && slices.Equal(arcs, l.next[(kept-1)*l.values:][:l.values]):
				names[n] = node(kept - 1)
			default:
				names[n] = node(kept)
				kept++
			}
		}
		l.next, renamed = l.next[:kept*l.values], names
	}
}

// freeDiagram holds the shares of a decision that is in no other diagram.
func freeDiagram(stage, values int) *diagram {
	return &diagram{layers: []layer{{stage: stage, values: values, next: make([]node, values)}}}
}

// patternDiagram is the trie of a set of patterns. From the second layer on, node 0 matches none.
// A layer has no more nodes than there are patterns, plus one.
func patternDiagram(set *Patterns) *diagram {
	d := &diagram{}
	at, nodes := make([]int, len(set.Patterns)), 1 // each pattern's node
	for k, stage := range set.Decisions {
		values, last := len(set.Labels[k]), k == len(set.Decisions)-1
		l := layer{stage: stage, values: values, next: make([]node, nodes*values)}
		if last {
			l.costs = make([]Cost, len(l.next))
		}
		nodes = 1
		for p, pattern := range set.Patterns {
			if at[p] < 0 {
				continue
			}
			head := -1
			for v, label := range set.Labels[k] {
				arc := at[p]*values + v
				switch {
				case label != pattern.Labels[k]:
				case last:
					l.costs[arc] = pattern.Cost
				case l.next[arc] != 0:
					head = int(l.next[arc])
				default:
					if head < 0 {
						head, nodes = nodes, nodes+1
					}
					l.next[arc] = node(head)
				}
			}
			at[p] = head
		}
		d.layers = append(d.layers, l)
	}
	return d
}
