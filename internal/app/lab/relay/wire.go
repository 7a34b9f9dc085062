package main

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
)

var delimiter = []byte("<IDS|MSG>")

type header struct {
	ID       string `json:"msg_id"`
	Type     string `json:"msg_type"`
	Session  string `json:"session"`
	Username string `json:"username"`
	Date     string `json:"date"`
	Version  string `json:"version"`
}

// A message of Jupyter's protocol keeps its parts as they came, so that it is passed on unchanged.
type message struct {
	header
	parentID string
	// stopsBefore is how often Stop had been pressed when a request came, so one between two cells is not lost.
	stopsBefore int64

	route                                   [][]byte
	rawHeader, rawParent, metadata, content []byte
	buffers                                 [][]byte
}

// signingKey is the secret of the connection file.
type signingKey []byte

func (key signingKey) sign(parts [][]byte) []byte {
	if len(key) == 0 {
		return nil
	}
	mac := hmac.New(sha256.New, key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

// read returns nil for frames that are no message, or that the key did not sign.
func (key signingKey) read(frames [][]byte) *message {
	at := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, delimiter) })
	if at < 0 || len(frames) < at+6 {
		return nil
	}
	parts := frames[at+2 : at+6]
	if len(key) > 0 && !hmac.Equal(frames[at+1], key.sign(parts)) {
		return nil
	}
	m := &message{
		route: frames[:at], rawHeader: parts[0], rawParent: parts[1], metadata: parts[2], content: parts[3],
		buffers: frames[at+6:],
	}
	var parent header
	if json.Unmarshal(m.rawHeader, &m.header) != nil || json.Unmarshal(m.rawParent, &parent) != nil {
		return nil
	}
	m.parentID = parent.ID
	return m
}

func (key signingKey) frames(m *message) [][]byte {
	parts := [][]byte{m.rawHeader, m.rawParent, m.metadata, m.content}
	return slices.Concat(m.route, [][]byte{delimiter, key.sign(parts)}, parts, m.buffers)
}

type fields = map[string]any

func encode(value any) []byte {
	text, _ := json.Marshal(value) // the relay's own values always encode
	return text
}

// answer returns a new message whose parent is m.
func (m *message) answer(kind string, content fields) *message {
	h := header{
		ID: rand.Text(), Type: kind, Session: m.Session, Username: m.Username,
		Date: time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"), Version: "5.4",
	}
	return &message{
		header: h, parentID: m.ID, route: m.route,
		rawHeader: encode(h), rawParent: m.rawHeader, metadata: []byte("{}"), content: encode(content),
	}
}

// An outlet is a socket that several goroutines send on.
type outlet struct {
	socket zmq4.Socket
	mutex  sync.Mutex
}

func (o *outlet) send(frames [][]byte) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	_ = o.socket.SendMulti(zmq4.NewMsgFrom(frames...)) // the other side has gone, and wants nothing more
}

// receive calls handle for all that arrives, until the socket closes.
func receive(socket zmq4.Socket, handle func(frames [][]byte)) {
	for {
		received, err := socket.Recv()
		if err != nil {
			return
		}
		handle(received.Frames)
	}
}

func forward(from zmq4.Socket, to *outlet) { receive(from, to.send) }
