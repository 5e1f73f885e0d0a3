// Package formats chooses among the file formats, which are its subpackages.
package formats

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/newel-solver/newel/internal/base/atomicfile"
	"github.com/newel-solver/newel/internal/formats/dec"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/formats/sol"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/model"
)

// Format is a file format for models.
type Format string

// The formats, named as their extensions are.
const (
	TKP  Format = "tkp"
	MPS  Format = "mps"
	LP   Format = "lp"
	CSV  Format = "csv"
	TSV  Format = "tsv"
	XLSX Format = "xlsx"
)

// Options apply to every file that is read.
type Options struct {
	Text  text.Options
	Sheet sheet.Options

	JobsSheet     string // of a workbook; "" is the only one with such a table
	CapacityTable string // a file, or a sheet of the jobs' workbook
}

// IsTable reports whether a format is one of tables.
func (f Format) IsTable() bool { return f == CSV || f == TSV || f == XLSX }

// split returns a file's name without its folder and known extensions, and the format that those tell, if any.
func split(path string) (name string, format Format) {
	name = filepath.Base(path)
	if extension := strings.ToLower(filepath.Ext(name)); extension == ".gz" || extension == ".bz2" {
		name = name[:len(name)-len(extension)]
	}
	extension := filepath.Ext(name)
	switch format := Format(strings.ToLower(strings.TrimPrefix(extension, "."))); format {
	case TKP, MPS, LP, CSV, TSV, XLSX:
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

func recognize(head string, options sheet.Options) Format {
	switch {
	case plainTKP.MatchString(head):
		return TKP
	case mpsStart.MatchString(head):
		return MPS
	case lpStart.MatchString(head) && !tkpStart.MatchString(head):
		return LP
	case sheet.Recognize(head, options) && !tkpStart.MatchString(head):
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

// ReadBlocks reads a .dec file.
func ReadBlocks(ctx context.Context, path string, m *model.Model, options Options) ([][]int, error) {
	return parse(ctx, path, options, func(lines *text.Lines) ([][]int, error) { return dec.Read(lines, m) })
}

// ReadReferences reads a .solu file.
func ReadReferences(ctx context.Context, path string, options Options) (map[string]sol.Reference, error) {
	return parse(ctx, path, options, sol.ReadReferences)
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
