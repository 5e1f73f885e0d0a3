package bench

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/newel-solver/newel/internal/formats"
)

// Instance is a model's file. Its name and the name of its folder identify it in results.
type Instance struct{ Path, Name, Folder string }

// Collect returns the given files, and from the given folders the files that
// have a model's extension or none.
func Collect(paths []string) ([]Instance, error) {
	var instances []Instance
	seen := map[[2]string]string{}
	for _, path := range paths {
		files, err := expand(path)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			absolute, err := filepath.Abs(file)
			if err != nil {
				return nil, err
			}
			instance := Instance{absolute, formats.InstanceName(file), filepath.Base(filepath.Dir(absolute))}
			key := [2]string{instance.Folder, instance.Name}
			if other := seen[key]; other == "" {
				seen[key], instances = absolute, append(instances, instance)
			} else if other != absolute {
				return nil, fmt.Errorf("%s and %s would both be called %s", other, absolute, instance.Name)
			}
		}
	}
	slices.SortFunc(instances, func(a, b Instance) int { return cmp.Or(cmp.Compare(a.Folder, b.Folder), compareNames(a.Name, b.Name)) })
	return instances, nil
}

func expand(path string) ([]string, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	entries, err := os.ReadDir(path)
	var files []string
	for _, entry := range entries {
		name := entry.Name()
		// A table in a folder of models is most likely a benchmark's own output.
		format := formats.FormatOf(name)
		isModel := format != "" && !format.IsTable() || filepath.Ext(formats.InstanceName(name)) == "" && format == ""
		if isModel && !entry.IsDir() && !slices.Contains([]string{"README", "LICENSE", "Makefile"}, name) {
			files = append(files, filepath.Join(path, name))
		}
	}
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s holds no model", path)
	}
	return files, err
}

var numbered = regexp.MustCompile(`^(\D+)(\d{1,9})$`)

// splitName returns "I" and 45 for I45, and the whole name and −1 for a name of another shape.
func splitName(name string) (prefix string, number int) {
	parts := numbered.FindStringSubmatch(name)
	if parts == nil {
		return name, -1
	}
	number, _ = strconv.Atoi(parts[2])
	return parts[1], number
}

// compareNames puts I9 before I10.
func compareNames(a, b string) int {
	prefixA, numberA := splitName(a)
	prefixB, numberB := splitName(b)
	return cmp.Or(cmp.Compare(prefixA, prefixB), numberA-numberB, cmp.Compare(a, b))
}
