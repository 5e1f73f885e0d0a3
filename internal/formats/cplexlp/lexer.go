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
	setLine // a whole line of the SOS section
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

// delimiters end a name, except within its brackets, since JuMP and Gurobi write x[Jan-Mar].
const delimiters = "+-<>=:*^\\"

// parenthesisReach is how far after a name that starts with a parenthesis the closing one is looked for, in bytes.
const parenthesisReach = 4 << 10

type lexer struct {
	*text.Lines
	*survey
	at        cursor
	unscanned []byte // of the current line
	queue     []token
	head      int
	lastLine  int       // of the token taken last
	previous  tokenKind // of the token scanned last
	outline   outline
	known     func(name string) bool // is a variable of the model so far
	doubt     error                  // why the file cannot be read with certainty
	commented token                  // the objective's constant, where a comment has it
}

// peek returns the token so many places ahead.
func (l *lexer) peek(ahead int) token {
	for l.head+ahead >= len(l.queue) {
		l.queue, l.head = append(l.queue[:0], l.queue[l.head:]...), 0
		if l.Stopped() || !l.advance() {
			return token{kind: endOfFile, text: "the end of the file", line: l.count}
		}
	}
	return l.queue[l.head+ahead]
}

// advance scans a token or starts a line, and reports whether there was any. So a long line is never held as tokens.
func (l *lexer) advance() bool {
	if len(l.unscanned) > 0 {
		l.unscanned = l.unscanned[l.scanToken(l.unscanned):]
		return true
	}
	line, found := l.at.next()
	if found {
		l.Number = l.at.number
		l.unscanned = l.startLine(line)
	}
	return found
}

func (l *lexer) take() token {
	t := l.peek(0)
	if t.kind != endOfFile {
		l.head, l.lastLine = l.head+1, t.line
	}
	return t
}

func (l *lexer) emit(kind tokenKind, text string, value float64) {
	// Signs in a row are one, so the parser never looks more than a few tokens ahead.
	if kind == sign && l.previous == sign && len(l.queue) > l.head {
		l.queue[len(l.queue)-1].value *= value
		return
	}
	l.queue = append(l.queue, token{kind, text, value, l.Number})
	l.previous = kind
}

// startLine scans what only the start of a line can be, and returns the rest.
func (l *lexer) startLine(line []byte) []byte {
	if string(bytes.TrimSpace(line)) == rangeComment {
		l.emit(rangeMark, "a comment", 0)
		return nil
	}
	rest := l.scanKeyword(line)
	trimmed := bytes.TrimLeft(rest, " \t")
	switch {
	case len(trimmed) == 0, trimmed[0] == '\\':
	case l.outline.section == "" && !bytes.ContainsAny(rest, "<>="):
		l.Warn("text before the objective is skipped")
		return nil
	case l.outline.section == sosSection:
		l.emit(setLine, string(code(rest)), 0)
		return nil
	default:
		l.outline.indented = len(rest) < len(line) || len(trimmed) < len(rest)
		if length := labelLength(trimmed); length > 0 {
			l.emit(label, string(trimmed[:length-1]), 0)
			trimmed = trimmed[length:]
		}
	}
	return trimmed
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
			l.scanConstant(s[:end+4])
			return end + 4
		}
		return len(s)
	case bytes.HasPrefix(s, []byte("->")), bytes.HasPrefix(s, []byte("<->")):
		arrow := s[:bytes.IndexByte(s, '>')+1]
		l.emit(other, string(arrow), 0)
		return len(arrow)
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

func numberLength(s []byte) (end int) {
	for end < len(s) && (isDigit(s[end]) || s[end] == '.') {
		end++
	}
	if exponent := end + 1; end > 0 && exponent < len(s) && s[end]|0x20 == 'e' {
		if s[exponent] == '+' || s[exponent] == '-' {
			exponent++
		}
		for ; exponent < len(s) && isDigit(s[exponent]); exponent++ {
			end = exponent + 1
		}
	}
	return end
}

func (l *lexer) scanNumber(s []byte) int {
	end := numberLength(s)
	if colonFollows(s[nameLength(s):]) {
		return l.scanName(s) // a row may be called 12
	}
	// A decimal comma would otherwise start a variable's name.
	if end+1 < len(s) && s[end] == ',' && isDigit(s[end+1]) {
		end = nameLength(s)
	}
	if value, ok := text.Number(s[:end]); ok {
		l.emit(number, string(s[:end]), value)
	} else {
		l.emit(other, string(s[:end]), 0)
	}
	return end
}

func nameLength(s []byte) (end int) {
	for ; end < len(s) && s[end] > ' ' && strings.IndexByte(delimiters, s[end]) < 0; end++ {
		if end > 0 {
			end += enclosed(s[end:])
		}
	}
	return end
}

func colonFollows(s []byte) bool { return bytes.HasPrefix(bytes.TrimLeft(s, " \t"), []byte(":")) }

func (l *lexer) scanName(s []byte) int {
	end := nameLength(s)
	if len(l.whole) > 0 {
		word := s[:min(len(s), l.longestWhole+1)]
		if k := bytes.IndexFunc(word, func(c rune) bool { return c <= ' ' || c == '\\' }); k >= 0 {
			word = s[:k]
		}
		if l.whole[string(word)] {
			end = len(word)
		}
	}
	switch {
	case colonFollows(s[end:]):
		l.emit(label, string(s[:end]), 0)
		return end + bytes.IndexByte(s[end:], ':') + 1
	case s[0] == '(' && bytes.IndexByte(s[:min(len(s), end+parenthesisReach)], ')') >= end:
		l.emit(other, "(", 0)
	default:
		l.emit(name, string(s[:end]), 0)
	}
	return end
}
