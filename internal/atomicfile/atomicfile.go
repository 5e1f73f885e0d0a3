// Package atomicfile writes files so that a crash leaves the old or the new contents, whole.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what fill writes. A link is followed and
// the permissions are kept. A device or a pipe is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	file, target, err := create(path)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriter(file)
	if err = fill(buffer); err == nil {
		err = buffer.Flush()
	}
	if target == "" {
		return errors.Join(err, file.Close())
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), target)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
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
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// create returns a temporary file and the path it is to replace, or the stream itself and "".
func create(path string) (file *os.File, target string, err error) {
	if IsStream(path) {
		file, err = os.OpenFile(path, os.O_WRONLY, 0)
		return file, "", err
	}
	mode := fs.FileMode(0o666)
	if target, err = filepath.EvalSymlinks(path); err != nil {
		target = path
	} else if info, err := os.Stat(target); err == nil {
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
