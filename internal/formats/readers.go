// Package formats chooses among the file formats, which are its subpackages.
package formats

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/newel-solver/newel/internal/atomicfile"
	"github.com/newel-solver/newel/internal/formats/cplexlp"
	"github.com/newel-solver/newel/internal/formats/dec"
	"github.com/newel-solver/newel/internal/formats/mps"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/formats/sol"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/formats/tkpfile"
	"github.com/newel-solver/newel/model"
)

// Format is a file format for models.
type Format string

// The formats, named as their extensions are.
const (
	TKP Format = "tkp"
	MPS Format = "mps"
	LP  Format = "lp"
	CSV Format = "csv"
	TSV Format = "tsv"
)

// Options apply to every file that is read.
type Options struct {
	Text  text.Options
	Sheet sheet.Options
}

// Input is a model and what else its file held.
type Input struct {
	Model *model.Model
	Items *sheet.Sheet // nil unless the file listed temporal knapsack items
}

// split returns a file's name without its folder and known extensions, and the format that those tell, if any.
func split(path string) (name string, format Format) {
	name = filepath.Base(path)
	if extension := strings.ToLower(filepath.Ext(name)); extension == ".gz" || extension == ".bz2" {
		name = name[:len(name)-len(extension)]
	}
	extension := filepath.Ext(name)
	switch format := Format(strings.ToLower(strings.TrimPrefix(extension, "."))); format {
	case TKP, MPS, LP, CSV, TSV:
		return strings.TrimSuffix(name, extension), format
	}
	return name, ""
}

// InstanceName returns the name by which a .solu file knows a model's file.
func InstanceName(path string) string {
	name, _ := split(path)
	return name
}

// FormatOf returns the format that a file's name tells, or "".
func FormatOf(path string) Format {
	_, format := split(path)
	return format
}

var (
	// The others can look through the whole head, which takes a tenth of a small solve.
	plainTKP    = regexp.MustCompile(`\A\s*\d+[ \t\r]*\n\s*\d+[ \t\r]*\n\s*(\d+[ \t]+){3}\d+[ \t\r]*\n`)
	mpsStart    = regexp.MustCompile(`(?im)^[ \t]*ROWS\s*\n(\*.*\n|\s)*[NLGE][ \t]`)
	numberStart = regexp.MustCompile(`\A\s*-?\d`)
	lpStart     = regexp.MustCompile(`(?im)^[ \t]*(m(in|ax)(imi[sz]e|imum)?(\s|:|$)|\\)`)
	tkpStart    = regexp.MustCompile(`\A(\s*[^\d\s].*\n){0,20}?\s*\d+[ \t]*(#.*)?\n(\s*#.*\n)*\s*[-\d.]`)
)

func recognize(head string) Format {
	switch {
	case plainTKP.MatchString(head):
		return TKP
	case mpsStart.MatchString(head):
		return MPS
	case lpStart.MatchString(head) && !tkpStart.MatchString(head):
		return LP
	case sheet.Recognize(head) && !tkpStart.MatchString(head):
		return CSV
	case tkpStart.MatchString(head) || numberStart.MatchString(head):
		return TKP
	case strings.HasPrefix(head, "*") || strings.HasPrefix(head, "NAME"):
		return MPS // its comments may be longer than the head
	}
	return ""
}

// parse runs a reader on a file.
func parse[T any](ctx context.Context, path string, options Options, read func(*text.Lines) (T, error)) (result T, err error) {
	lines, err := text.Open(ctx, path, options.Text)
	if err != nil {
		return result, err
	}
	defer lines.Close()
	return read(lines)
}

// ReadModel reads a model in the format that its name tells, or else its content.
func ReadModel(ctx context.Context, path string, options Options) (*Input, error) {
	return parse(ctx, path, options, func(lines *text.Lines) (in *Input, err error) {
		name, format := split(path)
		if format == "" {
			format = recognize(lines.Head)
		}
		in = (&Input{})
		switch format {
		case MPS:
			in.Model, err = mps.Read(lines)
		case LP:
			in.Model, err = cplexlp.Read(lines)
		case CSV, TSV:
			in.Items, err = sheet.Read(lines, options.Sheet)
		case TKP:
			instance, err := tkpfile.Read(lines)
			if err != nil {
				return nil, err
			}
			in.Items = sheet.FromInstance(instance)
		default:
			return nil, unrecognized(lines)
		}
		if err != nil {
			return nil, err
		}
		return in, in.complete(lines, name, options.Sheet.Capacity)
	})
}

