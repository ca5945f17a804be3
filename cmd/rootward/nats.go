package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/rootward/rootward/network/sites"
)

type natsFlags struct {
	NATS        string   `group:"sites" name:"nats" placeholder:"URL" help:"NATS servers, with commas between them. Alone, query all sites as one network."`
	Site        string   `group:"sites" placeholder:"NAME" help:"Offer this network over NATS under a name."`
	NATSCreds   string   `group:"sites" name:"nats-creds" placeholder:"FILE" help:"A NATS credentials file."`
	NATSCA      string   `group:"sites" name:"nats-ca" placeholder:"FILE" help:"The certificates that the NATS servers are checked against."`
	NATSCert    string   `group:"sites" name:"nats-cert" and:"nats-identity" placeholder:"FILE" help:"A client certificate for NATS."`
	NATSKey     string   `group:"sites" name:"nats-key" and:"nats-identity" placeholder:"FILE" help:"That certificate's key."`
	SiteTimeout duration `group:"sites" placeholder:"DURATION" help:"The longest that a head waits for a site that is up. Default: 30s."`
}

func (f *natsFlags) isHead() bool { return f.NATS != "" && f.Site == "" }

func (f *natsFlags) check(hasNetwork bool) error {
	switch {
	case f.NATS == "" && *f != natsFlags{}:
		return errors.New("--site and the other flags for sites need --nats URL")
	case f.isHead() && hasNetwork:
		return errors.New("a network with --nats needs --site NAME; without a network, --nats queries all sites")
	case f.Site != "":
		return sites.CheckName(f.Site)
	}
	return nil
}

func (f *natsFlags) connect(log *slog.Logger) (*nats.Conn, error) {
	var options []nats.Option
	if f.NATSCreds != "" {
		options = append(options, nats.UserCredentials(f.NATSCreds))
	}
	if f.NATSCA != "" {
		options = append(options, nats.RootCAs(f.NATSCA))
	}
	if f.NATSCert != "" {
		options = append(options, nats.ClientCert(f.NATSCert, f.NATSKey))
	}
	return sites.Connect(f.NATS, log, options...)
}

func (f *natsFlags) head(ctx context.Context, log *slog.Logger) (*opened, error) {
	conn, err := f.connect(log)
	if err != nil {
		return nil, err
	}
	head, err := sites.NewHead(ctx, conn, time.Duration(f.SiteTimeout), log)
	if err != nil {
		conn.Close()
		return nil, err
	}
	info := head.Info()
	net := &opened{Network: head, close: conn.Close}
	net.summary = []string{fmt.Sprintf("Network:  %d motes at %d sites (%s)", info.Motes, len(info.Sites), strings.Join(info.Sites, ", "))}
	if len(info.Sites) == 0 {
		net.summary = []string{"Network:  the sites on NATS"}
		net.warnings = []string{"no site is up yet; each joins as it announces itself"}
	}
	return net, nil
}

// offer makes an open network a site, until it is closed.
func (f *natsFlags) offer(ctx context.Context, net *opened, log *slog.Logger) error {
	conn, err := f.connect(log)
	if err != nil {
		return err
	}
	site, err := sites.Offer(ctx, conn, f.Site, net.Network, log)
	if err != nil {
		conn.Close()
		return err
	}
	closeNetwork := net.close
	net.close = func() {
		site.Close()
		conn.Close()
		closeNetwork()
	}
	net.summary = append(net.summary, fmt.Sprintf("Site:     %s, on NATS at %s", f.Site, conn.ConnectedAddr()))
	return nil
}
