package sol

import (
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
)

// Kind is the claim of a line in a .solu file.
type Kind string

// The claims that can be checked.
const (
	Optimum    Kind = "=opt="
	BestKnown  Kind = "=best="
	Infeasible Kind = "=inf="
	Unbounded  Kind = "=unbd="
)

// Reference is what is known about an instance.
type Reference struct {
	Kind  Kind
	Value float64
}

// ReadReferences reads a .solu file into a map by instance name.
func ReadReferences(lines *text.Lines) (map[string]Reference, error) {
	references := map[string]Reference{}
	for lines.Next() {
		fields := strings.Fields(lines.Text())
		if len(fields) == 0 || fields[0][0] == '#' {
			continue
		}
		reference := Reference{Kind: Kind(fields[0])}
		valid := len(fields) >= 2
		switch reference.Kind {
		case "=unkn=", "=feas=", "=bestdual=":
			continue
		case Infeasible, Unbounded:
		case Optimum, BestKnown:
			valid = len(fields) >= 3
			if valid {
				reference.Value, valid = text.Number([]byte(fields[2]))
			}
		default:
			valid = false
		}
		if !valid {
			return nil, lines.Errorf("expected a line such as \"=opt= NAME VALUE\", found %q", lines.Text())
		}
		references[fields[1]] = reference
	}
	return references, lines.Err()
}
