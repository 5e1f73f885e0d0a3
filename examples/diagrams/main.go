// The three problems of Coppé, Gillard and Schaus, "Decision diagram-based branch-and-bound with caching
// for dominance and suboptimality detection", on package dd:
//
//	go run ./examples/diagrams tsptw|psp|srflp FILE...
//
// Each file of this folder has one model, with the merge and the rough bound of the paper's appendix.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/newel-solver/newel/pricing/dd"
)

// solver minimizes one instance. The costs in its result are negated, since package dd maximizes.
type solver func(ctx context.Context, options dd.Options) (result dd.Result, cost func(value float64) float64)

var problems = map[string]func(*numbers) (solver, error){"tsptw": readTour, "psp": readPlant, "srflp": readLayout}

// numbers is the content of an instance's file.
type numbers struct {
	list  []float64
	short bool // more were asked for than there are
}

func readNumbers(content string) (*numbers, error) {
	n := &numbers{}
	for k, line := range strings.Split(content, "\n") {
		line, _, _ = strings.Cut(line, "#")
		for field := range strings.FieldsSeq(strings.ReplaceAll(line, ",", " ")) {
			value, err := strconv.ParseFloat(field, 64)
			if err != nil || !(value >= 0 && value < 1e9) {
				return nil, fmt.Errorf("line %d: %q is no number from 0 to 1e9", k+1, field)
			}
			n.list = append(n.list, value)
		}
	}
	return n, nil
}

// take returns the next so many numbers, or zeros.
func (n *numbers) take(count int) []float64 {
	if count > len(n.list) {
		n.short = true
		return make([]float64, count)
	}
	taken := n.list[:count]
	n.list = n.list[count:]
	return taken
}

// size returns the next number, which counts something.
func (n *numbers) size(what string, most int) (int, error) {
	size := int(n.take(1)[0])
	if size < 1 || size > most {
		return 0, fmt.Errorf("the number of %s must be from 1 to %d, not %d", what, most, size)
	}
	return size, nil
}

func load(problem, path string) (solver, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	n, err := readNumbers(string(content))
	var solve solver
	if err == nil {
		solve, err = problems[problem](n)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	} else if n.short {
		return nil, fmt.Errorf("%s: the file ends too soon", path)
	}
	return solve, nil
}

func main() {
	var options dd.Options
	limit := flag.Duration("time-limit", 20*time.Second, "for each file")
	flag.IntVar(&options.Width, "width", 0, "the most states in a layer (default: the model's own)")
	flag.IntVar(&options.Threads, "threads", runtime.GOMAXPROCS(0), "the number of threads")
	flag.BoolVar(&options.NoCache, "no-cache", false, "turn the cache off")
	flag.Parse()
	if flag.NArg() < 2 || problems[flag.Arg(0)] == nil {
		log.Fatal("usage: diagrams [flags] tsptw|psp|srflp FILE...")
	}
	if options.NoCache {
		options.Cutset = dd.LastExactLayer // a frontier repeats too much work without a cache
	}
	proven, files := 0, flag.Args()[1:]
	fmt.Printf("%-40s %-7s %12s %12s %8s %11s\n", "file", "status", "cost", "bound", "seconds", "expanded")
	for _, path := range files {
		solve, err := load(flag.Arg(0), path)
		if err != nil {
			log.Fatal(err)
		}
		began := time.Now()
		ctx, cancel := context.WithTimeout(context.Background(), *limit)
		result, cost := solve(ctx, options)
		cancel()
		status, best := "open", "-"
		if result.Proven {
			status, proven = "proven", proven+1
		}
		if len(result.Solutions) > 0 {
			best = fmt.Sprintf("%.10g", cost(result.Solutions[0].Value))
		}
		fmt.Printf("%-40s %-7s %12s %12.10g %8.2f %11d\n", filepath.Base(path), status, best, cost(result.Bound), time.Since(began).Seconds(), result.Expanded)
	}
	fmt.Println(proven, "of", len(files), "proven")
}
