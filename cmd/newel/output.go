package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/newel-solver/newel/internal/atomicfile"
)

func printJSON[T any](value T) error {
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// probeOutputs reports an output that cannot be written, or that would replace an input.
func probeOutputs(inputs []string, outputs ...string) error {
	for k, output := range outputs {
		if output == "" {
			continue
		}
		if slices.Contains(outputs[:k], output) && !atomicfile.IsStream(output) {
			return fmt.Errorf("two outputs would both be written to %s", output)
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
	path    string
	write   func(path string, x []float64) error
	latest  []float64
	waiting chan []float64
	writer  sync.WaitGroup
	err     error // of the last write
}

// keep returns a keeper, which does nothing for the path "".
func keep(path string, write func(path string, x []float64) error) *keeper {
	k := &keeper{path: path, write: write}
	// A pipe cannot be rewritten, so it gets the last solution only.
	if path != "" && !atomicfile.IsStream(path) {
		k.waiting = make(chan []float64, 1)
		k.writer.Go(func() {
			for x := range k.waiting {
				k.err = write(path, x)
			}
		})
	}
	return k
}

func (k *keeper) offer(x []float64) {
	if x == nil || k.latest != nil && slices.Equal(x, k.latest) {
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

// close writes the last solution, which is nil if the solve has failed or found none.
func (k *keeper) close(last []float64) error {
	k.offer(last)
	switch {
	case k.path == "":
		return nil
	case k.waiting != nil:
		close(k.waiting)
		k.writer.Wait()
	case k.latest != nil:
		k.err = k.write(k.path, k.latest)
	}
	if k.latest == nil {
		warn("there is no solution, so " + k.path + " was not written")
	}
	return k.err
}
