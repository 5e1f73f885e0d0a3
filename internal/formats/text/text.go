// Package text turns a file into lines of UTF-8, however it was compressed,
// encoded or ended, and words errors by file and line.
package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// Limits on input, well above the largest MIPLIB file.
const (
	MaxSize = 64 << 30  // bytes, after decompression
	MaxLine = 256 << 20 // bytes
	// MaxRatio limits how far a file may expand, once it has given ratioFrom
	// bytes. Models compress 5 to 50 times; a decompression bomb, a thousand.
	MaxRatio  = 400
	ratioFrom = 32 << 20

	headSize = 64 << 10
)

// Options are the same for every format.
type Options struct {
	Encoding string               // a name such as "windows-1251"; "" detects it
	Warn     func(message string) // may be nil
	Stdin    io.Reader            // what the path "-" reads
}

// Error is a fault in a file. Line counts from 1, and is 0 for the file as a whole.
type Error struct {
	File  string
	Line  int
	Cause string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Cause
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
}

// Lines reads a file line by line.
type Lines struct {
	Name   string
	Number int    // of the current line
	Head   string // the start of the file, for telling its format

	ctx     context.Context
	options Options
	scanner *bufio.Scanner
	line    []byte
	seen    int  // bytes of the next line that hold no line end
	skips   bool // over empty lines, for the next line
	calls   int  // of Stopped
	err     error
	warned  map[string]bool
	file    *os.File
}

