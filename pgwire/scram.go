package pgwire

import (
	"crypto/tls"
	"crypto/x509"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/xdg-go/scram"
)

const (
	scramPlain = "SCRAM-SHA-256"
	scramBound = "SCRAM-SHA-256-PLUS"
)

// authenticate has the client prove its password, if the server needs one. A
// user who does not exist goes through the same steps, and fails the same way.
func (c *conn) authenticate(user string) error {
	e := c.server.Engine
	if !e.PasswordRequired() {
		return nil
	}
	binding := c.channelBinding()
	mechanisms := []string{scramPlain}
	if binding.IsSupported() {
		mechanisms = []string{scramBound, scramPlain}
	}
	var first pgproto3.SASLInitialResponse
	if err := c.ask(&pgproto3.AuthenticationSASL{AuthMechanisms: mechanisms}, &first); err != nil {
		return err
	}
	wantsBinding := strings.HasPrefix(string(first.Data), "p=")
	if !slices.Contains(mechanisms, first.AuthMechanism) || wantsBinding != (first.AuthMechanism == scramBound) {
		return violation("client selected an invalid SASL authentication mechanism")
	}

	// The name inside the exchange is empty; the start-up message's counts.
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return e.Credentials(user), nil })
	if err != nil {
		return err
	}
	exchange := server.NewConversationWithChannelBinding(binding)
	challenge, err := exchange.Step(string(first.Data))
	if err != nil {
		return violation("malformed SCRAM message")
	}
	var proof pgproto3.SASLResponse
	if err := c.ask(&pgproto3.AuthenticationSASLContinue{Data: []byte(challenge)}, &proof); err != nil {
		return err
	}
	signature, err := exchange.Step(string(proof.Data))
	if err != nil || !exchange.Valid() {
		return e.RefusePassword(user)
	}
	c.send(&pgproto3.AuthenticationSASLFinal{Data: []byte(signature)})
	return nil
}

func (c *conn) ask(question pgproto3.BackendMessage, answer pgproto3.FrontendMessage) error {
	c.send(question)
	if err := c.flush(); err != nil {
		return err
	}
	return c.in.saslMessage(answer)
}

// channelBinding ties the exchange to the server's certificate. It is empty
// without TLS, or if the certificate's signature names no hash.
func (c *conn) channelBinding() scram.ChannelBinding {
	if !c.encrypted() || c.server.Certificate.Leaf == nil {
		return scram.ChannelBinding{}
	}
	asClientSees := tls.ConnectionState{PeerCertificates: []*x509.Certificate{c.server.Certificate.Leaf}}
	binding, _ := scram.NewTLSServerEndpointBinding(&asClientSees)
	return binding
}
