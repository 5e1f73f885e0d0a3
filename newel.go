// Package newel solves mixed-integer programs by decomposition.
//
// Write a model with package model or read one with [ReadFile], and call
// [Solve]. It finds chain or block structure, picks a method, and checks the
// answer against the model. Package plugin lets a program bring its own parts.
package newel

import (
	"context"
	"slices"
	"time"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/model"
)

// Status says how a solve ended.
type Status string

// The statuses. After a limit, a result has the best solution so far, if any, and a valid bound.
const (
	Optimal     Status = "optimal"
	Infeasible  Status = "infeasible"
	Unbounded   Status = "unbounded"
	GapLimit    Status = "gap_limit"
	TimeLimit   Status = "time_limit" // also the context's deadline
	NodeLimit   Status = "node_limit"
	MemoryLimit Status = "memory_limit"
	Interrupted Status = "interrupted" // the context was cancelled
)

// Progress is the state of a solve, in the model's own sense. A value that does not exist is NaN.
type Progress struct {
	Objective float64 // of the best solution
	Bound     float64 // that no solution beats
	Gap       float64 // |Objective − Bound| / |Objective|
	Elapsed   time.Duration

	Nodes, Blocks, Iterations, Columns, CutRounds, Cuts int
}

// Solution is a value for each variable, in the order of [model.Model.Variables].
type Solution []float64

// Value returns the value of a variable or an expression, or NaN if there is no solution.
func (s Solution) Value(l model.Linear) float64 { return model.Value(l, s) }

// Result is the outcome of a solve.
type Result struct {
	Status Status
	Method Method // the one that ran; of several, the one that gave the bound
	Progress
	// Solution is the best one, checked against the model, or nil.
	Solution
}

func newProgress(p *solve.Progress) Progress {
	return Progress{p.Objective, p.Bound, p.Gap(), p.Elapsed, p.Nodes, p.Blocks, p.Iterations, p.Columns, p.CutRounds, p.Cuts}
}

// Solve solves a model, which must not change meanwhile. It may be called from
// many goroutines at once.
//
// A limit or the end of ctx is no error: the status tells of it. An error means
// a malformed model or option, a plugin's fault, or numerical trouble.
func Solve(ctx context.Context, m *model.Model, options ...Option) (*Result, error) {
	s := settings{Config: solve.DefaultConfig()}
	for _, option := range options {
		option.apply(&s)
	}
	if s.timeLimit != 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.timeLimit)
		defer cancel()
	}
	var last solve.Progress
	s.OnProgress = func(p solve.Progress) {
		if better := p.Solution != nil && (last.Solution == nil || p.Objective != last.Objective); better && s.onSolution != nil {
			s.onSolution(slices.Clone(p.Solution), p.Objective)
		}
		last = p
		if s.onProgress != nil {
			s.onProgress(newProgress(&p))
		}
	}
	result, err := solve.Solve(ctx, m, s.Config)
	if err != nil {
		return nil, err
	}
	return &Result{Status(result.Status), Method(result.Method), newProgress(&result.Progress), result.Solution}, nil
}

// ReadFile reads an MPS, LP or TKP file, which may be compressed. An error names
// the file, the line and the cause. The warnings tell where the file could have
// been read in another way.
func ReadFile(ctx context.Context, path string) (m *model.Model, warnings []string, err error) {
	var options formats.Options
	options.Text.Warn = func(message string) { warnings = append(warnings, message) }
	input, err := formats.ReadModel(ctx, path, options)
	if err != nil {
		return nil, warnings, err
	}
	return input.Model, warnings, nil
}
