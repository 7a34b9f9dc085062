package slips

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
)

// A Complaint is one of the compiler's errors.
type Complaint struct {
	cells.Place
	Text string
}

// A failure is a complaint, with what is needed to explain it.
type failure struct {
	Complaint
	book     *cells.Book
	running  *cells.Cell
	packages *Packages
	checked  *program
}

// program is put off, since most complaints can be explained without the types.
func (f *failure) program() *program {
	if f.checked == nil {
		f.checked = check(f.book.Whole(f.running), f.running, f.packages)
	}
	return f.checked
}

// nodes returns what starts on the line of the complaint.
func (f *failure) nodes() (found []ast.Node) {
	for node := range ast.Preorder(f.program().File) {
		if f.program().placeOf(node) == f.Place {
			found = append(found, node)
		}
	}
	return found
}

// AfterBuild explains the complaint, of one or more, that is best mended first.
func AfterBuild(book *cells.Book, running *cells.Cell, complaints []Complaint, packages *Packages) *Slip {
	// A name that is missing causes other complaints, and any mistake can make a variable seem unused.
	rank := func(c Complaint) int {
		switch {
		case strings.HasPrefix(c.Text, "undefined: "):
			return 0
		case strings.Contains(c.Text, "and not used"):
			return 2
		}
		return 1
	}
	first := slices.MinFunc(complaints, func(a, b Complaint) int { return rank(a) - rank(b) })
	f := &failure{Complaint: first, book: book, running: running, packages: packages}
	for _, rule := range rules {
		if match := rule.pattern.FindStringSubmatch(first.Text); match != nil {
			if sentence := rule.explain(f, match); sentence != "" {
				return &Slip{Place: first.Place, Sentence: sentence}
			}
		}
	}
	words := strings.Join(strings.Fields(first.Text), " ")
	return &Slip{Place: first.Place, Sentence: fmt.Sprintf("Go refuses this line: %s.", words)}
}

// A rule explains the complaints that match its pattern, or returns nothing to leave one to the later rules.
type rule struct {
	pattern *regexp.Regexp
	explain func(f *failure, match []string) string
}

func when(pattern string, explain func(f *failure, match []string) string) rule {
	return rule{regexp.MustCompile(pattern), explain}
}

// say makes a rule whose sentence has the pattern's groups as ${1} and so on.
func say(pattern, sentence string) rule {
	compiled := regexp.MustCompile(pattern)
	return rule{compiled, func(f *failure, _ []string) string {
		return string(compiled.ExpandString(nil, sentence, f.Text, compiled.FindStringSubmatchIndex(f.Text)))
	}}
}

