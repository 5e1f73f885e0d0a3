package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/internal/blockform/detect"
	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/tkp"
)

var writableFormats = []string{string(formats.MPS), string(formats.LP), string(formats.TKP)}

func newConvert() *cobra.Command {
	var in inputFlags
	var to string
	command := &cobra.Command{
		Use:     "convert IN OUT",
		Short:   "Convert between TKP, MPS and LP",
		Long:    "Convert a model to the format that OUT's name tells. A name ending in .gz is compressed, and - is standard input or output.",
		Example: "  newel convert I45 I45.mps.gz",
		Args:    cobra.ExactArgs(2),
		RunE: action(func(command *cobra.Command, arguments []string) error {
			format, err := outputFormat(arguments[1], to, "")
			if err != nil {
				return err
			}
			input, err := in.read(command.Context(), arguments[0])
			if err != nil {
				return err
			}
			if format == formats.TKP && input.Items == nil {
				instance, err := tkp.FromModel(input.Model, detect.Analyze(command.Context(), input.Model).Order().Rows)
				if err != nil {
					return fmt.Errorf("%s is no temporal knapsack problem: %w", arguments[0], err)
				}
				input.Items = sheet.FromInstance(instance)
			}
			return writeModel(input, arguments[1], format)
		}),
	}
	addChoice(command, &to, "format", writableFormats, "the format of OUT, where its name does not tell")
	in.register(command)
	return command
}

// outputFormat takes the flag, then the file's name, then the fallback.
func outputFormat(path, flag string, fallback formats.Format) (formats.Format, error) {
	for _, format := range []formats.Format{formats.Format(flag), formats.FormatOf(path), fallback} {
		if format == formats.CSV || format == formats.TSV {
			break
		} else if format != "" {
			return format, nil
		}
	}
	return "", usage{fmt.Errorf("end the name %s in .mps, .lp or .tkp, or set --format", path)}
}

func writeModel(input *formats.Input, path string, format formats.Format) error {
	write := func(out io.Writer) error {
		renamed, err := input.Write(out, format)
		if renamed > 0 {
			fmt.Fprintf(os.Stderr, "warning: %d names were changed to suit the %s format\n", renamed, format)
		}
		return err
	}
	if path == "-" {
		return write(os.Stdout)
	}
	return formats.WriteFile(path, write)
}
