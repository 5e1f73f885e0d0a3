package text

import (
	"iter"
	"math"
	"strconv"
	"strings"

	"github.com/newel-solver/newel/internal/base/tolerance"
)

// Number parses a decimal, with an exponent in E or in Fortran's D, or "inf" or "infinity".
func Number(field []byte) (float64, bool) {
	if value, ok := smallInteger(field); ok {
		return value, true
	}
	s := string(field)
	if strings.ContainsAny(s, "xX_nNdD") {
		// Go would also take hexadecimals, underscores and NaN.
		if word := strings.ToLower(strings.TrimLeft(s, "+-")); word != "inf" && word != "infinity" && strings.ContainsAny(s, "xX_nN") {
			return 0, false
		}
		s = strings.NewReplacer("d", "e", "D", "e").Replace(s)
	}
	value, err := strconv.ParseFloat(s, 64)
	return value, err == nil || math.IsInf(value, 0)
}

func smallInteger(field []byte) (float64, bool) {
	sign, value := 1, 0
	if len(field) > 1 && field[0] == '-' {
		sign, field = -1, field[1:]
	}
	if len(field) == 0 || len(field) > 9 {
		return 0, false
	}
	for _, c := range field {
		if c < '0' || c > '9' {
			return 0, false
		}
		value = 10*value + int(c-'0')
	}
	return float64(sign * value), true
}

// Bound makes a value of 1e20 or more infinite.
func Bound(value float64) float64 {
	if math.Abs(value) >= tolerance.Infinity {
		return math.Copysign(math.Inf(1), value)
	}
	return value
}

// Format returns the shortest text that reads back as the same number. Infinity is 1e30.
func Format(value float64) string {
	switch size := math.Abs(value); {
	case math.IsInf(value, 0):
		return strconv.FormatFloat(math.Copysign(1e30, value), 'g', -1, 64)
	case value == 0:
		return "0"
	case size >= 1e-4 && size < 1e16:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// mostFields is far more than a line of any format has, and keeps a file without line ends from filling the memory.
const mostFields = 1 << 16

// Fields appends the words of a line to fields[:0], up to mostFields.
func Fields(fields [][]byte, line []byte) [][]byte {
	fields = fields[:0]
	for word := range Words(line) {
		fields = append(fields, word)
		if len(fields) == mostFields {
			break
		}
	}
	return fields
}

// Words yields the words of a line.
func Words(line []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for start := 0; start < len(line); start++ {
			if line[start] <= ' ' {
				continue
			}
			end := start + 1
			for end < len(line) && line[end] > ' ' {
				end++
			}
			if !yield(line[start:end]) {
				return
			}
			start = end
		}
	}
}

// Names returns n distinct names that a format allows, and how many it had to
// change. Names that need no change keep their claim.
func Names(n int, name func(int) string, legal func(string) string) (names []string, changed int) {
	names = make([]string, n)
	taken := make(map[string]bool, n)
	for k := range names {
		if s := name(k); legal(s) == s && !taken[s] {
			names[k], taken[s] = s, true
		}
	}
	for k := range names {
		if names[k] != "" {
			continue
		}
		for names[k] = legal(name(k)); taken[names[k]]; {
			names[k] += "_" + strconv.Itoa(k+1)
		}
		taken[names[k]] = true
		changed++
	}
	return names, changed
}
