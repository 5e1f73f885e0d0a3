package windows

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// shape chooses the integer variables of one window after another.
type shape interface {
	// next returns about so many variables. One may be listed twice.
	next(size int) []int
}

func (im *improver) shapes(integers []int, random *rand.Rand) []shape {
	shapes := []shape{im.newStretch(integers), &ball{im, integers, random}}
	var blocks [][]int
	for _, block := range im.Blocks {
		if own := slices.DeleteFunc(slices.Clone(block), func(j int) bool { return !im.Model.Variables[j].Integer }); len(own) > 0 {
			blocks = append(blocks, own)
		}
	}
	if len(blocks) > fewestBlocks {
		shapes = append(shapes, &fewBlocks{blocks, random})
	}
	return shapes
}

// stretch moves along the chain, each window overlapping half of the last.
type stretch struct {
	variables []int // by the position of their middle rows
	at        int
}

func (im *improver) newStretch(integers []int) *stretch {
	// The median, since a row that runs through the whole model may lie anywhere.
	middle := make([]int, len(im.Columns))
	var positions []int
	for _, j := range integers {
		positions = positions[:0]
		for _, i := range im.Columns[j].Rows {
			positions = append(positions, im.position[i])
		}
		slices.Sort(positions)
		if len(positions) > 0 {
			middle[j] = positions[(len(positions)-1)/2]
		}
	}
	sorted := slices.Clone(integers)
	slices.SortStableFunc(sorted, func(a, b int) int { return cmp.Compare(middle[a], middle[b]) })
	return &stretch{variables: sorted}
}

func (s *stretch) next(size int) []int {
	first := min(s.at, len(s.variables)-size)
	s.at = first + size/2
	if first+size == len(s.variables) {
		s.at = 0
	}
	return s.variables[first : first+size]
}

// ball grows through the matrix's graph from a variable drawn at random. A row
// that would fill the window alone waits until no other is left.
type ball struct {
	improver *improver
	integers []int
	random   *rand.Rand
}

func (b *ball) next(size int) (free []int) {
	m, columns := b.improver.Model, b.improver.Columns
	seen, rowSeen := make([]bool, len(m.Variables)), make([]bool, len(m.Rows))
	var short, long []int // the rows that were reached and not yet followed
	visit := func(j int) {
		if seen[j] || len(free) == size {
			return
		}
		seen[j] = true
		if m.Variables[j].Integer {
			free = append(free, j)
		}
		for _, k := range b.random.Perm(len(columns[j].Rows)) {
			switch i := columns[j].Rows[k]; {
			case rowSeen[i]:
			case len(m.Rows[i].Variables) <= size:
				rowSeen[i], short = true, append(short, i)
			default:
				rowSeen[i], long = true, append(long, i)
			}
		}
	}
	follow := func(rows *[]int) {
		variables := m.Rows[(*rows)[0]].Variables
		*rows = (*rows)[1:]
		for _, k := range b.random.Perm(len(variables)) {
			visit(variables[k])
		}
	}
	for len(free) < size {
		switch {
		case len(short) > 0:
			follow(&short)
		case len(long) > 0:
			follow(&long)
		default:
			visit(b.integers[b.random.IntN(len(b.integers))])
		}
	}
	return free
}

// fewestBlocks is what it takes to move anything from one block to another.
const fewestBlocks = 2

// fewBlocks frees whole blocks, drawn at random.
type fewBlocks struct {
	blocks [][]int
	random *rand.Rand
}

func (f *fewBlocks) next(size int) (free []int) {
	for count, b := range f.random.Perm(len(f.blocks)) {
		if count >= fewestBlocks && len(free)+len(f.blocks[b]) > size {
			break
		}
		free = append(free, f.blocks[b]...)
	}
	return free
}
