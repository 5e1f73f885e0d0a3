package banded

// trieIndex numbers the nodes of a trie.
type trieIndex = int32

// unmatched is the node of a state that can match no further pattern.
const unmatched trieIndex = 0

// The two branches of a node.
const skipping, taking = 0, 1

// trie holds one side's patterns in order of decision.
type trie struct {
	nodes []trieNode
	root  trieIndex
	paid  value // the bonus of the pattern on no items, which every solution matches
}

type trieNode struct {
	next      [2]trieIndex // by branch
	paid      [2]value     // the bonus of the pattern that the branch completes
	bestBonus value        // that is still to come; at least 0, for matching none
}

func newTrie(r *relaxation, side int, patterns []Pattern) trie {
	t := trie{nodes: make([]trieNode, 1)}
	if len(patterns) == 0 {
		return t
	}
	order := sharedInOrder(r, side)
	if len(order) == 0 {
		t.paid = r.units.value(patterns[0].Bonus)
		return t
	}
	t.root = t.addNode()
	for _, pattern := range patterns {
		node, bonus := t.root, r.units.value(pattern.Bonus)
		for depth, k := range order {
			branch := skipping
			if pattern.Taken[k] {
				branch = taking
			}
			t.nodes[node].bestBonus = max(t.nodes[node].bestBonus, bonus)
			if depth == len(order)-1 {
				t.nodes[node].paid[branch] = bonus
				break
			}
			if t.nodes[node].next[branch] == unmatched {
				child := t.addNode()
				t.nodes[node].next[branch] = child
			}
			node = t.nodes[node].next[branch]
		}
	}
	return t
}

func (t *trie) addNode() trieIndex {
	t.nodes = append(t.nodes, trieNode{})
	return trieIndex(len(t.nodes) - 1)
}

// sharedInOrder returns the places of a side's items in its patterns, in order of decision.
func sharedInOrder(r *relaxation, side int) (order []int) {
	place := make(map[int]int, len(r.problem.Shared[side]))
	for k, i := range r.problem.Shared[side] {
		place[i] = k
	}
	for k := range r.entries {
		if e := &r.entries[k]; e.sides&(1<<side) != 0 {
			order = append(order, place[e.index])
		}
	}
	return order
}
