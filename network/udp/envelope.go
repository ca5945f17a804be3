// Package udp runs motes and their base station on real sockets.
//
// Every datagram is sealed with the network's key, and a receiver takes it at
// most once, and only from a sender that has proved to be running now. That
// needs neither clocks nor a disk. Whoever has the key is trusted.
// docs/datagrams.md has the format.
//
// It is not a public API.
package udp

import (
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"math"

	"golang.org/x/crypto/chacha20poly1305"
)

// version is that of the envelope, in the first four bits of every datagram.
const version = 1

// form tells what a datagram carries.
type form uint8

const (
	formPacket form = 1 // of the mote protocol
	formHello  form = 2
)

const (
	headerBytes = 1 + chacha20poly1305.NonceSize
	// OverheadBytes is what the envelope adds to a packet.
	OverheadBytes = headerBytes + chacha20poly1305.Overhead
)

// The reasons for which a datagram is dropped.
var (
	errForeign  = errors.New("not a datagram of this version of Rootward")
	errForged   = errors.New("sealed with another key, or damaged")
	errRepeated = errors.New("already received, or too old")
)

// session names one run of a sender. With the counter it makes the nonce.
type session uint64

// envelope is an authentic datagram.
type envelope struct {
	form    form
	session session
	counter uint32
	body    []byte
}

// sealer seals a node's own datagrams, and opens those of others.
type sealer struct {
	aead    cipher.AEAD
	session session
	counter uint32 // of the last datagram
}

func newSealer(key Key) *sealer {
	aead, _ := chacha20poly1305.New(key.secret[:]) // only a key's length can be wrong
	return &sealer{aead: aead, session: session(random())}
}

// random returns an unpredictable number other than 0.
func random() uint64 {
	var b [8]byte
	rand.Read(b[:])
	return max(binary.LittleEndian.Uint64(b[:]), 1)
}

// seal returns a datagram, in the memory of room if that suffices.
func (s *sealer) seal(room []byte, f form, body []byte) []byte {
	if s.counter == math.MaxUint32 {
		s.session, s.counter = session(random()), 0
	}
	s.counter++
	header := [headerBytes]byte{version<<4 | byte(f)}
	binary.LittleEndian.PutUint64(header[1:], uint64(s.session))
	binary.LittleEndian.PutUint32(header[9:], s.counter)
	return s.aead.Seal(append(room[:0], header[:]...), header[1:], body, header[:])
}

// open checks a datagram, and decrypts it in place.
func (s *sealer) open(datagram []byte) (envelope, error) {
	if len(datagram) < OverheadBytes || datagram[0]>>4 != version {
		return envelope{}, errForeign
	}
	header, sealed := datagram[:headerBytes], datagram[headerBytes:]
	body, err := s.aead.Open(sealed[:0], header[1:], sealed, header)
	if err != nil {
		return envelope{}, errForged
	}
	return envelope{form(header[0] & 15), session(binary.LittleEndian.Uint64(header[1:])), binary.LittleEndian.Uint32(header[9:]), body}, nil
}

// hello introduces a node, and lets two prove to each other that they are running now.
type hello struct {
	ID           uint32
	BeaconMillis uint32
	// Challenge, unless 0, asks for a hello that has it as its Echo.
	Challenge, Echo uint64
}

func (h hello) encode() []byte {
	body, _ := binary.Append(nil, binary.LittleEndian, h) // its size is fixed
	return body
}

func decodeHello(body []byte) (h hello, ok bool) {
	_, err := binary.Decode(body, binary.LittleEndian, &h)
	return h, err == nil
}
