// Package tree is the branch-and-bound search that bb and bcp share: best bound
// first, with dives into a child while that looks promising.
package tree

import (
	"container/heap"
	"context"
	"errors"
	"math"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

// Node is an open subproblem.
type Node[T any] struct {
	Bound   float64
	Depth   int
	Data    T
	urgency int // among nodes of equal bound
	index   int // in the queue
}

// Expand solves a node. It returns the children, the one to dive into first, or
// none if the node is settled. The children inherit the node's bound, which
// Expand may improve as it goes by calling raise.
type Expand[T any] func(node Node[T], raise func(bound float64)) ([]T, error)

// Search explores the tree below root, and tells the tracker of bounds and nodes.
// A node limit of 0 means none.
//
// A node in numerical trouble is set aside with the bound that it has. Its error ends the search only if no solution reaches that bound.
func Search[T any](ctx context.Context, t *tracker.Tracker, nodeLimit int, root T, expand Expand[T]) error {
	open := &queue[T]{}
	deepest := 2*t.Variables() + 64
	var trouble error
	aside := math.Inf(1) // the least bound of the nodes that are set aside
	var sibling *Node[T] // the node that went into the queue last, while it is there
	for next := (&Node[T]{Bound: math.Inf(-1), Data: root}); next != nil; {
		node := *next
		t.Raise(min(node.Bound, open.bound(), aside))
		if node.Depth > 0 && t.Proven() {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if nodeLimit > 0 && t.State().Nodes >= nodeLimit {
			return tracker.ErrNodeLimit
		}
		t.Count(func(s *tracker.Stats) { s.Nodes++ })
		children, err := expand(node, func(bound float64) {
			node.Bound = max(node.Bound, bound)
			t.Raise(min(node.Bound, open.bound(), aside))
		})
		if errors.Is(err, linear.ErrNumerical) && node.Depth > 0 {
			aside, trouble = min(aside, node.Bound), err
		} else if err != nil {
			return err
		}
		next = nil
		for k, data := range children {
			child := &Node[T]{Bound: node.Bound, Depth: node.Depth + 1, Data: data}
			// Unbounded integers can lead a dive on for ever, so very deep nodes wait their turn.
			child.urgency = child.Depth
			if child.Depth > deepest {
				child.urgency = -child.Depth
				heap.Push(open, child)
			} else if k == 0 && worthDiving(t.Level(), node.Bound, open.bound()) {
				next = child
			} else {
				heap.Push(open, child)
				sibling = child
			}
		}
		switch {
		case next != nil || t.Prunes(open.bound()):
		case sibling != nil && t.State().Solution == nil:
			// Until there is a solution, a dive that fails tries its last turn the other way.
			next, _ = heap.Remove(open, sibling.index).(*Node[T])
			sibling = nil
		default:
			next, _ = heap.Pop(open).(*Node[T])
			sibling = nil
		}
	}
	t.Raise(aside)
	if !t.Prunes(aside) {
		return trouble
	}
	return nil
}

// worthDiving holds without a solution, and while the bound stays in the better half of the gap.
func worthDiving(level, bound, bestOpen float64) bool {
	return bound < level && (bound <= bestOpen || bound-bestOpen <= (level-bestOpen)/2)
}

// queue is a heap of nodes by bound.
type queue[T any] []*Node[T]

func (q *queue[T]) bound() float64 {
	if len(*q) == 0 {
		return math.Inf(1)
	}
	return (*q)[0].Bound
}

func (q *queue[T]) Len() int { return len(*q) }

func (q *queue[T]) Swap(i, j int) {
	(*q)[i], (*q)[j] = (*q)[j], (*q)[i]
	(*q)[i].index, (*q)[j].index = i, j
}

func (q *queue[T]) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	return a.Bound < b.Bound || a.Bound == b.Bound && a.urgency > b.urgency
}

func (q *queue[T]) Push(node any) {
	if node, ok := node.(*Node[T]); ok {
		node.index, *q = len(*q), append(*q, node)
	}
}

func (q *queue[T]) Pop() any {
	last := len(*q) - 1
	node := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return node
}
