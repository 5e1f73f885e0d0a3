package newel_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func mentions(nodes []ast.Expr, wanted ast.Expr) (found bool) {
	for _, node := range nodes {
		ast.Inspect(node, func(n ast.Node) bool {
			e, isExpression := n.(ast.Expr)
			found = found || isExpression && types.ExprString(e) == types.ExprString(wanted)
			return !found
		})
	}
	return found
}

// servesTheTest reports whether a header's statement declares what the conditions test, or assigns the error that they do.
func servesTheTest(header ast.Stmt, conditions []ast.Expr) bool {
	assignment, isAssignment := header.(*ast.AssignStmt)
	if !isAssignment {
		return header == nil
	}
	if assignment.Tok == token.DEFINE {
		return slices.ContainsFunc(assignment.Lhs, func(declared ast.Expr) bool { return mentions(conditions, declared) })
	}
	last := assignment.Lhs[len(assignment.Lhs)-1]
	name := strings.ToLower(types.ExprString(last))
	return len(assignment.Rhs) == 1 && mentions(conditions, last) && (strings.HasSuffix(name, "err") || name == "ok")
}

func TestNoHeaderHidesASideEffect(t *testing.T) {
	files := token.NewFileSet()
	check := func(n ast.Node) bool {
		var header ast.Stmt
		var conditions []ast.Expr
		switch statement := n.(type) {
		case *ast.IfStmt:
			header, conditions = statement.Init, []ast.Expr{statement.Cond}
		case *ast.SwitchStmt:
			header = statement.Init
			if statement.Tag != nil {
				conditions = append(conditions, statement.Tag)
			}
			for _, clause := range statement.Body.List {
				conditions = append(conditions, clause.(*ast.CaseClause).List...)
			}
		}
		if !servesTheTest(header, conditions) {
			t.Errorf("%v: give this statement a line of its own", files.Position(header.Pos()))
		}
		return true
	}
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.HasPrefix(path, "bin") || strings.HasPrefix(path, "dist") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, 0)
		if err == nil {
			ast.Inspect(file, check)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
