package tex

import (
	"strings"
	"sync"
	"unicode"
)

var escapes = sync.OnceValue(func() map[string]string {
	table := pairs(`& \& % \% $ \$ # \# _ \_ { \{ } \} [ {[} ] {]} * {*} " \textquotedbl{} − $-$ ⁻ $^{-}$ ⁺ $^{+}$ µ $\mu$
		ₜ $_t$ ᵢ $_i$ ⱼ $_j$ ℛ $\mathcal{R}$ √ $\surd$ ✓ $\checkmark$ ✗ $\times$`)
	for name, symbol := range textSymbols {
		table[symbol] = `\` + name + "{}"
	}
	for _, commands := range []map[string]string{letters, uprightLetters, operators} {
		for name, symbol := range commands {
			// Of two names for a symbol the lesser wins, so that the output does not depend on map order.
			command := `$\` + name + "$"
			if len(symbol) > 1 && (table[symbol] == "" || command < table[symbol]) {
				table[symbol] = command
			}
		}
	}
	for digit, superscript := range []rune("⁰¹²³⁴⁵⁶⁷⁸⁹") {
		plain := string(rune('0' + digit))
		table[string(superscript)] = "$^" + plain + "$"
		table[string(rune('₀'+digit))] = "$_" + plain + "$"
	}
	return table
})

// Escape makes text safe to place in a LaTeX document. Greek letters and mathematical signs become commands.
func Escape(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch escaped := escapes()[string(r)]; {
		case escaped != "":
			out.WriteString(escaped)
		case unicode.IsSpace(r) || unicode.IsControl(r):
			out.WriteByte(' ')
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}
