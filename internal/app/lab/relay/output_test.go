package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/go-zeromq/zmq4"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
	"github.com/tblab-go/tblab/internal/cell"
)

// A page collects the text that is sent to it.
type page struct {
	zmq4.Socket
	text string
}

func (p *page) SendMulti(sent zmq4.Msg) error {
	var said content
	err := json.Unmarshal(signingKey(nil).read(sent.Frames).content, &said)
	p.text += said.Text
	return err
}

// shown returns what a cell shows of a program that writes some pieces to standard error, and ends with a status.
func shown(status string, pieces ...string) string {
	c, p := cells.Parse("a", 1, "%%\nfirst()\nsecond()"), &page{}
	r := &relay{toPage: &outlet{socket: p}, count: 1, places: map[int][]cells.Place{7: new(cells.Book).Whole(c).Places}}
	request := &message{rawHeader: []byte("{}")}
	out := &output{relay: r, call: &call{message: request}}
	for _, piece := range pieces {
		out.show(request.answer("stream", fields{"name": "stderr", "text": piece}))
	}
	if status == "" {
		out.flush()
		return p.text
	}
	out.show(request.answer("stream", fields{"name": "stderr", "text": status + "\n"}))
	traceback := out.failure(status).fields(1)["traceback"].([]string)
	return p.text + "| " + strings.Join(traceback, "\n")
}

// at is a line of the cell as GoNB marks it.
func at(line int) string {
	return fmt.Sprintf(" \x1b[7m[[ Cell [7] Line %d ]]\x1b[0m /tmp/gonb_1/main.go:40", line)
}

func note(message, kind string) string {
	return cell.NoteStart + message + cell.NoteCalls + kind + "\nmain.main" + at(2) + "\n" + cell.NoteEnd
}

func trace(words, function string) string {
	return "panic: " + words + "\n\ngoroutine 1 [running]:\n" + function + "(...)\n\t/lib.go:1\nmain.main()\n\t" + at(3) + "\n"
}

func TestAFailureIsShownOnce(t *testing.T) {
	const must = "github.com/tblab-go/tblab/tbmodels.Must[...]"
	for _, c := range []struct{ name, status, written, want string }{
		{"a stop", "exit status 1", "log\n" + note("no such name", cell.NoteOfStop), "log\n| no such name\n  line 2:  first()"},
		{"Must", "exit status 2", note("EOF", cell.NoteOfPanic) + trace("EOF", must), "| EOF\n  line 2:  first()"},
		{"a check", "exit status 1", note("Not yet", cell.NoteOfCheck), "| Not yet"},
		{"a recovered Must", "", note("EOF", cell.NoteOfPanic) + "log\n", "log\n"},
		{
			"an exit after a recovered Must", "exit status 3", note("EOF", cell.NoteOfPanic),
			"| The cell's program ended with exit status 3.",
		},
		{
			"the user's panic after a recovered Must", "exit status 2", note("EOF", cell.NoteOfPanic) + trace("boom", "main.f"),
			"| The cell's program failed: boom\n  line 3:  second()",
		},
		{
			"a bug of the library", "exit status 2", trace("boom", "lib.f"),
			"panic: boom\n\ngoroutine 1 [running]:\nlib.f(...)\n\t/lib.go:1\nmain.main()\n\tline 3\n" +
				"| The cell's program failed: boom\n  line 3:  second()",
		},
		{
			"a result that is not there", "exit status 2", trace("runtime error: nil pointer dereference", "main.f"),
			"| This line uses a result that does not exist, as after a question with no answer: change the question, or " +
				"put the line inside if result != nil { ... }.\n  line 3:  second()",
		},
		{
			"endless recursion", "exit status 2", overflow + "1000000000-byte limit\nmain.f()\n" + at(2) + "\nmain.f()\n" + at(2),
			"| A function calls itself without end: give it a case in which it does not.\n  line 2:  first()",
		},
		{"a program that only prints such words", "", "panic: none\n", "panic: none\n"},
	} {
		if got := shown(c.status, c.written); got != c.want {
			t.Errorf("%s shows\n%q, want\n%q", c.name, got, c.want)
		}
	}
}

func TestANoteMayArriveInPieces(t *testing.T) {
	written := "log\n" + note("no such name", cell.NoteOfStop)
	for cut := range len(written) {
		if got := shown("exit status 1", written[:cut], written[cut:]); got != "log\n| no such name\n  line 2:  first()" {
			t.Errorf("cut at %d, it shows %q", cut, got)
		}
	}
}
