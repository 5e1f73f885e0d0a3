package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/jobs/plan"
	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/readers"
)

// inputFlags say how files are read.
type inputFlags struct{ options readers.Options }

// inputFlagNames are those of the flags below.
var inputFlagNames = []string{"capacity", "capacity-table", "column", "budget", "step", "sheet", "inclusive-end", "duration-unit", "decimal", "date-order", "encoding"}

func (f *inputFlags) register(command *cobra.Command) {
	flags, o := command.Flags(), &f.options
	o.Stdin, o.Warn, o.Capacities, o.Columns = os.Stdin, warn, map[string]float64{}, map[string]string{}
	flags.Var(capacities(o.Capacities), "capacity", "the capacity of a column, as in memory=64, or 100 for weight; repeat it for more")
	flags.StringVar(&o.CapacityTable, "capacity-table", "", "take capacities by date from this `file` or sheet")
	flags.Var(columns(o.Columns), "column", "your own header for a role, as in start=Arrival; repeat it for more")
	flags.Var(budget{&o.Budget}, "budget", "the most that the column cost may add up to")
	flags.StringVar(&o.Step, "step", "", "the `time` between a flexible job's starts, as in 15m (default the finest that matters)")
	flags.StringVar(&o.Sheet, "sheet", "", "the `name` of the sheet with the jobs, where a workbook has several")
	flags.BoolVar(&o.InclusiveEnd, "inclusive-end", false, "count a job's end date as used, so that one from Monday to Monday takes a day")
	addChoice(command, &o.DurationUnit, "duration-unit", sheet.DurationUnits, "the unit of durations, where the table does not tell")
	addChoice(command, &o.Decimal, "decimal", []string{"point", "comma"}, "the decimal mark of a table, where its numbers do not tell")
	addChoice(command, &o.DateOrder, "date-order", []string{"dmy", "mdy"}, "the order in a table's dates, where they do not tell")
	flags.StringVar(&o.Encoding, "encoding", "", "the code page of a file that is not Unicode, by `name`")
}

func warn(message string) { fmt.Fprintln(os.Stderr, "warning:", message) }

// read reads a model. It returns when ctx ends, even if a pipe keeps the reader waiting.
func (f *inputFlags) read(ctx context.Context, path string) (*readers.File, error) {
	var file *readers.File
	done := make(chan error, 1)
	go func() {
		var err error
		file, err = readers.ReadFile(ctx, path, f.options)
		done <- err
	}()
	select {
	case err := <-done:
		return file, err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// details returns what a file held beside its model, which only reports and checks of paths need.
func details(file *readers.File) *formats.Input { return (*formats.Input)(file) }

// mapping is a flag of keys and values, which it gathers from the flags, the environment and the config file.
type mapping interface {
	// setDefault takes "key=value" from a setting, unless a stronger one has given that key.
	setDefault(pair string) error
}

// pairsIn parts "a=1,b=2". A comma that no further key follows belongs to its value or header.
func pairsIn(text string) []string {
	pairs := strings.Split(text, ",")
	if slices.ContainsFunc(pairs[1:], func(pair string) bool { return !strings.Contains(pair, "=") }) {
		return []string{text}
	}
	if _, err := strconv.ParseFloat(pairs[0], 64); err != nil && !strings.Contains(pairs[0], "=") {
		return []string{text}
	}
	return pairs
}

// capacities is the flag --capacity.
type capacities map[string]float64

func (c capacities) Type() string { return "[header=]number" }

func (c capacities) String() string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(c)) {
		pairs = append(pairs, strings.TrimPrefix(name+"="+strconv.FormatFloat(c[name], 'g', -1, 64), "="))
	}
	return strings.Join(pairs, ",")
}

func (c capacities) Set(text string) error {
	for _, pair := range pairsIn(text) {
		name, value, err := parseCapacity(pair)
		if err != nil {
			return err
		}
		if earlier, given := c[name]; given && earlier != value {
			warn(fmt.Sprintf("--capacity %s replaces the %v given before; for several resources, name each, as in --capacity cpu=8 --capacity memory=64", pair, earlier))
		}
		c[name] = value
	}
	return nil
}

func (c capacities) setDefault(pair string) error {
	name, value, err := parseCapacity(pair)
	if _, given := c[name]; err == nil && !given {
		c[name] = value
	}
	return err
}

func parseCapacity(pair string) (name string, value float64, err error) {
	split := strings.LastIndex(pair, "=")
	name = sheet.Key(pair[:max(split, 0)])
	if name == plan.DefaultResource {
		name = ""
	}
	if value, err = parseAmount(pair[split+1:]); err != nil {
		return "", 0, errors.New("expected a number, or a header and a number as in memory=64; capacities by date come from --capacity-table")
	}
	return name, value, tkp.CheckCapacity(value)
}

// spacedThousands matches a number with spaces of any kind between its thousands.
var spacedThousands = regexp.MustCompile(`^-?\d{1,3}(\p{Zs}\d{3})+(\.\d*)?$`)

func parseAmount(text string) (float64, error) {
	text = strings.TrimSpace(text)
	if spacedThousands.MatchString(text) {
		text = strings.Join(strings.Fields(text), "")
	}
	return strconv.ParseFloat(text, 64)
}

// columns is the flag --column.
type columns map[string]string

func (c columns) Type() string { return "role=header" }

func (c columns) String() string {
	var pairs []string
	for _, role := range slices.Sorted(maps.Keys(c)) {
		pairs = append(pairs, role+"="+c[role])
	}
	return strings.Join(pairs, ",")
}

func (c columns) Set(text string) error {
	for _, pair := range pairsIn(text) {
		role, header, err := parseColumn(pair)
		if err != nil {
			return err
		}
		if earlier, given := c[role]; given && earlier != header {
			return fmt.Errorf("the role %s has the column %q already", role, earlier)
		}
		c[role] = header
	}
	return nil
}

func (c columns) setDefault(pair string) error {
	role, header, err := parseColumn(pair)
	rival := map[string]string{"end": "duration", "duration": "end"}[role]
	if _, given := c[role]; err == nil && !given && c[rival] == "" {
		c[role] = header
	}
	return err
}

func parseColumn(pair string) (role, header string, err error) {
	role, header, found := strings.Cut(pair, "=")
	if !found {
		return "", "", errors.New("expected a role and a header, as in start=Arrival")
	}
	return sheet.Key(role), header, sheet.CheckRole(role)
}

// budget is a flag whose value is nil until it is set.
type budget struct{ value **float64 }

func (b budget) Type() string { return "number" }

func (b budget) String() string {
	if *b.value == nil {
		return ""
	}
	return strconv.FormatFloat(**b.value, 'g', -1, 64)
}

func (b budget) Set(text string) error {
	value, err := parseAmount(text)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return errors.New("expected a number")
	}
	*b.value = &value
	return nil
}
