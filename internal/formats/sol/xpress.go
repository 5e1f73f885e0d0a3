package sol

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
)

var (
	// A file of MIPLIB 2003 starts with NAME too, but has two words in a line.
	xpressStart  = regexp.MustCompile(`\A(\*.*\n|\s)*NAME.*\n(\*.*\n|\s)*C[ \t]+\S+[ \t]+\S`)
	xpressEscape = regexp.MustCompile(`^@_|@[[:xdigit:]]{2}`)
)

// xpress reads the first solution of an .slx file. Its lines "C NAME VALUE" are the variables; S, D and R are slacks, duals and reduced costs.
func (r *reader) xpress() error {
	var fields [][]byte
	named := false
	for r.NextFilled() {
		fields = text.Fields(fields, r.Bytes())
		if len(fields) == 0 || fields[0][0] == '*' {
			continue
		}
		switch kind := string(fields[0]); {
		case kind == "ENDATA", kind == "NAME" && named:
			return r.Drain()
		case kind == "NAME":
			named = true
		case kind == "C":
			name, number := cutLast(strings.TrimSpace(strings.TrimSpace(r.Text())[len(kind):]))
			if err := r.set(r.Number, r.inModelsSpelling(name), number); err != nil {
				return err
			}
		case kind != "S" && kind != "D" && kind != "R":
			return r.Errorf("expected C, a name and a value, found %q", strings.TrimSpace(r.Text()))
		}
	}
	return r.Errorf("the file ends without ENDATA; is it cut short?")
}

// inModelsSpelling finds a name of Xpress's, which escapes other characters in each format: x[1] is x@5B1@5D in an LP file.
func (r *reader) inModelsSpelling(name string) string {
	if _, known := r.index[name]; known {
		return name
	}
	if r.escaped == nil {
		r.escaped = map[string]string{}
		for j := range r.model.Variables {
			if own := r.model.VariableName(j); strings.Contains(own, "@") {
				r.escaped[unescape(own)] = own
			}
		}
	}
	plain := unescape(name)
	if own, known := r.escaped[plain]; known {
		return own
	}
	return plain
}

// unescape drops the @_ before a name, and turns @ and two hexadecimal digits into their byte.
func unescape(name string) string {
	return xpressEscape.ReplaceAllStringFunc(name, func(escape string) string {
		code, err := strconv.ParseUint(escape[1:], 16, 8)
		if err != nil {
			return ""
		}
		return string([]byte{byte(code)})
	})
}
