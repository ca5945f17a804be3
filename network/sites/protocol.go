// Package sites joins many networks into one over NATS.
//
// A [Site] offers a network, and a [Head] queries all sites as one network with
// a column site. To the head, a site is one child in its tree: it gets a wave's
// parameters, and returns one merged payload. Every request describes its whole
// query, so sites and heads can restart, and a request can be repeated.
//
// NATS does the clustering, credentials, TLS and reconnection.
//
// It is not a public API.
package sites

import (
	"fmt"
	"regexp"
	"time"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

// The subjects carry the protocol's version. Messages are JSON.
const (
	announceSubject = "rootward.v1.announce" // every site, each announceEvery
	discoverSubject = "rootward.v1.discover" // asks every site to announce itself now
	sitePrefix      = "rootward.v1.site."    // and the site's name: requests

	announceEvery = time.Second
)

var siteName = regexp.MustCompile(`^[\pL\pN_-]{1,64}$`)

// CheckName refuses a name that cannot be part of a NATS subject.
func CheckName(name string) error {
	if !siteName.MatchString(name) {
		return fmt.Errorf("%q cannot name a site: use up to 64 letters, digits, _ and -", name)
	}
	return nil
}

type announcement struct {
	Site string
	Info network.Info
	// Leaving is set in a site's last announcement.
	Leaving bool `json:",omitempty"`
}

// request has one of Wave, Close, Motes and Links set, or none to ask whether the site is there.
type request struct {
	Wave  *waveRequest `json:",omitempty"`
	Close string       `json:",omitempty"` // a run's id
	Motes bool         `json:",omitempty"`
	Links bool         `json:",omitempty"`
}

type waveRequest struct {
	Run     string
	Plan    []byte
	Options network.Options
	Part    network.Part
	Time    time.Time // of this epoch, on the head's clock
	Period  time.Duration
	Last    int64 // epoch; 0 for no end
	network.Wave
}

type reply struct {
	Harvest *network.Harvest `json:",omitempty"`
	Motes   []network.Mote   `json:",omitempty"`
	Links   []network.Link   `json:",omitempty"`
	// Busy says that the site is still at an earlier wave of the run, or has too many runs.
	Busy  bool         `json:",omitempty"`
	Error *types.Error `json:",omitempty"`
}
