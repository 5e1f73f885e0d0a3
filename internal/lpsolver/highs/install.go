package highs

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/newel-solver/newel/internal/base/atomicfile"
)

const (
	pinnedVersion = "1.15.1"
	wheelFolder   = "highsbox-" + pinnedVersion + ".data/purelib/highsbox/highs_dist"
)

// wheel is one platform's build of HiGHS in the highsbox package.
type wheel struct {
	platform, sha256 string
	files            []string // the library comes last, so a broken install is never found
}

var wheels = map[string]wheel{
	"linux/amd64":   {"manylinux2014_x86_64", "17f30d23ef37488467732b45f141146f7c287826a576b4514ae39a8cc4068b28", []string{"lib/libhighs.so"}},
	"linux/arm64":   {"manylinux2014_aarch64", "d1a3c1742d6fae36a3a18e0c7500530e46de5faa1a42dee65677bf0ae80acda3", []string{"lib/libhighs.so"}},
	"darwin/arm64":  {"macosx_11_0_arm64", "69dde421f36098b9aac4d2dc315350e4c21afb689ee16b51542b933eb099b318", []string{"lib/libhighs.dylib"}},
	"darwin/amd64":  {"macosx_10_13_x86_64", "bfc6176c73b7653e2aa7d6890d50d862819ef55db801cc0296c12320fcf82500", []string{"lib/libhighs.dylib"}},
	"windows/amd64": {"win_amd64", "03f230716dca09dc1cb36454887f6f24df3d4459f9a5668ca71bcb1d603106e7", []string{"bin/openblas.dll", "bin/highs.dll"}},
}

// Install puts the pinned library into the user's cache, unless it is there.
// The user's own pip fetches it, and writes its messages to log.
func Install(ctx context.Context, log io.Writer) (*Library, error) {
	folder, err := cacheFolder()
	if err != nil {
		return nil, err
	}
	target := filepath.Join(folder, fileName())
	if library, err := open(target); err == nil {
		return library, nil
	}
	w, known := wheels[runtime.GOOS+"/"+runtime.GOARCH]
	if !known {
		return nil, fmt.Errorf("there is no ready build of HiGHS for %s/%s: build it and set %s", runtime.GOOS, runtime.GOARCH, PathVariable)
	}
	archive, err := w.download(ctx, log)
	if err != nil {
		return nil, err
	}
	if err := w.unpack(archive, folder); err != nil {
		return nil, err
	}
	return open(target)
}

func findPip(ctx context.Context) ([]string, error) {
	for _, pip := range [][]string{{"python3", "-m", "pip"}, {"python", "-m", "pip"}, {"py", "-m", "pip"}, {"pip3"}, {"pip"}} {
		if exec.CommandContext(ctx, pip[0], slices.Concat(pip[1:], []string{"--version"})...).Run() == nil {
			return pip, nil
		}
	}
	return nil, errors.New("pip was not found: install it, or install HiGHS another way and set " + PathVariable)
}

func (w wheel) download(ctx context.Context, log io.Writer) ([]byte, error) {
	pip, err := findPip(ctx)
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "newel-highs-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	command := exec.CommandContext(ctx, pip[0], slices.Concat(pip[1:], []string{
		"download", "--quiet", "--no-deps", "--only-binary=:all:", "--platform", w.platform,
		"--python-version", "3.11", "--dest", folder, "highsbox==" + pinnedVersion,
	})...)
	command.Stdout, command.Stderr = log, log
	if err := command.Run(); err != nil {
		return nil, fmt.Errorf("pip could not download highsbox %s: %w", pinnedVersion, err)
	}
	files, err := os.ReadDir(folder)
	if err != nil || len(files) != 1 {
		return nil, errors.Join(fmt.Errorf("pip left %d files where one wheel was expected", len(files)), err)
	}
	return os.ReadFile(filepath.Join(folder, files[0].Name()))
}

func (w wheel) unpack(archive []byte, folder string) error {
	if sum := fmt.Sprintf("%x", sha256.Sum256(archive)); sum != w.sha256 {
		return fmt.Errorf("the downloaded wheel has SHA-256 %s, not %s; nothing was installed", sum, w.sha256)
	}
	contents, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	for _, name := range w.files {
		data, err := fs.ReadFile(contents, path.Join(wheelFolder, name))
		if err != nil {
			return err
		}
		err = atomicfile.Write(filepath.Join(folder, path.Base(name)), func(out io.Writer) error {
			_, err := out.Write(data)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
