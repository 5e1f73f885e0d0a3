package newel_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

// program matches a whole Go program in the manual, and the output printed below it.
var program = regexp.MustCompile("(?s)```go\n(package main\n.*?)```\n\n```text\n(.*?)```")

// TestTheManualsProgramsRunInAnotherModule also shows that everything they use,
// the plugin interfaces included, can be reached from outside.
func TestTheManualsProgramsRunInAnotherModule(t *testing.T) {
	checkout, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	sums, err := os.ReadFile("go.sum")
	if err != nil {
		t.Fatal(err)
	}
	module := fmt.Sprintf("module user\n\ngo 1.26\n\nrequire github.com/newel-solver/newel v0.0.0\n\nreplace github.com/newel-solver/newel => %q\n", checkout)
	for _, page := range []string{"docs/modeling.md", "docs/plugins.md"} {
		content, err := os.ReadFile(page)
		if err != nil || !program.Match(content) {
			t.Fatalf("%s has no program: %v", page, err)
		}
		for _, match := range program.FindAllSubmatch(content, -1) {
			command := exec.CommandContext(t.Context(), "go", "run", "-mod=mod", ".")
			command.Dir, command.Stderr = t.TempDir(), t.Output()
			for name, data := range map[string][]byte{"go.mod": []byte(module), "go.sum": sums, "main.go": match[1]} {
				if err := os.WriteFile(filepath.Join(command.Dir, name), data, 0o600); err != nil {
					t.Fatal(err)
				}
			}
			if output, err := command.Output(); err != nil || string(output) != string(match[2]) {
				t.Errorf("%s: a program printed %q and ended with %v, want %q", page, output, err, match[2])
			}
		}
	}
}
