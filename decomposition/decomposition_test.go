package decomposition_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/newel-solver/newel/decomposition"
	"github.com/newel-solver/newel/readers"
)

func ExampleDetect() {
	file, err := readers.ReadFile(context.Background(), "../examples/shuffled.mps", readers.Options{})
	if err != nil {
		panic(err)
	}
	found, err := decomposition.Detect(context.Background(), file.Model, decomposition.Options{Blocks: 4})
	if err != nil {
		panic(err)
	}
	best := found[0]
	fmt.Println(best.Origin(), len(best.Blocks()), best.CouplingRows(), len(best.Pairs()), best.Theorem())
	// Output: chain 4 [] 3 <nil>
}

func ExampleNew() {
	const triangle = "max\n x + y + z\nst\n a: x + y <= 1\n b: y + z <= 1\n c: x + z <= 1\nbinary\n x y z\nend"
	file, _ := readers.Read(context.Background(), strings.NewReader(triangle), readers.LP, readers.Options{})
	d, _ := decomposition.New(file.Model, [][]int{{0}, {1}})
	fmt.Println(d.Block(1).Model.RowString(0), d.LinkingVariables())
	fmt.Println(d.Theorem())
	_, err := decomposition.New(file.Model, [][]int{{0}, {0}})
	fmt.Println(err)
	// Output:
	// b: y + z <= 1 [1]
	// condition 1 (no coupling rows) fails: 1, the first is c
	// block 2: row a is listed twice
}
