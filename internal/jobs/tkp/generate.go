package tkp

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
)

// Range is the integers from Min to Max, both included.
type Range struct{ Min, Max int }

func (r Range) draw(random *rand.Rand) int { return r.Min + random.IntN(r.Max-r.Min+1) }

func (r Range) within(low, high int) bool { return low <= r.Min && r.Min <= r.Max && r.Max <= high }

// largestParameter keeps sums and products of two parameters exact.
const largestParameter = 1 << 30

// ClassI is the first generator of Caprara, Furini and Malaguti (2013, section
// 4.1). It builds the rows one after another, and none is dominated.
type ClassI struct {
	Rows           int
	Active         Range // items in a row
	KeptPercent    Range // share of a row's items that come from the row before
	Profit, Weight Range
	ProfitIsWeight bool
	Capacity       int
}

// Generate returns the instance of a seed.
func (c ClassI) Generate(seed uint64) (*Instance, error) {
	switch {
	case c.Rows < 1 || c.Capacity < 0:
		return nil, errors.New("there must be at least one row, and a capacity of 0 or more")
	case !c.Active.within(1, largestParameter):
		return nil, errors.New("the active items must be a range from 1 up")
	case !c.KeptPercent.within(0, 100):
		return nil, errors.New("the kept share must be a range within 0 to 100 percent")
	case !c.Profit.within(0, largestParameter) || !c.Weight.within(0, largestParameter):
		return nil, errors.New("profits and weights must be ranges within 0 to 2^30")
	}
	random := rand.New(rand.NewPCG(seed, 'I'))
	in := &Instance{Capacity: float64(c.Capacity)}
	var active []int
	for t := int64(1); t <= int64(c.Rows); t++ {
		size := c.Active.draw(random)
		// One item must leave and one must enter, or a row would dominate its neighbour.
		kept := max(0, min(size*c.KeptPercent.draw(random)/100, size-1, len(active)-1))
		random.Shuffle(len(active), func(a, b int) { active[a], active[b] = active[b], active[a] })
		active = active[:kept]
		for len(active) < size {
			item := Item{Profit: float64(c.Profit.draw(random)), Weight: float64(c.Weight.draw(random)), Start: t}
			if c.ProfitIsWeight {
				item.Profit = item.Weight
			}
			active = append(active, len(in.Items))
			in.Items = append(in.Items, item)
		}
		for _, i := range active {
			in.Items[i].End = t + 1
		}
	}
	return in, nil
}

// ClassU is the second generator of the same paper: independent uniform items.
type ClassU struct {
	Items          int
	Horizon        int // latest start
	Duration       int // longest duration
	Profit, Weight Range
	Capacity       int     // 0 takes the capacity from Alpha
	Alpha          float64 // capacity as a share of the total weight
}

// Generate returns the instance of a seed, with its items in order of start.
func (c ClassU) Generate(seed uint64) (*Instance, error) {
	starts, durations := Range{1, c.Horizon}, Range{1, c.Duration}
	switch {
	case c.Items < 0 || c.Capacity < 0 || !(c.Alpha >= 0 && c.Alpha <= 1):
		return nil, errors.New("items and capacity must be 0 or more, and alpha within 0 to 1")
	case !starts.within(1, largestParameter) || !durations.within(1, largestParameter):
		return nil, errors.New("horizon and duration must be within 1 to 2^30")
	case !c.Profit.within(0, largestParameter) || !c.Weight.within(0, largestParameter):
		return nil, errors.New("profits and weights must be ranges within 0 to 2^30")
	}
	random := rand.New(rand.NewPCG(seed, 'U'))
	in := &Instance{Capacity: float64(c.Capacity), Items: make([]Item, c.Items)}
	total := 0.0
	for i := range in.Items {
		start := int64(starts.draw(random))
		in.Items[i] = Item{
			Profit: float64(c.Profit.draw(random)), Weight: float64(c.Weight.draw(random)),
			Start: start, End: start + int64(durations.draw(random)),
		}
		total += in.Items[i].Weight
	}
	slices.SortStableFunc(in.Items, func(a, b Item) int { return int(a.Start - b.Start) })
	if c.Capacity == 0 {
		in.Capacity = math.Floor(c.Alpha * total)
	}
	return in, nil
}
