package solve

import (
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/blockform"
	"github.com/newel-solver/newel/internal/blockform/detect"
	"github.com/newel-solver/newel/internal/symmetry"
	"github.com/newel-solver/newel/model"
)

// restate frees identical blocks from rows that sort them, and merges equal items, if bcp is to lead.
// It also returns those blocks in the attempt's own model, or nil if nothing has changed.
func (a *attempt) restate(ctx context.Context, given *blockform.Decomposition) (symmetry.Restatement, *blockform.Decomposition) {
	unchanged := symmetry.Identity(a.model)
	if a.Method != "auto" && a.Method != "bcp" || given == nil && a.wantsBlocks() {
		return unchanged, nil
	}

	// 1. Most models show by their rows alone that there is nothing to do.
	order := symmetry.FindOrder(a.model)
	items := symmetry.FindItems(order.Relaxed)
	if !order.Found() && !items.Worthwhile() {
		return unchanged, nil
	}

	// 2. The blocks must be copies.
	d := given
	if d == nil {
		d = blocksWithout(ctx, a.model, order.Relaxed)
		if d == nil || a.Method == "auto" && pays(order.Relaxed, d) == "" {
			return unchanged, nil
		}
	}
	classes := d.Classes(order.Relaxed)
	if !mostlyCopies(classes, d) {
		return unchanged, nil
	}

	// 3. Restate.
	restated, sound := order.Drop(classes)
	if !sound {
		return unchanged, nil
	} else if order.Found() {
		a.note("rows that sort identical blocks are set aside, and solutions are sorted instead")
	}
	if items = items.Among(d.Coupling); items.Worthwhile() {
		restated = restated.Then(items.Merge())
		a.note("counting equal items leaves %d of %d variables", len(restated.Model.Variables), len(a.model.Variables))
	}
	if restated.Model == a.model {
		return unchanged, nil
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
