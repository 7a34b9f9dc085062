package scriptless

import (
	"regexp"
	"strings"
	"sync"

	"github.com/microcosm-cc/bluemonday"
)

// policy lets through text, tables, links, embedded pictures, MathML and the shapes of a flow diagram.
var policy = sync.OnceValue(func() *bluemonday.Policy {
	p := bluemonday.NewPolicy()
	list := strings.Fields
	plain := list(`a abbr b blockquote br caption cite code dd del details div dl dt em figcaption figure h1 h2 h3 h4 h5 h6
		hr i ins kbd label li mark ol p pre q s samp small span strike strong sub summary sup table tbody td tfoot th
		thead tr tt u ul var wbr
		math mfrac mi mn mo mover mroot mrow mspace msqrt msub msubsup msup mtable mtd mtext mtr munder munderover
		svg g rect polyline polygon foreignobject`)
	p.AllowNoAttrs().OnElements(plain...)
	p.AllowAttrs(list("class id title alt role aria-label align colspan rowspan start open")...).Globally()

	p.AllowURLSchemes("http", "https", "mailto")
	p.AllowRelativeURLs(true)
	p.AllowDataURIImages()
	p.AllowAttrs("href").Matching(regexp.MustCompile(`(?i)^(https?:|mailto:|[^:]*$|[^:]*[/#?])`)).OnElements("a")
	p.AllowAttrs("src").Matching(regexp.MustCompile(`^data:image/`)).OnElements("img")

	// Lengths, colours and keywords. Without brackets, none can name an address.
	p.AllowAttrs(list(`width height depth x y rx points viewbox fill fill-opacity stroke stroke-width stroke-dasharray
		displaystyle display mathvariant stretchy lspace rspace form accent linethickness scriptlevel`)...).
		Matching(regexp.MustCompile(`^[\w\s#.,%-]*$`)).Globally()
	p.AllowAttrs("style").Matching(regexp.MustCompile(`^(\s*(--columns|color|background|background-color|` +
		`font-(size|style|weight|family)|(text|vertical)-align|white-space|(min-|max-)?width|opacity|` +
		`(border|padding)[a-z-]*)\s*:[\w\s#.,%-]*(;\s*|$))*$`)).Globally()
	return p
})
