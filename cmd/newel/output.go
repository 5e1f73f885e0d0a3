package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"sync"

	"github.com/newel-solver/newel/internal/atomicfile"
	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/solve"
)

func printJSON[T any](value T) error { return json.NewEncoder(os.Stdout).Encode(value) }

// probeOutputs reports an output that cannot be written, or that would replace an input.
func probeOutputs(inputs []string, outputs ...string) error {
	for _, output := range outputs {
		if output == "" {
			continue
		}
		if err := atomicfile.Probe(output); err != nil {
			return err
		}
		for _, input := range inputs {
			in, inErr := os.Stat(input)
			if out, outErr := os.Stat(output); inErr == nil && outErr == nil && in.Mode().IsRegular() && os.SameFile(in, out) {
				return fmt.Errorf("writing %s would replace the input", output)
			}
		}
	}
	return nil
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

// keeper writes each better solution in the background, so a slow disk does not
// hold up the search. It skips a solution only for a better one that is waiting.
type keeper struct {
	input   *formats.Input
	path    string
	latest  []float64
	waiting chan []float64
	writer  sync.WaitGroup
	err     error // of the last write
}

func keepSolutions(input *formats.Input, path string) *keeper {
	k := &keeper{input: input, path: path}
	// A pipe cannot be rewritten, so it gets the last solution only.
	if path != "" && !atomicfile.IsStream(path) {
		k.waiting = make(chan []float64, 1)
		k.writer.Go(func() {
			for x := range k.waiting {
				k.err = input.WriteSolution(path, x)
			}
		})
	}
	return k
}

func (k *keeper) offer(x []float64) {
	if x == nil || k.latest != nil && (len(x) == 0 || &x[0] == &k.latest[0]) {
		return
	}
	k.latest = x
	if k.waiting == nil {
		return
	}
	select {
	case <-k.waiting:
	default:
	}
	k.waiting <- x
}

func (k *keeper) close(result *solve.Result) error {
	if result != nil {
		k.offer(result.Solution)
	}
	switch {
	case k.path == "":
		return nil
	case k.waiting != nil:
		close(k.waiting)
		k.writer.Wait()
	case k.latest != nil:
		k.err = k.input.WriteSolution(k.path, k.latest)
	}
	if k.latest == nil {
		fmt.Fprintf(os.Stderr, "warning: there is no solution, so %s was not written\n", k.path)
	}
	return k.err
}
