package highs

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"
)

// PathVariable names the environment variable with the path of the library.
const PathVariable = "NEWEL_HIGHS_LIB"

// Of the releases 1.x, these are the oldest that is accepted and the one that is tested.
const oldestMinor, testedMinor = 10, 15

// ErrMissing means that no HiGHS library is on this machine.
var ErrMissing = errors.New("the HiGHS library was not found: run 'newel highs install', or set " + PathVariable)

// Library is a loaded HiGHS library. It implements linear.Backend.
type Library struct {
	api     *api
	Path    string
	Version string
	// Outdated is set for a release before the tested one. 1.10 to 1.13 call some feasible models infeasible.
	Outdated bool
}

// Name returns "highs" and the version.
func (l *Library) Name() string { return "highs " + l.Version }

var loaded = struct {
	sync.Mutex
	byPath map[string]*Library
}{byPath: map[string]*Library{}}

// Load returns the library that PathVariable names or else the first usable one
// in the cache and the usual places. A library stays loaded for good.
func Load() (*Library, error) {
	if path := os.Getenv(PathVariable); path != "" {
		library, err := open(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", PathVariable, err)
		}
		return library, nil
	}
	failures := []error{ErrMissing}
	for _, path := range candidates() {
		library, err := open(path)
		if err == nil {
			return library, nil
		}
		failures = append(failures, err)
	}
	return nil, errors.Join(failures...)
}

// Present reports whether Load has a file to try. It is much faster.
func Present() bool { return os.Getenv(PathVariable) != "" || len(candidates()) > 0 }

func fileName() string {
	switch runtime.GOOS {
	case "windows":
		return "highs.dll"
	case "darwin":
		return "libhighs.dylib"
	}
	return "libhighs.so"
}

func cacheFolder() (string, error) {
	cache, err := os.UserCacheDir()
	return filepath.Join(cache, "newel", "highs-"+pinnedVersion), err
}

// candidates returns the files that exist where Newel, conda, Homebrew, Debian and Ubuntu put the library.
func candidates() []string {
	var folders []string
	if cache, err := cacheFolder(); err == nil {
		folders = append(folders, cache)
	}
	if prefix := os.Getenv("CONDA_PREFIX"); prefix != "" {
		folders = append(folders, filepath.Join(prefix, "lib"), filepath.Join(prefix, "Library", "bin"))
	}
	if runtime.GOOS != "windows" {
		folders = append(folders, "/opt/homebrew/lib", "/home/linuxbrew/.linuxbrew/lib", "/usr/local/lib",
			"/usr/lib/x86_64-linux-gnu", "/usr/lib/aarch64-linux-gnu", "/usr/lib64", "/usr/lib")
	}
	var paths []string
	for _, folder := range folders {
		for _, name := range []string{fileName(), fileName() + ".1"} {
			if _, err := os.Stat(filepath.Join(folder, name)); err == nil {
				paths = append(paths, filepath.Join(folder, name))
			}
		}
	}
	return paths
}

func open(path string) (*Library, error) {
	loaded.Lock()
	defer loaded.Unlock()
	if library := loaded.byPath[path]; library != nil {
		return library, nil
	}
	opened, err := openLibrary(path)
	if err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", path, err)
	}
	a, err := bindAPI(opened)
	if err != nil {
		return nil, fmt.Errorf("%s is not HiGHS 1.%d or later: %w", path, oldestMinor, err)
	}
	if a.versionMajor() != 1 || a.versionMinor() < oldestMinor {
		return nil, fmt.Errorf("%s is HiGHS %s; Newel needs 1.%d or a later 1.x", path, a.version(), oldestMinor)
	}
	h := a.create()
	defer a.destroy(h)
	if size := a.sizeOfInt(h); size != 4 {
		return nil, fmt.Errorf("%s was built with %d-byte integers; Newel needs 4", path, size)
	}
	loaded.byPath[path] = &Library{api: a, Path: path, Version: a.version(), Outdated: a.versionMinor() < testedMinor}
	return loaded.byPath[path], nil
}
