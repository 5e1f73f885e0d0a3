package cplexlp

import (
	"bytes"
	"iter"
	"regexp"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
)

// survey is a first look at the whole file, for what no single line tells: which End is the last, and
// whether a word such as Jan-Mar is a name, as Gurobi means it, or a difference, as CPLEX does.
type survey struct {
	lines   store // those that say something, without C comments
	count   int   // of all lines
	lastEnd int   // the number of the last line that has only End

	whole        map[string]bool
	longestWhole int

	byGurobi, byXpress bool
}

// joined is a word with a hyphen or a colon outside brackets.
type joined struct {
	line, count int
	declared    bool // it stands where only a name can
}

var (
	lpSolveObjective = regexp.MustCompile(`(?i)^\s*m(in|ax)(imi[sz]e)?\s*:`)
	gurobiComment    = []byte(`\ LP format - for model browsing`)
	xpressComment    = []byte(`\FICO Xpress`)
)

// commentsOfWriter is the number of lines at the start in which Gurobi and Xpress tell of themselves.
const commentsOfWriter = 5

func newSurvey(lines *text.Lines) (*survey, error) {
	s := &survey{whole: map[string]bool{}}
	commentFrom, lpSolveFrom, hasCode := 0, 0, false
	for lines.NextFilled() {
		line := withoutCComments(lines, lines.Bytes(), &commentFrom)
		if lines.Number <= commentsOfWriter {
			s.byGurobi = s.byGurobi || bytes.HasPrefix(line, gurobiComment)
			s.byXpress = s.byXpress || bytes.HasPrefix(line, xpressComment)
		}
		line = essence(line)
		if len(line) == 0 {
			continue
		}
		s.lines.add(lines.Number, line)
		statement := code(line)
		if bytes.EqualFold(statement, []byte("end")) {
			s.lastEnd = lines.Number
		}
		if !hasCode && lpSolveObjective.Match(statement) {
			lpSolveFrom = lines.Number
		}
		hasCode = hasCode || len(statement) > 0
	}
	s.count = lines.Number
	switch {
	case lines.Err() != nil:
		return nil, lines.Err()
	case commentFrom > 0:
		return nil, lines.ErrorAt(commentFrom, "this comment starts with /* and never ends with */")
	case lpSolveFrom > 0 && s.lastEnd == 0 && s.lines.has(func(line []byte) bool { return bytes.HasSuffix(code(line), []byte(";")) }):
		return nil, lines.ErrorAt(lpSolveFrom, "this is lp_solve's LP format, not CPLEX's: convert it with lp_solve -S3 FILE -parse -wfmps model.mps")
	}
	return s, s.classify(lines)
}

