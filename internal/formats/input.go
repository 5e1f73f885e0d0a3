package formats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/formats/cplexlp"
	"github.com/newel-solver/newel/internal/formats/mps"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/formats/special"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/formats/tkpfile"
	"github.com/newel-solver/newel/internal/jobs/plan"
	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
)

// Input is a model and what else its file held. Package readers shows its fields, so Model is the only exported one.
type Input struct {
	Model *model.Model

	read *model.Model // the model to which the rest belongs

	sheet *sheet.Sheet // nil unless the file listed jobs
	rules []plan.Rule

	original  *special.Model // nil unless it had to be rewritten
	rewritten *special.Linear
}

// Plan returns the jobs that the file listed, or nil.
func (in *Input) Plan() *plan.Plan {
	if in.sheet == nil {
		return nil
	}
	return in.sheet.Plan
}

// FromInstance returns the input of a temporal knapsack problem.
func FromInstance(instance *tkp.Instance) (*Input, error) {
	return fromSheet(&sheet.Sheet{Plan: plan.FromInstance(instance)})
}

func fromSheet(s *sheet.Sheet) (in *Input, err error) {
	in = &Input{sheet: s}
	in.Model, in.rules, err = s.Plan.Model()
	in.read = in.Model
	return in, err
}

// ReadModel reads a model in the format that its name tells, or else its content.
func ReadModel(ctx context.Context, path string, options Options) (*Input, error) {
	return ReadAs(ctx, path, FormatOf(path), options)
}

// ReadAs reads a model in a format, or with "" in the one that its content tells.
func ReadAs(ctx context.Context, path string, format Format, options Options) (in *Input, err error) {
	if format == XLSX {
		in, err = readWorkbook(ctx, path, options)
	} else {
		in, err = parse(ctx, path, options, func(lines *text.Lines) (*Input, error) { return readText(ctx, lines, format, options) })
	}
	if err == nil {
		in.Model.Name = cmp.Or(in.Model.Name, InstanceName(path))
		err = in.Model.Validate()
	}
	if err == nil {
		return in, nil
	}
	_, named := errors.AsType[*text.Error](err)
	if _, absent := errors.AsType[*os.PathError](err); named || absent || ctx.Err() != nil {
		return nil, err
	}
	return nil, &text.Error{File: path, Cause: err.Error()}
}

func readText(ctx context.Context, lines *text.Lines, format Format, options Options) (*Input, error) {
	if format == "" {
		format = recognize(lines.Head, options.Sheet)
	}
	switch format {
	case MPS:
		return readProgram(lines, mps.Read, options)
	case LP:
		return readProgram(lines, cplexlp.Read, options)
	case TKP:
		return readItems(lines, options)
	case CSV, TSV:
		jobs, err := sheet.JobsHeader(options.Sheet).Read(lines)
		if err != nil {
			return nil, err
		}
		return readJobs(ctx, jobs, nil, options)
	case "":
		return nil, unrecognized(lines)
	}
	return nil, fmt.Errorf("there is no format %q", format)
}

func unrecognized(lines *text.Lines) error {
	if !lines.Next() && lines.Err() != nil {
		return lines.Err()
	} else if strings.TrimSpace(lines.Head) == "" {
		return lines.ErrorAt(0, "the file is empty")
	}
	return lines.ErrorAt(1, "this starts like no TKP, MPS or LP file, nor like a table with the columns profit, weight, start and end")
}

// needsTable reports whether an option would be ignored by all but a table.
func (o *Options) needsTable() bool {
	_, plain := o.Sheet.Capacities[""]
	return o.CapacityTable != "" || o.Sheet.Budget != nil || len(o.Sheet.Capacities) > 1 || len(o.Sheet.Capacities) == 1 && !plain
}

const tableOptions = "--budget, --capacity-table and the capacities of named resources apply to a table of jobs"

func readProgram(lines *text.Lines, read func(*text.Lines) (*special.Model, error), options Options) (*Input, error) {
	original, err := read(lines)
	switch {
	case err != nil:
		return nil, err
	case options.needsTable():
		return nil, lines.ErrorAt(0, tableOptions+", not to an MPS or LP model")
	case len(options.Sheet.Capacities) > 0:
		return nil, lines.ErrorAt(0, "--capacity applies to temporal knapsack items, not to an MPS or LP model")
	case original.Plain():
		return &Input{Model: &original.Model}, nil
	}
	if err := original.Validate(); err != nil {
		return nil, lines.ErrorAt(0, "%v", err)
	}
	rewritten, err := original.Rewrite()
	if refusal, refused := errors.AsType[*special.Refusal](err); refused {
		return nil, lines.ErrorAt(refusal.Line, "%s", refusal.Cause)
	}
	lines.WarnAt(0, "indicator, SOS and semi-continuous constraints are rewritten as linear ones, with %d more rows and %d more binaries",
		len(rewritten.Rows)-len(original.Rows), len(rewritten.Variables)-len(original.Variables))
	return &Input{Model: rewritten.Model, read: rewritten.Model, original: original, rewritten: rewritten}, err
}

