// Package atomicfile writes files so that a crash leaves the old or the new contents, whole.
package atomicfile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Write replaces the file at path with what fill writes. A link is followed and
// the permissions are kept. A device or a pipe is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	if stream := standardStream(path); stream != nil {
		return buffered(stream, fill)
	}
	file, target, err := create(path)
	if err != nil {
		return err
	}
	err = buffered(file, fill)
	if target == "" {
		return errors.Join(err, file.Close())
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), target)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("%s was not written: %w", path, err), os.Remove(file.Name()))
	}
	return nil
}

func buffered(file *os.File, fill func(io.Writer) error) error {
	buffer := bufio.NewWriter(file)
	if err := fill(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// standardStream returns the stream of the process that a path names, or nil. Where that goes to a file, the file must not be replaced.
func standardStream(path string) *os.File {
	switch filepath.Clean(path) {
	case "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1":
		return os.Stdout
	case "/dev/stderr", "/dev/fd/2", "/proc/self/fd/2":
		return os.Stderr
	}
	return nil
}

// Probe reports whether Write could create the file, and changes nothing.
func Probe(path string) error {
	if IsStream(path) {
		return nil
	}
	file, _, err := create(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// IsStream reports whether path is a device or a pipe, to which each Write adds.
func IsStream(path string) bool {
	info, err := os.Stat(path)
	return standardStream(path) != nil || err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// Same reports whether two paths name one file, which need not exist yet.
func Same(a, b string) bool {
	a, b = resolve(a), resolve(b)
	if sameExisting(a, b) {
		return true
	}
	// The usual file systems of Windows and macOS do not tell letter case apart.
	folds := runtime.GOOS == "windows" || runtime.GOOS == "darwin"
	nameA, nameB := filepath.Base(a), filepath.Base(b)
	return (nameA == nameB || folds && strings.EqualFold(nameA, nameB)) && sameExisting(filepath.Dir(a), filepath.Dir(b))
}

func sameExisting(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// IsOpenAs reports whether a path names a file that is open.
func IsOpenAs(path string, file *os.File) bool {
	named, namedErr := os.Stat(path)
	open, openErr := file.Stat()
	return namedErr == nil && openErr == nil && os.SameFile(named, open)
}

// resolve follows the links in a path, also one to a file that does not exist yet.
func resolve(path string) string {
	const mostLinks = 40 // so that a loop ends
	for range mostLinks {
		// The folder is not cleaned first, since .. after a link leads to the parent of the link's target.
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if err != nil {
			break
		}
		link, err := os.Readlink(filepath.Join(folder, name))
		if err != nil {
			return filepath.Join(folder, name)
		}
		path = link
		if !filepath.IsAbs(link) {
			path = folder + string(filepath.Separator) + link
		}
	}
	return path
}

// create returns a temporary file and the path it is to replace, or the stream itself and "".
func create(path string) (file *os.File, target string, err error) {
	if IsStream(path) {
		file, err = os.OpenFile(path, os.O_WRONLY, 0)
		return file, "", err
	}
	mode := fs.FileMode(0o666)
	target = resolve(path)
	if info, err := os.Stat(target); err == nil {
		mode = info.Mode().Perm()
		if info.IsDir() {
			return nil, "", &fs.PathError{Op: "write", Path: path, Err: errors.New("is a directory")}
		}
	}
	temporary := filepath.Join(filepath.Dir(target), ".newel-"+rand.Text()[:10]+".tmp")
	file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = &fs.PathError{Op: "write", Path: path, Err: cause.Err}
	}
	return file, target, err
}
