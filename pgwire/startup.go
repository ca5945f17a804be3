package pgwire

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/types"
)

// The codes of the packets that may precede or replace a start-up message.
const (
	cancelCode = 1234<<16 | 5678
	sslCode    = 1234<<16 | 5679
	gssCode    = 1234<<16 | 5680
)

// logIn takes a new connection as far as its session.
func (c *conn) logIn() error {
	allowed := c.server.Engine.Limits().LoginTime
	c.socket.setDeadline(time.Now().Add(allowed))
	login, err := c.negotiate()
	if err == nil {
		err = c.authenticate(login.User)
	}
	c.socket.setDeadline(time.Time{})
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return types.Errorf(types.QueryCanceled, "canceling authentication due to timeout").
			WithDetail("A client has %v to log in.", allowed)
	}
	if err != nil {
		return err
	}

	login.Address, login.OnNotification = c.socket.RemoteAddr(), c.wake
	if c.session, err = c.server.Engine.Connect(login); err != nil {
		return err
	}
	secret := make([]byte, 4)
	_, _ = rand.Read(secret) // it never fails
	c.server.setKey(c, cancelKey{c.session, secret})
	c.send(&pgproto3.AuthenticationOk{})
	c.reportSettings()
	c.send(&pgproto3.BackendKeyData{ProcessID: c.session.PID(), SecretKey: secret})
	return nil
}

// negotiate answers requests for encryption, each at most once, and then reads
// the start-up message. After a cancel request it returns io.EOF.
func (c *conn) negotiate() (engine.Login, error) {
	asked := map[uint32]bool{}
	for {
		code, packet, err := c.in.startupPacket()
		switch {
		case err != nil:
		case code == cancelCode:
			var request pgproto3.CancelRequest
			if request.Decode(packet) == nil {
				c.server.cancel(&request)
			}
			err = io.EOF
		case (code == sslCode || code == gssCode) && !asked[code] && !c.encrypted():
			asked[code] = true
			err = c.answerEncryption(code == sslCode && c.server.Certificate != nil)
		default:
			return c.readStartup(code, packet)
		}
		if err != nil {
			return engine.Login{}, err
		}
	}
}

func (c *conn) encrypted() bool {
	_, ok := c.stream.(*tls.Conn)
	return ok
}

func (c *conn) answerEncryption(accept bool) error {
	if !accept {
		c.out = append(c.out, 'N')
		return c.flush()
	}
	// Bytes that came before the handshake must not pass for encrypted ones.
	if c.in.Buffered() > 0 {
		return violation("received unencrypted data after SSL request")
	}
	c.out = append(c.out, 'S')
	if err := c.flush(); err != nil {
		return err
	}
	secure := tls.Server(c.socket, &tls.Config{
		Certificates: []tls.Certificate{*c.server.Certificate},
		MinVersion:   tls.VersionTLS12,
		NextProtos:   []string{"postgresql"},
	})
	c.stream = secure
	c.in.Reset(secure)
	return secure.Handshake()
}

func (c *conn) readStartup(version uint32, packet []byte) (engine.Login, error) {
	major, minor := version>>16, version&0xffff
	if major != 3 {
		return engine.Login{}, types.Errorf(types.FeatureNotSupported,
			"unsupported frontend protocol %d.%d: server supports 3.0 to 3.0", major, minor)
	}
	// Every minor version has the same layout, but pgproto3 knows only some.
	binary.BigEndian.PutUint32(packet, pgproto3.ProtocolVersion30)
	var message pgproto3.StartupMessage
	if err := decode(&message, packet); err != nil {
		return engine.Login{}, err
	}
	var extensions []string
	for _, name := range slices.Sorted(maps.Keys(message.Parameters)) {
		if err := types.CheckEncoding(name + "=" + message.Parameters[name]); err != nil {
			return engine.Login{}, err
		}
		if strings.HasPrefix(name, "_pq_.") {
			extensions = append(extensions, name)
			delete(message.Parameters, name)
		}
	}
	if minor > 0 || len(extensions) > 0 {
		// libpq reads a whole version number here, as PostgreSQL sends one.
		c.send(&pgproto3.NegotiateProtocolVersion{NewestMinorProtocol: pgproto3.ProtocolVersion30, UnrecognizedOptions: extensions})
	}
	return loginOf(message.Parameters)
}

func loginOf(parameters map[string]string) (engine.Login, error) {
	login := engine.Login{User: parameters["user"], Database: cmp.Or(parameters["database"], parameters["user"])}
	if login.User == "" {
		return login, types.Errorf(types.InvalidAuthorization, "no PostgreSQL user name specified in startup packet")
	}
	var err error
	if login.Settings, err = parseOptions(parameters["options"]); err != nil {
		return login, err
	}
	for name, value := range parameters {
		switch name {
		case "user", "database", "options":
		case "replication":
			if on, err := types.ParseText(types.Bool, value, nil); err != nil || on.Bool() {
				return login, types.Errorf(types.FeatureNotSupported, "replication is not supported")
			}
		default:
			login.Settings[strings.ToLower(name)] = value
		}
	}
	return login, nil
}
