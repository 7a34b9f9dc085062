package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
	"github.com/tblab-go/tblab/internal/app/lab/slips"
	"github.com/tblab-go/tblab/internal/cell"
)

// A call is an execute_request.
type call struct {
	*message     `json:"-"`
	Code         string   `json:"code"`
	Silent       bool     `json:"silent"`
	StoreHistory bool     `json:"store_history"`
	AllowStdin   bool     `json:"allow_stdin"`
	StopOnError  bool     `json:"stop_on_error"`
	CellID       string   `json:"cellId"`
	DeletedCells []string `json:"deletedCells"`
}

func readCall(m *message) *call {
	c := &call{message: m, StoreHistory: true, StopOnError: true}
	// A field of the wrong type keeps its default.
	_, _ = json.Unmarshal(m.content, c), json.Unmarshal(m.metadata, c)
	return c
}

// execute answers a request to run a cell. If the cell fails, those that wait behind it are not run.
func (r *relay) execute(m *message) {
	c := readCall(m)
	if c.StoreHistory && !c.Silent {
		r.count++
	}
	r.publish(m, "status", fields{"execution_state": "busy"})
	if !c.Silent {
		r.publish(m, "execute_input", fields{"code": c.Code, "execution_count": r.count})
	}
	r.book.Delete(c.DeletedCells...)
	failure := r.runCell(c)
	if r.isStopped(c) {
		failure = &report{message: cell.Stopped}
	}

	reply := fields{"status": "ok", "user_expressions": fields{}}
	var skipped []*message
	if failure != nil {
		reply = failure.fields(r.count)
		r.publish(m, "error", reply)
		reply["status"] = "error"
		if c.StopOnError && !failure.isCheck || r.isStopped(c) {
			skipped = r.drain()
		}
	}
	reply["execution_count"] = r.count
	r.send(r.toJupyter, m.answer("execute_reply", reply))
	r.publish(m, "status", fields{"execution_state": "idle"})
	for _, m := range skipped {
		r.book.Delete(readCall(m).DeletedCells...)
		r.publish(m, "status", fields{"execution_state": "busy"})
		r.send(r.toJupyter, m.answer("execute_reply", fields{"status": "aborted"}))
		r.publish(m, "status", fields{"execution_state": "idle"})
	}
}

func (r *relay) isStopped(c *call) bool { return r.stops.Load() != c.stopsBefore }

var exitStatus = regexp.MustCompile(`^(?:\^C\n)?(?:exit status \d+|signal: [\w /()]+)\n?$`)

// runCell returns nil if the cell succeeds.
func (r *relay) runCell(c *call) *report {
	current := cells.Parse(c.CellID, r.count, c.Code)
	r.book.Enter(current)
	if slip := slips.BeforeBuild(&r.book, current, r.packages); slip != nil && !slip.IsWarning {
		r.book.Refuse(current)
		return reportSlip(slip)
	} else if slip != nil {
		r.publish(c.message, "stream", fields{"name": "stderr", "text": fmt.Sprintf("Line %d: %s\n", slip.Line, slip.Sentence)})
	}
	for {
		plan := r.book.Plan(current)
		r.forget(c, plan)
		out := &output{relay: r, call: c}
		reply := r.ask(c, plan.Program, out.show, func() bool { return r.isStopped(c) })
		if reply.Status == "ok" {
			out.flush()
			r.book.Accept(plan)
			return nil
		}

		r.book.Fail(plan)
		if r.isStopped(c) {
			r.book.Doubt(current)
			return nil // execute says so
		}
		if exitStatus.MatchString(reply.Value) {
			failure := out.failure(reply.Value)
			if !failure.isAtStart && current.HasMain {
				r.book.Accept(plan)
			} else if r.book.SetAside(plan, failure.outermost()) {
				continue
			}
			return failure
		}
		complaints := r.complaints(reply.Traceback)
		var places []cells.Place
		for _, complaint := range complaints {
			places = append(places, complaint.Place)
		}
		if r.book.SetAside(plan, places) {
			continue
		}
		failure := &report{message: strings.TrimSpace(reply.Value)}
		if len(complaints) > 0 {
			failure = reportSlip(slips.AfterBuild(&r.book, current, complaints, r.packages))
		}
		r.book.Reject(current)
		return failure
	}
}

var blankKey = regexp.MustCompile(`_~\d+`)

// forget has GoNB drop the declarations that a plan leaves out.
func (r *relay) forget(c *call, plan *cells.Plan) {
	never := func() bool { return false }
	keys := plan.Forget
	if plan.ForgetBlanks { // GoNB gives each "var _" a random key
		r.ask(c, cells.Program{Code: "%ls"}, func(m *message) {
			keys = append(keys, blankKey.FindAllString(string(m.content), -1)...)
		}, never)
	}
	if len(keys) > 0 {
		r.ask(c, cells.Program{Code: "%rm " + strings.Join(keys, " ")}, func(*message) {}, never)
	}
}

var (
	colour = regexp.MustCompile("\x1b\\[[0-9;]*m")
	// An entry of GoNB's traceback has the place, the lines around it, and the compiler's words.
	placedEntry = regexp.MustCompile(`(?s)^Cell\[(\d+)\]: Line (\d+)\n.*\n([^\n]+)$`)
)

// complaints reads the compiler's errors that lie in cells.
func (r *relay) complaints(traceback []string) (found []slips.Complaint) {
	for _, entry := range traceback {
		entry = colour.ReplaceAllString(entry, "")
		if match := placedEntry.FindStringSubmatch(entry); match != nil {
			if place, known := r.place(match[1], match[2]); known {
				found = append(found, slips.Complaint{Place: place, Text: match[3]})
			}
		} else if strings.HasPrefix(entry, "\t") && len(found) > 0 {
			found[len(found)-1].Text += "\n" + entry
		}
	}
	return found
}

// place translates GoNB's numbers of a cell and a line.
func (r *relay) place(count, line string) (cells.Place, bool) {
	i, _ := strconv.Atoi(count) // the patterns admit only digits
	j, _ := strconv.Atoi(line)
	if lines := r.places[i]; j >= 1 && j <= len(lines) && lines[j-1].Cell != nil {
		return lines[j-1], true
	}
	return cells.Place{}, false
}
