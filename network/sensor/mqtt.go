package sensor

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"path"
	"strconv"
	"strings"
	"time"

	"github.com/eclipse/paho.golang/packets"
	"github.com/eclipse/paho.golang/paho"

	"github.com/rootward/rootward/types"
)

// subscription is a topic filter at an MQTT 5 broker.
type subscription struct {
	address, filter string
	user, password  string
	name            string // for bare values, in place of the topic's last level
	// resumed is set after the first connection, when retained messages are no longer news.
	resumed bool
}

const (
	keepAliveSeconds = 15
	connectPatience  = 10 * time.Second
)

func newSubscription(s *spec) (*subscription, error) {
	// A URL parser would take the wildcard # for the start of a fragment.
	rest, slashes := strings.CutPrefix(s.target, "//")
	authority, filter, _ := strings.Cut(rest, "/")
	broker, err := url.Parse("//" + authority)
	if !slashes || err != nil || broker.Hostname() == "" || !validPort(broker.Port()) || !validFilter(filter) {
		return nil, errors.New("write mqtt://[USER:PASSWORD@]HOST[:PORT]/TOPIC, where + stands for one level of the topic and # for all the rest")
	}
	m := &subscription{filter: filter, user: broker.User.Username(), name: s.options["name"]}
	m.password, _ = broker.User.Password()
	if file := s.options["password-file"]; file != "" {
		content, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		m.password = strings.TrimRight(string(content), "\r\n")
	}
	m.address = net.JoinHostPort(broker.Hostname(), cmp.Or(broker.Port(), "1883"))
	return m, nil
}

func validPort(digits string) bool {
	port, err := strconv.ParseUint(digits, 10, 16)
	return digits == "" || err == nil && port > 0
}

func validFilter(filter string) bool {
	levels := strings.Split(filter, "/")
	for i, level := range levels {
		if strings.ContainsAny(level, "+#") && level != "+" && (level != "#" || i < len(levels)-1) {
			return false
		}
	}
	return filter != ""
}

func (m *subscription) run(ctx context.Context, v *supervisor) error {
	connecting, stop := context.WithTimeout(ctx, connectPatience)
	defer stop()
	conn, err := new(net.Dialer).DialContext(connecting, "tcp", m.address)
	if err != nil {
		return err
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(connectPatience)) // on a closed connection the rest fails too
	client := paho.NewClient(paho.ClientConfig{
		Conn: conn,
		OnPublishReceived: []func(paho.PublishReceived) (bool, error){func(r paho.PublishReceived) (bool, error) {
			m.take(r.Packet.Topic, bytes.TrimSpace(r.Packet.Payload), v)
			return true, nil
		}},
	})
	if err := m.connect(connecting, client); err != nil {
		return err
	}
	defer client.Disconnect(&paho.Disconnect{}) //nolint:errcheck // the connection is closed either way
	if err := m.subscribe(connecting, client); err != nil {
		return err
	}
	_ = conn.SetDeadline(time.Time{})
	v.log.Debug("subscribed")
	select {
	case <-ctx.Done():
		return nil
	case <-client.Done():
		return errors.New("the connection to the broker was lost")
	}
}

func (m *subscription) connect(ctx context.Context, client *paho.Client) error {
	answer, err := client.Connect(ctx, &paho.Connect{
		ClientID: "rootward" + rand.Text()[:14], KeepAlive: keepAliveSeconds, CleanStart: true,
		Username: m.user, UsernameFlag: m.user != "", Password: []byte(m.password), PasswordFlag: m.password != "",
		Properties: &paho.ConnectProperties{MaximumPacketSize: new(uint32(maxMessageBytes)), ReceiveMaximum: new(uint16(16)), RequestProblemInfo: true},
	})
	if err != nil && answer != nil {
		return fmt.Errorf("the broker refused the connection: %s", (&packets.Connack{ReasonCode: answer.ReasonCode}).Reason())
	} else if err != nil {
		return fmt.Errorf("no MQTT 5 broker answers: %w", err)
	}
	return nil
}

func (m *subscription) subscribe(ctx context.Context, client *paho.Client) error {
	options := paho.SubscribeOptions{Topic: m.filter}
	if m.resumed {
		options.RetainHandling = packets.RetainDoNotSend
	}
	_, err := client.Subscribe(ctx, &paho.Subscribe{Subscriptions: []paho.SubscribeOptions{options}})
	m.resumed = m.resumed || err == nil
	return err
}

// take reads a message: a JSON object, or one bare value. Only a sensor with a name takes words.
func (m *subscription) take(topic string, payload []byte, v *supervisor) {
	name := cmp.Or(m.name, path.Base(topic))
	switch readings, err := parseObject(payload); {
	case err == nil:
		v.deliver(topic, readings)
	case len(payload) == 0:
		v.deliver(topic, []reading{{name, types.Null}})
	case json.Valid(payload):
		v.deliver(topic, []reading{{name, parseValue(payload)}})
	case m.name != "" && payload[0] != '{':
		v.deliver(topic, []reading{{name, textValue(string(payload))}})
	default:
		v.reject(topic, fmt.Errorf("on %.100q: %w", topic, err))
	}
}
