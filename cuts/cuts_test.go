package cuts_test

import (
	"fmt"

	"github.com/newel-solver/newel/cuts"
	"github.com/newel-solver/newel/decomposition"
	"github.com/newel-solver/newel/model"
)

// Both blocks take half of x and half of y, but only the first takes them together.
func Example() {
	b := model.NewBuilder("two days")
	early, x, y, late := b.Binary("early"), b.Binary("x"), b.Binary("y"), b.Binary("late")
	b.Add("first", model.Sum(early.Times(2), x, y).AtMost(2))
	b.Add("second", model.Sum(x, y, late).AtMost(2))
	m, _ := b.Model()
	d, _ := decomposition.New(m, [][]int{{0}, {1}})

	violated, _ := cuts.NewSeparator(d).Separate([]cuts.Column{
		{Block: 0, Point: []float64{1, 0, 0}, Weight: 0.5}, {Block: 0, Point: []float64{0, 1, 1}, Weight: 0.5},
		{Block: 1, Point: []float64{1, 0, 1}, Weight: 0.5}, {Block: 1, Point: []float64{0, 1, 1}, Weight: 0.5},
	}, 0.01)
	for _, cut := range violated {
		fmt.Println(cut.Variables, cut.Values, cut.Violation, cut.Coefficient(1, []float64{1, 0, 1}))
	}
	fmt.Println(violated[0].Pattern(1, 3))
	// Output:
	// [1 2] [false false] 0.5 0
	// [1 2] [true false] 0.5 -1
	// [1 2] [false true] 0.5 0
	// [1 2] [true true] 0.5 0
	// {[0 1] [false false] 3} true
}
