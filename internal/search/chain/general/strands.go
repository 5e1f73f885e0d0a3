package general

import (
	"context"
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

// joinStrands returns the rows with one diagram for each strand in place of its rows' own, or nil if no strand has a small one.
func (set *rowSet) joinStrands(ctx context.Context, p *Problem, memory int64) *rowSet {
	// A sweep of averaging takes as much longer as there are more arcs.
	const mostGrowth = 40
	ofRow := make([]*diagram, len(p.Rows))
	for _, d := range set.diagrams {
		ofRow[d.rows[0]] = d
	}
	braided := &rowSet{counted: set.counted}
	arcsEach := int(min(memory/2/arcBytes, mostArcs)) / max(len(p.Strands), 1)
	for _, strand := range p.Strands {
		for rings := len(strand.Rings); rings > 1 && ctx.Err() == nil; rings-- {
			rows, arcs := slices.Concat(strand.Rings[:rings]...), 0
			var members []*diagram
			for _, i := range rows {
				members = append(members, ofRow[i])
				arcs += ofRow[i].arcs()
			}
			joint := intersect(ctx, members, min(mostGrowth*arcs, arcsEach))
			if joint == nil {
				continue
			}
			if joint.empty() {
				return &rowSet{infeasible: true}
			}
			joint.rows = rows
			braided.diagrams = append(braided.diagrams, joint)
			for _, i := range rows {
				ofRow[i] = nil
			}
			break
		}
	}
	if len(braided.diagrams) == 0 {
		return nil
	}
	for _, d := range ofRow {
		if d != nil {
			braided.diagrams = append(braided.diagrams, d)
		}
	}
	return braided
}

// part is a layer of one of the diagrams that are intersected, and the bits of a key that hold its node.
type part struct {
	layer *layer
	field *field
}

// intersect returns the diagram of the values that all members allow, or nil if that needs more than so many arcs.
// Until it is reduced, each of its nodes is a node of each open member.
func intersect(ctx context.Context, members []*diagram, mostArcs int) *diagram {
	const arcWork, nodeWork = 8, 60
	// 1. The members' layers by stage, and their places in a key.
	var parts []part
	var tenants []tenant
	for _, d := range members {
		f := &field{}
		tenants = append(tenants, tenant{d.first(), d.last(), d.nodeBits(), f})
		for k := range d.layers {
			parts = append(parts, part{&d.layers[k], f})
		}
	}
	slices.SortStableFunc(parts, func(a, b part) int { return a.layer.stage - b.layer.stage })
	words := max(place(tenants, 0), 1)

	// 2. Forward, from the key in which every member is at its root.
	joint := &diagram{}
	keys, child := make([]uint64, words), make([]uint64, words)
	var next memo
	for len(parts) > 0 {
		count := 1
		for count < len(parts) && parts[count].layer.stage == parts[0].layer.stage {
			count++
		}
		l := layer{stage: parts[0].layer.stage, values: parts[0].layer.values}
		nodes := len(keys) / words
		mostArcs -= nodes * l.values
		if mostArcs < 0 || nodes > mostNodes {
			return nil
		}
		next.reset(nodes)
		l.next = make([]node, 0, nodes*l.values)
		for key := range slices.Chunk(keys, words) {
			for v := range l.values {
				head := nowhere
				if follow(parts[:count], key, v, child) {
					head = node(min(next.number(child), mostNodes+1))
				}
				l.next = append(l.next, head)
			}
		}
		joint.layers = append(joint.layers, l)
		keys = append(keys[:0], next.keys...)
		work.Spend(ctx, work.Units(arcWork*len(l.next)*count+nodeWork*nodes))
		if len(keys) == 0 {
			return &diagram{}
		}
		parts = parts[count:]
	}
	joint.reduce()
	return joint
}

// follow writes the key after a value into child, and reports whether all parts allow the value.
func follow(parts []part, key []uint64, v int, child []uint64) bool {
	copy(child, key)
	for _, p := range parts {
		tail := p.field.read(key)
		head := p.layer.next[int(tail)*p.layer.values+v]
		if head == nowhere {
			return false
		}
		child[p.field.word] ^= (tail ^ uint64(head)) << p.field.shift
	}
	return true
}

// nodeBits returns the bits that tell the nodes of any layer apart.
func (d *diagram) nodeBits() int {
	widest := 1
	for k := range d.layers {
		widest = max(widest, d.layers[k].nodes())
	}
	return bits.Len(uint(widest - 1))
}
