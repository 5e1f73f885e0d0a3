package bench

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/formats/sol"
	"github.com/newel-solver/newel/internal/lpsolver/highs"
	"github.com/newel-solver/newel/internal/report"
)

// Method is a name for some flags of "newel solve".
type Method struct {
	Name  string
	Flags []string
}

// Task is a run still to be made.
type Task struct {
	Instance
	Method Method
}

// Plan returns the tasks of shard number shard, counted from 1, that the
// results lack. A failed run is taken out of the results and made again.
func (r *Results) Plan(instances []Instance, methods []Method, shard, shards int) []Task {
	var tasks []Task
	for k, instance := range instances {
		for _, method := range methods {
			key := runKey{instance.Folder, instance.Name, method.Name}
			if k%shards != shard-1 {
				continue
			}
			r.Runs = slices.DeleteFunc(r.Runs, func(run Run) bool { return run.key() == key && run.Verdict == Failed })
			if !slices.ContainsFunc(r.Runs, func(run Run) bool { return run.key() == key }) {
				tasks = append(tasks, Task{instance, method})
			}
		}
	}
	return tasks
}

// Runner makes runs.
type Runner struct {
	Executable string   // of newel
	InputFlags []string // those of the settings that "newel check" needs too
	References map[string]sol.Reference
	Jobs       int
	Version    string          // of the executable
	Finished   func(Run) error // called after each run is added, one call at a time
}

// Run adds the runs of the tasks to the results. A run that ctx cuts short is left out.
func (runner *Runner) Run(ctx context.Context, results *Results, tasks []Task) error {
	for k := range results.Runs {
		if run := &results.Runs[k]; run.Verdict != Failed && run.Result != nil && runner.References != nil {
			run.judge(runner.References)
		}
	}
	folder, err := os.MkdirTemp("", "newel-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	var mutex sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runner.Jobs)
	for number, task := range tasks {
		group.Go(func() error {
			run := runner.one(ctx, results, task, filepath.Join(folder, fmt.Sprintf("%d.sol", number)))
			if ctx.Err() != nil || run.Result != nil && run.Result.Status == newel.Interrupted {
				return cmp.Or(context.Cause(ctx), errors.New("a run was interrupted"))
			}
			mutex.Lock()
			defer mutex.Unlock()
			results.Runs = append(results.Runs, run)
			results.sort()
			return runner.Finished(run)
		})
	}
	return group.Wait()
}

func (runner *Runner) one(ctx context.Context, results *Results, task Task, solution string) Run {
	run := Run{Instance: task.Name, Folder: task.Folder, Method: task.Method.Name, Reference: report.None(), Verdict: Failed}
	run.Version, run.Machine = runner.Version, machine()
	defer os.Remove(solution)
	solving, cancel := ctx, func() {}
	if results.TimeLimit > 0 {
		// The solver keeps its own limit. This one catches a hang.
		solving, cancel = context.WithTimeout(ctx, time.Duration((1.2*results.TimeLimit+10)*float64(time.Second)))
	}
	defer cancel()
	began := time.Now()
	output, state, err := runner.call(solving, slices.Concat(
		[]string{"solve", task.Path, "--json", "--quiet", "--solution", solution}, results.Settings, task.Method.Flags))
	run.Seconds, run.PeakMemory = math.Round(time.Since(began).Seconds()*1e4)/1e4, peakMemory(state)
	if err == nil {
		err = json.Unmarshal(output, &run.Result)
	}
	// Another process verifies, so that this one stays small: a child's peak memory starts from its parent's.
	if err == nil && run.Result.Objective.Exists() {
		err = runner.verify(ctx, task, solution, run.Result.Objective)
	}
	if err != nil {
		run.Remark = err.Error()
	} else {
		run.judge(runner.References)
	}
	return run
}

func (runner *Runner) verify(ctx context.Context, task Task, solution string, claimed report.Number) error {
	output, _, err := runner.call(ctx, append([]string{"check", task.Path, solution}, runner.InputFlags...))
	if err != nil {
		return err
	}
	var objective float64
	if _, err := fmt.Sscanf(string(output), "feasible, objective %g", &objective); err != nil || report.Number(objective).String() != claimed.String() {
		return fmt.Errorf("the solve claims %v, but its solution is %s", claimed, bytes.TrimSpace(output))
	}
	return nil
}

// call runs newel with no settings but the given ones.
func (runner *Runner) call(ctx context.Context, arguments []string) ([]byte, *os.ProcessState, error) {
	command := exec.CommandContext(ctx, runner.Executable, arguments...)
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "NEWEL_") && !strings.HasPrefix(variable, highs.PathVariable+"=")
	})
	var complaints bytes.Buffer
	command.Stderr = &complaints
	output, err := command.Output()
	if ctx.Err() != nil {
		err = fmt.Errorf("newel %s was stopped: %w", arguments[0], ctx.Err())
	} else if err != nil {
		err = fmt.Errorf("%w: %.300s", err, strings.TrimSpace(complaints.String()))
	}
	return output, command.ProcessState, err
}
