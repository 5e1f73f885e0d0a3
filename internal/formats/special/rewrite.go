package special

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// LargestM is the greatest coefficient that a rewrite gives a binary. Beyond it, rounding errors reach the tolerance of a row.
const LargestM = 1e9

type rewriter struct {
	Linear
	original     *Model
	lower, upper []float64 // as the linear rows imply them
	taken        map[string]bool
	copies       map[string]int // how often each name has been wanted again
}

// Rewrite returns the linear model, or a [*Refusal].
func (m *Model) Rewrite() (*Linear, error) {
	if m.Plain() {
		return &Linear{Model: &m.Model}, nil
	}
	r := &rewriter{Linear: Linear{Model: m.relaxation()}, original: m, taken: map[string]bool{}, copies: map[string]int{}}
	r.lower, r.upper = blockform.ImpliedBounds(matrix.Normalize(r.Model))
	for j := range m.Variables {
		r.taken[m.VariableName(j)] = true
	}
	for i := range m.Rows {
		r.taken[m.RowName(i)] = true
	}
	conditional := make([]bool, len(m.Rows))
	for _, indicator := range m.Indicators {
		if conditional[indicator.Row] {
			return nil, &Refusal{indicator.Line, fmt.Sprintf("row %s has two indicators", m.RowName(indicator.Row))}
		}
		conditional[indicator.Row] = true
		if err := r.indicator(indicator); err != nil {
			return nil, &Refusal{indicator.Line, fmt.Sprintf("the model has indicator constraints, and %s cannot be rewritten: %v", m.RowName(indicator.Row), err)}
		}
	}
	for _, semi := range m.Semis {
		if err := r.semi(semi.Variable); err != nil {
			return nil, &Refusal{semi.Line, fmt.Sprintf("the model has semi-continuous variables, and one cannot be rewritten: %v", err)}
		}
	}
	for _, set := range m.Sets {
		if err := r.set(set); err != nil {
			return nil, &Refusal{set.Line, fmt.Sprintf("the model has SOS constraints, and %s cannot be rewritten: %v", set.label(), err)}
		}
	}
	return &r.Linear, nil
}

// name returns a name that is free: the wanted one, and after that wanted~2, wanted~3 and so on.
func (r *rewriter) name(wanted string) string {
	name := wanted
	for r.taken[name] {
		r.copies[wanted]++
		name = numbered(wanted, r.copies[wanted])
	}
	r.taken[name] = true
	return name
}

func numbered(name string, copies int) string { return name + "~" + strconv.Itoa(copies+1) }

// CurrentName translates the name of a further row from a stored file of release 5f1ff10, which gave each copy one more underscore.
func CurrentName(stored string) string {
	if name := strings.TrimRight(stored, "_"); name != stored {
		return numbered(name, len(stored)-len(name))
	}
	return stored
}

func (r *rewriter) addSwitch(name string) int {
	r.Variables = append(r.Variables, model.Variable{Name: r.name(name), Upper: 1, Integer: true})
	r.further++
	return len(r.Variables) - 1
}

// indicator turns  z = v → a·x ≤ b  into  a·x ≤ b + M·[z ≠ v],  with M the most by which a·x can pass b, and so for ≥.
func (r *rewriter) indicator(indicator Indicator) error {
	z, row := indicator.Variable, r.original.Rows[indicator.Row]
	if !r.Variables[z].Binary() {
		return fmt.Errorf("%s is not binary", r.VariableName(z))
	}
	row.Name = r.original.RowName(indicator.Row)
	least, most := reach(row, z, r.lower, r.upper)
	position := slices.Index(row.Variables, z)
	if position < 0 {
		position = len(row.Variables)
		row.Variables, row.Coefficients = append(slices.Clip(row.Variables), z), append(slices.Clip(row.Coefficients), 0)
	}
	ownTerm := row.Coefficients[position] * indicator.Value
	var sides []model.Row
	for _, side := range []struct{ sign, limit, extreme float64 }{{1, row.Upper, most}, {-1, row.Lower, least}} {
		if math.IsInf(side.limit, 0) {
			continue
		}
		limit := side.limit - ownTerm
		bigM := math.Ceil(max(side.sign*(side.extreme-limit), 0))
		if !(bigM <= LargestM) {
			return r.unbounded(row, z, side.sign)
		}
		// [z ≠ v] is z for v = 0, and 1 − z for v = 1.
		one := model.Row{Name: row.Name, Lower: math.Inf(-1), Upper: math.Inf(1), Variables: row.Variables, Coefficients: slices.Clone(row.Coefficients)}
		one.Coefficients[position] = side.sign * bigM * (2*indicator.Value - 1)
		if bigM == 0 {
			one.Variables, one.Coefficients = slices.Delete(slices.Clone(one.Variables), position, position+1), slices.Delete(one.Coefficients, position, position+1)
		}
		limit += side.sign * bigM * indicator.Value
		if side.sign > 0 {
			one.Upper = limit
		} else {
			one.Lower = limit
		}
		sides = append(sides, one)
	}
	for k, one := range sides {
		if k == 0 {
			r.Rows[indicator.Row] = one
		} else {
			one.Name = r.name(one.Name + "_lower")
			r.Rows = append(r.Rows, one)
		}
	}
	return nil
}

