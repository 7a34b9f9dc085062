package expr

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tblab-go/tblab/internal/pattern"
)

// LaTeX writes the formula for mathematics mode.
func (n *Node) LaTeX() string {
	var b strings.Builder
	writeLaTeX(&b, n, bindsOr)
	if b.Len() > printLimit {
		return `\text{(too long to typeset)}`
	}
	return b.String()
}

func writeLaTeX(b *strings.Builder, n *Node, context int) {
	if b.Len() > printLimit {
		return
	}
	n = n.spelt()
	scientific := n.isLiteral() && strings.Contains(FormatNumber(n.Value), "e")
	isOpenSum := n.form != nil && n.form.isOpen && context > bindsProduct
	if n.binding() < context || isOpenSum || scientific && context == bindsAtom {
		b.WriteString(`\left(`)
		defer b.WriteString(`\right)`)
	}
	around := func(before string, operand *Node, context int, after string) {
		b.WriteString(before)
		writeLaTeX(b, operand, context)
		b.WriteString(after)
	}
	switch {
	case n.form != nil:
		n.form.latex.write(b, writeLaTeX)
	case n.Name != "":
		b.WriteString(NameLaTeX(n.Name))
	case scientific:
		mantissa, exponent, _ := strings.Cut(FormatNumber(n.Value), "e")
		b.WriteString(mantissa + ` \times 10^{` + exponent + `}`)
	case n.Op == Num:
		b.WriteString(FormatNumber(n.Value))
	case n.Op == Neg:
		around("-", n.A, bindsProduct, "")
	case n.Op == Add:
		around("", n.A, bindsSum, " + ")
		writeLaTeX(b, n.B, bindsProduct)
	case n.Op == Sub:
		around("", n.A, bindsSum, " - ")
		writeLaTeX(b, n.B, bindsProduct)
	case n.Op == Mul:
		separator := `\, `
		if n.B.needsDot() {
			separator = ` \cdot `
		}
		if n.A.endsOpen() {
			around(`\left(`, n.A, bindsSum, `\right)`+separator)
		} else {
			around("", n.A, n.A.leadingContext(), separator)
		}
		writeLaTeX(b, n.B, bindsProduct)
	case n.Op == Div:
		around(`\frac{`, n.A, bindsSum, "}")
		around("{", n.B, bindsSum, "}")
	case n.Op == Pow:
		around("", n.A, bindsAtom, "")
		around("^{", n.B, bindsSum, "}")
	case n.Op == Sqrt:
		around(`\sqrt{`, n.A, bindsSum, "}")
	case n.Op == Abs:
		around(`\left|`, n.A, bindsSum, `\right|`)
	case n.Op == Floor:
		around(`\left\lfloor `, n.A, bindsSum, `\right\rfloor `)
	case n.Op == Step:
		around(`\operatorname{step}\left(`, n.A, bindsSum, `\right)`)
	case n.B != nil:
		around(`\`+functionNames[n.Op]+`\left(`, n.A, bindsSum, ", ")
		around("", n.B, bindsSum, `\right)`)
	default:
		around(`\`+functionNames[n.Op]+`\left(`, n.A, bindsSum, `\right)`)
	}
}

// needsDot reports whether the factor starts with a digit, which would run into the factor before it.
func (n *Node) needsDot() bool {
	for n.Op == Mul || n.Op == Div || n.Op == Pow {
		n = n.A
	}
	return n.isLiteral()
}

var greekLetters = map[rune]string{
	'α': "alpha", 'β': "beta", 'γ': "gamma", 'δ': "delta", 'ε': "epsilon", 'ζ': "zeta", 'η': "eta", 'θ': "theta",
	'ι': "iota", 'κ': "kappa", 'λ': "lambda", 'μ': "mu", 'ν': "nu", 'ξ': "xi", 'π': "pi", 'ρ': "rho",
	'σ': "sigma", 'τ': "tau", 'υ': "upsilon", 'φ': "phi", 'χ': "chi", 'ψ': "psi", 'ω': "omega",
	'Γ': "Gamma", 'Δ': "Delta", 'Θ': "Theta", 'Λ': "Lambda", 'Ξ': "Xi", 'Π': "Pi", 'Σ': "Sigma",
	'Υ': "Upsilon", 'Φ': "Phi", 'Ψ': "Psi", 'Ω': "Omega",
}

// greekCommands gives the LaTeX for each Greek letter and for its name.
var greekCommands = func() map[string]string {
	commands := map[string]string{}
	for letter, spelt := range greekLetters {
		commands[string(letter)], commands[spelt] = `\`+spelt, `\`+spelt
	}
	return commands
}()

// SpellGreek replaces Greek letters with their English names.
func SpellGreek(name string) string {
	var b strings.Builder
	for _, r := range name {
		if spelt, ok := greekLetters[r]; ok {
			b.WriteString(spelt)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// NameLaTeX typesets a name: Greek by letter or by word, and as a subscript what follows an underscore, final digits
// and indices.
func NameLaTeX(name string) string {
	if array, indices, found := strings.Cut(name, "["); found && array != "" {
		symbol, subscript := NameLaTeX(array), indicesLaTeX(strings.TrimSuffix(indices, "]"))
		if strings.Contains(symbol, "_{") {
			return strings.TrimSuffix(symbol, "}") + "," + subscript + "}"
		}
		return symbol + "_{" + subscript + "}"
	}

	const subscriptLevels = 3
	head, tail, found := strings.Cut(name, "_")
	if found && head != "" && tail != "" && strings.Count(name, "_") <= subscriptLevels {
		if stem := strings.TrimRight(head, "0123456789"); stem != "" && stem != head {
			return wordLaTeX(stem) + "_{" + head[len(stem):] + "," + NameLaTeX(tail) + "}"
		}
		return wordLaTeX(head) + "_{" + NameLaTeX(tail) + "}"
	}
	if stem := strings.TrimRight(name, "0123456789"); stem != "" && stem != name {
		return wordLaTeX(stem) + "_{" + name[len(stem):] + "}"
	}
	return wordLaTeX(name)
}

var indexPart = pattern.Lazy(`[\pL\pM\pN_]+|[-+*/.,()]`)

// indicesLaTeX typesets levels and indices, such as child,neg or a + 1 or a in 15 to 49.
func indicesLaTeX(indices string) string {
	var b strings.Builder
	for _, part := range indexPart().FindAllString(indices, -1) {
		switch {
		case part == "in":
			b.WriteString(` \in `)
		case part == "to":
			b.WriteString(` \dots `)
		case strings.Contains("-+*/.,()", part):
			b.WriteString(part)
		default:
			b.WriteString(strings.Replace(wordLaTeX(part), `\mathit`, `\mathrm`, 1))
		}
	}
	return b.String()
}

// Tilde follows a letter to put a tilde on it.
const Tilde = "\u0303"

func wordLaTeX(word string) string {
	if letter, ok := strings.CutSuffix(word, Tilde); ok {
		return `\tilde{` + wordLaTeX(letter) + "}"
	}
	if command, ok := greekCommands[word]; ok {
		return command
	}
	if strings.Trim(word, "0123456789") == "" || len(word) == 1 && unicode.IsLetter(rune(word[0])) {
		return word
	}
	var b strings.Builder
	for _, r := range word {
		switch {
		case greekLetters[r] != "":
			b.WriteString(`\` + greekLetters[r] + " ")
		case r == '_':
			b.WriteString(`\_`)
		case r >= utf8.RuneSelf:
			b.WriteString(`\text{` + string(r) + `}`)
		default:
			b.WriteRune(r)
		}
	}
	return `\mathit{` + b.String() + `}`
}
