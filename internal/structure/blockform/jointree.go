package blockform

import "slices"

// JoinTree joins sets of variables, such as blocks or rows, into a forest.
type JoinTree struct {
	Order  []int // each set after its parent
	Parent []int // −1 for a root
	// Broken is a variable whose sets are not connected in the forest, or −1. In that case the
	// sets have the running-intersection property, and otherwise they have it in no forest.
	Broken int
}

// NewJoinTree is maximum cardinality search (Tarjan and Yannakakis, 1984), in
// linear time. Members lists a set's variables, and holders a variable's sets in increasing order.
func NewJoinTree(sets, variables int, members, holders func(int) []int) JoinTree {
	tree := JoinTree{Parent: slices.Repeat([]int{-1}, sets), Broken: -1}
	seen := make([]int, sets) // how many of a set's variables are in earlier sets; −1 once it is placed
	known := make([]bool, variables)
	// bySeen[k] has the sets with k such variables, the latest on top, among some that have moved on.
	bySeen := [][]int{make([]int, sets)}
	for k := range sets {
		bySeen[0][k] = sets - 1 - k
	}
	for len(tree.Order) < sets {
		// 1. The next set is one with the most variables in earlier ones.
		level := len(bySeen) - 1
		if len(bySeen[level]) == 0 {
			bySeen = bySeen[:level]
			continue
		}
		top := len(bySeen[level]) - 1
		set := bySeen[level][top]
		bySeen[level] = bySeen[level][:top]
		if seen[set] != level {
			continue
		}
		seen[set] = -1
		tree.Order = append(tree.Order, set)

		// 2. Its parent must have them all. Any other of its variables makes it the parent of their sets, so far.
		for _, j := range members(set) {
			if known[j] {
				if _, inParent := slices.BinarySearch(holders(j), tree.Parent[set]); !inParent && tree.Broken < 0 {
					tree.Broken = j
				}
				continue
			}
			known[j] = true
			for _, other := range holders(j) {
				if seen[other] < 0 {
					continue
				}
				tree.Parent[other] = set
				seen[other]++
				for len(bySeen) <= seen[other] {
					bySeen = append(bySeen, nil)
				}
				bySeen[seen[other]] = append(bySeen[seen[other]], other)
			}
		}
	}
	return tree
}

// Walk returns the sets depth first, from one end of each tree's longest path, and for each the one from which it is reached, or −1.
// At a fork the smaller branches come first, so few forks are ever open at once, and none for long.
func (t JoinTree) Walk() (walk, from []int) {
	neighbours := make([][]int, len(t.Parent))
	for set, parent := range t.Parent {
		if parent >= 0 {
			neighbours[set] = append(neighbours[set], parent)
			neighbours[parent] = append(neighbours[parent], set)
		}
	}
	from = make([]int, len(t.Parent))
	size := make([]int, len(t.Parent))
	breadthFirst := func(root int) []int {
		from[root] = -1
		queue := []int{root}
		for next := 0; next < len(queue); next++ {
			for _, set := range neighbours[queue[next]] {
				if set != from[queue[next]] {
					from[set] = queue[next]
					queue = append(queue, set)
				}
			}
		}
		return queue
	}
	for _, root := range t.Order {
		if t.Parent[root] >= 0 {
			continue
		}
		sets := breadthFirst(root)
		sets = breadthFirst(sets[len(sets)-1])
		for _, set := range slices.Backward(sets[1:]) {
			size[set]++
			size[from[set]] += size[set]
		}
		for stack := []int{sets[0]}; len(stack) > 0; {
			set := stack[len(stack)-1]
			walk = append(walk, set)
			branches := slices.DeleteFunc(neighbours[set], func(other int) bool { return other == from[set] })
			slices.SortStableFunc(branches, func(a, b int) int { return size[b] - size[a] })
			stack = append(stack[:len(stack)-1], branches...)
		}
	}
	return walk, from
}

// Tree joins the blocks. A chain keeps its own order.
func (d *Decomposition) Tree() JoinTree {
	if !d.IsChain() {
		members := func(b int) []int { return d.Blocks[b].Variables }
		return NewJoinTree(len(d.Blocks), len(d.BlocksOf), members, func(j int) []int { return d.BlocksOf[j] })
	}
	chain := JoinTree{Broken: -1}
	for b := range d.Blocks {
		chain.Order = append(chain.Order, b)
		chain.Parent = append(chain.Parent, b-1)
	}
	return chain
}

// IsChain reports whether no variable skips a block.
func (d *Decomposition) IsChain() bool {
	return !slices.ContainsFunc(d.BlocksOf, func(blocks []int) bool { return !contiguous(blocks) })
}
