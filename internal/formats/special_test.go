package formats_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

const (
	specialLP = `Maximize
 obj: x + 2 y + z
Subject To
 room: x + y + z <= 12
 late: b = 0 -> y <= 1
Bounds
 2 <= z <= 8
Binary
 b
Semi-Continuous
 z
SOS
 pick: S2 :: x:1 y : 2
   z:3
End
`
	specialMPS = `NAME
OBJSENSE
 MAX
ROWS
 N obj
 L room
 L late
COLUMNS
 x obj 1 room 1
 y obj 2 room 1
 y late 1
 z obj 1 room 1
 b obj 0
RHS
 rhs room 12 late 1
BOUNDS
 LO bnd z 2
 SC bnd z 8
 BV bnd b
SOS
 S2 SOS pick 1
 pick x 1
 y 2
 z:3
INDICATORS
 IF late b 0
ENDATA
`
)

func TestSpecialConstraintsReadAlikeInBothFormats(t *testing.T) {
	lp, _, lpErr := read(specialLP, formats.Options{})
	mps, _, mpsErr := read(specialMPS, formats.Options{})
	if lpErr != nil || mpsErr != nil || describe(lp.Model) != describe(mps.Model) {
		t.Fatalf("%v, %v:\n%v\n%v", lpErr, mpsErr, lp, mps)
	}
}

// specialCase is a random file, and what it means, written out apart from the reader.
type specialCase struct {
	text  string
	holds func(x []float64) bool
}

const specialVariables = 4 // and the binary b after them

func newSpecialCase(r testkit.Random) specialCase {
	var rows, bounds, semis, sets string
	var rules []func(x []float64) bool
	for j := range specialVariables {
		lower := r.Whole(-2, 2)
		upper, semi := lower+r.Whole(0, 2), r.OneIn(3)
		bounds += fmt.Sprintf(" %v <= v%d <= %v\n", lower, j, upper)
		if semi {
			semis += fmt.Sprintf(" v%d\n", j)
		}
		rules = append(rules, func(x []float64) bool { return semi && x[j] == 0 || x[j] >= lower && x[j] <= upper })
	}
	for range r.Between(0, 2) {
		when, own, a, c, side, kind := r.Whole(0, 1), r.Whole(-1, 1), r.Whole(-3, 3), r.Whole(-3, 3), r.Whole(-3, 3), r.IntN(3)
		rows += fmt.Sprintf(" b = %v -> %+v v0 + %v v1 + %v b %s %v\n", when, a, c, own, []string{"<=", "=", ">="}[kind], side)
		rules = append(rules, func(x []float64) bool {
			excess := a*x[0] + c*x[1] + own*x[specialVariables] - side
			return x[specialVariables] != when || excess == 0 || kind == 0 && excess < 0 || kind == 2 && excess > 0
		})
	}
	if size := r.IntN(3); size > 0 {
		order := r.Perm(specialVariables + 1)[:r.Between(2, specialVariables+1)]
		sets = fmt.Sprintf(" s: S%d::", size)
		for weight, j := range slices.Backward(order) {
			sets += fmt.Sprintf(" %s:%d", []string{"v0", "v1", "v2", "v3", "b"}[j], weight)
		}
		rules = append(rules, func(x []float64) bool {
			used := slices.DeleteFunc(model.Range(len(order)), func(k int) bool { return x[order[k]] == 0 })
			return len(used) == 0 || used[len(used)-1]-used[0] < size
		})
	}
	return specialCase{
		"min\n v0 + v1 + v2 + v3 + b\nst\n" + rows + "bounds\n" + bounds + "general\n v0 v1 v2 v3\nbinary\n b\nsemis\n" + semis + "sos\n" + sets + "\nend\n",
		func(x []float64) bool {
			return !slices.ContainsFunc(rules, func(rule func([]float64) bool) bool { return !rule(x) })
		},
	}
}

func TestRewritesKeepExactlyTheSolutions(t *testing.T) {
	box := &model.Model{Variables: append(slices.Repeat([]model.Variable{{Lower: -2, Upper: 4}}, specialVariables), model.Variable{Upper: 1})}
	rapid.Check(t, func(t *rapid.T) {
		c := newSpecialCase(testkit.Draw(t))
		in, _, err := read(c.text, formats.Options{})
		if err != nil {
			t.Fatal(err, c.text)
		}
		rewritten := map[[specialVariables + 1]float64]bool{}
		for x := range testkit.Points(in.Model) {
			rewritten[[specialVariables + 1]float64(x)] = true
		}
		for x := range testkit.Points(box) {
			if want := c.holds(x); rewritten[[specialVariables + 1]float64(x)] != want || (in.Check(x) == nil) != want {
				t.Fatalf("%v should be feasible: %t, in\n%s\nwhich is\n%v", x, want, c.text, in.Model)
			}
		}
	})
}

