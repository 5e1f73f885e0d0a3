package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/internal/base/atomicfile"
)

// stdout takes all that the commands print, so that no failed write goes unnoticed.
var stdout = &watchedFile{file: os.Stdout}

// watchedFile remembers its first failure, and writes nothing after that.
type watchedFile struct {
	file *os.File
	err  error
}

func (w *watchedFile) Write(p []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.file.Write(p)
	}
	return n, w.err
}

func printJSON[T any](value T) error {
	encoder := json.NewEncoder(stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// inputsOf returns the paths, and the files that a command reads because of its flags. A start is not among them, since a solution may replace it.
func inputsOf(command *cobra.Command, paths ...string) []string {
	inputs := append(slices.Clone(paths), configPath(command))
	for _, name := range []string{"dec", "capacity-table", "solu"} {
		if flag := command.Flags().Lookup(name); flag != nil {
			inputs = append(inputs, flag.Value.String())
		}
	}
	return inputs
}

// rewritten returns the inputs without one that an output of its own format is to replace, and warns of that.
func rewritten(inputs []string, input, output string) []string {
	if input == "" || output == "" || atomicfile.IsStream(output) || !atomicfile.Same(input, output) {
		return inputs
	}
	warn(fmt.Sprintf("%s is written anew in its place, without its comments", input))
	return slices.DeleteFunc(inputs, func(path string) bool { return path == input })
}

// probeOutputs reports an output that cannot be written, or that would replace an input, another output,
// or the file that takes what the command prints. A path of "" is not given.
func probeOutputs(inputs []string, outputs ...string) error {
	for k, output := range outputs {
		if output == "" || atomicfile.IsStream(output) {
			continue
		}
		if err := atomicfile.Probe(output); err != nil {
			return err
		}
		for _, other := range outputs[:k] {
			if other != "" && atomicfile.Same(output, other) {
				return fmt.Errorf("two outputs would both be written to %s", bothNames(output, other))
			}
		}
		if atomicfile.IsOpenAs(output, os.Stdout) || atomicfile.IsOpenAs(output, os.Stderr) {
			return fmt.Errorf("writing %s would replace what the command prints, which goes to the same file", output)
		}
	}
	return spareInputs(inputs, outputs...)
}

// spareInputs reports an output that would replace an input.
func spareInputs(inputs []string, outputs ...string) error {
	for _, output := range outputs {
		if output == "" || atomicfile.IsStream(output) {
			continue
		}
		for _, input := range inputs {
			// An input that is no file, such as the name of a sheet, cannot be replaced.
			_, err := os.Stat(input)
			if input == "-" && atomicfile.IsOpenAs(output, os.Stdin) || err == nil && atomicfile.Same(output, input) {
				return fmt.Errorf("writing %s would replace the input %s", output, input)
			}
		}
	}
	return nil
}

func bothNames(path, other string) string {
	if path == other {
		return path
	}
	return path + ", which is also " + other
}

// firstLines shortens an error of many lines.
func firstLines(err error) string {
	const most = 50
	lines := strings.Split(err.Error(), "\n")
	if len(lines) > most {
		lines = append(lines[:most], fmt.Sprintf("and %d more", len(lines)-most))
	}
	return strings.Join(lines, "\n")
}