// unbounded names the variable that takes a row furthest in a direction.
func (r *rewriter) unbounded(row model.Row, indicator int, direction float64) error {
	furthest, most := indicator, math.Inf(-1)
	for k, j := range row.Variables {
		if term := -matrix.Least(-direction*row.Coefficients[k], r.lower[j], r.upper[j]); j != indicator && term > most {
			furthest, most = j, term
		}
	}
	return fmt.Errorf("give %s bounds that keep the row within %g", r.VariableName(furthest), LargestM)
}

// confine adds  lower·Σ y ≤ x ≤ upper·Σ y  for some binaries y.
func (r *rewriter) confine(j int, lower, upper float64, switches []int) error {
	if !(max(-lower, upper, lower, -upper) <= LargestM) {
		return fmt.Errorf("give %s bounds within ±%g", r.VariableName(j), LargestM)
	}
	add := func(suffix string, bound, least, most float64) {
		row := model.Row{Name: r.name(r.VariableName(j) + suffix), Lower: least, Upper: most, Variables: []int{j}, Coefficients: []float64{1}}
		for k := 0; k < len(switches) && bound != 0; k++ {
			row.Variables, row.Coefficients = append(row.Variables, switches[k]), append(row.Coefficients, -bound)
		}
		r.Rows = append(r.Rows, row)
	}
	if upper != 0 || r.Variables[j].Upper > 0 {
		add("_upper", upper, math.Inf(-1), 0)
	}
	if lower != 0 || r.Variables[j].Lower < 0 {
		add("_lower", lower, 0, math.Inf(1))
	}
	return nil
}

func (r *rewriter) semi(j int) error {
	v := r.original.Variables[j]
	if v.Lower <= 0 && v.Upper >= 0 {
		return nil
	}
	on := r.addSwitch(r.VariableName(j) + "_on")
	r.choices = append(r.choices, func(x []float64) int {
		if isZero(x[j]) {
			return none
		}
		return on
	})
	return r.confine(j, max(v.Lower, r.lower[j]), min(v.Upper, r.upper[j]), []int{on})
}

// set has a binary for each run of Size neighbours. At most one is 1, and a member is 0 unless its run's is.
func (r *rewriter) set(set Set) error {
	members := set.ordered()
	seen := make(map[int]bool, len(members))
	for k, member := range members {
		if seen[member.Variable] {
			return fmt.Errorf("it has %s twice", r.VariableName(member.Variable))
		}
		seen[member.Variable] = true
		if set.Size > 1 && k > 0 && member.Weight == members[k-1].Weight {
			return fmt.Errorf("two members have the weight %v, so their order is not clear", member.Weight)
		}
	}
	if len(members) <= set.Size {
		return nil
	}
	name := set.Name
	if name == "" {
		name = "sos"
	}
	one := model.Row{Name: r.name(name + "_one"), Lower: math.Inf(-1), Upper: 1}
	runs := len(members) - set.Size + 1
	switches := make([]int, runs) // the further binary of each run, or none
	for run := range runs {
		y := members[run].Variable
		switches[run] = none
		if set.Size > 1 || !r.Variables[y].Binary() {
			y = r.addSwitch(fmt.Sprintf("%s_run%d", name, run+1))
			switches[run] = y
		}
		one.Variables, one.Coefficients = append(one.Variables, y), append(one.Coefficients, 1)
	}
	r.choices = append(r.choices, func(x []float64) int {
		first := slices.IndexFunc(members, func(member Member) bool { return !isZero(x[member.Variable]) })
		if first < 0 {
			return none
		}
		return switches[min(first, runs-1)]
	})
	r.Rows = append(r.Rows, one)
	for k, member := range members {
		j, own := member.Variable, one.Variables[max(k-set.Size+1, 0):min(k+1, runs)]
		if own[0] == j {
			continue
		}
		if err := r.confine(j, min(r.lower[j], 0), max(r.upper[j], 0), own); err != nil {
			return err
		}
	}
	return nil
}
