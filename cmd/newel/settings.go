package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/newel-solver/newel/internal/tkp"
)

// applySettings fills the flags that were not given from NEWEL_* variables and
// then from the config file. Every value goes through its flag's own parser.
func applySettings(command *cobra.Command) error {
	settings := viper.New()
	settings.SetEnvPrefix("NEWEL")
	settings.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	settings.AutomaticEnv()
	flags := command.Flags()
	if err := settings.BindPFlag("config", flags.Lookup("config")); err != nil {
		return err
	}
	if path := settings.GetString("config"); path != "" {
		settings.SetConfigFile(path)
		if err := settings.ReadInConfig(); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		for _, key := range settings.AllKeys() {
			if !hasFlag(command.Root(), key) {
				return fmt.Errorf("%s: there is no setting %q; settings are named as the flags are, such as time-limit", path, key)
			}
		}
	}
	var faults []error
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed || flag.Name == "help" || !settings.IsSet(flag.Name) {
			return
		}
		value := settings.GetString(flag.Name)
		if value == "" {
			value = strings.Join(settings.GetStringSlice(flag.Name), ",")
		}
		if err := flag.Value.Set(value); err != nil {
			faults = append(faults, usage{fmt.Errorf("the setting %s is %q, from the environment or the config file: %w", flag.Name, value, err)})
		}
	})
	return errors.Join(faults...)
}

func hasFlag(command *cobra.Command, name string) bool {
	return command.LocalFlags().Lookup(name) != nil ||
		slices.ContainsFunc(command.Commands(), func(c *cobra.Command) bool { return hasFlag(c, name) })
}

// duration is a flag in seconds, or with a unit. Nil means no limit.
type duration struct{ value *time.Duration }

func (d *duration) Type() string { return "time" }

func (d *duration) String() string {
	if d.value == nil {
		return ""
	}
	return d.value.String()
}

func (d *duration) Set(text string) error {
	value, err := time.ParseDuration(text)
	if seconds, plainErr := strconv.ParseFloat(text, 64); plainErr == nil && seconds >= 0 {
		value, err = time.Duration(min(seconds, 1e9)*float64(time.Second)), nil
	}
	if err != nil || value < 0 {
		return errors.New("expected seconds such as 60, or a time such as 2m or 1h30m")
	}
	d.value = &value
	if value == 0 {
		d.value = nil
	}
	return nil
}

// byteSize is a flag such as 4GiB.
type byteSize int64

func (b *byteSize) Type() string { return "size" }

func (b *byteSize) String() string {
	if *b == 0 {
		return ""
	}
	return strconv.FormatInt(int64(*b), 10)
}

func (b *byteSize) Set(text string) error {
	size, err := humanize.ParseBytes(text)
	if err != nil || size > math.MaxInt64/2 {
		return errors.New("expected a size such as 500MB or 4GiB")
	}
	*b = byteSize(size)
	return nil
}

// capacity is a flag whose value is nil until it is set.
type capacity struct{ value **float64 }

func (c capacity) Type() string { return "number" }

func (c capacity) String() string {
	if *c.value == nil {
		return ""
	}
	return strconv.FormatFloat(**c.value, 'g', -1, 64)
}

func (c capacity) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	*c.value = &value
	if err != nil {
		return errors.New("expected a number")
	}
	return tkp.CheckCapacity(value)
}

// choice is a flag with a fixed list of values, which the shell can complete.
type choice struct {
	value   *string
	allowed []string
}

func (c choice) Type() string   { return strings.Join(c.allowed, "|") }
func (c choice) String() string { return *c.value }

func (c choice) Set(text string) error {
	if !slices.Contains(c.allowed, text) {
		return fmt.Errorf("expected one of %s", strings.Join(c.allowed, ", "))
	}
	*c.value = text
	return nil
}

func addChoice(command *cobra.Command, value *string, name string, allowed []string, help string) {
	command.Flags().Var(choice{value, allowed}, name, help)
	cobra.CheckErr(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp)))
}