var rules = []rule{
	when(`^undefined: ([^.\s]+)$`, (*failure).undefinedName),
	when(`^undefined: (\S+)\.(\S+)`, (*failure).undefinedMember),
	when(`^name (\S+) not exported by package (\S+)`, func(f *failure, match []string) string {
		return f.undefinedMember([]string{"", match[2], match[1]})
	}),
	when(`^(.+)\.(\S+) undefined \((?:type|cannot refer)`, (*failure).undefinedMember),
	say(`^declared and not used: (\S+)`, "${1} is given a value but never used, which Go does not allow: use it, as in "+
		"fmt.Println(${1}), or delete it."),
	when(`^(?:initialization cycle|invalid recursive|invalid cycle).*?(\S+) refers to itself`, func(f *failure, match []string) string {
		return changedInPlace(f.Cell, f.Line, match[1]).Sentence
	}),
	when(`^(?:cannot use|invalid operation|cannot convert|too many|assignment mismatch|extra init)`, (*failure).decimalComma),
	when(`^cannot use ('.+?') \(untyped rune`, func(f *failure, match []string) string {
		return singleQuotes(f.Cell, f.Line, match[1]).Sentence
	}),
	when(`cannot indirect`, (*failure).doubleStar),
	when(`operator \^ not defined`, func(*failure, []string) string {
		return "In Go ^ is not a power: write math.Pow(x, y)."
	}),
	say(`^(.+) \(value of type func.* is not used`, "${1} is only named here: add brackets to call it, as in ${1}()."),
	when(`^(.+?) \((?:value|variable|untyped|constant).* is not used`, (*failure).unusedValue),
	say(`^cannot use "([-+.\deE]+)" \(untyped string constant\) as (?:float64|int) `, "A number goes without quotes: write ${1}."),
	say(`^cannot use (.+) \((?:variable|value|constant \S+) of type int\) as float64 `,
		"${1} is a whole number where Go wants a real one: write float64(${1}), or give it a value with a point, such as 2.0."),
	say(`^cannot use (.+) \((?:variable|value) of type float64\) as int `,
		"${1} is a real number where Go wants a whole one: write int(${1}), which drops its fraction."),
	say(`^(?:cannot use )?(\S+) \(untyped float constant[^)]*\) (?:as int .*truncated|truncated to int)`,
		"${1} meets a whole number here, and Go does not mix the two: if the other is a variable, give it a value with "+
			"a point, such as 2.0; if a count is wanted, give a whole number."),
	say(`^invalid operation: (.+) \(mismatched types (?:int and float64|float64 and int)\)`,
		"${1} mixes a whole number with a real one, which Go does not do: put the whole one in float64(...)."),
	say(`^cannot use (.+?) \(.*\) as string value in argument to (.+)`, "${2} wants text in place of ${1}: put a name or a "+
		"formula between double quotes."),
	say(`^cannot use (".*") \(untyped string constant\) as float64 value in argument to (.+)`,
		"${2} wants a number in place of the text ${1}."),
	when(`^(not enough|too many) arguments in call to (.+)`, (*failure).argumentCount),
	say(`^invalid operation: cannot call (?:non-function )?(.+?) \((?:untyped|constant|variable of type float64|value of type float64)`,
		"${1} is a number, so brackets cannot follow it: write ${1}*(...) for a product, or leave them out."),
	say(`^no new variables on left side of :=`, "This name has been made already: write = in place of := to change it."),
	say(`^(\S+) redeclared in this block`, "${1} is declared twice: delete one, or give it another name."),
	say(`^(?:assignment mismatch: 1 variable but (.+) returns 2 values|multiple-value (.+?)\(.*error\)\) in single-value)`,
		"${1}${2} gives its result together with a possible error: put the call inside tbmodels.Must(...)."),
	say(`^missing return`, "The function can reach its end without a result: finish it with a return line."),
	say(`^invalid operation: division by zero`, "This line divides by zero: check the denominator."),
}

var pairWithComma = regexp.MustCompile(`(?:^|[^\w.,])(\d+),(\d+)(?:$|[^\w.,]|, )`)

func (f *failure) decimalComma([]string) string {
	isCount := strings.HasPrefix(f.Text, "too many") || strings.HasPrefix(f.Text, "assignment") ||
		strings.HasPrefix(f.Text, "extra") || strings.Contains(f.Text, "untyped int constant")
	if match := pairWithComma.FindStringSubmatch(f.Place.Text()); match != nil && isCount {
		return decimalComma(f.Cell, f.Line, match[1], match[2]).Sentence
	}
	return ""
}

func (f *failure) doubleStar([]string) string {
	for _, node := range f.nodes() {
		if product, ok := node.(*ast.BinaryExpr); ok && product.Op == token.MUL {
			if star, ok := product.Y.(*ast.StarExpr); ok {
				return "In Go ** is not a power: " + f.program().powerAdvice(lastFactor(product.X), star.X)
			}
		}
	}
	return ""
}

func (f *failure) unusedValue(match []string) string {
	if strings.ContainsAny(strings.TrimSpace(f.Place.Text())[:1], "+-") && f.Line > 1 {
		return "A formula goes on to the next line only after a sign: move this line's first sign to the end of the line above."
	}
	if strings.Contains(f.Text, "study.Study") {
		return fmt.Sprintf("%s by itself shows nothing: ask it a question, as in %[1]s.R0().", match[1])
	}
	return fmt.Sprintf("A value by itself shows nothing in Go: write fmt.Println(%s) to see it.", match[1])
}

func (f *failure) argumentCount(match []string) string {
	p := f.program()
	for node := range ast.Preorder(p.File) {
		call, ok := node.(*ast.CallExpr)
		if !ok || types.ExprString(call.Fun) != match[2] {
			continue
		}
		if signature, ok := p.info.TypeOf(call.Fun).(*types.Signature); ok {
			name := match[2]
			if method, ok := call.Fun.(*ast.SelectorExpr); ok {
				name = method.Sel.Name
			}
			var wanted []string
			for parameter := range signature.Params().Variables() {
				wanted = append(wanted, parameter.Name())
			}
			if signature.Variadic() {
				wanted[len(wanted)-1] += "..."
			}
			amount := map[string]string{"not enough": "too few", "too many": "too many"}[match[1]]
			return fmt.Sprintf("%s is given %s values: write it as %[1]s(%[3]s).", name, amount, strings.Join(wanted, ", "))
		}
	}
	return ""
}
