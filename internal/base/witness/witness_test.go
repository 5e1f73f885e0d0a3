package witness_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

var infinity = math.Inf(1)

func boxOf(m *model.Model) witness.Box {
	lower, upper := matrix.Bounds(m)
	return witness.Box{Lower: lower, Upper: upper}
}

func row(lower, upper float64, coefficients ...float64) model.Row {
	return model.Row{Lower: lower, Upper: upper, Variables: model.Range(len(coefficients)), Coefficients: coefficients}
}

func TestASumEnclosesTheTrueOneClosely(t *testing.T) {
	for seed := range uint64(3000) {
		r := testkit.Seeded(seed)
		var sum witness.Sum
		exact, size := new(big.Rat), 0.0
		add := func(a, b float64) {
			sum, size = sum.PlusProduct(a, b), size+math.Abs(a*b)
			exact.Add(exact, new(big.Rat).Mul(testkit.AsBinary(a), testkit.AsBinary(b)))
		}
		for range r.Between(1, 12) {
			add(math.Ldexp(r.NormFloat64(), r.Between(-40, 40)), r.NormFloat64())
			if r.OneIn(3) {
				add(-sum.Value(), 1) // nearly all of it cancels
			}
		}
		if testkit.AsBinary(sum.Lower()).Cmp(exact) > 0 || testkit.AsBinary(sum.Upper()).Cmp(exact) < 0 {
			t.Fatalf("seed %d: %v is not between %v and %v", seed, exact.FloatString(40), sum.Lower(), sum.Upper())
		}
		if sum.Upper()-sum.Lower() > 1e-15*sum.Size()+1e-29*size {
			t.Fatalf("seed %d: %v and %v are far apart", seed, sum.Lower(), sum.Upper())
		}
	}
	if sum := (witness.Sum{}).PlusProduct(3, 0.5).Plus(-1.5); sum.Size() != 0 {
		t.Errorf("a sum without rounding is %v, not 0", sum.Size())
	}
	if sum := (witness.Sum{}).PlusProduct(1e200, 1e200); sum.Lower() != -infinity || sum.Upper() != infinity {
		t.Errorf("an overflow lies between %v and %v", sum.Lower(), sum.Upper())
	}
}

func TestNoMultipliersProveWhatIsFalse(t *testing.T) {
	finite := 0
	for seed := range uint64(1500) {
		r := testkit.Seeded(seed)
		m := matrix.Normalize(r.Extreme())
		for j := range m.Variables {
			m.Variables[j].Integer = false
		}
		exact, _ := testkit.RationalVerdict(m, testkit.AsBinary)
		if exact.Infeasible {
			continue
		}
		checker, box := witness.NewChecker(m), boxOf(m)
		draw := func(count int) []float64 {
			values := make([]float64, count)
			for k := range values {
				values[k] = r.Whole(0, 1) * r.NormFloat64() * math.Pow10(r.Between(-6, 6))
			}
			return values
		}
		for range 10 {
			bound := checker.Bound(box, witness.Duals{Values: draw(len(m.Rows))}, draw(1)[0], witness.Strict)
			if bound > -infinity {
				finite++
			}
			if exact.Unbounded && bound > -infinity || !exact.Unbounded && bound > exact.Optimum {
				t.Fatalf("seed %d: the bound is %v, but exactly it is %+v", seed, bound, exact)
			}
			if checker.Infeasible(box, draw(len(m.Rows)), witness.Strict) {
				t.Fatalf("seed %d: a Farkas ray for a feasible model", seed)
			}
			if !exact.Unbounded && checker.Improves(box, draw(len(m.Variables)), witness.Strict) {
				t.Fatalf("seed %d: an improving ray for a bounded model", seed)
			}
		}
	}
	if finite < 1000 {
		t.Errorf("only %d bounds are finite", finite)
	}
}

// Minimize x + y with 3x + 3y ≥ 1. The dual is a third, which no float64 is.
func TestAnInfiniteBoundNeedsAnImpliedOneOrAnExactDual(t *testing.T) {
	m := &model.Model{Variables: []model.Variable{{Cost: 1, Upper: infinity}, {Cost: 1, Upper: infinity}}, Rows: []model.Row{row(1, infinity, 3, 3)}}
	third := witness.Duals{Values: []float64{math.Nextafter(1.0/3, 1)}}
	near := func(bound float64) bool { return bound <= 1.0/3 && bound > 1.0/3-1e-15 }
	if bound := witness.NewChecker(m).Bound(boxOf(m), third, 1.0/3, witness.Strict); !near(bound) {
		t.Errorf("with the bounds that the cost implies, the bound is %v", bound)
	}

	m.Variables[0].Lower = -infinity
	checker := witness.NewChecker(m)
	if bound := checker.Bound(boxOf(m), third, 1.0/3, witness.Strict); bound != -infinity {
		t.Errorf("with a free variable, the strict bound is %v", bound)
	}
	if bound := checker.Bound(boxOf(m), third, 1.0/3, witness.Lenient); !testkit.Near(bound, 1.0/3) {
		t.Errorf("the lenient bound is %v", bound)
	}
	if bound := checker.Bound(boxOf(m), witness.Duals{Values: []float64{0.333333333}}, 1.0/3, witness.Lenient); bound != -infinity {
		t.Errorf("a dual with nine digits gives the bound %v", bound)
	}
	if bound := checker.RationalBound(boxOf(m), []*big.Rat{big.NewRat(1, 3)}); !near(bound) {
		t.Errorf("the exact dual gives the bound %v", bound)
	}
}

func TestTheRoundingOfDecimalsIsNoProof(t *testing.T) {
	// As float64s, 0.1 + 0.2 is above 0.3.
	m := &model.Model{Variables: []model.Variable{{Lower: 1, Upper: 1}, {Lower: 1, Upper: 1}}, Rows: []model.Row{row(-infinity, 0.3, 0.1, 0.2)}}
	proves := func() (rounded, rational bool) {
		checker := witness.NewChecker(m)
		return checker.Infeasible(boxOf(m), []float64{-1}, witness.Strict), checker.RationalInfeasible(boxOf(m), []*big.Rat{big.NewRat(-1, 1)})
	}
	if rounded, rational := proves(); rounded || rational {
		t.Errorf("0.1 + 0.2 ≤ 0.3 is refuted: %v, %v", rounded, rational)
	}
	m.Rows[0].Upper = 0.299999999999
	if rounded, rational := proves(); !rounded || !rational {
		t.Errorf("0.1 + 0.2 ≤ 0.299999999999 stands: %v, %v", rounded, rational)
	}

	// Along (1, 3) the cost 0.3x − 0.1y is constant, but as float64s it falls.
	m = &model.Model{Variables: []model.Variable{{Cost: 0.3, Upper: infinity}, {Cost: -0.1, Upper: infinity}}, Rows: []model.Row{row(0, infinity, 3, -1)}}
	for cost, want := range map[float64]bool{-0.1: false, -0.1000000001: true} {
		m.Variables[1].Cost = cost
		checker := witness.NewChecker(m)
		rounded, rational := checker.Improves(boxOf(m), []float64{1, 3}, witness.Strict), checker.RationalImproves(boxOf(m), []*big.Rat{big.NewRat(1, 1), big.NewRat(3, 1)})
		if rounded != want || rational != want {
			t.Errorf("with the cost %v the ray improves: %v, %v", cost, rounded, rational)
		}
	}
}
