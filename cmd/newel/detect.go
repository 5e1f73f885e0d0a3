package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/decomposition"
	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/report"
	"github.com/newel-solver/newel/readers"
)

type detectCommand struct {
	inputFlags
	structureFlags
	write, plot string
	json        bool
}

func newDetect() *cobra.Command {
	c := &detectCommand{}
	command := &cobra.Command{
		Use:     "detect FILE",
		Short:   "Show the structure of a model",
		Example: "  newel detect model.mps --write model.dec --plot model.png",
		Args:    cobra.ExactArgs(1), RunE: action(c.run),
	}
	flags := command.Flags()
	flags.StringVar(&c.write, "write", "", "write the best decomposition to this .dec `file`")
	flags.StringVar(&c.plot, "plot", "", "draw the matrix before and after in this .svg or .png `file`")
	flags.BoolVar(&c.json, "json", false, "print the result as JSON")
	c.structureFlags.register(command)
	c.inputFlags.register(command)
	return command
}

func (c *detectCommand) run(command *cobra.Command, arguments []string) error {
	ctx := command.Context()
	if err := checkOptions(c.solveOptions()); err != nil {
		return err
	}
	format, err := report.PictureFormat(c.plot)
	if c.plot != "" && err != nil {
		return usage{err}
	}
	inputs := rewritten(inputsOf(command, arguments...), command.Flag("dec").Value.String(), c.write)
	if err := probeOutputs(inputs, c.write, c.plot); err != nil {
		return err
	}
	input, err := c.read(ctx, arguments[0])
	if err == nil {
		err = c.readBlocks(ctx, input.Model, c.options)
	}
	if err != nil {
		return err
	}
	m := input.Model
	candidates, err := c.decompose(ctx, m)
	if err != nil {
		return err
	}
	if c.write != "" {
		err = readers.WriteBlocks(c.write, m, candidates[0].Blocks())
	}
	if c.plot != "" && err == nil {
		err = formats.WriteFile(c.plot, func(out io.Writer) error { return report.DrawMatrix(out, format, m, candidates[0]) })
	}
	if err != nil {
		return err
	}
	structure := report.NewStructure(m, candidates)
	structure.ChainSearch.Suits, structure.ChainSearch.Reason = decomposition.SuitsChainSearch(ctx, m)
	if c.json {
		return printJSON(structure)
	}
	return structure.Write(stdout)
}