func unrecognized(lines *text.Lines) error {
	if !lines.Next() && lines.Err() != nil {
		return lines.Err()
	} else if strings.TrimSpace(lines.Head) == "" {
		return lines.ErrorAt(0, "the file is empty")
	}
	return lines.ErrorAt(1, "this starts like no TKP, MPS or LP file, nor like a table with the columns profit, weight, start and end")
}

func (in *Input) complete(lines *text.Lines, name string, capacity *float64) error {
	if in.Items != nil {
		if capacity != nil {
			in.Items.Instance.Capacity = *capacity
		}
		var err error
		if in.Model, err = in.Items.Instance.Model(); err != nil {
			return fmt.Errorf("%s: %w", lines.Name, err)
		}
	} else if capacity != nil {
		return lines.ErrorAt(0, "--capacity applies to temporal knapsack items, not to an MPS or LP model")
	}
	if in.Model.Name == "" {
		in.Model.Name = name
	}
	if err := in.Model.Validate(); err != nil {
		return lines.ErrorAt(0, "%v", err)
	}
	return nil
}

// ReadBlocks reads a .dec file.
func ReadBlocks(ctx context.Context, path string, m *model.Model, options Options) ([][]int, error) {
	return parse(ctx, path, options, func(lines *text.Lines) ([][]int, error) { return dec.Read(lines, m) })
}

// ReadReferences reads a .solu file.
func ReadReferences(ctx context.Context, path string, options Options) (map[string]sol.Reference, error) {
	return parse(ctx, path, options, sol.ReadReferences)
}

// ReadSolution reads a file that WriteSolution could have written.
func (in *Input) ReadSolution(ctx context.Context, path string, options Options) (*sol.Solution, error) {
	return parse(ctx, path, options, func(lines *text.Lines) (*sol.Solution, error) {
		if !isSheet(path) {
			return sol.Read(lines, in.Model)
		}
		x, err := sheet.ReadChosen(lines, len(in.Model.Variables))
		return &sol.Solution{Values: x, Objective: math.NaN()}, err
	})
}

func isSheet(path string) bool { return FormatOf(path) == CSV || FormatOf(path) == TSV }

// ProbeSolution reports whether WriteSolution could write to the path.
func (in *Input) ProbeSolution(path string) error {
	if isSheet(path) && in.Items == nil {
		return fmt.Errorf("%s: only temporal knapsack items are written as a table; name the file .sol", path)
	}
	return atomicfile.Probe(path)
}

// WriteSolution writes the chosen items if the name ends in .csv or .tsv, and otherwise MIPLIB's format.
func (in *Input) WriteSolution(path string, x []float64) error {
	return WriteFile(path, func(out io.Writer) error {
		if isSheet(path) {
			return in.Items.WriteChosen(out, x, map[Format]rune{CSV: ',', TSV: '\t'}[FormatOf(path)])
		}
		return sol.Write(out, in.Model, x)
	})
}

// Write writes the model, and returns how many names the format made it change.
// For TKP it needs Items.
func (in *Input) Write(out io.Writer, format Format) (renamed int, err error) {
	switch format {
	case MPS:
		return mps.Write(out, in.Model)
	case LP:
		return cplexlp.Write(out, in.Model)
	case TKP:
		return 0, tkpfile.Write(out, in.Items.Instance)
	}
	return 0, fmt.Errorf("models are written as mps, lp or tkp, not as %q", format)
}

// WriteFile replaces a file atomically, with gzip if its name ends in .gz.
func WriteFile(path string, fill func(io.Writer) error) error {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".bz2":
		return fmt.Errorf("%s: bzip2 is read but not written; use .gz", path)
	case ".gz":
		return atomicfile.Write(path, func(out io.Writer) error {
			compressed := gzip.NewWriter(out)
			return errors.Join(fill(compressed), compressed.Close())
		})
	}
	return atomicfile.Write(path, fill)
}
