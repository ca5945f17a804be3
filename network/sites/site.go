package sites

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

// maxRuns bounds the queries that heads can have at one site.
const maxRuns = 1000

// Site offers a network to any number of heads.
type Site struct {
	name  string
	conn  *nats.Conn
	inbox string // tells this site's announcements from others'
	net   network.Network
	log   *slog.Logger

	ctx           context.Context
	stop          context.CancelFunc
	subscriptions []*nats.Subscription
	working       sync.WaitGroup

	mu   sync.Mutex
	runs map[string]*siteRun
	// answering holds the inboxes of requests under way, so that a repeat starts no second answer.
	answering map[string]bool
}

// Offer makes a network known under a name, until [Site.Close].
func Offer(ctx context.Context, conn *nats.Conn, name string, net network.Network, log *slog.Logger) (*Site, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	probe, stop := context.WithTimeout(ctx, repeatAfter)
	defer stop()
	if _, err := ask(probe, conn, name, request{}, func() bool { return true }); err == nil {
		return nil, fmt.Errorf("a site named %q is already running; choose another --site", name)
	}

	s := &Site{name: name, conn: conn, inbox: conn.NewInbox(), net: net, log: log, runs: map[string]*siteRun{}, answering: map[string]bool{}}
	s.ctx, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	requests, errRequests := receive(conn, sitePrefix+name, s.take)
	discovery, errDiscovery := conn.Subscribe(discoverSubject, func(*nats.Msg) { s.announce(false) })
	s.subscriptions = []*nats.Subscription{requests, discovery}
	if err := errors.Join(errRequests, errDiscovery, conn.Flush()); err != nil {
		s.Close()
		return nil, fmt.Errorf("offering the site: %w", err)
	}
	s.working.Go(s.tick)
	return s, nil
}

// Close ends the heads' queries here, and tells them so.
func (s *Site) Close() {
	for _, subscription := range s.subscriptions {
		_ = subscription.Unsubscribe() // it fails only on a closed connection
	}
	s.mu.Lock()
	s.stop()
	s.mu.Unlock()
	s.working.Wait()
	s.endRuns(func(*siteRun) bool { return true })
	s.announce(true)
	_ = s.conn.FlushTimeout(repeatAfter) // otherwise heads notice the silence
}

func (s *Site) tick() {
	for ticker := time.Tick(announceEvery); ; {
		s.announce(false)
		s.endRuns((*siteRun).abandoned)
		select {
		case <-s.ctx.Done():
			return
		case <-ticker:
		}
	}
}

func (s *Site) announce(leaving bool) {
	if !s.conn.IsConnected() {
		return // an announcement that waited for the connection would be stale
	}
	if err := send(s.conn, announceSubject, s.inbox, announcement{s.name, s.net.Info(), leaving}); err != nil {
		s.log.Warn("cannot announce the site", "error", err)
	}
}

// endRuns closes the runs that pass a test.
func (s *Site) endRuns(over func(*siteRun) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for id, run := range s.runs {
		if over(run) {
			delete(s.runs, id)
			run.end()
		}
	}
}

func (s *Site) take(r request, inbox string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.answering[inbox] || s.ctx.Err() != nil {
		return
	}
	s.answering[inbox] = true
	s.working.Go(func() {
		answer, err := s.answer(r)
		if err != nil {
			answer = reply{Error: types.AsError(err)}
		}
		if s.ctx.Err() == nil && r.Close == "" {
			if err := send(s.conn, inbox, "", answer); err != nil {
				s.log.Warn("cannot reply to a head", "error", err)
			}
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.answering, inbox)
	})
}

func (s *Site) answer(r request) (answer reply, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.Error("panic", "cause", cause, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	switch {
	case r.Wave != nil:
		return s.wave(r.Wave)
	case r.Close != "":
		s.endRuns(func(run *siteRun) bool { return run.id == r.Close })
	case r.Motes:
		answer.Motes, err = s.net.Motes(s.ctx)
	case r.Links:
		answer.Links, err = s.net.Links(s.ctx)
	}
	return answer, err
}

func (s *Site) wave(w *waveRequest) (reply, error) {
	s.mu.Lock()
	run := s.runs[w.Run]
	if run == nil && len(s.runs) < maxRuns {
		run = newSiteRun(s.ctx, w.Run)
		s.runs[w.Run] = run
	}
	s.mu.Unlock()
	if run == nil {
		return reply{Busy: true}, nil
	}
	return run.wave(s.net, w)
}
