package sol

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/formats/text"
)

var cbcHeader = regexp.MustCompile(`^([A-Z][^#]*?) - objective value +(\S+)\s*$`)

// cbc reads a status, and lines of "INDEX NAME VALUE REDUCED-COST". Where it lists the rows too, they come first, with indices of their own.
func (r *reader) cbc() error {
	type entry struct {
		line        int
		name, value string
	}
	var entries []entry
	var fields [][]byte
	claim, previous := math.NaN(), -1
	for r.NextFilled() {
		fields = text.Fields(fields, bytes.TrimPrefix(bytes.TrimSpace(r.Bytes()), []byte("**")))
		if len(fields) == 0 {
			continue
		}
		if parts := cbcHeader.FindStringSubmatch(r.Text()); parts != nil && previous < 0 {
			if status := strings.ToLower(parts[1]); strings.Contains(status, "infeasible") || strings.Contains(status, "unbounded") || strings.Contains(status, "no integer solution") {
				return r.Errorf("CBC's status is %q, so the file has no solution", parts[1])
			}
			claim, _ = text.Number([]byte(parts[2]))
			continue
		}
		index, err := strconv.Atoi(string(fields[0]))
		if err != nil || len(fields) < 3 || len(fields) > 4 {
			return r.Errorf("expected an index, a name and a value, found %q", strings.TrimSpace(r.Text()))
		}
		if index <= previous {
			entries = nil
		}
		entries, previous = append(entries, entry{r.Number, string(fields[1]), string(fields[2])}), index
	}
	for _, e := range entries {
		if err := r.set(e.line, e.name, e.value); err != nil {
			return err
		}
	}
	// Some releases give the value of a maximization negated, and PuLP writes 0 into a start.
	if objective := r.model.Objective(r.Filled(r.model)); claim != 0 && math.Abs(objective+claim) > tolerance.Convergence*math.Abs(claim) {
		r.Objective = claim
	}
	return nil
}

// highs reads the section of the columns. A negative count announces the non-zeros alone, each with its index after it.
func (r *reader) highs() error {
	for r.Next() {
		line := strings.TrimSpace(r.Text())
		if claim, isClaim := strings.CutPrefix(line, "Objective "); isClaim {
			if err := r.set(r.Number, "=obj=", claim); err != nil {
				return err
			}
		}
		if line == "# Dual solution values" {
			break
		}
		if announced, isCount := strings.CutPrefix(line, "# Columns "); isCount {
			count, err := strconv.Atoi(announced)
			if err != nil {
				return r.Errorf("%q is no number of columns", announced)
			}
			return r.highsColumns(max(count, -count), count < 0)
		}
	}
	return r.ErrorAt(0, "HiGHS has written no values")
}

func (r *reader) highsColumns(count int, indexed bool) error {
	for count > 0 {
		if !r.Next() {
			return r.Errorf("the file ends before the last column; is it cut short?")
		}
		line := strings.TrimSpace(r.Text())
		if line == "" {
			continue
		}
		if indexed {
			line, _ = cutLast(line)
		}
		name, number := cutLast(line)
		if err := r.set(r.Number, name, number); err != nil {
			return err
		}
		count--
	}
	return r.Drain()
}

func (r *reader) rest() string {
	var content strings.Builder
	for r.Next() {
		content.Write(r.Bytes())
		content.WriteByte('\n')
	}
	return content.String()
}

// cplex reads the first solution of an XML file. A start lacks the objective's value.
func (r *reader) cplex() error {
	decoder := xml.NewDecoder(strings.NewReader(r.rest()))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		if errors.Is(err, io.EOF) {
			return r.ErrorAt(0, "this XML has no CPLEXSolution")
		} else if err != nil {
			return r.ErrorAt(line, "%v", err)
		}
		switch element := token.(type) {
		case xml.EndElement:
			if element.Name.Local == "CPLEXSolution" {
				r.Partial = math.IsNaN(r.Objective)
				return nil
			}
		case xml.StartElement:
			attributes := map[string]string{}
			for _, attribute := range element.Attr {
				attributes[attribute.Name.Local] = attribute.Value
			}
			if element.Name.Local == "variable" {
				err = r.set(line, attributes["name"], attributes["value"])
			} else if claim := attributes["objectiveValue"]; claim != "" {
				err = r.set(line, "=obj=", claim)
			}
		}
		if err != nil {
			return err
		}
	}
}

// gurobiJSON takes numbers with quotes, as older releases write them, and without.
func (r *reader) gurobiJSON() error {
	var file struct {
		SolutionInfo struct{ ObjVal json.Number }
		Vars         []struct {
			VarName string
			X       json.Number
		}
	}
	if err := json.Unmarshal([]byte(r.rest()), &file); err != nil {
		return r.ErrorAt(0, "%v", err)
	}
	if file.SolutionInfo.ObjVal == "" {
		return r.ErrorAt(0, "Gurobi has written no solution")
	}
	for _, v := range file.Vars {
		if err := r.set(0, v.VarName, string(v.X)); err != nil {
			return err
		}
	}
	return r.set(0, "=obj=", string(file.SolutionInfo.ObjVal))
}
