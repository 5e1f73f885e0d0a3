// Command newel solves mixed-integer programs by decomposition. See docs/commands.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// Exit codes. A solve that ends with any status exits 0.
const (
	exitFailure = 1
	exitUsage   = 2
	exitSignal  = 130
)

// failure is an error from a command's work. Every other error is one of usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// usage marks an error that a command finds in its flags.
type usage struct{ error }

func main() { os.Exit(run()) }

func run() int {
	paceCollector()
	command, err := newRoot().ExecuteContextC(interruptible())
	if stdout.err != nil && errors.Is(err, stdout.err) {
		err = failure{err}
	} else if stdout.err != nil {
		err = failure{errors.Join(err, stdout.err)}
	}
	if err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "newel:", err)
	if _, failed := errors.AsType[failure](err); failed {
		return exitFailure
	}
	fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", command.CommandPath())
	return exitUsage
}

// interruptible returns a context that the first signal ends. The second ends the process.
func interruptible() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel(errors.New("interrupted"))
		<-signals
		os.Exit(exitSignal)
	}()
	return ctx
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "newel",
		Short: "Newel solves mixed-integer programs by decomposition",
		Long: `Newel solves mixed-integer programs by decomposition.

It reads MPS, LP and temporal knapsack files and tables of jobs, finds chain or block structure, and proves the optimum.
A setting comes from its flag, then from a variable such as NEWEL_TIME_LIMIT, then from --config.`,
		Version: version(), SilenceErrors: true, SilenceUsage: true,
	}
	root.SetOut(stdout)
	root.PersistentFlags().String("config", "", "read settings from this YAML, TOML or JSON `file`")
	root.AddCommand(newSolve(), newDetect(), newCheck(), newConvert(), newGenerate(), newCompare(), newBench(), newHighs(), newVersion())
	groupHelp(root)
	return root
}

// action adapts a command's work: it applies the settings first, and marks the errors.
func action(work func(command *cobra.Command, arguments []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, arguments []string) error {
		err := applySettings(command)
		if err == nil {
			err = work(command, arguments)
		}
		if _, misused := errors.AsType[usage](err); err == nil || misused {
			return err
		}
		return failure{err}
	}
}
