package xlsx

import (
	"regexp"
	"strings"
)

// Kind is what a format shows a number as. All but Plain count in days.
type Kind uint8

// The kinds.
const (
	Plain Kind = iota
	Date
	DateAndClock
	Clock   // a time of day, which hides whole days
	Elapsed // a length of time
)

// Format is the format of a cell's number.
type Format struct {
	Kind  Kind
	Label string // what a plain number is shown with, such as a unit or a currency
}

func (b *Book) readStyles() error {
	if b.styles == "" {
		return nil
	}
	var styles struct {
		Codes []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Conditional []struct {
			ID int `xml:"numFmtId,attr"`
		} `xml:"dxfs>dxf>numFmt"`
		Styles []struct {
			ID int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	if err := decode(b, b.styles, &styles); err != nil {
		return err
	}
	custom := map[int]Format{}
	b.freeFormat = firstCustomFormat
	for _, code := range styles.Conditional {
		b.freeFormat = max(b.freeFormat, code.ID+1)
	}
	for _, code := range styles.Codes {
		b.freeFormat = max(b.freeFormat, code.ID+1)
		custom[code.ID] = parseFormat(code.Code)
	}
	for _, style := range styles.Styles {
		format, isCustom := custom[style.ID]
		if !isCustom {
			format.Kind = builtInKind(style.ID)
		}
		b.formats = append(b.formats, format)
	}
	return nil
}

// builtInKind knows the built-in formats by their numbers in ECMA-376.
func builtInKind(id int) Kind {
	switch {
	case id == 22:
		return DateAndClock
	case id == 46:
		return Elapsed
	case id >= 18 && id <= 21, id == 45, id == 47, id >= 32 && id <= 35:
		return Clock
	case id >= 14 && id <= 17, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return Date
	}
	return Plain
}

var (
	// verbatim matches what a format shows as it is, its padding, and its colours, conditions and locales.
	verbatim = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)
	elapsed  = regexp.MustCompile(`(?i)^\[(h+|m+|s+)\]$`)
	// Zeros after the seconds are their fraction, and make no plain number of a time.
	fractionOfSecond = regexp.MustCompile(`s[.,]0+`)
	digits           = regexp.MustCompile(`(?i)general|[0#?.,@ ()+-]`)
)

// parseFormat goes by the first section of a format's code, which is that of positive numbers.
func parseFormat(code string) Format {
	var symbols, label string
	for code != "" {
		at := verbatim.FindStringIndex(code)
		if at == nil {
			at = []int{len(code), len(code)}
		}
		own, _, sectionEnds := strings.Cut(code[:at[0]], ";")
		symbols += strings.ToLower(own)
		label += digits.ReplaceAllString(own, "")
		if sectionEnds {
			break
		}
		switch match := code[at[0]:at[1]]; {
		case elapsed.MatchString(match):
			return Format{Kind: Elapsed}
		case strings.HasPrefix(match, "[$"):
			currency, _, _ := strings.Cut(match[len("[$"):len(match)-1], "-")
			label += currency
		case strings.HasPrefix(match, `"`), strings.HasPrefix(match, `\`):
			label += strings.Trim(match, `"\`)
		}
		code = code[at[1]:]
	}
	symbols = fractionOfSecond.ReplaceAllString(symbols, "s")
	hasClock := strings.ContainsAny(symbols, "hs")
	hasDate := strings.ContainsAny(symbols, "yd") || strings.Contains(symbols, "mmm") || !hasClock && strings.Contains(symbols, "m")
	switch {
	case strings.ContainsAny(symbols, "0#?") || strings.Contains(symbols, "general") || !hasClock && !hasDate:
		return Format{Label: strings.TrimSpace(label)}
	case !hasDate:
		return Format{Kind: Clock}
	case hasClock:
		return Format{Kind: DateAndClock}
	}
	return Format{Kind: Date}
}