func TestNamesThatLookLikeSomethingElse(t *testing.T) {
	const gurobi = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
	for content, want := range map[string]string{
		gurobi + "Maximize\n Jan-Mar + t:1\nSubject To\n cap-1: Jan-Mar + 2 t:1 <= 3\nEnd\n":      "cap-1: Jan-Mar + 2 t:1 <= 3",
		"max\n a-b + c\nst\n r: a-b + c <= 3\nbinary\n a-b\nend\n":                                "r: a-b + c <= 3",
		"max\n x(1-2) + y[9:30]\nst\n r[a:b]: x(1-2)-y[9:30]<=3\nend\n":                           "r[a:b]: x(1-2) - y[9:30] <= 3",
		"max\n x-y\nst\n r: x-y <= 3\nend\n":                                                      "r: x - y <= 3",
		"max\n x + y\nst\n r: x-y <= 3\n s: x-y >= 1\nend\n":                                      "r: x - y <= 3",
		"Maximize\n end - begin\nSubject To\n r: end <= 3\nEnd\n":                                 "r: end <= 3",
		"Maximize\n end\nSubject To\n r:\n end + max <= 3\nEnd\n":                                 "r: end + max <= 3",
		"max\nobj: 1 bin + 1 gen\nsubject to\nr: 1 bin <= 3\nBounds\ngen free\nGeneral\nbin\nEnd": "r: bin <= 3",
		"max\n x // gain\nst\n r: x /* over\n lines */ + a/b <= 3\nend\nwritten on Monday\n":      "r: x + a/b <= 3",
	} {
		in, _, err := read(content, formats.Options{})
		if err != nil {
			t.Errorf("%q: %v", content, err)
		} else if got := in.Model.RowString(0); got != want {
			t.Errorf("%q: got %s", content, got)
		}
	}
	for want, content := range map[string]string{
		`:2: "Jan-Mar" could be one name or a difference`: "max\n 2 Jan-Mar + y\nst\n r: Jan-Mar + y <= 3\nend\n",
		`:5: "x-y" could be one name or a difference`:     gurobi + "max\n x + y\nst\n r: x-y <= 3\nend\n",
		`:7: "bin" could be a variable or start`:          "max\n x + bin\nst\n x <= 1\ngeneral\nx\nbin\nend\n",
		":6: the model goes on after the End on line 5":   "max\n x\nst\n x <= 9\nend\n x <= 1\nend\n",
		":4: the LP format has no parentheses":            "max\n x\nst\n 2 (x - y) <= 9\nend\n",
		":3: this comment starts with /*":                 "max\n x\n/* st\nend\n",
	} {
		if _, _, err := read(content, formats.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSolutionsAndStartsOfOtherSolvers(t *testing.T) {
	in, _, _ := read("min\n 3 x + 4 y + z\nst\n x: 2 x + 2 y >= 5\nend\n", formats.Options{})
	open := math.NaN()
	for content, want := range map[string][]float64{
		"Optimal - objective value 8\n 0 x 5 0\n 0 x 2 -1\n** 1 y 0.5 0\n":                                   {2, 0.5, 0},
		"Stopped on time - objective value 0\n 0 x 3 0\n":                                                    {3, 0, 0},
		"Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 10\n# Columns -1\ny 2.5 1\n": {0, 2.5, 0},
		`<?xml version="1.0"?><CPLEXSolutions><CPLEXSolution><variable name="x" value="3"/></CPLEXSolution>`: {3, open, open},
		`{ "SolutionInfo": { "Status": 2, "ObjVal": "9" }, "Vars": [ { "VarName": "x", "X": "3" } ] }`:       {3, 0, 0},
		"# MIP start\nx 3\n": {3, open, open},
		"x 1\n":              {1, open, open},
	} {
		var options formats.Options
		options.Text.Stdin = strings.NewReader(content)
		if _, start, _, err := in.ReadSolution(t.Context(), "-", options); err != nil || !slices.EqualFunc(start, want, testkit.Near) {
			t.Errorf("%q: got %v, %v", content, start, err)
		}
	}
}
