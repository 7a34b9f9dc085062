// Command relay is the kernel that Jupyter starts. It starts GoNB with its own arguments, and stands between the two.
//
// It passes on every message as it is, except those that run and stop cells. For those it does what GoNB does not: it
// keeps the declarations in step with the notebook, explains slips, halts Run All, and stops a cell that is building.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/go-zeromq/zmq4"

	"github.com/tblab-go/tblab/internal/cell"
)

// connection is Jupyter's connection file.
type connection struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Key       string `json:"key"`
	Scheme    string `json:"signature_scheme"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	Stdin     int    `json:"stdin_port"`
	IOPub     int    `json:"iopub_port"`
	Heartbeat int    `json:"hb_port"`
}

func (c connection) address(port int) string {
	if c.Transport == "ipc" {
		return fmt.Sprintf("ipc://%s-%d", c.IP, port)
	}
	return fmt.Sprintf("tcp://%s:%d", c.IP, port)
}

// channels are the sockets to one side.
type channels struct{ shell, control, stdin, iopub zmq4.Socket }

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "tblab's kernel:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) < 3 || args[0] != "--kernel" || !strings.HasPrefix(args[2], "--go_work=") {
		return errors.New("usage: relay --kernel FILE --go_work=LIBRARY [GoNB's other flags]")
	}
	var outer connection
	text, err := os.ReadFile(args[1])
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, &outer); err != nil {
		return fmt.Errorf("%s: %w", args[1], err)
	}
	signals := make(chan os.Signal, 8)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	front, err := listen(outer)
	if err != nil {
		return err
	}
	defer front.close()

	folder, err := socketFolder()
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // it is usually gone by then
	inner := connection{
		Transport: "ipc", IP: filepath.Join(folder, "socket"), Key: outer.Key, Scheme: outer.Scheme,
		Shell: 1, Control: 2, Stdin: 3, IOPub: 4, Heartbeat: 5,
	}
	file := filepath.Join(folder, filepath.Base(args[1])) // GoNB reads the kernel's ID from this name
	text, _ = json.Marshal(inner)                         // strings and numbers always encode
	if err := os.WriteFile(file, text, 0o600); err != nil {
		return err
	}
	gonb := exec.Command(filepath.Join(os.Getenv("TBLAB_TOOLS"), "gonb"), slices.Concat(args[:1], []string{file}, args[2:])...)
	gonb.Stdout, gonb.Stderr, gonb.Env = os.Stdout, os.Stderr, append(os.Environ(), cell.Relayed+"=1")
	if err := gonb.Start(); err != nil {
		return err
	}
	ended := make(chan error, 2)
	go func() { ended <- gonb.Wait() }()
	go func() {
		back, err := dial(inner)
		if err != nil {
			ended <- errors.Join(err, gonb.Process.Kill())
			return
		}
		// The connections outlive their folder, and a kernel that is killed then leaves none behind.
		_ = os.RemoveAll(folder)
		newRelay(front, back, []byte(outer.Key), strings.TrimPrefix(args[2], "--go_work="), gonb.Process).serve()
	}()
	for {
		select {
		case err := <-ended:
			return err
		case received := <-signals:
			if received != os.Interrupt { // which the relay sends to its own group
				_ = gonb.Process.Signal(received) // it may have ended
			}
		}
	}
}

// socketFolder makes a private folder whose path is short enough for a socket on macOS.
func socketFolder() (string, error) {
	const longestParent = 70
	if len(os.TempDir()) > longestParent {
		return os.MkdirTemp("/tmp", "tblab-")
	}
	return os.MkdirTemp("", "tblab-")
}

var quiet = zmq4.WithLogger(log.New(io.Discard, "", 0))

// frontChannels are the sockets that Jupyter connects to.
type frontChannels struct {
	channels
	heartbeat zmq4.Socket
}

func listen(c connection) (frontChannels, error) {
	ctx := context.Background()
	f := frontChannels{heartbeat: zmq4.NewRouter(ctx, quiet), channels: channels{
		shell: zmq4.NewRouter(ctx, quiet), control: zmq4.NewRouter(ctx, quiet), stdin: zmq4.NewRouter(ctx, quiet),
		iopub: zmq4.NewPub(ctx, quiet),
	}}
	err := errors.Join(f.iopub.Listen(c.address(c.IOPub)), f.shell.Listen(c.address(c.Shell)),
		f.control.Listen(c.address(c.Control)), f.stdin.Listen(c.address(c.Stdin)),
		f.heartbeat.Listen(c.address(c.Heartbeat)))
	go forward(f.heartbeat, &outlet{socket: f.heartbeat})
	return f, err
}

// close also removes the sockets' files, so that a restarted kernel can make them again.
func (f frontChannels) close() {
	for _, socket := range []zmq4.Socket{f.shell, f.control, f.stdin, f.iopub, f.heartbeat} {
		_ = socket.Close() // the process is ending
	}
}

// dial waits for GoNB to listen. The sockets share an identity, as GoNB answers on one what it was asked on another.
func dial(c connection) (channels, error) {
	ctx := context.Background()
	options := []zmq4.Option{
		quiet, zmq4.WithID(zmq4.SocketIdentity("relay")),
		zmq4.WithDialerRetry(10 * time.Millisecond), zmq4.WithDialerMaxRetries(-1),
	}
	b := channels{
		shell: zmq4.NewDealer(ctx, options...), control: zmq4.NewDealer(ctx, options...),
		stdin: zmq4.NewDealer(ctx, options...), iopub: zmq4.NewSub(ctx, options...),
	}
	return b, errors.Join(b.shell.Dial(c.address(c.Shell)), b.control.Dial(c.address(c.Control)),
		b.stdin.Dial(c.address(c.Stdin)), b.iopub.Dial(c.address(c.IOPub)), b.iopub.SetOption(zmq4.OptionSubscribe, ""))
}
