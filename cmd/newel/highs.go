package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/internal/lpsolver/highs"
)

func newHighs() *cobra.Command {
	show := func(library *highs.Library, err error) error {
		if err == nil {
			fmt.Fprintf(stdout, "HiGHS %s at %s\n", library.Version, library.Path)
		}
		return err
	}
	command := &cobra.Command{
		Use: "highs", Short: "Provide or report the HiGHS library", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(&cobra.Command{
		Use: "install", Short: "Download HiGHS with pip into the user's cache", Args: cobra.NoArgs,
		RunE: action(func(command *cobra.Command, _ []string) error {
			return show(highs.Install(command.Context(), os.Stderr))
		}),
	}, &cobra.Command{
		Use: "status", Short: "Show which HiGHS library is used; exit 1 if there is none", Args: cobra.NoArgs,
		RunE: action(func(*cobra.Command, []string) error { return show(highs.Load()) }),
	})
	return command
}
