package sites

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	// partHeader is "index/count" on each part of a message, from 0.
	partHeader = "Rootward-Part"
	// headerRoom is kept free in each NATS message.
	headerRoom      = 256
	maxMessageBytes = 1 << 30
	// repeatAfter is how long a request waits for any reply before it is sent
	// again, since a NATS server that dies takes messages with it.
	repeatAfter = time.Second
)

// Connect joins NATS at one or more URLs, with commas between them, and
// reconnects for ever. Credentials and TLS come from the URL or the options.
func Connect(urls string, log *slog.Logger, options ...nats.Option) (*nats.Conn, error) {
	conn, err := nats.Connect(urls, append([]nats.Option{
		nats.Name("rootward"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(500 * time.Millisecond),
		nats.PingInterval(5 * time.Second),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil {
				log.Warn("lost the NATS server", "error", err)
			}
		}),
		nats.ReconnectHandler(func(c *nats.Conn) { log.Info("joined NATS again", "server", c.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports an error", "error", err) }),
	}, options...)...)
	if _, malformed := errors.AsType[*url.Error](err); malformed { // its text would show the password
		return nil, errors.New("the NATS URL is malformed; write one such as nats://127.0.0.1:4222")
	} else if err != nil {
		return nil, fmt.Errorf("connecting to NATS: %w", err)
	}
	return conn, nil
}

// send publishes a message in as many parts as the server's size limit needs.
func send[M announcement | request | reply](conn *nats.Conn, subject, inbox string, message M) error {
	data, err := json.Marshal(message)
	if err != nil {
		return err
	}
	size := max(int(conn.MaxPayload())-headerRoom, headerRoom)
	count := (len(data) + size - 1) / size
	for i := range count {
		part := &nats.Msg{Subject: subject, Reply: inbox, Data: data[i*size : min((i+1)*size, len(data))], Header: nats.Header{}}
		part.Header.Set(partHeader, fmt.Sprint(i, "/", count))
		if err := conn.PublishMsg(part); err != nil {
			return err
		}
	}
	return nil
}

// assembly puts one sender's parts together. NATS keeps them in order, so a
// part out of turn means that one was lost, and the message with it.
type assembly struct {
	data []byte
	next int
}

// add returns the whole message after its last part.
func (a *assembly) add(part *nats.Msg) (whole []byte) {
	var index, count int
	if _, err := fmt.Sscanf(part.Header.Get(partHeader), "%d/%d", &index, &count); err != nil {
		return nil
	}
	if index == 0 {
		*a = assembly{}
	}
	if index != a.next || len(a.data) > maxMessageBytes {
		*a = assembly{}
		return nil
	}
	a.data, a.next = append(a.data, part.Data...), a.next+1
	if a.next < count {
		return nil
	}
	whole, *a = a.data, assembly{}
	return whole
}

// receive calls take with each whole message on a subject. Senders are told apart by their inboxes.
func receive[M announcement | request](conn *nats.Conn, subject string, take func(message M, inbox string)) (*nats.Subscription, error) {
	const maxUnfinished = 1000
	unfinished := map[string]assembly{}
	return conn.Subscribe(subject, func(part *nats.Msg) {
		a := unfinished[part.Reply]
		whole := a.add(part)
		if delete(unfinished, part.Reply); len(unfinished) == maxUnfinished {
			clear(unfinished)
		}
		if a.next > 0 {
			unfinished[part.Reply] = a
		}
		var message M
		if whole != nil && json.Unmarshal(whole, &message) == nil {
			take(message, part.Reply)
		}
	})
}

// ask sends a request to a site until it replies, ctx ends, or alive turns false.
func ask(ctx context.Context, conn *nats.Conn, site string, r request, alive func() bool) (reply, error) {
	inbox := conn.NewInbox()
	replies, err := conn.SubscribeSync(inbox)
	if err != nil {
		return reply{}, err
	}
	defer func() { _ = replies.Unsubscribe() }()      // it fails only on a closed connection
	_ = replies.SetPendingLimits(-1, maxMessageBytes) // it fails only for a limit of 0
	for alive() {
		if err := send(conn, sitePrefix+site, inbox, r); err != nil {
			return reply{}, err
		}
		whole, err := awaitReply(ctx, replies)
		if err == nil {
			var answer reply
			err = json.Unmarshal(whole, &answer)
			return answer, err
		} else if ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded) {
			return reply{}, err
		}
	}
	return reply{}, errSilent
}

var errSilent = errors.New("the site has stopped announcing itself")

func awaitReply(ctx context.Context, replies *nats.Subscription) ([]byte, error) {
	for a := new(assembly); ; {
		wait, stop := context.WithTimeout(ctx, repeatAfter)
		part, err := replies.NextMsgWithContext(wait)
		stop()
		if err != nil {
			return nil, err
		}
		if whole := a.add(part); whole != nil {
			return whole, nil
		}
	}
}
