package slips

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
)

// inGo has what Go writes for functions and constants of mathematics and of other languages.
var inGo = map[string]string{
	"exp": "math.Exp", "log": "math.Log", "ln": "math.Log", "log10": "math.Log10", "log2": "math.Log2",
	"sqrt": "math.Sqrt", "pow": "math.Pow", "abs": "math.Abs", "sin": "math.Sin", "cos": "math.Cos", "tan": "math.Tan",
	"sinh": "math.Sinh", "cosh": "math.Cosh", "tanh": "math.Tanh", "asin": "math.Asin", "acos": "math.Acos",
	"atan": "math.Atan", "floor": "math.Floor", "ceil": "math.Ceil", "round": "math.Round", "float": "float64",
	"print": "fmt.Println", "println": "fmt.Println", "printf": "fmt.Printf", "disp": "fmt.Println", "length": "len",
}

var valuesInGo = map[string]string{"pi": "math.Pi", "π": "math.Pi", "inf": "math.Inf(1)", "true": "true", "false": "false"}

const runAbove = "choose Run > Run All Above Selected Cell, then run this cell again"

func (f *failure) undefinedName(match []string) string {
	name := match[1]
	if c := f.book.Refused(name); c != nil {
		return fmt.Sprintf("%s is not defined, because its cell, [%d], has a mistake: mend that cell and run it again.",
			name, c.Count)
	}
	if f.book.HasGone(name) {
		return fmt.Sprintf("%s is no longer defined, because it was taken out of its cell: declare it again, and run "+
			"that cell.", name)
	}

	p := f.program()
	var use *ast.Ident
	for _, node := range f.nodes() {
		if ident, ok := node.(*ast.Ident); ok && ident.Name == name && use == nil {
			use = ident
		}
	}
	call, _ := p.parents[use].(*ast.CallExpr)
	isCalled := call != nil && call.Fun == use
	if function := inGo[strings.ToLower(name)]; function != "" && isCalled {
		return fmt.Sprintf("Go calls this function %s: write %[1]s(...) in place of %s(...).", function, name)
	}
	if c := f.book.Local(name, f.running); c != nil {
		return fmt.Sprintf("%s was made after the %%%% of cell [%d], and so lasts only for that cell: to keep it, write "+
			"var %[1]s = ... above that %%%%, and run that cell again.", name, c.Count)
	}
	if set, ok := p.parents[use].(*ast.AssignStmt); ok && set.Tok == token.ASSIGN && slices.Contains(set.Lhs, ast.Expr(use)) &&
		!slices.ContainsFunc(set.Rhs, func(e ast.Expr) bool { return strings.HasPrefix(p.Source(e), name+".") }) {
		return fmt.Sprintf("%s is new here: write %[1]s := the first time, and = only to change it.", name)
	}
	if near := nearest(name, p.namesAt(use)); near != "" {
		return fmt.Sprintf("%s is not defined: if you mean %s, correct the spelling; if not, run the cell that defines it.",
			name, near)
	}
	if value := valuesInGo[strings.ToLower(name)]; value != "" && !isCalled {
		return fmt.Sprintf("%s is not defined: write %s, or run the cell that gives it another meaning.", name, value)
	}
	if call != nil && !isCalled && p.wantsText(call, use) {
		return fmt.Sprintf(`%s is not defined: if it is a name in the model, put it between quotes, as "%[1]s"; if not, `+
			"run the cell that defines it.", name)
	}
	if f.running.ID == "" { // the runner or the grader, which have no menus
		return fmt.Sprintf("%s is not defined: check its spelling, and that a cell above declares it without a mistake.", name)
	}
	if f.book.IsFresh(f.running) {
		return fmt.Sprintf("%s is not defined, as no cell has defined anything since the kernel started: %s.", name, runAbove)
	}
	return fmt.Sprintf("%s is not defined: check its spelling, or, if a cell above defines it, %s.", name, runAbove)
}

