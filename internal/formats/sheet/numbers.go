package sheet

import (
	"regexp"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
)

// numberFormat reads the numbers of one file, which all use one decimal mark.
type numberFormat struct {
	*Table
	mark byte // '.' or ','; 0 if no number shows it
}

// spelledWith matches a number by its decimal mark. Thousands come in threes, or in India in twos before that.
var spelledWith = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}([, '’]\d{2,3})*[, '’]\d{3})(\.\d*)?([eE][-+]?\d+)?$`),
	',': regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?([eE][-+]?\d+)?$`),
}

// bare strips a currency sign, and turns an accountant's (5) into -5.
func bare(s string) string {
	if inner, ok := strings.CutPrefix(s, "("); ok && strings.HasSuffix(s, ")") {
		s = "-" + strings.TrimSuffix(inner, ")")
	}
	sign := ""
	if rest, negative := strings.CutPrefix(s, "-"); negative {
		sign, s = "-", rest
	}
	return sign + strings.Trim(s, "$€£¥ ")
}

// numberFormat takes the decimal mark from the option, or from the numbers that
// can be read in only one way.
func (t *Table) numberFormat(cells []cell, option string) (numberFormat, error) {
	f := numberFormat{Table: t, mark: map[string]byte{"point": '.', "comma": ','}[option]}
	if f.mark != 0 {
		return f, nil
	}
	var witness cell
	for _, c := range cells {
		if c.kind != written || !strings.ContainsAny(c.text, ".,") {
			continue
		}
		point, comma := spelledWith['.'].MatchString(bare(c.text)), spelledWith[','].MatchString(bare(c.text))
		mark := map[bool]byte{true: '.', false: ','}[point]
		switch {
		case point == comma:
		case f.mark == 0:
			f.mark, witness = mark, c
		case f.mark != mark:
			return f, t.ErrorAt(c.line, "%q and %q on line %d use different decimal marks", c.text, witness.text, witness.line)
		}
	}
	return f, nil
}

// plain returns a number in Go's spelling, or "" if the cell is none.
func (f numberFormat) plain(c cell) (string, error) {
	if c.fault != "" {
		return "", f.ErrorAt(c.line, "%s", c.fault)
	} else if c.kind == numeric {
		return c.text, nil
	}
	s, mark := bare(c.text), f.mark
	if !strings.ContainsAny(s, "0123456789") {
		return "", nil
	}
	if mark == 0 {
		// Where commas part the values, a point is the decimal mark.
		ambiguous := strings.Contains(s, ",") || strings.Contains(s, ".") && f.delimiter != ','
		mark = '.'
		if ambiguous && spelledWith['.'].MatchString(s) {
			return "", f.ErrorAt(c.line, "%q could have a decimal mark or a thousands separator: set --decimal point or --decimal comma", c.text)
		}
	}
	if !spelledWith[mark].MatchString(s) {
		return "", nil
	}
	return strings.Map(func(c rune) rune {
		if c == rune(mark) {
			return '.'
		} else if strings.ContainsRune("., '’", c) {
			return -1
		}
		return c
	}, s), nil
}

func (f numberFormat) parse(what string, c cell) (float64, error) {
	s, err := f.plain(c)
	if err != nil {
		return 0, err
	}
	value, ok := text.Number([]byte(s))
	if !ok {
		return 0, f.ErrorAt(c.line, "the %s %q is not a number", what, c.text)
	}
	return value, nil
}
