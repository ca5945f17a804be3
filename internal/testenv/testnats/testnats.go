// Package testnats runs real NATS servers inside a test, on loopback.
//
// It is not a public API.
package testnats

import (
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// Cluster starts servers that last as long as the test, and returns once each
// has a route to all the others. A maxPayload of 0 is NATS's default.
func Cluster(t testing.TB, size int, maxPayload int32) []*server.Server {
	t.Helper()
	var servers []*server.Server
	for range size {
		options := &server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, MaxPayload: maxPayload, NoLog: true, NoSigs: true}
		if size > 1 {
			options.Cluster = server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: server.RANDOM_PORT, PoolSize: -1}
		}
		for _, earlier := range servers {
			options.Routes = append(options.Routes, server.RoutesFromStr("nats://"+earlier.ClusterAddr().String())...)
		}
		s, err := server.NewServer(options)
		if err != nil {
			t.Fatal(err)
		}
		s.Start()
		t.Cleanup(s.Shutdown)
		if !s.ReadyForConnections(time.Minute) {
			t.Fatal("a NATS server did not start")
		}
		servers = append(servers, s)
	}
	unjoined := func(s *server.Server) bool { return s.NumRemotes() < size-1 }
	for deadline := time.Now().Add(time.Minute); slices.ContainsFunc(servers, unjoined); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the NATS servers did not form a cluster")
		}
	}
	return servers
}
