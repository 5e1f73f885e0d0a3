package chain

// unmatched is the node of a state that can match no further pattern.
const unmatched = 0

// trie holds one side's patterns in order of decision.
type trie struct {
	nodes []trieNode
	root  int32
	paid  int64 // the bonus of the pattern on no items, which every solution matches
}

type trieNode struct {
	next [2]int32 // after skipping and after taking
	paid [2]int64 // the bonus that this decision completes
	hope int64    // the best bonus still to come; a state can always hope for 0
}

func newTrie(r *relaxation, side int, patterns []Pattern) trie {
	t := trie{nodes: make([]trieNode, 1)}
	if len(patterns) == 0 {
		return t
	}
	position := make(map[int]int, len(r.problem.Shared[side]))
	for k, i := range r.problem.Shared[side] {
		position[i] = k
	}
	var order []int
	for k := range r.entries {
		if r.entries[k].sides&(1<<side) != 0 {
			order = append(order, position[r.entries[k].index])
		}
	}
	if len(order) == 0 {
		t.paid = patterns[0].Bonus << r.up
		return t
	}
	t.root, t.nodes = 1, append(t.nodes, trieNode{})
	for _, pattern := range patterns {
		node, bonus := t.root, pattern.Bonus<<r.up
		for depth, k := range order {
			branch := 0
			if pattern.Taken[k] {
				branch = 1
			}
			t.nodes[node].hope = max(t.nodes[node].hope, bonus)
			if depth == len(order)-1 {
				t.nodes[node].paid[branch] = bonus
				break
			}
			if t.nodes[node].next[branch] == unmatched {
				t.nodes[node].next[branch] = int32(len(t.nodes))
				t.nodes = append(t.nodes, trieNode{})
			}
			node = t.nodes[node].next[branch]
		}
	}
	return t
}
