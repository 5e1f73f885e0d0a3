package solve

import (
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/internal/structure/symmetry"
	"github.com/newel-solver/newel/model"
)

// restate makes blocks identical that differ only to break their symmetry, and merges equal items, if bcp is then to lead.
// It also returns those blocks in the attempt's own model, or nil if nothing has changed.
func (a *attempt) restate(ctx context.Context, given *blockform.Decomposition) (symmetry.Restatement, *blockform.Decomposition) {
	unchanged := symmetry.Identity(a.model)
	if a.Method != "auto" && a.Method != "bcp" || given == nil && a.wantsBlocks() {
		return unchanged, nil
	}

	// 1. Most models show by their rows alone that there is nothing to do. Filling moves rows, which given blocks name.
	order := symmetry.FindOrder(a.model)
	items := symmetry.FindItems(order.Relaxed)
	mayFill := given == nil && symmetry.LooksNested(order.Relaxed)
	if !order.Found() && !mayFill && !items.Worthwhile() {
		return unchanged, nil
	}
	d := given
	if d == nil {
		d = blocksWithout(ctx, a.model, order.Relaxed)
	}
	if d == nil {
		return unchanged, nil
	}

	// 2. Make the blocks copies.
	var restated symmetry.Restatement
	var copies *blockform.Decomposition
	if mayFill {
		restated, copies = order.Fill(d)
	}
	if copies != nil {
		items = symmetry.FindItems(restated.Model)
	} else {
		restated, copies = withoutOrder(order, d)
	}
	if copies == nil || given == nil && a.Method == "auto" && pays(restated.Model, copies) == "" {
		return unchanged, nil
	}
	if restated.Model != a.model {
		a.note("what breaks the symmetry of identical blocks is set aside, and solutions are sorted instead")
	}

	// 3. Count equal items.
	items = items.Among(d.Coupling)
	if items.Worthwhile() {
		restated = restated.Then(items.Merge())
		a.note("counting equal items leaves %d of %d variables", len(restated.Model.Variables), len(a.model.Variables))
	}
	if restated.Model == a.model {
		return unchanged, nil
	}
	return restated, d
}

// withoutOrder returns d too if most of its blocks are then copies, and otherwise nil.
func withoutOrder(order symmetry.Order, d *blockform.Decomposition) (symmetry.Restatement, *blockform.Decomposition) {
	classes := d.Classes(order.Relaxed)
	restated, sound := order.Drop(classes)
	if !sound || !mostlyCopies(classes, d) {
		return restated, nil
	}
	return restated, d
}

// blocksWithout returns the best blocks of a relaxed model, or nil. The rows of m that are empty there couple them.
func blocksWithout(ctx context.Context, m, relaxed *model.Model) *blockform.Decomposition {
	candidates := borderedBlocks(ctx, detect.Analyze(ctx, relaxed))
	if len(candidates) == 0 {
		return nil
	}
	blocks := candidates[0].Rows()
	blocks[0] = slices.DeleteFunc(blocks[0], func(i int) bool { return len(relaxed.Rows[i].Variables) == 0 })
	return blockform.New(m, candidates[0].Origin, blocks)
}
