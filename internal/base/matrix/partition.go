package matrix

import "github.com/newel-solver/newel/model"

// Partition is a union-find structure on the numbers below its length.
type Partition []int

// NewPartition puts each number into a set of its own.
func NewPartition(size int) Partition { return model.Range(size) }

// Find returns the member that stands for the set of j.
func (p Partition) Find(j int) int {
	for ; p[j] != j; j = p[j] {
		p[j] = p[p[j]]
	}
	return j
}

// Join unites the sets of a and b.
func (p Partition) Join(a, b int) { p[p.Find(b)] = p.Find(a) }

// JoinAll unites the sets of all members.
func (p Partition) JoinAll(members []int) {
	if len(members) == 0 {
		return
	}
	root := p.Find(members[0])
	for _, j := range members[1:] {
		p[p.Find(j)] = root
	}
}