func readItems(lines *text.Lines, options Options) (*Input, error) {
	instance, err := tkpfile.Read(lines)
	if err != nil {
		return nil, err
	}
	if options.needsTable() {
		return nil, lines.ErrorAt(0, tableOptions+", not to a TKP file")
	}
	if capacity, given := options.Sheet.Capacities[""]; given {
		if err := tkp.CheckCapacity(capacity); err != nil {
			return nil, err
		}
		instance.Capacity = capacity
	}
	return FromInstance(instance)
}

func openWorkbook(ctx context.Context, path string, options Options) (*sheet.Workbook, error) {
	if path == "-" && options.Text.Stdin != nil {
		return sheet.OpenWorkbook(ctx, "standard input", options.Text.Stdin, options.Text)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	book, err := sheet.OpenWorkbook(ctx, path, file, options.Text)
	return book, errors.Join(err, file.Close())
}

func readWorkbook(ctx context.Context, path string, options Options) (*Input, error) {
	book, err := openWorkbook(ctx, path, options)
	if err != nil {
		return nil, err
	}
	capacitySheet := cmp.Or(book.Sheet("capacity"), book.Sheet("capacities"))
	if options.CapacityTable != "" {
		capacitySheet = book.Sheet(options.CapacityTable)
	}
	jobs, err := book.Find(options.JobsSheet, sheet.JobsHeader(options.Sheet), capacitySheet)
	if err != nil {
		return nil, err
	}
	var capacities *sheet.Table
	if capacitySheet != "" {
		if capacities, err = book.Find(capacitySheet, sheet.CapacitiesHeader(options.Sheet), ""); err != nil {
			return nil, err
		}
	}
	if others := slices.DeleteFunc(book.Sheets(), func(name string) bool { return name == jobs.SheetName() || name == capacitySheet }); len(others) > 0 {
		jobs.WarnWhole(0, "these sheets are not used: "+strings.Join(others, ", "))
	}
	return readJobs(ctx, jobs, capacities, options)
}

// readTable reads a table that goes with a model.
func readTable(ctx context.Context, path string, header sheet.Header, options Options) (*sheet.Table, error) {
	if FormatOf(path) != XLSX {
		return parse(ctx, path, options, header.Read)
	}
	book, err := openWorkbook(ctx, path, options)
	if err != nil {
		return nil, err
	}
	return book.Find("", header, "")
}

func readJobs(ctx context.Context, jobs, capacities *sheet.Table, options Options) (in *Input, err error) {
	if capacities == nil && options.CapacityTable != "" {
		if capacities, err = readTable(ctx, options.CapacityTable, sheet.CapacitiesHeader(options.Sheet), options); err != nil {
			return nil, err
		}
	}
	s, err := sheet.Read(jobs, capacities, options.Sheet)
	if err != nil {
		return nil, err
	}
	return fromSheet(s)
}

// Write writes the model, and returns how many names the format made it change.
func (in *Input) Write(ctx context.Context, out io.Writer, format Format) (renamed int, err error) {
	if err := in.Model.Validate(); err != nil {
		return 0, err
	}
	switch format {
	case MPS:
		return mps.Write(out, in.Model)
	case LP:
		return cplexlp.Write(out, in.Model)
	case TKP:
		instance, err := in.instance(ctx)
		if err != nil {
			return 0, fmt.Errorf("%s is no temporal knapsack problem: %w", cmp.Or(in.Model.Name, "the model"), err)
		}
		return 0, tkpfile.Write(out, instance)
	}
	return 0, fmt.Errorf("models are written as mps, lp or tkp, not as %q", format)
}

// instance keeps the times of the file, unless the caller has put another model in its place.
func (in *Input) instance(ctx context.Context) (*tkp.Instance, error) {
	if in.sheet != nil && in.read == in.Model {
		if instance := in.sheet.Plan.Instance(); instance != nil {
			return instance, nil
		}
	}
	return tkp.FromModel(in.Model, detect.Analyze(ctx, in.Model).Order().Rows)
}
