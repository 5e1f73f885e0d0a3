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
)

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

// choice is a flag with a fixed list of values, which the shell can complete.
type choice struct {
	value   *string
	allowed []string
}

func (c choice) Type() string   { return "word" }
func (c choice) String() string { return *c.value }

func (c choice) Set(text string) error {
	if !slices.Contains(c.allowed, text) {
		return fmt.Errorf("expected one of %s", strings.Join(c.allowed, ", "))
	}
	*c.value = text
	return nil
}

func addChoice(command *cobra.Command, value *string, name string, allowed []string, help string) {
	command.Flags().Var(choice{value, allowed}, name, help+" ["+strings.Join(allowed, "|")+"]")
	cobra.CheckErr(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp)))
}
