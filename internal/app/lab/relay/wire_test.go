package main

import (
	"slices"
	"testing"
)

func TestOnlySignedMessagesAreRead(t *testing.T) {
	key := signingKey("Jefe")
	// Test case 2 of RFC 4231.
	const want = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"
	if got := string(key.sign([][]byte{[]byte("what do ya want "), []byte("for nothing?")})); got != want {
		t.Errorf("the signature is %s", got)
	}

	request := &message{header: header{ID: "asked"}, rawHeader: []byte(`{"msg_id":"asked"}`), route: [][]byte{[]byte("page")}}
	frames := key.frames(request.answer("status", fields{"execution_state": "idle"}))
	if m := key.read(frames); m == nil || m.Type != "status" || m.parentID != "asked" || string(m.route[0]) != "page" {
		t.Errorf("read %+v", m)
	}
	changed := slices.Clone(frames)
	changed[len(changed)-1] = []byte("{}")
	if signingKey("other").read(frames) != nil || key.read(changed) != nil || key.read(frames[:len(frames)-1]) != nil {
		t.Error("a message was read with another key, other content or a part missing")
	}
}
