// Package sol reads and writes MIPLIB's solution files, and reads its .solu files of reference values.
package sol

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/model"
)

// Solution is the content of a solution file.
type Solution struct {
	Values    []float64
	Objective float64 // as the file claims it, or NaN
}

// Read reads "=obj= VALUE" and lines of "NAME VALUE". Variables that are not listed are 0.
// It also takes the header lines and the "(obj:…)" remarks of SCIP's files.
func Read(lines *text.Lines, m *model.Model) (*Solution, error) {
	index := make(map[string]int, len(m.Variables))
	for j := range m.Variables {
		index[m.VariableName(j)] = j
	}
	s := &Solution{Values: make([]float64, len(m.Variables)), Objective: math.NaN()}
	listed, empty := make([]bool, len(m.Variables)), true
	for lines.Next() {
		line, _, _ := strings.Cut(lines.Text(), "(obj:")
		line = strings.TrimSpace(line)
		split := strings.LastIndexAny(line, " \t") + 1
		name := strings.TrimSpace(line[:split])
		value, numeric := text.Number([]byte(line[split:]))
		j, known := index[name]
		switch {
		case !known && (line == "" || line[0] == '#' || strings.HasPrefix(line, "solution status:")):
			continue
		case line == "=infeas=":
			return nil, lines.Errorf("the file claims that the model is infeasible, and has no solution")
		case !numeric || math.IsInf(value, 0) || name == "":
			return nil, lines.Errorf("expected a name and a number, found %q", line)
		case name == "=obj=" || name == "objective value:":
			s.Objective = value
		case !known:
			return nil, lines.Errorf("the model has no variable %q", name)
		case listed[j]:
			return nil, lines.Errorf("variable %q is listed twice", name)
		default:
			s.Values[j], listed[j] = value, true
		}
		empty = false
	}
	if empty && lines.Err() == nil {
		return nil, lines.ErrorAt(0, "the file is empty")
	}
	return s, lines.Err()
}

// Write writes the objective and the non-zero values.
func Write(out io.Writer, m *model.Model, x []float64) error {
	w := bufio.NewWriter(out)
	fmt.Fprintln(w, "=obj=", text.Format(m.Objective(x)))
	for j, value := range x {
		if value != 0 {
			fmt.Fprintln(w, m.VariableName(j), text.Format(value))
		}
	}
	return w.Flush()
}

// Kind is the claim of a line in a .solu file.
type Kind string

// The claims that can be checked.
const (
	Optimum    Kind = "=opt="
	BestKnown  Kind = "=best="
	Infeasible Kind = "=inf="
	Unbounded  Kind = "=unbd="
)

// Reference is what is known about an instance.
type Reference struct {
	Kind  Kind
	Value float64
}

// ReadReferences reads a .solu file into a map by instance name.
func ReadReferences(lines *text.Lines) (map[string]Reference, error) {
	references := map[string]Reference{}
	for lines.Next() {
		fields := strings.Fields(lines.Text())
		if len(fields) == 0 || fields[0][0] == '#' {
			continue
		}
		reference := Reference{Kind: Kind(fields[0])}
		valid := len(fields) >= 2
		switch reference.Kind {
		case "=unkn=", "=feas=", "=bestdual=":
			continue
		case Infeasible, Unbounded:
		case Optimum, BestKnown:
			valid = len(fields) >= 3
			if valid {
				reference.Value, valid = text.Number([]byte(fields[2]))
			}
		default:
			valid = false
		}
		if !valid {
			return nil, lines.Errorf("expected a line such as \"=opt= NAME VALUE\", found %q", lines.Text())
		}
		references[fields[1]] = reference
	}
	return references, lines.Err()
}
