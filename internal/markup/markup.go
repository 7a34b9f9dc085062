// Package markup reads and edits the HTML that package charts writes.
package markup

import (
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// Parse returns an element that holds the fragment, read as a browser would.
func Parse(fragment string) (*html.Node, error) {
	root := &html.Node{Type: html.ElementNode, Data: "div", DataAtom: atom.Div}
	nodes, err := html.ParseFragment(strings.NewReader(fragment), root)
	for _, node := range nodes {
		root.AppendChild(node)
	}
	return root, err
}

// Inner writes the content of an element as HTML.
func Inner(element *html.Node) (string, error) {
	var out strings.Builder
	for node := range element.ChildNodes() {
		if err := html.Render(&out, node); err != nil {
			return "", err
		}
	}
	return out.String(), nil
}

// Attribute returns the value of an attribute, or "".
func Attribute(node *html.Node, name string) string {
	for _, attribute := range node.Attr {
		if attribute.Key == name {
			return attribute.Val
		}
	}
	return ""
}

// HasClass reports whether the node is an element of a class.
func HasClass(node *html.Node, class string) bool {
	return slices.Contains(strings.Fields(Attribute(node, "class")), class)
}

// Is reports whether the node is an element with one of the tags.
func Is(node *html.Node, tags ...string) bool {
	return node.Type == html.ElementNode && slices.Contains(tags, node.Data)
}

// Text returns all the text inside an element.
func Text(element *html.Node) string {
	var out strings.Builder
	for node := range element.Descendants() {
		if node.Type == html.TextNode {
			out.WriteString(node.Data)
		}
	}
	return out.String()
}

// Replace puts the content of an element in the place of a node. Without one, the node is only removed.
func Replace(node, content *html.Node) {
	for content != nil && content.FirstChild != nil {
		child := content.FirstChild
		content.RemoveChild(child)
		node.Parent.InsertBefore(child, node)
	}
	node.Parent.RemoveChild(node)
}

// OpenSliders leaves of each slider its opening frame, under the label "name = value".
func OpenSliders(root *html.Node) {
	for _, node := range slices.Collect(root.Descendants()) {
		if HasClass(node, "tblab-slider") && node.FirstChild != nil {
			openSlider(node)
		}
	}
}

func openSlider(slider *html.Node) {
	label, start := slider.FirstChild, 0
	for _, part := range slices.Collect(label.ChildNodes()) {
		if Is(part, "input") {
			start, _ = strconv.Atoi(Attribute(part, "value"))
		}
		if Is(part, "input", "output") {
			Replace(part, nil)
		}
	}
	frames := slices.DeleteFunc(slices.Collect(slider.ChildNodes()), func(n *html.Node) bool { return !Is(n, "template") })
	for i, frame := range frames {
		if i != start {
			Replace(frame, nil)
			continue
		}
		label.Attr = nil
		label.AppendChild(&html.Node{Type: html.TextNode, Data: " = " + Attribute(frame, "data-label")})
		Replace(frame, frame)
	}
}
