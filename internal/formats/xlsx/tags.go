package xlsx

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/encoding/htmlindex"
)

const bufferSize = 64 << 10

var declaredEncoding = regexp.MustCompile(`^<\?xml[^>]*encoding=["']([^"']+)["'][^>]*>`)

// inUTF8 decodes a part that declares another encoding.
func inUTF8(content io.Reader) (io.Reader, error) {
	const longestDeclaration = 200
	buffered := bufio.NewReader(content)
	head, _ := buffered.Peek(longestDeclaration) // an error comes again with the next read
	declaration := declaredEncoding.FindSubmatch(head)
	if declaration == nil || strings.EqualFold(string(declaration[1]), "UTF-8") {
		return buffered, nil
	}
	encoding, err := htmlindex.Get(string(declaration[1]))
	if err != nil {
		return nil, fmt.Errorf("the encoding %q is unknown", declaration[1])
	}
	_, err = buffered.Discard(len(declaration[0]))
	return encoding.NewDecoder().Reader(buffered), err
}

// scanner splits XML into tags. Unlike encoding/xml it allocates nothing and keeps each byte, so that
// a copy changes only what it means to. Its slices are valid until the next tag.
type scanner struct {
	before []byte // the characters since the last tag
	tag    []byte
	name   []byte // without its prefix; empty for a comment, a declaration or CDATA
	// A tag such as <c/> both opens and closes.
	opens, closes bool

	part   string
	tokens *bufio.Scanner
	depth  int
}

func (b *Book) scan(part string) (*scanner, error) {
	content, err := b.open(part)
	if err != nil {
		return nil, err
	}
	s := &scanner{part: part, tokens: bufio.NewScanner(content)}
	s.tokens.Buffer(make([]byte, bufferSize), MaxSize)
	s.tokens.Split(splitAfterTag)
	return s, nil
}

const cdataStart, cdataEnd = "<![CDATA[", "]]>"

func splitAfterTag(data []byte, _ bool) (advance int, token []byte, err error) {
	start := bytes.IndexByte(data, '<')
	if start < 0 {
		return 0, nil, nil
	}
	length := tagLength(data[start:])
	if length == 0 {
		return 0, nil, nil
	}
	return start + length, data[:start+length], nil
}

// tagLength returns the length of the tag that data starts with, or 0 if it is not all there.
func tagLength(data []byte) int {
	if len(data) > 1 && data[1] == '!' {
		for _, marks := range [][2]string{{"<!--", "-->"}, {cdataStart, cdataEnd}} {
			if bytes.HasPrefix(data, []byte(marks[0])) {
				if end := bytes.Index(data, []byte(marks[1])); end >= 0 {
					return end + len(marks[1])
				}
				return 0
			}
		}
	}
	var quote byte
	for k, c := range data {
		switch {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '>':
			return k + 1
		case c == '"' || c == '\'':
			quote = c
		}
	}
	return 0
}

func (s *scanner) next() bool {
	if !s.tokens.Scan() {
		return false
	}
	token := s.tokens.Bytes()
	start := bytes.IndexByte(token, '<')
	tag := token[start:]
	s.before, s.tag = token[:start], tag
	if tag[1] == '!' || tag[1] == '?' {
		s.name, s.opens, s.closes = nil, false, false
		return true
	}
	s.opens = tag[1] != '/'
	s.closes = !s.opens || tag[len(tag)-2] == '/'
	first := 2
	if s.opens {
		first = 1
		s.depth++
	}
	if s.closes {
		s.depth--
	}
	end := first
	for ; tag[end] > ' ' && tag[end] != '/' && tag[end] != '>'; end++ {
		if tag[end] == ':' {
			first = end + 1
		}
	}
	s.name = tag[first:end]
	return true
}

// err says why the part has ended early, if it has.
func (s *scanner) err() error {
	err := s.tokens.Err()
	if err == nil && s.depth != 0 {
		err = errors.New("it is cut short")
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.part, err)
	}
	return nil
}

func (s *scanner) starts(name string) bool { return s.opens && string(s.name) == name }
func (s *scanner) ends(name string) bool   { return s.closes && string(s.name) == name }

