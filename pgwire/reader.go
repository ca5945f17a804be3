package pgwire

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/rootward/rootward/types"
)

// maxLoginBytes bounds each message of a client that has not logged in.
const maxLoginBytes = 10_000

// reader cuts a client's bytes into messages, which pgproto3 decodes. Unlike
// pgproto3.Backend it can skip a message that is too long, and it takes memory
// for the bytes that have arrived rather than for those that are announced.
type reader struct {
	*bufio.Reader
}

func violation(format string, args ...any) *types.Error {
	return types.Errorf(types.ProtocolViolation, format, args...)
}

// header reads a message's type and the length of its body.
func (r reader) header() (kind byte, bodyBytes int, err error) {
	if kind, err = r.ReadByte(); err != nil {
		return 0, 0, err
	}
	bodyBytes, err = r.length()
	return kind, bodyBytes, err
}

func (r reader) length() (bodyBytes int, err error) {
	word, err := r.body(4)
	if err != nil {
		return 0, err
	}
	length := int32(binary.BigEndian.Uint32(word))
	if length < 4 {
		return 0, violation("invalid message length")
	}
	return int(length) - 4, nil
}

// body returns the next n bytes, which are valid until the next read.
func (r reader) body(n int) ([]byte, error) {
	if n > r.Size() {
		var body bytes.Buffer
		_, err := io.CopyN(&body, r, int64(n))
		return body.Bytes(), err
	}
	body, err := r.Peek(n)
	if err != nil {
		return nil, err
	}
	_, err = r.Discard(n)
	return body, err
}

// startupPacket reads a message that has a code in place of a type. The packet
// starts with the code.
func (r reader) startupPacket() (code uint32, packet []byte, err error) {
	n, err := r.length()
	if err != nil {
		return 0, nil, err
	}
	if n < 4 || n > maxLoginBytes {
		return 0, nil, violation("invalid length of startup packet").WithHint("This port speaks the PostgreSQL protocol.")
	}
	if packet, err = r.body(n); err != nil {
		return 0, nil, err
	}
	return binary.BigEndian.Uint32(packet), packet, nil
}

// saslMessage reads one step of a client's proof of its password.
func (r reader) saslMessage(into pgproto3.FrontendMessage) error {
	kind, n, err := r.header()
	if err != nil {
		return err
	}
	if kind != 'p' || n > maxLoginBytes {
		return violation("expected SASL response, got message type %d of %d bytes", kind, n)
	}
	body, err := r.body(n)
	if err != nil {
		return err
	}
	return decode(into, body)
}

func decode(into pgproto3.FrontendMessage, body []byte) error {
	if into.Decode(body) != nil {
		return violation("invalid message format")
	}
	return nil
}