// essence returns what the lexer needs of a line: one character of its indentation, and no comment that stands alone and means nothing.
func essence(line []byte) []byte {
	line = bytes.TrimRight(line, " \t")
	trimmed := bytes.TrimLeft(line, " \t")
	if bytes.HasPrefix(trimmed, []byte(`\`)) && !bytes.HasPrefix(trimmed, []byte(`\*`)) && string(trimmed) != rangeComment {
		return nil
	}
	return line[max(len(line)-len(trimmed)-1, 0):]
}

// code returns a line without its comment and its outer spaces.
func code(line []byte) []byte {
	line, _, _ = bytes.Cut(line, []byte(`\`))
	return bytes.TrimSpace(line)
}

// withoutCComments blanks /* */ and //. They count only at the start of a word, since a name may have a slash.
func withoutCComments(lines *text.Lines, line []byte, openedAt *int) []byte {
	if *openedAt == 0 && bytes.IndexByte(line, '/') < 0 {
		return line
	}
	for k := 0; k < len(line); k++ {
		rest, startsWord := line[k:], k == 0 || line[k-1] <= ' ' || line[k-1] == ';'
		switch {
		case *openedAt > 0 && bytes.HasPrefix(rest, []byte("*/")):
			*openedAt = 0
			copy(rest, "  ")
		case *openedAt > 0:
			line[k] = ' '
		case line[k] == '\\':
			return line
		case startsWord && bytes.HasPrefix(rest, []byte("/*")):
			lines.Warn("comments in /* */ are skipped; other solvers want a backslash")
			*openedAt = lines.Number
			copy(rest, "  ")
		case startsWord && bytes.HasPrefix(rest, []byte("//")):
			return line[:k]
		}
	}
	return line
}

// outsideBrackets returns the place of the first of some characters that no pair of brackets in a word encloses, or −1.
func outsideBrackets(word []byte, characters string) int {
	for k := 0; k < len(word); k++ {
		if strings.IndexByte(characters, word[k]) >= 0 {
			return k
		}
		if k > 0 {
			k += enclosed(word[k:])
		}
	}
	return -1
}

// enclosed returns the distance from an opening bracket to the one that closes it in the same word, or 0.
func enclosed(s []byte) int {
	if s[0] != '[' && s[0] != '(' && s[0] != '{' {
		return 0
	}
	// Without this limit, each bracket of a long word that closes none would be followed to its end.
	const deepest = 16
	closing := "])}"[strings.IndexByte("[({", s[0])]
	for k, depth := 0, 0; k < len(s) && s[k] > ' ' && s[k] != '\\' && depth <= deepest; k++ {
		switch s[k] {
		case s[0]:
			depth++
		case closing:
			depth--
		}
		if depth == 0 {
			return k
		}
	}
	return 0
}

// eachWord calls visit for the words of each line that are no labels, with the section that the line is in.
func (s *survey) eachWord(visit func(number int, section string, word []byte)) {
	section := ""
	for number, line := range s.lines.all() {
		line = code(line)
		if len(line) < longestKeyword && keywords[strings.ToLower(string(line))] != "" {
			section = keywords[strings.ToLower(string(line))]
			continue
		}
		for word := range text.Words(line[labelLength(line):]) {
			visit(number, section, word)
		}
	}
}

func startsName(word []byte) bool {
	return !isDigit(word[0]) && !strings.ContainsRune(delimiters+".[", rune(word[0]))
}

// hasJoint is a quick test that spares most files the rest.
func hasJoint(line []byte) bool {
	for k := 1; k+1 < len(line); k++ {
		if (line[k] == '-' || line[k] == ':') && line[k-1] > ' ' && line[k+1] > ' ' {
			return true
		}
	}
	return false
}

// classify decides which of the joined words are names.
func (s *survey) classify(lines *text.Lines) error {
	if !s.lines.has(hasJoint) {
		return nil
	}
	found := map[string]*joined{}
	var order []string
	var spacedSign, tightPlus bool
	s.eachWord(func(number int, section string, word []byte) {
		switch {
		case len(word) == 1:
			spacedSign = spacedSign || word[0] == '+' || word[0] == '-'
		case section == sosSection || section == "" || !startsName(word) || outsideBrackets(word, "-:+") < 0:
		case outsideBrackets(word, "+") >= 0:
			tightPlus = true
		case outsideBrackets(word, "<>=*^") < 0 && word[len(word)-1] != '-' && word[len(word)-1] != ':':
			if found[string(word)] == nil {
				found[string(word)] = &joined{line: number}
				order = append(order, string(word))
			}
			j := found[string(word)]
			j.count++
			j.declared = j.declared || isList(section) || section == "bounds"
		}
	})
	if len(order) == 0 {
		return nil
	}

	alone := s.namesBesides(found)
	for _, word := range order {
		// A difference of variables that are known from elsewhere is a likely reading.
		likelyDifference := true
		for name := range namesIn([]byte(word)) {
			likelyDifference = likelyDifference && alone[name]
		}
		switch j := found[word]; {
		case j.declared, s.byGurobi && !likelyDifference:
			s.whole[word], s.longestWhole = true, max(s.longestWhole, len(word))
		case strings.Contains(word, ":"):
		case s.byGurobi, !likelyDifference && spacedSign && !tightPlus && j.count > 1:
			return lines.ErrorAt(j.line, "%q could be one name or a difference: put spaces around the minus, list the name under Bounds, or write the model as MPS", word)
		}
	}
	return nil
}

// namesBesides returns the names in all words but the joined ones.
func (s *survey) namesBesides(found map[string]*joined) map[string]bool {
	names := map[string]bool{}
	s.eachWord(func(_ int, _ string, word []byte) {
		if found[string(word)] == nil {
			for name := range namesIn(word) {
				names[name] = true
			}
		}
	})
	return names
}

// namesIn yields the names that a word has if its delimiters part it.
func namesIn(word []byte) iter.Seq[string] {
	return func(yield func(string) bool) {
		for rest := word; len(rest) > 0; {
			length := max(numberLength(rest), 1)
			if startsName(rest) {
				length = nameLength(rest)
				if !yield(string(rest[:length])) {
					return
				}
			}
			rest = rest[length:]
		}
	}
}

// labelLength returns the length of a line's first word with its colon, if that ends the word, or else 0. Such a label may have any character.
func labelLength(line []byte) int {
	end := bytes.IndexFunc(line, func(c rune) bool { return c <= ' ' })
	if end < 0 {
		end = len(line)
	}
	if end < 2 || line[end-1] != ':' || outsideBrackets(line[:end], `<>=\`) >= 0 {
		return 0
	}
	return end
}
