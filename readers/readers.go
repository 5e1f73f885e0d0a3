// Package readers reads and writes every file that the command does: models in MPS, LP and TKP,
// tables of jobs in CSV, TSV and xlsx, solutions and starts, plans, duals and decompositions.
//
// An error names the file, the line and the cause. Files may be compressed, and are replaced atomically.
// See docs/formats.md for each format.
package readers

import (
	"cmp"
	"context"
	"io"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/dec"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// Format is a file format for models.
type Format string

// The formats, named as their extensions are. The last three are tables of jobs, and are only read.
const (
	MPS  Format = "mps"
	LP   Format = "lp"
	TKP  Format = "tkp"
	CSV  Format = "csv"
	TSV  Format = "tsv"
	XLSX Format = "xlsx"
)

// FormatOf returns the format that a file's name tells, or "".
func FormatOf(path string) Format { return Format(formats.FormatOf(path)) }

// Options say what a file cannot. The zero value suits all but tables, which need a capacity.
type Options struct {
	Encoding string               // of text that is not Unicode, such as "windows-1251"
	Warn     func(message string) // told where the file could have been read in another way
	Stdin    io.Reader            // what the path "-" reads

	// Capacities makes a resource of each column that it names. "" is the column weight, or a TKP file's one resource.
	Capacities map[string]float64
	// CapacityTable is a file, or a sheet of the workbook, with capacities by date.
	CapacityTable string
	// Columns has the table's own header for a role, such as "start" or "mandatory".
	Columns map[string]string
	Budget  *float64 // for the column cost
	Sheet   string   // of a workbook, where several have jobs

	Decimal      string // "point" or "comma", where the numbers do not tell
	DateOrder    string // "dmy" or "mdy", where the dates do not tell
	DurationUnit string // "years", "months", "weeks", "days", "hours", "minutes" or "seconds"
	Step         string // between the starts of a flexible job, such as "15m"

	// InclusiveEnd makes a job use the day that is its end, or among plain numbers the period of that number.
	InclusiveEnd bool
}

func (o *Options) internal() formats.Options {
	return formats.Options{
		Text: text.Options{Encoding: o.Encoding, Warn: o.Warn, Stdin: o.Stdin},
		Sheet: sheet.Options{
			Capacities: o.Capacities, Columns: o.Columns, Budget: o.Budget,
			Decimal: o.Decimal, DateOrder: o.DateOrder, DurationUnit: o.DurationUnit, Step: o.Step, InclusiveEnd: o.InclusiveEnd,
		},
		JobsSheet: o.Sheet, CapacityTable: o.CapacityTable,
	}
}

// File is a model, in its one field Model, with what else its file held.
// For a model from elsewhere, use &File{Model: m}.
type File formats.Input

func (f *File) input() *formats.Input { return (*formats.Input)(f) }

// ReadFile reads a model in the format that its name tells, or else its content.
func ReadFile(ctx context.Context, path string, options Options) (*File, error) {
	in, err := formats.ReadModel(ctx, path, options.internal())
	return (*File)(in), err
}

// Read reads a model in a format, or with "" in the one that its content tells.
func Read(ctx context.Context, r io.Reader, format Format, options Options) (*File, error) {
	options.Stdin = r
	in, err := formats.ReadAs(ctx, "-", formats.Format(format), options.internal())
	return (*File)(in), err
}

// Write writes the model as MPS, LP or TKP, and returns how many names the format made it change.
func (f *File) Write(ctx context.Context, w io.Writer, format Format) (renamed int, err error) {
	return f.input().Write(ctx, w, formats.Format(format))
}

// WriteFile is Write to a file, with "" for the format that its name tells. A name that ends in .gz is compressed.
func (f *File) WriteFile(ctx context.Context, path string, format Format) (renamed int, err error) {
	err = formats.WriteFile(path, func(w io.Writer) error {
		renamed, err = f.Write(ctx, w, cmp.Or(format, FormatOf(path)))
		return err
	})
	return renamed, err
}

// Check is [model.Model.Check], but holds a solution to indicator, SOS and semi-continuous constraints as the file meant them.
func (f *File) Check(x []float64) error { return f.input().Check(x) }

// Solution is the content of a solution or start file.
type Solution struct {
	Values    []float64 // with 0, or its only value, for a variable that is not listed
	Start     []float64 // for newel.WithStart: with NaN for those, unless they are meant as 0
	Objective float64   // as the file claims it, or NaN
}

// ReadSolution reads a solution or a start: Newel's own, or that of MIPLIB, SCIP, CBC, HiGHS, CPLEX or Gurobi.
func (f *File) ReadSolution(ctx context.Context, path string, options Options) (*Solution, error) {
	values, start, objective, err := f.input().ReadSolution(ctx, path, options.internal())
	if err != nil {
		return nil, err
	}
	return &Solution{values, start, objective}, nil
}

// WriteSolution writes MIPLIB's format. For jobs, a name that ends in .csv or .tsv gets a list of the chosen ones, and .xlsx the plan.
func (f *File) WriteSolution(path string, x []float64) error { return f.input().WriteSolution(path, x) }

// WritePlan writes the whole table of jobs with what was chosen and when, as .csv, .tsv or .xlsx.
func (f *File) WritePlan(path string, x []float64) error { return f.input().WritePlan(path, x) }

// Duals is a solution with its dual values.
type Duals struct {
	Activities, Duals    []float64 // by row
	Values, ReducedCosts []float64 // by variable
}

// WriteDuals writes a table with a line for each row and each variable, as CSV or, if the name tells so, TSV.
func (f *File) WriteDuals(path string, d Duals) error {
	return f.input().WriteDuals(path, d.Activities, d.Duals, d.Values, d.ReducedCosts)
}

// ReadBlocks reads the rows of each block from a .dec file.
func ReadBlocks(ctx context.Context, path string, m *model.Model, options Options) ([][]int, error) {
	return formats.ReadBlocks(ctx, path, m, options.internal())
}

// WriteBlocks writes the rows of each block as a .dec file.
func WriteBlocks(path string, m *model.Model, blocks [][]int) error {
	if err := cmp.Or(m.Validate(), blockform.CheckBlocks(m, blocks)); err != nil {
		return err
	}
	return formats.WriteFile(path, func(w io.Writer) error { return dec.Write(w, m, blockform.New(m, "", blocks)) })
}
