package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/tkpfile"
	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/readers"
)

// span is a flag such as 10-100, or 30 for 30-30.
type span struct{ *tkp.Range }

func (s span) Type() string { return "min-max" }

func (s span) String() string {
	if *s.Range == (tkp.Range{}) {
		return ""
	}
	return fmt.Sprintf("%d-%d", s.Min, s.Max)
}

func (s span) Set(text string) error {
	low, high, _ := strings.Cut(text, "-")
	var lowErr, highErr error
	s.Min, lowErr = strconv.Atoi(low)
	s.Max, highErr = strconv.Atoi(cmp.Or(high, low))
	if lowErr != nil || highErr != nil {
		return errors.New("expected a range such as 10-100")
	}
	return nil
}

type generateCommand struct {
	class, output, format string
	seed                  uint64
	capacity              int
	profit, weight        tkp.Range
	classI                tkp.ClassI
	classU                tkp.ClassU
}

func newGenerate() *cobra.Command {
	c := &generateCommand{class: "U", classI: tkp.ClassI{Active: tkp.Range{Min: 30, Max: 30}, KeptPercent: tkp.Range{Min: 90, Max: 95}}}
	command := &cobra.Command{
		Use:   "generate",
		Short: "Generate a temporal knapsack instance",
		Long:  "Generate an instance of class I or U of Caprara, Furini and Malaguti (2013). The same flags give the same file.",
		Example: `  newel generate --class U --duration 150 --capacity 750 --seed 1 --output dense.tkp
  newel generate --class I --rows 1280 --active 25-35 --kept 70-90`,
		Args: cobra.NoArgs, RunE: action(c.run),
	}
	flags := command.Flags()
	flags.SortFlags = false
	addChoice(command, &c.class, "class", []string{"I", "U"}, "the generator")
	flags.Uint64Var(&c.seed, "seed", 0, "the seed")
	flags.StringVarP(&c.output, "output", "o", "-", "write to this `file`")
	addChoice(command, &c.format, "format", writableFormats, "the format, where the file's name does not tell (default tkp)")
	flags.IntVar(&c.capacity, "capacity", 0, "the capacity (default 100 in class I, and by --alpha in class U)")
	flags.Var(span{&c.profit}, "profit", "the profits (default 10-100 in class I, 1-100 in class U)")
	flags.Var(span{&c.weight}, "weight", "the weights (default as the profits' default)")
	flags.IntVar(&c.classI.Rows, "rows", 768, "class I: the number of rows")
	flags.Var(span{&c.classI.Active}, "active", "class I: the items in a row")
	flags.Var(span{&c.classI.KeptPercent}, "kept", "class I: the percentage of them that comes from the row before")
	flags.BoolVar(&c.classI.ProfitIsWeight, "profit-is-weight", false, "class I: make each profit equal to its weight")
	flags.IntVar(&c.classU.Items, "items", 1000, "class U: the number of items")
	flags.IntVar(&c.classU.Horizon, "horizon", 1000, "class U: the latest start")
	flags.IntVar(&c.classU.Duration, "duration", 50, "class U: the longest duration")
	flags.Float64Var(&c.classU.Alpha, "alpha", 0.01, "class U: the capacity as a share of the total weight")
	return command
}

func (c *generateCommand) run(command *cobra.Command, _ []string) error {
	format, err := outputFormat(c.output, c.format, readers.TKP)
	if err != nil {
		return err
	}
	if err := probeModel(inputsOf(command), c.output); err != nil {
		return err
	}
	var instance *tkp.Instance
	if c.class == "I" {
		usual := tkp.Range{Min: 10, Max: 100}
		c.classI.Profit, c.classI.Weight, c.classI.Capacity = cmp.Or(c.profit, usual), cmp.Or(c.weight, usual), cmp.Or(c.capacity, 100)
		instance, err = c.classI.Generate(c.seed)
	} else {
		usual := tkp.Range{Min: 1, Max: 100}
		c.classU.Profit, c.classU.Weight, c.classU.Capacity = cmp.Or(c.profit, usual), cmp.Or(c.weight, usual), c.capacity
		instance, err = c.classU.Generate(c.seed)
	}
	if err != nil {
		return usage{err}
	}
	if format == readers.TKP {
		// The model of a long instance is far larger than its items.
		return writeItems(instance, c.output)
	}
	input, err := formats.FromInstance(instance)
	if err != nil {
		return err
	}
	return writeModel(command.Context(), (*readers.File)(input), c.output, format)
}

func writeItems(instance *tkp.Instance, path string) error {
	if path == "-" {
		return tkpfile.Write(stdout, instance)
	}
	return formats.WriteFile(path, func(out io.Writer) error { return tkpfile.Write(out, instance) })
}
