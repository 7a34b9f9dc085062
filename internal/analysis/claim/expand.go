// Package claim reads the formulas of a paper's claims and judges printed numbers against computed ones.
package claim

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tblab-go/tblab/internal/pattern"
)

const (
	maxNesting = 32
	maxLength  = 100_000
)

// Call is a use of a computed quantity, such as index(mu). Its arguments are left as text.
type Call struct {
	Variable  string // what stands for it in the expanded formula
	Quantity  string
	Arguments []string
}

// token matches a number first, so that the e of 1e-3 is not taken for a name.
var token = pattern.Lazy(`[0-9.]+(?:[eE][-+]?[0-9]+)?|[\pL_][\pL\pN_]*`)

// Expand turns a claim's formula into one of the model language: it writes out the abbreviations
// in let, and puts a variable in the place of each name for which isQuantity is true.
func Expand(text string, let map[string]string, isQuantity func(string) bool) (string, []Call, error) {
	e := expander{let: let, isQuantity: isQuantity}
	err := e.expand(text, 0)
	return e.out.String(), e.calls, err
}

type expander struct {
	let        map[string]string
	isQuantity func(string) bool
	out        strings.Builder
	calls      []Call
}

func (e *expander) expand(text string, depth int) error {
	if depth > maxNesting || e.out.Len() > maxLength {
		return errors.New("the abbreviations refer to themselves or grow too long")
	}
	for {
		at := token().FindStringIndex(text)
		if at == nil {
			e.out.WriteString(text)
			return nil
		}
		name := text[at[0]:at[1]]
		e.out.WriteString(text[:at[0]])
		text = text[at[1]:]
		definition, abbreviated := e.let[name]
		switch {
		case abbreviated:
			e.out.WriteString("(")
			if err := e.expand(definition, depth+1); err != nil {
				return err
			}
			e.out.WriteString(")")
		case e.isQuantity(name):
			arguments, rest, closed := splitArguments(text)
			if !closed {
				return fmt.Errorf("the bracket after %s is never closed", name)
			}
			call := Call{fmt.Sprintf("quantity_%d", len(e.calls)), name, arguments}
			e.calls = append(e.calls, call)
			e.out.WriteString(call.Variable)
			text = rest
		default:
			e.out.WriteString(name)
		}
	}
}

// splitArguments reads the bracketed list that text starts with, if it starts with one.
func splitArguments(text string) (arguments []string, rest string, closed bool) {
	if !strings.HasPrefix(text, "(") {
		return nil, text, true
	}
	depth, start := 0, 1
	for i, r := range text {
		switch r {
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth == 0 || depth == 1 && r == ',' {
			arguments = append(arguments, strings.TrimSpace(text[start:i]))
			start = i + 1
		}
		if depth == 0 {
			return arguments, text[start:], true
		}
	}
	return nil, "", false
}

// Parts splits a list at its semicolons. An empty text has no parts.
func Parts(text string) []string {
	var parts []string
	for part := range strings.SplitSeq(text, ";") {
		if part = strings.TrimSpace(part); part != "" {
			parts = append(parts, part)
		}
	}
	return parts
}
