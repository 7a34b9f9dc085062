package main

import (
	"crypto/rand"
	"encoding/json"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/tblab-go/tblab/internal/app/lab/cells"
	"github.com/tblab-go/tblab/internal/app/lab/slips"
)

const (
	longestQueue = 10000 // as in GoNB
	// lull is how long no request must come before those that were sent with a failed one count as all in.
	lull = 200 * time.Millisecond
	// insistence is how often a stopped cell is signalled. A signal between two steps of a build reaches neither.
	insistence = 250 * time.Millisecond
)

// A relay runs one cell at a time, in the goroutine of serve.
type relay struct {
	key       signingKey
	front     frontChannels
	back      channels
	interrupt func()

	toJupyter, toPage, toGoNB *outlet

	requests chan *message // those that GoNB would queue
	fromGoNB chan answer
	stops    atomic.Int64 // how often Stop has been pressed
	stopped  chan struct{}

	book     cells.Book
	packages *slips.Packages
	count    int                   // of the cells that Jupyter has run
	places   map[int][]cells.Place // the lines of what GoNB has run, by GoNB's count
}

// An answer is a message from GoNB, and the outlet that it is for.
type answer struct {
	*message
	to *outlet
}

func newRelay(front frontChannels, back channels, key signingKey, library string, gonb *os.Process) *relay {
	// Jupyter gives a kernel a process group, so the compiler can be reached too. Others may share theirs with it.
	target := gonb.Pid
	if syscall.Getpgrp() == os.Getpid() {
		target = -os.Getpid()
	}
	return &relay{
		key: key, front: front, back: back,
		interrupt: func() { _ = syscall.Kill(target, syscall.SIGINT) }, // if GoNB has ended, so does the relay
		toJupyter: &outlet{socket: front.shell}, toPage: &outlet{socket: front.iopub}, toGoNB: &outlet{socket: back.shell},
		requests: make(chan *message, longestQueue), fromGoNB: make(chan answer, 64), stopped: make(chan struct{}, 1),
		packages: &slips.Packages{Go: os.Getenv("TBLAB_GO"), Library: library},
		places:   map[int][]cells.Place{},
	}
}

func (r *relay) serve() {
	go r.each(r.back.shell, func(m *message) { r.fromGoNB <- answer{m, r.toJupyter} })
	go r.each(r.back.iopub, func(m *message) { r.fromGoNB <- answer{m, r.toPage} })
	toControl, fromControl := &outlet{socket: r.back.control}, &outlet{socket: r.front.control}
	go forward(r.back.control, fromControl)
	go forward(r.back.stdin, &outlet{socket: r.front.stdin})
	go forward(r.front.stdin, &outlet{socket: r.back.stdin})
	go r.each(r.front.control, func(m *message) {
		switch m.Type {
		case "interrupt_request":
			r.stop()
			r.send(fromControl, m.answer("interrupt_reply", fields{"status": "ok"}))
		case "shutdown_request":
			r.stop()
			fallthrough
		default:
			r.send(toControl, m)
		}
	})
	r.awaitOutput()
	go r.each(r.front.shell, func(m *message) {
		switch m.Type {
		case "execute_request", "complete_request", "inspect_request", "kernel_info_request":
			m.stopsBefore = r.stops.Load()
			r.requests <- m
		default:
			r.send(r.toGoNB, m)
		}
	})

	for {
		select {
		case a := <-r.fromGoNB:
			r.pass(a)
		case m := <-r.requests:
			if m.Type == "execute_request" {
				r.execute(m)
			} else {
				r.send(r.toGoNB, m)
			}
		}
	}
}

func (r *relay) each(socket zmq4.Socket, handle func(*message)) {
	receive(socket, func(frames [][]byte) {
		if m := r.key.read(frames); m != nil {
			handle(m)
		}
	})
}

func (r *relay) send(to *outlet, m *message) { to.send(r.key.frames(m)) }

// own is the session of the relay's own requests, whose answers Jupyter does not get.
var own = "relay-" + rand.Text()

func (r *relay) pass(a answer) {
	if a.Session != own {
		r.send(a.to, a.message)
	}
}

func (r *relay) publish(request *message, kind string, content fields) {
	r.send(r.toPage, request.answer(kind, content))
}

func (r *relay) stop() {
	r.stops.Add(1)
	select {
	case r.stopped <- struct{}{}:
	default:
	}
}

// awaitOutput returns once GoNB's output gets through, which is some time after subscribing to it.
func (r *relay) awaitOutput() {
	nobody := &message{header: header{Session: own}, rawHeader: []byte("{}")}
	r.send(r.toGoNB, nobody.answer("kernel_info_request", fields{}))
	for a := range r.fromGoNB {
		if a.to == r.toPage {
			return
		}
		r.send(r.toGoNB, nobody.answer("kernel_info_request", fields{}))
	}
}

// content has the fields that the relay reads of GoNB's messages.
type content struct {
	State     string   `json:"execution_state"`
	Count     int      `json:"execution_count"`
	Status    string   `json:"status"`
	Stream    string   `json:"name"`
	Text      string   `json:"text"`
	Value     string   `json:"evalue"`
	Traceback []string `json:"traceback"`
}

// ask has GoNB run a program in place of a request's code, and returns its reply. It gives show what the program
// puts out, and signals the program for as long as isStopped.
func (r *relay) ask(c *call, program cells.Program, show func(*message), isStopped func() bool) (reply content) {
	asked := *c.message
	asked.content = encode(fields{"code": program.Code, "silent": false, "store_history": true, "allow_stdin": c.AllowStdin})
	r.send(r.toGoNB, &asked)

	var again <-chan time.Time
	for idle := false; !idle || reply.Status == ""; {
		select {
		case <-r.stopped:
			again = time.After(0)
		case <-again:
			if again = nil; isStopped() {
				r.interrupt()
				again = time.After(insistence)
			}
		case a := <-r.fromGoNB:
			if a.parentID != c.ID {
				r.pass(a)
				continue
			}
			var said content
			switch a.Type {
			case "execute_reply":
				_ = json.Unmarshal(a.content, &reply) // GoNB has signed it
			case "status":
				_ = json.Unmarshal(a.content, &said)
				idle = said.State == "idle"
			case "execute_input":
				_ = json.Unmarshal(a.content, &said)
				r.places[said.Count] = program.Places
				again = time.After(0) // Stop may have been pressed already
			case "error": // it is in the reply too
			default:
				if a.to == r.toPage {
					show(a.message)
				} else {
					r.pass(a)
				}
			}
		}
	}
	return reply
}

// drain returns the requests that are waiting, and those still on their way with them.
func (r *relay) drain() (waiting []*message) {
	for {
		select {
		case m := <-r.requests:
			if m.Type == "execute_request" {
				waiting = append(waiting, m)
			} else {
				r.send(r.toGoNB, m)
			}
		case <-time.After(lull):
			return waiting
		}
	}
}
