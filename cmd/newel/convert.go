package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/internal/base/atomicfile"
	"github.com/newel-solver/newel/readers"
)

var writableFormats = []string{string(readers.MPS), string(readers.LP), string(readers.TKP)}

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
			inputs := inputsOf(command, arguments[0])
			if format == readers.FormatOf(arguments[0]) {
				inputs = rewritten(inputs, arguments[0], arguments[1])
			}
			if err := probeModel(inputs, arguments[1]); err != nil {
				return err
			}
			input, err := in.read(command.Context(), arguments[0])
			if err != nil {
				return err
			}
			return writeModel(command.Context(), input, arguments[1], format)
		}),
	}
	addChoice(command, &to, "format", writableFormats, "the format of OUT, where its name does not tell")
	in.register(command)
	return command
}

// outputFormat takes the flag, then the file's name, then the fallback.
func outputFormat(path, flag string, fallback readers.Format) (readers.Format, error) {
	for _, format := range []readers.Format{readers.Format(flag), readers.FormatOf(path), fallback} {
		if format == readers.CSV || format == readers.TSV || format == readers.XLSX {
			break
		} else if format != "" {
			return format, nil
		}
	}
	return "", usage{fmt.Errorf("end the name %s in .mps, .lp or .tkp, or set --format", path)}
}

// probeModel is probeOutputs for a command that prints nothing but the model, and that only for the path "-".
func probeModel(inputs []string, path string) error {
	if path == "-" {
		return nil
	}
	return cmp.Or(spareInputs(inputs, path), atomicfile.Probe(path))
}

func writeModel(ctx context.Context, file *readers.File, path string, format readers.Format) (err error) {
	var renamed int
	if path == "-" {
		renamed, err = file.Write(ctx, stdout, format)
	} else {
		renamed, err = file.WriteFile(ctx, path, format)
	}
	if renamed > 0 {
		warn(fmt.Sprintf("%d names were changed to suit the %s format", renamed, format))
	}
	return err
}
