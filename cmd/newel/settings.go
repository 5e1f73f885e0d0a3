package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"
)

// keyDelimiter parts the keys of nested settings. A header may have viper's own, the dot.
const keyDelimiter = "\x00"

// source is where settings come from.
type source struct {
	name   string
	lookUp func(flag *pflag.Flag) (values []string, set bool) // several only for a mapping
}

// applySettings fills the flags that were not given from NEWEL_* variables and then from the config file.
// Every value goes through its flag's own parser, and one that would defeat a stronger one is left out.
func applySettings(command *cobra.Command) error {
	flags := command.Flags()
	sources := []source{{"the environment", fromEnvironment}}
	if path := configPath(command); path != "" {
		file, err := readConfig(command.Root(), path)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		sources = append(sources, file)
	}

	given := map[string]string{}
	flags.Visit(func(flag *pflag.Flag) { given[flag.Name] = flag.Value.String() })
	var faults []error
	for _, from := range sources {
		stronger := maps.Clone(given)
		flags.VisitAll(func(flag *pflag.Flag) {
			values, set := from.lookUp(flag)
			if !set || flag.Name == "help" {
				return
			}
			if err := apply(flag, values, stronger, given); err != nil {
				faults = append(faults, usage{fmt.Errorf("the setting %s is %q, from %s: %w", flag.Name, strings.Join(values, ","), from.name, err)})
			}
		})
	}
	for _, other := range []string{"dec", "block-size"} {
		if conflict("detector", given["detector"], other, given[other]) {
			warn(fmt.Sprintf("%s gives the blocks, so the detector %s is not used", other, given["detector"]))
		}
	}
	return errors.Join(faults...)
}

// configPath returns the file of settings, or "".
func configPath(command *cobra.Command) string {
	if flag := command.Flags().Lookup("config"); flag.Changed {
		return flag.Value.String()
	}
	return os.Getenv("NEWEL_CONFIG")
}

func apply(flag *pflag.Flag, values []string, stronger, given map[string]string) error {
	if pairs, isMapping := flag.Value.(mapping); isMapping {
		var faults []error
		for _, pair := range values {
			faults = append(faults, pairs.setDefault(pair))
		}
		return errors.Join(faults...)
	}
	value := strings.Join(values, ",")
	for other, otherValue := range stronger {
		if other == flag.Name || conflict(flag.Name, value, other, otherValue) || conflict(other, otherValue, flag.Name, value) {
			return nil
		}
	}
	given[flag.Name] = value
	return flag.Value.Set(value)
}

// conflict reports whether the first setting would do nothing beside the second.
func conflict(name, value, other, otherValue string) bool {
	if slices.Contains([]string{"", "0", "auto", "false"}, value) || otherValue == "" {
		return false
	}
	steersBlocks := []string{"dec", "block-size", "blocks", "detector", "pricer", "cost-split", "stabilization", "cut-threshold", "binarize", "fill"}
	switch other {
	case "dec":
		return name == "block-size" || name == "blocks" || name == "detector"
	case "block-size":
		return otherValue != "0" && (name == "blocks" || name == "detector")
	case "detector":
		return name == "blocks" && (otherValue == "components" || otherValue == "bordered")
	case "stabilization":
		return otherValue == "off" && strings.HasPrefix(name, "box-")
	case "box-penalty":
		return otherValue == "0" && name == "stabilization" && value == "box"
	case "method":
		usesBlocks := slices.Contains([]string{"auto", "bcp", "bp", "blockcuts"}, otherValue)
		return !usesBlocks && (slices.Contains(steersBlocks, name) && value != "off" || strings.HasPrefix(name, "box-")) ||
			otherValue == "highs" && name == "lp" && value == "simplex"
	}
	return false
}

func fromEnvironment(flag *pflag.Flag) ([]string, bool) {
	value := os.Getenv("NEWEL_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_")))
	return pairsIn(value), value != ""
}

func readConfig(root *cobra.Command, path string) (source, error) {
	settings := viper.NewWithOptions(viper.KeyDelimiter(keyDelimiter))
	settings.SetConfigFile(path)
	settings.SetConfigType(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if err := settings.ReadInConfig(); err != nil {
		return source{}, err
	}
	for _, key := range settings.AllKeys() {
		name, _, nested := strings.Cut(key, keyDelimiter)
		if !hasFlag(root, name) || nested && name != "capacity" && name != "column" {
			return source{}, fmt.Errorf("there is no setting %q; settings are named as the flags are, such as time-limit", strings.ReplaceAll(key, keyDelimiter, "."))
		}
	}
	return source{path, func(flag *pflag.Flag) (values []string, set bool) {
		if pairs := settings.GetStringMapString(flag.Name); len(pairs) > 0 {
			for _, key := range slices.Sorted(maps.Keys(pairs)) {
				values = append(values, key+"="+pairs[key])
			}
			_, set = flag.Value.(mapping)
			return values, set
		}
		if value := settings.GetString(flag.Name); value != "" {
			return pairsIn(value), true
		}
		return settings.GetStringSlice(flag.Name), settings.IsSet(flag.Name)
	}}, nil
}

func hasFlag(command *cobra.Command, name string) bool {
	return command.LocalFlags().Lookup(name) != nil ||
		slices.ContainsFunc(command.Commands(), func(c *cobra.Command) bool { return hasFlag(c, name) })
}
