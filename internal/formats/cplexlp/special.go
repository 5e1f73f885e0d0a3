package cplexlp

import (
	"regexp"
	"strings"

	"github.com/newel-solver/newel/internal/formats/special"
	"github.com/newel-solver/newel/internal/formats/text"
)

// condition reads the "z = 1 ->" that makes the next row an indicator constraint, if that comes next.
func (r *reader) condition() error {
	if r.peek(0).kind != name || r.peek(1).text != "=" || r.peek(2).kind != number || r.peek(3).text != "->" {
		return nil
	}
	variable, value := r.peek(0), r.peek(2).value
	for range 4 {
		r.take()
	}
	indicator := special.Indicator{Line: variable.line, Row: len(r.model.Rows), Variable: r.variable(variable.text), Value: value}
	if err := r.model.AddIndicator(indicator); err != nil {
		return r.ErrorAt(variable.line, "%v", err)
	}
	return nil
}

// semi reads a variable of a list of semi-continuous or semi-integer ones, and perhaps its threshold.
func (r *reader) semi(integer bool) error {
	t := r.take()
	if t.kind != name || !r.known(t.text) {
		return r.unexpected(t, "a variable of the model")
	}
	j := r.variable(t.text)
	r.model.Semis = append(r.model.Semis, special.Semi{Line: t.line, Variable: j})
	r.model.Variables[j].Integer = r.model.Variables[j].Integer || integer
	if next := r.peek(0); next.kind != comparison || next.text != ">" {
		return nil
	}
	r.take()
	value, err := r.limit()
	r.thresholds = append(r.thresholds, threshold{t.line, j, value})
	return err
}

var (
	setHeader = regexp.MustCompile(`^(?:(\S+?)\s*:\s*)?[Ss]([12])\s*::`)
	setMember = regexp.MustCompile(`^\s*(\S+?)\s*:\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)(?:\s+|$)`)
)

// setLine reads "name: S1:: x:1 y:2". The members may go on in further lines.
func (r *reader) setLine(t token) error {
	rest := t.text
	if parts := setHeader.FindStringSubmatch(rest); parts != nil {
		r.model.Sets = append(r.model.Sets, special.Set{Line: t.line, Name: parts[1], Size: int(parts[2][0] - '0')})
		rest = rest[len(parts[0]):]
	}
	for strings.TrimSpace(rest) != "" {
		parts := setMember.FindStringSubmatch(rest)
		if parts == nil || len(r.model.Sets) == 0 {
			return r.ErrorAt(t.line, "expected an SOS constraint such as \"s: S1:: x:1 y:2\", found %q", t.text)
		}
		weight, ok := text.Number([]byte(parts[2]))
		if !ok {
			return r.ErrorAt(t.line, "the weight %q is not a number", parts[2])
		}
		if !r.known(parts[1]) {
			r.WarnAt(t.line, "%q is in an SOS constraint but appears nowhere before", parts[1])
		}
		set := &r.model.Sets[len(r.model.Sets)-1]
		set.Members = append(set.Members, special.Member{Variable: r.variable(parts[1]), Weight: weight})
		rest = rest[len(parts[0]):]
	}
	return nil
}