func isSelected(p *program, name *ast.Ident) bool {
	_, ok := p.parents[name].(*ast.SelectorExpr)
	return ok
}

// namesAt returns the user's own names, and the packages, that can be used at a place.
func (p *program) namesAt(use *ast.Ident) []string {
	if use == nil {
		return nil
	}
	names := p.scope.Names()
	for scope := p.scope.Innermost(use.Pos()); scope != nil && scope != p.scope; scope = scope.Parent() {
		names = append(names, scope.Names()...)
	}
	if isSelected(p, use) {
		names = append(slices.AppendSeq(names, maps.Keys(cells.Library)), standard...)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "main" || name == use.Name })
}

func (p *program) wantsText(call *ast.CallExpr, argument ast.Expr) bool {
	signature, ok := p.info.TypeOf(call.Fun).(*types.Signature)
	if !ok || signature.Params().Len() == 0 {
		return false
	}
	kind := signature.Params().At(min(slices.Index(call.Args, argument), signature.Params().Len()-1)).Type().String()
	return kind == "string" || kind == "[]string" && signature.Variadic()
}

// undefinedMember explains a wrong name after a dot.
func (f *failure) undefinedMember(match []string) string {
	owner, name := match[1], match[2]
	p := f.program()
	var members []string
	for node := range ast.Preorder(p.File) {
		if selector, ok := node.(*ast.SelectorExpr); ok && selector.Sel.Name == name && p.placeOf(selector.Sel) == f.Place {
			if _, isFunction := p.info.TypeOf(selector.X).(*types.Signature); isFunction {
				return fmt.Sprintf("%s is only named here: add brackets to call it, as in %[1]s().", p.Source(selector.X))
			}
			members = p.membersOf(selector.X)
		}
	}
	if near := nearest(name, members); near != "" {
		return fmt.Sprintf("%s has no %s: write %s.", owner, name, near)
	}
	const mostListed = 12
	if len(members) > 0 && len(members) <= mostListed {
		return fmt.Sprintf("%s has no %s: choose from %s.", owner, name, strings.Join(members, ", "))
	}
	return fmt.Sprintf("%s has no %s: put the cursor after the dot and press Tab to see what it has.", owner, name)
}

func (p *program) membersOf(owner ast.Expr) (names []string) {
	add := func(member types.Object) {
		if member.Exported() || member.Pkg() != nil && member.Pkg().Scope() == p.scope {
			names = append(names, member.Name())
		}
	}
	if imported, ok := p.info.Uses[nameOf(owner)].(*types.PkgName); ok {
		for _, name := range imported.Imported().Scope().Names() {
			add(imported.Imported().Scope().Lookup(name))
		}
		return names
	}
	kind := p.info.TypeOf(owner)
	if kind == nil {
		return nil
	}
	if pointer, ok := kind.Underlying().(*types.Pointer); ok {
		kind = pointer.Elem()
	}
	if structure, ok := kind.Underlying().(*types.Struct); ok {
		for field := range structure.Fields() {
			add(field)
		}
	}
	for method := range types.NewMethodSet(types.NewPointer(kind)).Methods() {
		add(method.Obj())
	}
	return names
}

// nearest returns the name that differs least, if it is a slip of the finger away. Short names are all near each
// other, so they may differ only in capitals, or in O for 0.
func nearest(name string, names []string) (best string) {
	fold := func(name string) []rune { return []rune(strings.ReplaceAll(strings.ToLower(name), "0", "o")) }
	least := 1 + min(len(fold(name))/4, 2)
	for _, other := range slices.Sorted(slices.Values(names)) {
		if d := distance(fold(name), fold(other)); d < least {
			best, least = other, d
		}
	}
	return best
}

// distance counts the letters to add, drop, change or swap.
func distance(a, b []rune) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				d[i][j] = 1 + min(d[i-2][j-2], d[i-1][j], d[i][j-1])
			default:
				d[i][j] = 1 + min(d[i-1][j-1], d[i-1][j], d[i][j-1])
			}
		}
	}
	return d[len(a)][len(b)]
}