// Open opens a file, or standard input for "-". The result must be closed.
func Open(ctx context.Context, path string, options Options) (*Lines, error) {
	if path == "-" && options.Stdin != nil {
		return New(ctx, "standard input", options.Stdin, options)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err == nil && info.Size() > MaxSize {
		return nil, errors.Join(&Error{File: path, Cause: errTooLarge.Error()}, file.Close())
	}
	lines, err := New(ctx, path, file, options)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	lines.file = file
	return lines, nil
}

// Close closes the file, if Open opened one. Nothing was written, so nothing can be lost.
func (l *Lines) Close() {
	if l.file != nil {
		_ = l.file.Close()
	}
}

// New reads lines from r.
func New(ctx context.Context, name string, r io.Reader, options Options) (*Lines, error) {
	l := &Lines{Name: name, ctx: ctx, options: options, warned: map[string]bool{}}
	plain, err := decompress(r)
	if err == nil {
		plain, err = decode(plain, options.Encoding)
	}
	if err != nil {
		return nil, l.ErrorAt(0, "%v", err)
	}
	head, _ := plain.Peek(headSize) // an error comes again when its line is read
	if bytes.IndexByte(head, 0) >= 0 {
		return nil, l.ErrorAt(0, "this is not a text file")
	}
	l.Head = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(string(head))
	l.scanner = bufio.NewScanner(plain)
	l.scanner.Buffer(make([]byte, headSize), MaxLine)
	l.scanner.Split(l.split)
	return l, nil
}

var errTooLarge = fmt.Errorf("the input is larger than the limit of %d GiB", MaxSize>>30)

// meter counts the bytes that pass, and stops at the limits. Its first error
// sticks, since bufio.Reader.Peek would otherwise swallow it.
type meter struct {
	io.Reader
	count  int64
	source *meter // of the compressed bytes
	err    error
}

func (m *meter) Read(p []byte) (n int, err error) {
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.Reader.Read(p)
	m.count += int64(n)
	switch {
	case m.count > MaxSize:
		m.err = errTooLarge
	case m.source != nil && m.count > ratioFrom && m.count/MaxRatio > m.source.count:
		m.err = fmt.Errorf("the file expands more than %d times; if it is a model, decompress it first", MaxRatio)
	case errors.Is(m.err, io.ErrUnexpectedEOF):
		m.err = errors.New("the compressed file is cut short")
	}
	return n, m.err
}

func decompress(r io.Reader) (*bufio.Reader, error) {
	source := &meter{Reader: r}
	raw := bufio.NewReaderSize(source, headSize)
	magic, err := raw.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var expanded io.Reader
	switch start := string(magic); {
	case strings.HasPrefix(start, "\x1f\x8b"):
		if expanded, err = gzip.NewReader(raw); err != nil {
			return nil, fmt.Errorf("the compressed file is damaged: %w", err)
		}
	case strings.HasPrefix(start, "BZh") && strings.HasSuffix(start, "1AY&SY"):
		expanded = bzip2.NewReader(raw)
	case strings.HasPrefix(start, "PK\x03\x04"), strings.HasPrefix(start, "\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a zip archive or a workbook: unpack it, or save it as .xlsx and end its name so")
	case strings.HasPrefix(start, "\xfd7zXZ"), strings.HasPrefix(start, "\x28\xb5\x2f\xfd"):
		return nil, errors.New("only gzip and bzip2 are read: decompress the file first")
	default:
		return raw, nil
	}
	return bufio.NewReaderSize(&meter{Reader: expanded, source: source}, headSize), nil
}

// decode trusts a byte-order mark or the zeros of UTF-16, and then the option.
func decode(r *bufio.Reader, name string) (*bufio.Reader, error) {
	magic, _ := r.Peek(4)
	var decoder transform.Transformer
	switch start := string(magic); {
	case start == "\xff\xfe\x00\x00" || start == "\x00\x00\xfe\xff":
		decoder = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	case strings.HasPrefix(start, "\xff\xfe"), len(start) == 4 && start[0] != 0 && start[1] == 0 && start[3] == 0:
		decoder = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
	case strings.HasPrefix(start, "\xfe\xff"), len(start) == 4 && start[1] != 0 && start[0] == 0 && start[2] == 0:
		decoder = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()
	case name == "" || strings.HasPrefix(start, "\ufeff"):
		return r, nil
	default:
		encoding, err := htmlindex.Get(name)
		if err != nil {
			return nil, fmt.Errorf("the encoding %q is unknown; try a name such as windows-1251 or shift_jis", name)
		}
		decoder = encoding.NewDecoder()
	}
	return bufio.NewReaderSize(&meter{Reader: transform.NewReader(r, decoder)}, headSize), nil
}

// split ends a line at LF, CRLF or CR, and also at the CR CR LF of a file converted twice.
func (l *Lines) split(data []byte, atEnd bool) (advance int, line []byte, err error) {
	for l.skips && advance < len(data) {
		if data[advance] == '\n' {
			advance++
		} else if advance+1 < len(data) && data[advance] == '\r' && data[advance+1] == '\n' {
			advance += 2
		} else {
			break
		}
		l.Number++
	}
	if advance > 0 {
		// The last of them is handed out, so that the scanner does not take the rest for too short.
		l.Number, l.seen = l.Number-1, 0
		return advance, data[:0], nil
	}
	for end := l.seen; end < len(data); end++ {
		c := data[end]
		if c > '\r' || c != '\n' && c != '\r' {
			continue
		}
		rest := data[end:min(end+3, len(data))]
		l.seen = 0
		if c == '\r' && len(rest) < 3 && !atEnd {
			l.seen = end
			return 0, nil, nil
		}
		if breaks := bytes.TrimLeft(rest, "\r"); len(breaks) > 0 && breaks[0] == '\n' {
			return end + len(rest) - len(breaks) + 1, data[:end], nil
		}
		return end + 1, data[:end], nil
	}
	l.seen = len(data)
	if atEnd && len(data) > 0 {
		l.seen = 0
		return len(data), bytes.TrimRight(data, "\x1a"), nil // DOS ends a file with Ctrl-Z
	}
	return 0, nil, nil
}

// lookalikes are what word processors and web pages put for spaces and minus signs.
var lookalikes = strings.NewReplacer("\ufeff", "", "\u200b", "", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2212", "-")

// Stopped reports whether reading has failed or its context has ended. It is cheap enough for each word.
func (l *Lines) Stopped() bool {
	const checkEvery = 1024
	if l.calls%checkEvery == 0 && l.err == nil {
		l.err = l.ctx.Err()
	}
	l.calls++
	return l.err != nil
}

// NextFilled is Next for formats in which an empty line means nothing. It passes a run of them at once.
func (l *Lines) NextFilled() bool {
	l.skips = true
	more := l.Next()
	for more && len(l.line) == 0 {
		more = l.Next()
	}
	l.skips = false
	return more
}

// Next moves to the next line. After it returns false, see Err.
func (l *Lines) Next() bool {
	if l.Stopped() {
		return false
	}
	more := l.scanner.Scan()
	// The scanner hands out the part of a line that came before an error.
	if err := l.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
		l.err = l.ErrorAt(l.Number+1, "the line is longer than the limit of %d MiB", MaxLine>>20)
	} else if err != nil {
		l.err = l.ErrorAt(l.Number+1, "%v", err)
	}
	if !more || l.err != nil {
		return false
	}
	l.Number++
	l.line = l.scanner.Bytes()
	if bits := or(l.line); bits >= utf8.RuneSelf {
		if !utf8.Valid(l.line) {
			l.Warn("the text is not UTF-8 and is read as Windows-1252; if names look wrong, set --encoding")
			l.line, _ = charmap.Windows1252.NewDecoder().Bytes(l.line) // every byte has a meaning
		}
		l.line = []byte(lookalikes.Replace(string(l.line)))
	}
	return true
}

func or(line []byte) (bits byte) {
	for _, c := range line {
		bits |= c
	}
	return bits
}

// Bytes returns the current line, which the next call of Next overwrites.
func (l *Lines) Bytes() []byte { return l.line }

// Text returns the current line.
func (l *Lines) Text() string { return string(l.line) }

// Err returns why the lines ended early, or nil.
func (l *Lines) Err() error { return l.err }

// Drain reads to the end, where a compressed file has its checksum.
func (l *Lines) Drain() error {
	for l.NextFilled() {
		continue
	}
	return l.err
}

// Errorf returns an error at the current line.
func (l *Lines) Errorf(format string, arguments ...any) error {
	return l.ErrorAt(l.Number, format, arguments...)
}

// ErrorAt returns an error at a line.
func (l *Lines) ErrorAt(line int, format string, arguments ...any) error {
	const longestCause = 400 // a cause quotes the input, which can be anything
	cause := fmt.Sprintf(format, arguments...)
	if len(cause) > longestCause {
		cause = strings.ToValidUTF8(cause[:longestCause/2]+"…"+cause[len(cause)-longestCause/2:], "")
	}
	return &Error{l.Name, line, cause}
}

// Warn reports the first warning of each format, at the current line.
func (l *Lines) Warn(format string, arguments ...any) { l.WarnAt(l.Number, format, arguments...) }

// WarnAt is Warn at a given line.
func (l *Lines) WarnAt(line int, format string, arguments ...any) {
	if l.options.Warn != nil && !l.warned[format] {
		l.warned[format] = true
		l.options.Warn(l.ErrorAt(line, format, arguments...).Error())
	}
}

// WarnWhole gives a warning that must not be shortened, such as a list.
func (l *Lines) WarnWhole(line int, message string) {
	if l.options.Warn != nil {
		l.options.Warn((&Error{l.Name, line, message}).Error())
	}
}
