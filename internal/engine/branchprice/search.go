package branchprice

import (
	"errors"
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/search/tree"
	"github.com/newel-solver/newel/internal/structure/blockform"
)

// errNeedsCopies says that no branch is left that keeps identical blocks together,
// as where they have rays, so the search must start again with each block apart.
var errNeedsCopies = errors.New("identical blocks must be told apart")

// mostPurges is how often numerical trouble may be worked around before it is an error.
const mostPurges = 50

// node inherits all columns and cuts through the shared master.
type node struct {
	decision decision
	step     step
}

// search is one tree.
type search struct {
	in         *instance
	first      *start
	master     *master
	generator  *generator
	heuristics *heuristics
	root       rootDuals
	core       *core

	variables *variableBrancher
	pairs     *pairBrancher
	regions   *regionBrancher
	fractions tree.Fractions
	purges    int
	rootWork  work.Units
}

func (in *instance) search(classes []blockform.Class, first *start) error {
	m := newMaster(in, classes, first)
	defer func() { m.program.Close() }()
	g := newGenerator(m, first)
	s := &search{
		in: in, first: first, master: m, generator: g, heuristics: newHeuristics(g), root: rootDuals{bound: math.Inf(-1)},
		variables: newVariableBrancher(g), pairs: newPairBrancher(m), regions: &regionBrancher{master: m},
		fractions: tree.NewFractions(in.model),
	}
	s.core = newCore(m, &s.root)
	m.enter(decision{}, in.settings.Stabilization.Penalty)
	for _, x := range first.points {
		m.add(m.columnsOf(x))
	}
	if err := s.heuristics.start(); err != nil {
		return err
	}
	return tree.Search(in.ctx, in.tracker, in.settings.NodeLimit, node{}, s.expand)
}

func (s *search) expand(at tree.Node[node], raise func(float64)) ([]node, error) {
	m, d, isRoot := s.master, at.Data.decision, at.Depth == 0

	// 1. The node's bound.
	bound, result, err := s.solveMaster(at, raise)
	switch {
	case errors.Is(err, errUndecided):
		return s.leaveToLP(d, raise)
	case errors.Is(err, linear.ErrNumerical) && s.purges < mostPurges:
		// Many nearly equal columns are what makes a master too ill-conditioned to solve. The children start from few.
		s.purges++
		m.remove(m.pool.unkept())
		return s.leaveToLP(d, raise)
	case err != nil || result == closed:
		return nil, err
	}

	// 2. An integer solution of the master settles the node.
	x := m.point()
	if s.integral(x) && s.in.offerPolished(x) && s.in.tracker.Closes(bound, s.allowedError()) {
		return nil, nil
	}
	if isRoot && s.in.settings.OnTrial && !m.aggregates() && !s.in.gains(bound, s.first.bound) {
		return nil, ErrNoGain
	}

	// 3. The branch, while the master's solution is at hand.
	children, err := s.branch(d, x)
	if err != nil {
		return nil, err
	}

	// 4. Better solutions, which may close the node or bring the gap within reach of a core or a list.
	if err := s.heuristics.run(bound, len(children) == 0 && m.aggregates()); err != nil || s.in.tracker.Prunes(bound) {
		return nil, err
	}
	proven, err := s.core.proves()
	if err != nil {
		return nil, err
	}
	if proven || s.root.provesByList(m) {
		s.in.tracker.Raise(math.Inf(1))
		return nil, nil
	}
	if cuts := s.handOver(isRoot); cuts != nil {
		return nil, cuts
	}
	if len(children) == 0 {
		return s.leaveToLP(d, raise)
	}
	return children, nil
}

func (s *search) solveMaster(at tree.Node[node], raise func(float64)) (bound float64, result outcome, err error) {
	m, isRoot := s.master, at.Depth == 0
	penalty := s.in.settings.Stabilization.Penalty
	if !isRoot && s.generator.smooths {
		penalty = 0
	}
	m.enter(at.Data.decision, penalty)
	g := &goal{bound: max(at.Bound, s.first.bound), exact: isRoot && s.in.settings.FullRoot, belowRoot: !isRoot && !s.in.settings.Plain}
	report := func() {
		if isRoot {
			s.in.noteRootBound(g.bound)
		}
		raise(g.bound)
	}
	g.onBound = func(r *round, bound float64) {
		if isRoot {
			s.root.observe(r, bound)
		}
		report()
	}
	report()
	result, err = s.generator.generate(g)
	if err == nil && result == closed {
		s.variables.costs.learn(at.Data.step, s.in.tracker.State().Objective)
	} else if err == nil {
		s.variables.costs.learn(at.Data.step, m.objective())
	}
	return g.bound, result, err
}

// allowedError is by how much the bound of a converged master may fall short of its value.
func (s *search) allowedError() float64 {
	return tolerance.Convergence*math.Abs(s.master.solution.Objective) + 2*tolerance.ReducedCost*float64(len(s.in.blocks.Blocks))
}

func (s *search) integral(x []float64) bool {
	return s.in.integer(x) && (s.master.aggregates() || s.fractions.HiddenBranch(x, s.master.at.lower, s.master.at.upper) < 0)
}

// branch returns the children, the one to dive into first, or none if no rule cuts off x.
func (s *search) branch(at decision, x []float64) ([]node, error) {
	objective := s.master.objective()
	j, err := s.branchingVariable(x)
	if err != nil {
		return nil, err
	}
	if j >= 0 {
		down, up := at, at
		down.bounds, up.bounds = at.bounds.Split(j, x[j])
		steps := stepsAt(j, x[j], objective)
		if tree.DownFirst(x[j]) {
			return []node{{down, steps[0]}, {up, steps[1]}}, nil
		}
		return []node{{up, steps[1]}, {down, steps[0]}}, nil
	}
	decisions := s.pairs.children(at)
	if decisions == nil {
		decisions = s.regions.children(at)
	}
	var children []node
	for _, d := range decisions {
		children = append(children, node{decision: d})
	}
	return children, nil
}

func (s *search) branchingVariable(x []float64) (int, error) {
	m, chooser := s.master, s.in.problem.Chooser
	j := s.variables.byPaper(x, tolerance.Integrality)
	hidden := -1
	if !m.aggregates() {
		hidden = s.fractions.HiddenBranch(x, m.at.lower, m.at.upper)
	}
	switch {
	case j >= 0 && chooser != nil:
		return chooser.Overrule(j, s.in.model, x)
	case hidden >= 0:
		return hidden, nil
	case j < 0 && s.integral(x):
		// Rounding has changed the solution's worth, so its last small fractions matter.
		return s.variables.byPaper(x, 0), nil
	case j < 0 || s.in.settings.Plain || s.in.settings.NodeLimit == 1:
		return j, nil
	}
	strongest, err := s.variables.strongest(x)
	if errors.Is(err, linear.ErrNumerical) {
		return j, nil
	}
	return strongest, err
}

// leaveToLP goes on where the master has failed, or where no branch cuts off its solution and yet
// the node is not settled. The node's compact LP then ends it with a witness, or gives the branch.
func (s *search) leaveToLP(at decision, raise func(float64)) ([]node, error) {
	m := s.master
	if m.aggregates() {
		return nil, errNeedsCopies
	}
	branches, err := branchbound.Divide(s.in.ctx, s.in.strict, s.in.problem.Backend, s.in.tracker, at.bounds, raise)
	var children []node
	for _, at.bounds = range branches {
		children = append(children, node{decision: at})
	}
	return children, err
}
