package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/formats/text"
)

func newCheck() *cobra.Command {
	var in inputFlags
	command := &cobra.Command{
		Use:   "check MODEL SOLUTION",
		Short: "Verify a solution against a model",
		Args:  cobra.ExactArgs(2),
		RunE: action(func(command *cobra.Command, arguments []string) error {
			input, err := in.read(command.Context(), arguments[0])
			if err != nil {
				return err
			}
			solution, err := input.ReadSolution(command.Context(), arguments[1], in.options)
			if err != nil {
				return err
			}
			if err := input.Check(solution.Values); err != nil {
				fmt.Fprintf(stdout, "infeasible\n%s\n", firstLines(err))
				return fmt.Errorf("%s does not satisfy %s", arguments[1], arguments[0])
			}
			objective := input.Model.Objective(solution.Values)
			if math.Abs(objective-solution.Objective) > tolerance.Convergence*max(math.Abs(objective), 1) {
				return fmt.Errorf("%s is feasible, but claims the objective %s and has %s", arguments[1], text.Format(solution.Objective), text.Format(objective))
			}
			fmt.Fprintln(stdout, "feasible, objective", text.Format(objective))
			return nil
		}),
	}
	in.register(command)
	return command
}
