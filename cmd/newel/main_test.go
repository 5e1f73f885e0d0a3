package main

import (
	"bytes"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/newel-solver/newel/internal/lpsolver/highs"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"newel": main}) }

// TestScripts runs the scripts in testdata. Those that need
// Chromium are skipped without it, but not in CI.
func TestScripts(t *testing.T) {
	library, _ := highs.Load()
	checkout, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata", RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("CHECKOUT", checkout)
			if library != nil {
				env.Setenv(highs.PathVariable, library.Path)
			}
			return nil
		},
		Condition: func(name string) (bool, error) {
			var present bool
			switch name {
			case "system-highs":
				cache, _ := os.UserCacheDir()
				return library != nil && !strings.HasPrefix(library.Path, cache), nil
			case "chromium":
				_, err := exec.LookPath("chromium")
				present = err == nil
			}
			return present || os.Getenv("CI") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"await": await, "browse": browse, "signal": sendSignal},
	})
}

// await waits until a file has a text in it.
func await(ts *testscript.TestScript, _ bool, arguments []string) {
	for range 6000 {
		if content, _ := os.ReadFile(ts.MkAbs(arguments[0])); bytes.Contains(content, []byte(arguments[1])) {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	ts.Fatalf("%s never had %q", arguments[0], arguments[1])
}

// sendSignal sends a signal, by its name, to the script's own command in the background.
func sendSignal(ts *testscript.TestScript, _ bool, arguments []string) {
	for _, command := range ts.BackgroundCmds() {
		ts.Check(command.Process.Signal(map[string]os.Signal{"INT": os.Interrupt, "TERM": syscall.SIGTERM, "KILL": os.Kill}[arguments[0]]))
	}
}

// browse opens a page in Chromium, demands that its pictures show, and leaves the page's DOM as standard output.
func browse(ts *testscript.TestScript, _ bool, arguments []string) {
	flags := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--user-data-dir=" + ts.MkAbs("profile"), "--window-size=1100,2600", "--screenshot=" + ts.MkAbs("page.png"), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // Chromium does not start as root without it
	}
	ts.Check(ts.Exec("chromium", append(flags, "file://"+ts.MkAbs(arguments[0]))...))
	picture, err := png.Decode(bytes.NewReader([]byte(ts.ReadFile("page.png"))))
	ts.Check(err)
	coloured := 0
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if red, green, blue, _ := picture.At(x, y).RGBA(); [3]uint32{red >> 8, green >> 8, blue >> 8} == [3]uint32{0, 114, 178} {
				coloured++
			}
		}
	}
	if coloured < 200 {
		ts.Fatalf("only %d pixels have the charts' blue", coloured)
	}
}
