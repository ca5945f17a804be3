package udp

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

const sampleSession = 0x0807060504030201

func sampleKey(t testing.TB) Key {
	t.Helper()
	key, err := ReadKey("testdata/version1.key")
	if err != nil {
		t.Fatal(err)
	}
	return key
}

// hexLines returns the bytes of each line of a file that is the word and then hexadecimal digits.
func hexLines(t testing.TB, path, word string) (found [][]byte) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		if fields := strings.Fields(line); len(fields) > 1 && fields[0] == word {
			if decoded, err := hex.DecodeString(strings.Join(fields[1:], "")); err == nil {
				found = append(found, decoded)
			}
		}
	}
	if len(found) == 0 {
		t.Fatalf("%s has no %s", path, word)
	}
	return found
}

func TestVersion1CanBeRead(t *testing.T) {
	receiver := newSealer(sampleKey(t))
	e, err := receiver.open(hexLines(t, "testdata/version1.txt", "hello")[0])
	h, ok := decodeHello(e.body)
	if err != nil || !ok || e.form != formHello || e.session != sampleSession || e.counter != 1 ||
		h != (hello{ID: 7, BeaconMillis: 500, Challenge: 0x1111111111111111, Echo: 0x2222222222222222}) {
		t.Errorf("the hello is %+v, %+v, %v", e, h, err)
	}
	e, err = receiver.open(hexLines(t, "testdata/version1.txt", "packet")[0])
	if err != nil || e.form != formPacket || e.counter != 2 || !bytes.Equal(e.body, []byte{0x11, 2, 7, 1, 0, 0}) {
		t.Errorf("the packet is %+v, %v", e, err)
	}
}

func TestTheManualsVectors(t *testing.T) {
	const page = "../../docs/datagrams.md"
	sender := newSealer(Key{(*[32]byte)(hexLines(t, page, "key")[0])})
	sender.session = sampleSession
	bodies, datagrams := hexLines(t, page, "body"), hexLines(t, page, "datagram")
	if got := (hello{7, 500, 0x1111111111111111, 0x2222222222222222}).encode(); !bytes.Equal(got, bodies[0]) {
		t.Errorf("the hello is %x", got)
	}
	for i, f := range []form{formHello, formPacket} {
		if got := sender.seal(nil, f, bodies[i]); !bytes.Equal(got, datagrams[i]) || len(got) != len(bodies[i])+OverheadBytes {
			t.Errorf("datagram %d is %x, but the page shows %x", i+1, got, datagrams[i])
		}
	}
}

func TestAnyChangeToADatagramIsNoticed(t *testing.T) {
	key, body := NewKey(), []byte("temperature")
	receiver, datagram := newSealer(key), newSealer(key).seal(nil, formPacket, body)
	if bytes.Contains(datagram, body) {
		t.Error("the body is not encrypted")
	}
	changed := [][]byte{append(slices.Clone(datagram), 0), newSealer(NewKey()).seal(nil, formPacket, body)}
	for i := range datagram {
		changed = append(changed, slices.Clone(datagram[:i]))
		for bit := range 8 {
			flipped := slices.Clone(datagram)
			flipped[i] ^= 1 << bit
			changed = append(changed, flipped)
		}
	}
	for _, bad := range changed {
		if _, err := receiver.open(slices.Clone(bad)); !errors.Is(err, errForged) && !errors.Is(err, errForeign) {
			t.Errorf("%x gives %v", bad, err)
		}
	}
	if e, err := receiver.open(datagram); err != nil || !bytes.Equal(e.body, body) {
		t.Errorf("the datagram itself gives %q, %v", e.body, err)
	}
}

func TestASenderThatRunsOutOfCountersStartsANewSession(t *testing.T) {
	sender := newSealer(NewKey())
	sender.counter = math.MaxUint32 - 1
	last, _ := sender.open(sender.seal(nil, formPacket, nil))
	next, _ := sender.open(sender.seal(nil, formPacket, nil))
	if last.counter != math.MaxUint32 || next.counter != 1 || next.session == last.session {
		t.Errorf("%+v is followed by %+v", last, next)
	}
}
