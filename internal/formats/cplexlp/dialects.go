package cplexlp

import (
	"regexp"
	"strings"

	"github.com/newel-solver/newel/internal/formats/special"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/model"
)

var glpkConstant = regexp.MustCompile(`^\\\* *constant term *= *(\S+) *\*\\`)

// scanConstant notes the objective's constant, if a comment is the one in which GLPK writes it.
func (l *lexer) scanConstant(comment []byte) {
	if l.outline.section != "min" && l.outline.section != "max" {
		return
	}
	if parts := glpkConstant.FindSubmatch(comment); parts != nil {
		if value, ok := text.Number(parts[1]); ok {
			l.commented = token{number, string(parts[1]), value, l.Number}
		}
	}
}

// applyConstant takes GLPK's comment, unless someone has written a constant into the objective since.
func (r *reader) applyConstant() {
	switch t := r.commented; {
	case t.value == 0:
	case r.model.Offset != 0:
		r.WarnAt(t.line, "the objective has the constant %v, so the constant %s of this comment is not added", r.model.Offset, t.text)
	default:
		r.WarnAt(t.line, "the objective gets the constant %s of GLPK's comment; most solvers ignore it", t.text)
		r.model.Offset = t.value
	}
}

// setFollows reports whether "= S1" or "= S2" comes next, with which Xpress ends a set that it writes as a row.
func (r *reader) setFollows() bool {
	if t := r.peek(0); t.kind != comparison || t.text != "=" {
		return false
	}
	t := r.peek(1)
	return t.kind == name && (strings.EqualFold(t.text, "S1") || strings.EqualFold(t.text, "S2"))
}

// setRow ends such a set. The coefficients are the weights.
func (r *reader) setRow(row model.Row) {
	r.take()
	kind := r.take()
	set := special.Set{Line: kind.line, Name: row.Name, Size: int(kind.text[1] - '0')}
	for k, j := range row.Variables {
		set.Members = append(set.Members, special.Member{Variable: j, Weight: row.Coefficients[k]})
	}
	r.model.Sets, r.setKinds = append(r.model.Sets, set), append(r.setKinds, kind)
}

// checkSetRows refuses "= S1" where it may be an equation with a variable on its right.
func (r *reader) checkSetRows() error {
	if r.byXpress {
		return nil
	}
	for _, kind := range r.setKinds {
		if r.known(kind.text) {
			return r.ErrorAt(kind.line, "%q could be a variable or end an SOS constraint: move it to the left, or use an SOS section", kind.text)
		}
		r.WarnAt(kind.line, "a row that ends in \"= %s\" is read as an SOS constraint, as in Xpress", kind.text)
	}
	return nil
}

// threshold is the least value other than 0 of a semi-continuous variable, where Xpress writes it as "x > 2".
type threshold struct {
	line, variable int
	value          float64
}

// applyThresholds runs at the end, since the bounds may come after the thresholds.
func (r *reader) applyThresholds() error {
	for _, t := range r.thresholds {
		v := &r.model.Variables[t.variable]
		if v.Lower != 0 && v.Lower != t.value {
			return r.ErrorAt(t.line, "%q has both a threshold and a lower bound, which Newel cannot solve", v.Name)
		}
		v.Lower = t.value
	}
	return nil
}
