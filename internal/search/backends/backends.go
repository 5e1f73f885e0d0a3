// Package backends picks the solver of linear programs.
package backends

import (
	"errors"
	"fmt"

	"github.com/newel-solver/newel/internal/lpsolver/highs"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/branchbound"
)

// Names are those that Choose takes.
var Names = []string{"auto", "highs", "simplex"}

// Loader is highs.Load, or a function that remembers its answer.
type Loader func() (*highs.Library, error)

// Choose returns the back end of a name. That of "auto" is HiGHS if it is there,
// and otherwise, with a warning, the embedded simplex.
func Choose(name string, load Loader, warn func(message string)) (linear.Backend, error) {
	switch name {
	case "simplex":
		return branchbound.Embedded(), nil
	case "auto", "highs":
	default:
		return nil, fmt.Errorf("the back end must be one of %v, not %q", Names, name)
	}
	library, err := HiGHS(load, warn)
	if err == nil {
		return library, nil
	}
	if name == "highs" || !errors.Is(err, highs.ErrMissing) {
		return nil, err
	}
	warn("HiGHS was not found, so the slower embedded simplex and branch-and-bound stand in; 'newel highs install' provides it")
	return branchbound.Embedded(), nil
}

// HiGHS loads the library, and warns of an old one.
func HiGHS(load Loader, warn func(message string)) (*highs.Library, error) {
	library, err := load()
	if err == nil && library.Outdated {
		warn(fmt.Sprintf("HiGHS %s is older than the release that Newel is tested with, and is wrong more often; 'newel highs install' provides that one", library.Version))
	}
	return library, err
}
