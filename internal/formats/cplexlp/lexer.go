// Package cplexlp reads and writes the CPLEX LP format.
package cplexlp

import (
	"bytes"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
)

type tokenKind int

const (
	endOfFile tokenKind = iota
	keyword             // text is the section's canonical name
	label               // a name and a colon
	name
	number
	sign       // value is +1 or −1
	comparison // text is "<", ">" or "="
	rangeMark
	other
)

type token struct {
	kind  tokenKind
	text  string
	value float64
	line  int
}

// rangeComment precedes the second half of a range, which few readers take as
// one row. Newel joins the halves again.
const rangeComment = `\ upper side of the row above`

var keywords = map[string]string{
	"min": "min", "minimize": "min", "minimise": "min", "minimum": "min",
	"max": "max", "maximize": "max", "maximise": "max", "maximum": "max",
	"subject to": "rows", "such that": "rows", "st": "rows", "s.t.": "rows", "st.": "rows",
	"bounds": "bounds", "bound": "bounds",
	"general": "general", "generals": "general", "gen": "general", "integer": "general", "integers": "general",
	"binary": "binary", "binaries": "binary", "bin": "binary", "end": "end",
	"semi-continuous": "semi-continuous variables", "semis": "semi-continuous variables", "semi": "semi-continuous variables",
	"sos": "SOS constraints", "lazy constraints": "lazy constraints", "user cuts": "user cuts",
	"general constraints": "general constraints", "pwlobj": "piecewise-linear terms",
}

// delimiters end a name. Brackets do not, since JuMP and Gurobi write x[1].
const delimiters = "+-<>=:*^\\"

type lexer struct {
	*text.Lines
	queue    []token
	head     int
	lastLine int                    // of the token taken last
	started  bool                   // a keyword has been seen
	known    func(name string) bool // is a variable of the model so far
}

// peek returns the token so many places ahead.
func (l *lexer) peek(ahead int) token {
	for l.head+ahead >= len(l.queue) {
		l.queue, l.head = append(l.queue[:0], l.queue[l.head:]...), 0
		if !l.Next() {
			return token{kind: endOfFile, text: "the end of the file", line: l.Number}
		}
		l.scan(l.Bytes())
	}
	return l.queue[l.head+ahead]
}

func (l *lexer) take() token {
	t := l.peek(0)
	if t.kind != endOfFile {
		l.head, l.lastLine = l.head+1, t.line
	}
	return t
}

func (l *lexer) emit(kind tokenKind, text string, value float64) {
	l.queue = append(l.queue, token{kind, text, value, l.Number})
}

func (l *lexer) scan(line []byte) {
	if string(bytes.TrimSpace(line)) == rangeComment {
		l.emit(rangeMark, "a comment", 0)
		return
	}
	line = l.scanKeyword(line)
	if !l.started && len(bytes.TrimSpace(line)) > 0 && bytes.TrimSpace(line)[0] != '\\' && !bytes.ContainsAny(line, "<>=") {
		l.Warn("text before the objective is skipped")
		return
	}
	for len(line) > 0 {
		line = line[l.scanToken(line):]
	}
}

// scanKeyword takes a section's name off the start of a line. The same word is a
// row's name before a colon, and a variable before a comparison or if it is an
// indented name that the model has used.
func (l *lexer) scanKeyword(line []byte) []byte {
	trimmed := bytes.TrimLeft(line, " \t")
	if len(trimmed) == 0 || !isLetter(trimmed[0]) {
		return line
	}
	words := strings.FieldsFunc(string(trimmed[:min(len(trimmed), 40)]), func(c rune) bool { return c <= ' ' || c == ':' || c == '\\' })
	for n := min(len(words), 2); n > 0; n-- {
		section := keywords[strings.ToLower(strings.Join(words[:n], " "))]
		if section == "" {
			continue
		}
		rest := trimmed
		for _, word := range words[:n] {
			rest = bytes.TrimLeft(bytes.TrimPrefix(rest, []byte(word)), " \t")
		}
		if colon := bytes.HasPrefix(rest, []byte(":")); colon && (!l.started || n == 2) {
			rest = rest[1:]
		} else if colon || len(rest) > 0 && strings.IndexByte("<>=", rest[0]) >= 0 || n == 1 && len(trimmed) < len(line) && l.known(words[0]) {
			return line
		}
		l.started = true
		l.emit(keyword, section, 0)
		return rest
	}
	return line
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return c >= '0' && c <= '9' }

// scanToken reads one token or one space, and returns its length.
func (l *lexer) scanToken(s []byte) int {
	switch c := s[0]; {
	case c <= ' ':
		return 1
	case c == '\\':
		// GLPK and Pyomo close such a comment on its own line; for CPLEX it ends with the line anyway.
		if end := bytes.Index(s[min(2, len(s)):], []byte(`*\`)); bytes.HasPrefix(s, []byte(`\*`)) && end >= 0 {
			return end + 4
		}
		return len(s)
	case bytes.HasPrefix(s, []byte("->")), bytes.HasPrefix(s, []byte("<->")):
		l.emit(other, "->", 0)
		return 2
	case c == '+':
		l.emit(sign, "+", 1)
	case c == '-':
		l.emit(sign, "-", -1)
	case c == '<' || c == '>' || c == '=':
		n := 1
		if len(s) > 1 && (s[1] == '=' || c == '=' && (s[1] == '<' || s[1] == '>')) {
			n = 2
			if c == '=' {
				c = s[1]
			}
		}
		l.emit(comparison, string(c), 0)
		return n
	case isDigit(c) || c == '.' && len(s) > 1 && isDigit(s[1]):
		return l.scanNumber(s)
	case c == '[' || strings.IndexByte(delimiters, c) >= 0:
		l.emit(other, string(c), 0)
	default:
		return l.scanName(s)
	}
	return 1
}

func (l *lexer) scanNumber(s []byte) int {
	end := 0
	for end < len(s) && (isDigit(s[end]) || s[end] == '.') {
		end++
	}
	if exponent := end + 1; exponent < len(s) && s[end]|0x20 == 'e' {
		if s[exponent] == '+' || s[exponent] == '-' {
			exponent++
		}
		for ; exponent < len(s) && isDigit(s[exponent]); exponent++ {
			end = exponent + 1
		}
	}
	if _, labelled := nameLength(s); labelled {
		return l.scanName(s) // a row may be called 12
	}
	// A decimal comma would otherwise start a variable's name.
	if end+1 < len(s) && s[end] == ',' && isDigit(s[end+1]) {
		end, _ = nameLength(s)
	}
	if value, ok := text.Number(s[:end]); ok {
		l.emit(number, string(s[:end]), value)
	} else {
		l.emit(other, string(s[:end]), 0)
	}
	return end
}

// nameLength also reports whether a colon follows.
func nameLength(s []byte) (end int, labelled bool) {
	for end < len(s) && s[end] > ' ' && strings.IndexByte(delimiters, s[end]) < 0 {
		end++
	}
	return end, bytes.HasPrefix(bytes.TrimLeft(s[end:], " \t"), []byte(":"))
}

func (l *lexer) scanName(s []byte) int {
	end, labelled := nameLength(s)
	if labelled {
		l.emit(label, string(s[:end]), 0)
		return bytes.IndexByte(s, ':') + 1
	}
	l.emit(name, string(s[:end]), 0)
	return end
}