// prefix returns that of the tag's namespace, with its colon.
func (s *scanner) prefix() string {
	name := bytes.TrimLeft(s.tag, "</")
	name = name[:bytes.IndexAny(name, " \t\r\n/>")]
	return string(name[:bytes.IndexByte(name, ':')+1])
}

// findAttribute returns where the value of an attribute is in a tag, or two zeros.
func findAttribute(tag []byte, name string) (start, end int) {
	for at := 0; at < len(tag); at++ {
		if tag[at] != '"' && tag[at] != '\'' {
			continue
		}
		length := bytes.IndexByte(tag[at+1:], tag[at])
		if length < 0 {
			break
		}
		last := at
		for last > 0 && (tag[last-1] == '=' || tag[last-1] <= ' ') {
			last--
		}
		if first := last - len(name); first > 0 && tag[first-1] <= ' ' && string(tag[first:last]) == name {
			return at + 1, at + 1 + length
		}
		at += length + 1
	}
	return 0, 0
}

func (s *scanner) attribute(name string) []byte {
	start, end := findAttribute(s.tag, name)
	return s.tag[start:end]
}

// integer returns an attribute that is a whole number, or else 0.
func (s *scanner) integer(name string) int {
	digits := s.attribute(name)
	if len(digits) == 0 {
		return 0
	}
	value, _ := strconv.Atoi(string(digits))
	return value
}

// withAttribute returns a tag in which an attribute, if it is there, has another value.
func withAttribute(tag []byte, name, value string) []byte {
	start, end := findAttribute(tag, name)
	if start == 0 {
		return tag
	}
	return slices.Concat(tag[:start], []byte(value), tag[end:])
}

// within moves to the next tag, and reports whether an element that was opened to a depth is still open.
func (s *scanner) within(depth int) bool { return s.next() && s.depth >= depth }

// skip moves to the end of the element that has just started.
func (s *scanner) skip() {
	for depth, open := s.depth, !s.closes; open; {
		open = s.within(depth)
	}
}

// characters reads the element that has just started, which has no others in it.
func (s *scanner) characters() (text string) {
	for depth, open := s.depth, !s.closes; open; {
		open = s.within(depth)
		text += html.UnescapeString(string(s.before))
		if data, isData := bytes.CutPrefix(s.tag, []byte(cdataStart)); isData {
			text += strings.TrimSuffix(string(data), cdataEnd)
		}
	}
	return strings.ReplaceAll(text, "\r\n", "\n")
}

// richText reads the element that has just started as the runs of a text, without their pronunciation.
func (s *scanner) richText() (text string) {
	if s.closes {
		return ""
	}
	for depth := s.depth; s.within(depth); {
		if s.starts("rPh") {
			s.skip()
		} else if s.starts("t") {
			text += Unescape(s.characters())
		}
	}
	return text
}

// A workbook writes a character that XML cannot hold by its UTF-16 code, as in _x000D_.
var (
	escapes       = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)
	leadingEscape = regexp.MustCompile(`^_x[0-9A-Fa-f]{4}`)
)

// Unescape returns the text that a workbook means by s.
func Unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escapes.ReplaceAllStringFunc(s, func(run string) string {
		var codes []uint16
		for digits := range strings.FieldsFuncSeq(run, func(c rune) bool { return c == '_' || c == 'x' }) {
			code, _ := strconv.ParseUint(digits, 16, 16) // the pattern has matched
			codes = append(codes, uint16(code))
		}
		return string(utf16.Decode(codes))
	})
}

// escape is the inverse of Unescape.
func escape(s string) string {
	isForbidden := func(c rune) bool { return c < ' ' && c != '\t' && c != '\n' || c == 0xFFFE || c == 0xFFFF }
	if !strings.Contains(s, "_x") && !strings.ContainsFunc(s, isForbidden) {
		return s
	}
	var escaped strings.Builder
	for at, c := range s {
		if isForbidden(c) || c == '_' && leadingEscape.MatchString(s[at:]) {
			fmt.Fprintf(&escaped, "_x%04X_", c)
		} else {
			escaped.WriteRune(c)
		}
	}
	return escaped.String()
}
