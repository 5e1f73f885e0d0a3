package branchprice

import "github.com/newel-solver/newel/internal/base/tolerance"

// pool has the master's columns, in the LP's order, and knows which are no longer worth their place.
type pool struct {
	columns   []*column
	known     map[string]*column // those of blocks, by key
	generated int                // those of blocks, retired ones included
	patience  int                // added to the age at which a column retires
}

// retireAge is in solves of the LP.
const retireAge = 20

// add appends the columns that it does not have yet, and returns them.
func (p *pool) add(columns []*column) []*column {
	first := len(p.columns)
	for _, c := range columns {
		if c.block != nil {
			if present := p.known[c.key]; present != nil {
				present.kept = present.kept || c.kept
				continue
			}
			p.known[c.key] = c
			p.generated++
		}
		p.columns = append(p.columns, c)
	}
	return p.columns[first:]
}

// weigh takes the LP's solution.
func (p *pool) weigh(weights []float64) {
	for position, c := range p.columns {
		c.weight = weights[position]
		c.idle++
		if c.weight > 0 {
			c.idle = 0
		}
	}
}

// stale marks the columns that have long been idle and are far from pricing out, or returns
// nil while they are fewer than least. Pricing brings back any that is needed again.
func (p *pool) stale(duals []float64, least int) []bool {
	marked, count := make([]bool, len(p.columns)), 0
	for position, c := range p.columns {
		if c.block == nil || c.kept || c.fixed > 0 || c.idle <= retireAge+p.patience {
			continue
		}
		// A reduced cost that is clearly not 0 also shows that the column is not basic.
		reduced := c.reducedCost(duals)
		if reduced > 1000*tolerance.ReducedCost || c.forbidden && reduced < -1000*tolerance.ReducedCost {
			marked[position] = true
			count++
		}
	}
	if count < least {
		return nil
	}
	p.patience++ // ever rarer, so that columns cannot come and go for ever
	return marked
}

// unkept marks every generated column but those of the best solutions.
func (p *pool) unkept() []bool {
	marked := make([]bool, len(p.columns))
	for position, c := range p.columns {
		marked[position] = c.block != nil && !c.kept
	}
	return marked
}

func (p *pool) remove(marked []bool) {
	kept := p.columns[:0]
	for position, c := range p.columns {
		if marked[position] {
			delete(p.known, c.key)
		} else {
			kept = append(kept, c)
		}
	}
	clear(p.columns[len(kept):])
	p.columns = kept
}
