package newel_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	// program matches a whole Go program in the manual, and the output printed below it.
	program = regexp.MustCompile("(?s)```go\n(package main\n.*?)```\n\n```text\n(.*?)```")
	// commands matches those that are quick and need no network, and any output below them. The others are marked bash.
	commands = regexp.MustCompile("(?s)```sh\n(.*?)```(?:\n\n```text\n(.*?)```)?")
	// varying matches the lines of an output that differ from run to run.
	varying = regexp.MustCompile(`(?m)^.*\d\.\d\d ?(s\b|  ).*\n`)
	// link matches a link or a picture, and gives its file and its anchor. Links to other sites have a colon.
	link = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	// fenced matches a block of code, in which nothing is a link or a heading.
	fenced  = regexp.MustCompile("(?s)```.*?```")
	heading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	// punctuation matches what an anchor leaves out of its heading.
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

func mustRead(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// manualPages returns the README and every page under docs.
func manualPages(t *testing.T) []string {
	t.Helper()
	pages := []string{"README.md"}
	err := filepath.WalkDir("docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			pages = append(pages, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

func withoutCode(t *testing.T, page string) string {
	t.Helper()
	return fenced.ReplaceAllString(string(mustRead(t, page)), "")
}

func anchorsOf(t *testing.T, page string) (anchors []string) {
	t.Helper()
	for _, match := range heading.FindAllStringSubmatch(withoutCode(t, page), -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(match[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	for _, page := range manualPages(t) {
		for _, match := range link.FindAllStringSubmatch(withoutCode(t, page), -1) {
			target, anchor := page, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchorsOf(t, target), anchor) {
				t.Errorf("%s: %s has no heading %q", page, target, anchor)
			}
		}
	}
}

// runOutside runs a program in a module of its own, which shows that all it uses can be reached from there.
func runOutside(t *testing.T, source []byte) string {
	t.Helper()
	checkout, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	module := fmt.Sprintf("module user\n\ngo 1.26\n\nrequire github.com/newel-solver/newel v0.0.0\n\nreplace github.com/newel-solver/newel => %q\n", checkout)
	command := exec.CommandContext(t.Context(), "go", "run", "-mod=mod", ".")
	command.Dir, command.Stderr = t.TempDir(), t.Output()
	for name, data := range map[string][]byte{"go.mod": []byte(module), "go.sum": mustRead(t, "go.sum"), "main.go": source} {
		if err := os.WriteFile(filepath.Join(command.Dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	output, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(output)
}

func TestTheManualsProgramsRunInAnotherModule(t *testing.T) {
	for _, page := range []string{"docs/modeling.md", "docs/columns.md", "docs/plugins.md"} {
		matches := program.FindAllSubmatch(mustRead(t, page), -1)
		if len(matches) == 0 {
			t.Errorf("%s has no program", page)
		}
		for _, match := range matches {
			if got := runOutside(t, match[1]); got != string(match[2]) {
				t.Errorf("%s: a program printed %q, want %q", page, got, match[2])
			}
		}
	}
}

// The first two have tests of their own against HiGHS and enumeration. The diet's duals can be checked by hand:
// beans alone lie between their bounds at first, so energy is worth 0.8 / 200; then milk alone does, and protein is worth 0.9 / 8.
func TestShortExamplesRunInAnotherModule(t *testing.T) {
	const mostLines = 79
	for name, want := range map[string]string{
		"cutting": `\Aoptimal \d+ rolls\n +\d+ times`,
		"routing": `\Aoptimal 88.17\n(visits .*\n){4}\z`,
		"diet":    `(?s)\Aoptimal, cost 3.60\n.*at 1500.0, dual 0.004\n.*optimal, cost 7.80\n.*at 80.0, dual 0.11[23]\n`,
		"clash":   `\Ainfeasible\nWednesday: .*\nchoir >= 1\nwedding >= 1\n\z`,
	} {
		source := mustRead(t, filepath.Join("examples", name, "main.go"))
		if lines := bytes.Count(source, []byte("\n")); lines > mostLines {
			t.Errorf("%s has %d lines", name, lines)
		}
		if got := runOutside(t, source); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%s printed\n%s", name, got)
		}
	}
}

func TestTheManualsCommandsRunAsPrinted(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip(err)
	}
	folder := t.TempDir()
	if output, err := exec.CommandContext(t.Context(), "go", "build", "-o", folder, "./cmd/newel").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("examples")); err != nil {
		t.Fatal(err)
	}
	for _, page := range manualPages(t) {
		for _, match := range commands.FindAllStringSubmatch(string(mustRead(t, page)), -1) {
			command := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", match[1])
			command.Dir, command.Env = folder, append(os.Environ(), "PATH="+folder+string(os.PathListSeparator)+os.Getenv("PATH"))
			output, err := command.CombinedOutput()
			if err != nil {
				t.Errorf("%s: %s ended with %v:\n%s", page, match[1], err, output)
			}
			for line := range strings.Lines(varying.ReplaceAllString(match[2], "")) {
				if !bytes.Contains(output, []byte(line)) {
					t.Errorf("%s: %s does not print %q:\n%s", page, match[1], line, output)
				}
			}
		}
	}
}
