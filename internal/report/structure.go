package report

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/newel-solver/newel/decomposition"
	"github.com/newel-solver/newel/model"
)

// Candidate describes one decomposition.
type Candidate struct {
	Detector         string  `json:"detector"`
	Score            float64 `json:"score"`
	Blocks           int     `json:"blocks"`
	CouplingRows     int     `json:"coupling_rows"`
	LinkingVariables int     `json:"linking_variables"`
	Chain            bool    `json:"chain"`
	ChainFailure     *string `json:"chain_failure"`
}

// ChainSearch says whether that method is likely to be fast, and why or why not.
type ChainSearch struct {
	Suits  bool   `json:"suits"`
	Reason string `json:"reason"`
}

// Structure is what "detect --json" prints: the best candidate, and all of them.
type Structure struct {
	Candidate
	Rows        int         `json:"rows"`
	Variables   int         `json:"variables"`
	NonZeros    int         `json:"nonzeros"`
	Candidates  []Candidate `json:"candidates"`
	ChainSearch ChainSearch `json:"chain_search"`

	description string
	kinds       int // classes of identical blocks in the best candidate
}

// NewStructure describes the candidates of a model, of which the first is the best.
func NewStructure(m *model.Model, candidates []*decomposition.Decomposition) Structure {
	s := Structure{
		Rows: len(m.Rows), Variables: len(m.Variables), NonZeros: m.NonZeros(),
		description: Describe(m), kinds: candidates[0].Kinds(),
	}
	for _, c := range candidates {
		described := Candidate{c.Origin(), math.Round(c.Score()*1000) / 1000, len(c.Blocks()), len(c.CouplingRows()), len(c.LinkingVariables()), true, nil}
		if err := c.Theorem(); err != nil {
			described.Chain, described.ChainFailure = false, new(err.Error())
		}
		s.Candidates = append(s.Candidates, described)
	}
	s.Candidate = s.Candidates[0]
	return s
}

// Write prints the structure for people.
func (s Structure) Write(out io.Writer) error {
	table := Table{Header: []string{"candidate", "score", "blocks", "coupling rows", "linking variables", "Theorem 1"}, Labels: 1}
	for _, c := range s.Candidates {
		table.Rows = append(table.Rows, []string{
			c.Detector, fmt.Sprintf("%.3f", c.Score), strconv.Itoa(c.Blocks), strconv.Itoa(c.CouplingRows),
			strconv.Itoa(c.LinkingVariables), map[bool]string{true: "holds", false: "fails"}[c.Chain],
		})
	}
	fmt.Fprintf(out, "%s\n\n", s.description)
	if err := table.Write(out); err != nil {
		return err
	}
	verdict := "Theorem 1 holds: consistency cuts make the root integer, and no branching is needed."
	if !s.Chain {
		verdict = "Theorem 1: " + *s.ChainFailure + "."
	}
	if s.kinds < s.Blocks {
		verdict += fmt.Sprintf("\nThe %d blocks are copies of %d, and each kind is priced once.", s.Blocks, s.kinds)
	}
	suits := "does not suit"
	if s.ChainSearch.Suits {
		suits = "suits"
	}
	_, err := fmt.Fprintf(out, "\nBest: %s.\n%s\nThe chain search %s: %s.\n", s.Detector, verdict, suits, s.ChainSearch.Reason)
	return err
}
