package sheet

import (
	"iter"
	"math"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/width"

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

// narrow turns the wide digits and signs of East Asian text into the usual ones.
func narrow(s string) string {
	if isASCII(s) {
		return s
	}
	return width.Fold.String(s)
}

// bare strips currency symbols and the dash of 5,– and turns an accountant's (5) into -5.
func bare(s string) string {
	s = narrow(s)
	if inner, ok := strings.CutPrefix(s, "("); ok && strings.HasSuffix(s, ")") {
		s = "-" + strings.TrimSuffix(inner, ")")
	}
	sign := ""
	if rest, negative := strings.CutPrefix(s, "-"); negative {
		sign, s = "-", rest
	}
	s = strings.TrimFunc(s, func(c rune) bool { return c == ' ' || isCurrencySymbol(c) })
	if whole := strings.TrimRight(s, "-–"); strings.HasSuffix(whole, ",") || strings.HasSuffix(whole, ".") {
		s = whole
	}
	return sign + s
}

func isDigits(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(c rune) bool { return c < '0' || c > '9' })
}

// numberFormat takes the decimal mark from the option, or from the numbers that
// can be read in only one way.
func (t *Table) numberFormat(cells iter.Seq[cell], option string) (numberFormat, error) {
	f := numberFormat{Table: t, mark: map[string]byte{"point": '.', "comma": ','}[option]}
	if f.mark != 0 {
		return f, nil
	}
	var witness cell
	for c := range cells {
		if c.kind != written || !strings.ContainsAny(c.text, ".,") {
			continue
		}
		amount, _ := cutCurrency(c.text)
		amount = bare(amount)
		if f.mark != 0 && spelledWith[f.mark].MatchString(amount) {
			continue
		}
		point, comma := spelledWith['.'].MatchString(amount), spelledWith[','].MatchString(amount)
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
	switch {
	case c.kind == faulty:
		return "", f.ErrorAt(c.line, "%s", c.text)
	case c.kind == numeric || isDigits(c.text):
		return c.text, nil
	case c.kind != written || isISODate(c.text):
		return "", nil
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
			return "", f.doubt(c)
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

func (f numberFormat) doubt(c cell) error {
	return f.ErrorAt(c.line, "%q could have a decimal mark or a thousands separator: set --decimal point or --decimal comma", c.text)
}

// parse reads an amount, which may have a currency, from a column.
func (f numberFormat) parse(header string, c cell) (float64, error) {
	if c.kind >= shownAsDate && c.value <= firstDateSerial && c.value == math.Trunc(c.value) {
		f.WarnAt(c.line, "the %s is shown as a date or a time, and is read as the number %v", Key(header), c.value)
		return c.value, nil
	}
	amount := c
	if c.kind == written {
		var currency string
		amount.text, currency = cutCurrency(c.text)
		// Rp100.000 is a hundred thousand even where commas part the values.
		if f.mark == 0 && strings.ContainsFunc(currency, unicode.IsLetter) && strings.Contains(amount.text, ".") && spelledWith[','].MatchString(bare(amount.text)) {
			return 0, f.doubt(c)
		}
	}
	s, err := f.plain(amount)
	if err != nil {
		return 0, err
	}
	value, ok := text.Number([]byte(s))
	if !ok {
		return 0, f.ErrorAt(c.line, "the %s %q is not a number", Key(header), c.text)
	}
	return value, nil
}
