// Package newel solves mixed-integer programs by decomposition.
//
// Write a model with package model or read one with [ReadFile], and call
// [Solve]. It finds chain or block structure, picks a method, and checks the
// answer against the model. [SolveColumns] takes a model for column generation.
//
// Package plugin lets a program bring its own parts. The packages readers, decomposition,
// lp, pricing and cuts give it Newel's, one by one.
package newel

import (
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/readers"
)

// ErrUnsuited is in the error of a solve whose method cannot take the model.
var ErrUnsuited = solve.ErrUnsuited

// Solve solves a model, which must not change meanwhile. It may be called from
// many goroutines at once.
//
// A limit or the end of ctx is no error: the status tells of it. An error means
// a malformed model or option, a plugin's fault, or numerical trouble.
func Solve(ctx context.Context, m *model.Model, options ...Option) (*Result, error) {
	s := newSettings(options)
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
	var warnings []string
	s.OnWarning = func(message string) {
		warnings = append(warnings, message)
		if s.onWarning != nil {
			s.onWarning(message)
		}
	}
	result, err := solve.Solve(ctx, m, s.Config)
	if err != nil {
		return nil, err
	}
	return newResult(m, result, warnings), nil
}

// ReadFile reads an MPS, LP or TKP file, which may be compressed. An error names
// the file, the line and the cause. The warnings tell where the file could have
// been read in another way. Package readers has more formats and options.
func ReadFile(ctx context.Context, path string) (m *model.Model, warnings []string, err error) {
	file, err := readers.ReadFile(ctx, path, readers.Options{Warn: func(message string) { warnings = append(warnings, message) }})
	if err != nil {
		return nil, warnings, err
	}
	return file.Model, warnings, nil
}
