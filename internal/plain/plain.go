// Package plain finds the forms of Go that have to be read twice. Its test refuses
// them anywhere in the project.
package plain

import (
	"go/ast"
	"go/token"
	"slices"
)

// A Fault is one such form.
type Fault struct {
	Position token.Position
	Advice   string
}

// Faults returns those of a file.
func Faults(files *token.FileSet, file *ast.File) (faults []Fault) {
	for node := range ast.Preorder(file) {
		if advice := adviceOn(files, node); advice != "" {
			faults = append(faults, Fault{files.Position(node.Pos()), advice})
		}
	}
	return faults
}

func adviceOn(files *token.FileSet, node ast.Node) string {
	const unfold = "put the opening statement on a line of its own"
	switch n := node.(type) {
	case *ast.IfStmt:
		if n.Init != nil && !leadsTo(n.Init, []ast.Expr{n.Cond}) {
			return unfold
		}
	case *ast.SwitchStmt:
		if n.Init != nil && !leadsTo(n.Init, conditionsOf(n)) {
			return unfold
		}
	case *ast.BlockStmt:
		if len(n.List) > 1 && files.Position(n.Lbrace).Line == files.Position(n.Rbrace).Line {
			return "write one statement to a line"
		}
	case *ast.IndexExpr:
		if isMapOfBool(n.X) {
			return "write an if"
		}
	}
	return ""
}

func conditionsOf(s *ast.SwitchStmt) (conditions []ast.Expr) {
	if s.Tag != nil {
		conditions = append(conditions, s.Tag)
	}
	for _, clause := range s.Body.List {
		conditions = append(conditions, clause.(*ast.CaseClause).List...)
	}
	return conditions
}

// leadsTo reports whether a statement declares a name that the conditions use, or
// gives one the result of a call.
func leadsTo(statement ast.Stmt, conditions []ast.Expr) bool {
	a, ok := statement.(*ast.AssignStmt)
	if !ok {
		return false
	}
	_, isCall := a.Rhs[0].(*ast.CallExpr)
	takesResult := a.Tok == token.ASSIGN && len(a.Rhs) == 1 && isCall
	if a.Tok != token.DEFINE && !takesResult {
		return false
	}
	return slices.ContainsFunc(a.Lhs, func(target ast.Expr) bool {
		name, ok := target.(*ast.Ident)
		return ok && slices.ContainsFunc(conditions, func(c ast.Expr) bool { return uses(c, name.Name) })
	})
}

func uses(expression ast.Node, name string) (found bool) {
	ast.Inspect(expression, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.SelectorExpr:
			found = found || uses(n.X, name)
			return false
		case *ast.Ident:
			found = found || n.Name == name
		}
		return true
	})
	return found
}

func isMapOfBool(expression ast.Expr) bool {
	literal, ok := expression.(*ast.CompositeLit)
	if !ok {
		return false
	}
	m, ok := literal.Type.(*ast.MapType)
	return ok && uses(m.Key, "bool")
}
