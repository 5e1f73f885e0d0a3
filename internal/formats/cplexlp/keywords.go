package cplexlp

import (
	"bytes"
	"strings"
	"unicode"
)

const (
	sosSection     = "SOS constraints"
	semiSection    = "semi-continuous variables"
	semiIntSection = "semi-integer variables"
	longestKeyword = 40
)

var keywords = map[string]string{
	"min": "min", "minimize": "min", "minimise": "min", "minimum": "min",
	"max": "max", "maximize": "max", "maximise": "max", "maximum": "max",
	"subject to": "rows", "such that": "rows", "st": "rows", "s.t.": "rows", "st.": "rows",
	"bounds": "bounds", "bound": "bounds",
	"general": "general", "generals": "general", "gen": "general", "integer": "general", "integers": "general",
	"binary": "binary", "binaries": "binary", "bin": "binary", "end": "end",
	"semi-continuous": semiSection, "semis": semiSection, "semi": semiSection, "semi continuous": semiSection,
	"semi integers": semiIntSection, "semi integer": semiIntSection, "partial integers": "partially integer variables",
	"sos": sosSection, "lazy constraints": "lazy constraints", "user cuts": "user cuts",
	"delayed rows": "lazy constraints", "model cuts": "user cuts",
	"general constraints": "general constraints", "pwlobj": "piecewise-linear terms",
}

// isList reports whether a section has names alone.
func isList(section string) bool {
	return section == "general" || section == "binary" || section == semiSection || section == semiIntSection
}

// outline is what the lexer has seen of the sections.
type outline struct {
	section     string // the current one, or "" before the first
	capitalized bool   // its keyword
	indented    bool   // its last line
	seen        map[string]bool
}

// scanKeyword takes a section's name off the start of a line.
func (l *lexer) scanKeyword(line []byte) []byte {
	trimmed := bytes.TrimLeft(line, " \t")
	if len(trimmed) == 0 || !isLetter(trimmed[0]) {
		return line
	}
	words := strings.FieldsFunc(string(trimmed[:min(len(trimmed), longestKeyword)]), func(c rune) bool { return c <= ' ' || c == ':' || c == '\\' })
	for n := min(len(words), 2); n > 0; n-- {
		section := keywords[strings.ToLower(strings.Join(words[:n], " "))]
		if section == "" {
			continue
		}
		rest := trimmed
		for _, word := range words[:n] {
			rest = bytes.TrimLeft(bytes.TrimPrefix(rest, []byte(word)), " \t")
		}
		if colon := bytes.HasPrefix(rest, []byte(":")); colon && (l.outline.section == "" || n == 2) {
			rest = rest[1:]
		} else if colon || n == 1 && l.isVariable(words[0], code(rest), len(trimmed) < len(line)) {
			return line
		}
		l.outline = outline{section: section, capitalized: unicode.IsUpper(rune(trimmed[0])), seen: l.outline.seen}
		l.outline.seen[section] = true
		l.emit(keyword, section, 0)
		return rest
	}
	return line
}

// isVariable decides whether a keyword at the start of a line is the name of a variable.
func (l *lexer) isVariable(word string, rest []byte, indented bool) bool {
	section, at := keywords[strings.ToLower(word)], &l.outline
	switch {
	case len(rest) > 0 && strings.IndexByte("<>=", rest[0]) >= 0:
		return true
	case at.section == "" || l.Number == l.lastEnd:
		return false
	case section == "rows" && !at.seen["rows"] && l.previous != sign && (!indented || !l.known(word)):
		return false
	case len(rest) > 0 && (rest[0] == '+' || rest[0] == '-') && (section != "bounds" || l.known(word)):
		return true
	case l.previous == sign || l.previous == label && (indented || len(rest) > 0):
		return true // a term must follow
	case !l.known(word):
		isObjective := l.previous == keyword && (at.section == "min" || at.section == "max")
		return isObjective && indented && section != "bounds"
	case indented || len(rest) > 0 && (section == "end" || strings.EqualFold(string(rest), "free")):
		return true
	case !isList(at.section) || at.indented:
		return false
	}
	// The names of a list start at the margin, as PuLP and JuMP write them.
	if section == "end" || section == "min" || section == "max" || at.seen[section] || at.capitalized != unicode.IsUpper(rune(word[0])) {
		return l.Number < l.lastEnd
	}
	l.doubt = l.Errorf("%q could be a variable or start a section: indent the variables, or rename this one", word)
	return false
}
