package cplexlp

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
)

// survey is a first look at the whole file, for what no single line tells: which End is the last, and
// whether a word such as Jan-Mar is a name, as Gurobi means it, or a difference, as CPLEX does.
type survey struct {
	lines   [][]byte // without C comments
	lastEnd int      // the number of the last line that has only End
	whole   map[string]bool
}

// joined is a word with a hyphen or a colon outside brackets.
type joined struct {
	line, count int
	declared    bool // it stands where only a name can
}

var (
	lpSolveObjective = regexp.MustCompile(`(?i)^\s*m(in|ax)(imi[sz]e)?\s*:`)
	gurobiComment    = []byte(`\ LP format - for model browsing`)
)

func newSurvey(lines *text.Lines) (*survey, error) {
	s := &survey{whole: map[string]bool{}}
	commentFrom := 0
	for lines.Next() {
		line := withoutCComments(lines, bytes.Clone(lines.Bytes()), &commentFrom)
		s.lines = append(s.lines, line)
		if bytes.EqualFold(code(line), []byte("end")) {
			s.lastEnd = lines.Number
		}
	}
	switch {
	case lines.Err() != nil:
		return nil, lines.Err()
	case commentFrom > 0:
		return nil, lines.ErrorAt(commentFrom, "this comment starts with /* and never ends with */")
	}
	if k := slices.IndexFunc(s.lines, func(line []byte) bool { return len(code(line)) > 0 }); k >= 0 && s.lastEnd == 0 && lpSolveObjective.Match(s.lines[k]) &&
		slices.ContainsFunc(s.lines, func(line []byte) bool { return bytes.HasSuffix(code(line), []byte(";")) }) {
		return nil, lines.ErrorAt(k+1, "this is lp_solve's LP format, not CPLEX's: convert it with lp_solve -S3 FILE -parse -wfmps model.mps")
	}
	return s, s.classify(lines)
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
	closing := "])}"[strings.IndexByte("[({", s[0])]
	for k, depth := 0, 0; k < len(s) && s[k] > ' ' && s[k] != '\\'; k++ {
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
	var words [][]byte
	for k, line := range s.lines {
		line = code(line)
		if len(line) < longestKeyword && keywords[strings.ToLower(string(line))] != "" {
			section = keywords[strings.ToLower(string(line))]
			continue
		}
		words = text.Fields(words, line[labelLength(line):])
		for _, word := range words {
			visit(k+1, section, word)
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
	if !slices.ContainsFunc(s.lines, hasJoint) {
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
	byGurobi := slices.ContainsFunc(s.lines[:min(len(s.lines), 5)], func(line []byte) bool { return bytes.HasPrefix(line, gurobiComment) })
	for _, word := range order {
		// A difference of variables that are known from elsewhere is a likely reading.
		likelyDifference := !slices.ContainsFunc(namesIn([]byte(word)), func(name string) bool { return !alone[name] })
		switch j := found[word]; {
		case j.declared, byGurobi && !likelyDifference:
			s.whole[word] = true
		case strings.Contains(word, ":"):
		case byGurobi, !likelyDifference && spacedSign && !tightPlus && j.count > 1:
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
			for _, name := range namesIn(word) {
				names[name] = true
			}
		}
	})
	return names
}

// namesIn returns the names that a word has if its delimiters part it.
func namesIn(word []byte) (names []string) {
	for len(word) > 0 {
		length := max(numberLength(word), 1)
		if startsName(word) {
			length = nameLength(word)
			names = append(names, string(word[:length]))
		}
		word = word[length:]
	}
	return names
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
