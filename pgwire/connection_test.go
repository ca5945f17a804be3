package pgwire_test

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
	"time"

	v2 "github.com/jackc/pgproto3/v2"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/pgwire"
)

const (
	selectOne = "Columns ?column?:int4; Row 1; SELECT 1; Ready I"
	active    = "SELECT count(*) FROM pg_stat_activity WHERE state = 'active' AND pid <> pg_backend_pid()"
)

func (c *client) encryptionAnswer(request v2.FrontendMessage) string {
	c.t.Helper()
	c.send(request)
	answer := make([]byte, 1)
	_, err := io.ReadFull(c, answer)
	must(c.t, err)
	return string(answer)
}

func TestEncryptionIsDeclinedAndANewerProtocolNegotiatedDown(t *testing.T) {
	c := dial(t, start(t, engine.Config{}))
	c.expect(c.encryptionAnswer(&v2.GSSEncRequest{}), "N")
	c.expect(c.encryptionAnswer(&v2.SSLRequest{}), "N")
	newer := startup("_pq_.extra", "on")
	newer.ProtocolVersion += 2
	c.send(newer)

	const want = "v\x00\x00\x00\x17" + "\x00\x03\x00\x00" + "\x00\x00\x00\x01_pq_.extra\x00"
	got := make([]byte, len(want))
	_, err := io.ReadFull(c, got)
	must(t, err)
	c.expect(string(got), want)
	c.expect(c.untilReady(), "AuthenticationOk; application_name=; client_encoding=UTF8; DateStyle=ISO, MDY; "+
		"default_transaction_read_only=off; in_hot_standby=off; integer_datetimes=on; IntervalStyle=postgres; is_superuser=on; "+
		"server_encoding=UTF8; server_version=15.0 (Rootward); session_authorization=postgres; standard_conforming_strings=on; "+
		"TimeZone=UTC; BackendKeyData; Ready I")
}

func TestStartUpSettingsAreWhatResetReturnsTo(t *testing.T) {
	c := logIn(t, start(t, engine.Config{Defaults: map[string]string{"retries": "5"}}),
		"options", `-c link_loss=0.25 -cclock=start --application-name=two\ words`, "Epsilon", "0.2")
	c.query("SET epsilon = 0; SET retries = 0; RESET ALL")
	c.expect(c.query("SELECT concat_ws('/', current_setting('epsilon'), current_setting('retries'), current_setting('link_loss'), current_setting('application_name')) AS s"),
		"Columns s:text; Row 0.2/5/0.25/two words; SELECT 1; Ready I")
}

func TestABadStartUpIsRefusedWithItsReason(t *testing.T) {
	address := start(t, engine.Config{})
	for want, packets := range map[string][][]byte{
		"FATAL 28000": {encode(startup("user", ""))},
		"FATAL 42704": {encode(startup("epsilom", "0"))},
		"FATAL 22023": {encode(startup("options", "-c epsilon=2"))},
		"FATAL 42601": {encode(startup("options", "epsilon"))},
		"FATAL 55P02": {encode(startup("link_loss", "0.5"))},
		"FATAL 22021": {encode(startup("database", "\xff"))},
		"FATAL 0A000": {encode(startup("replication", "database")), []byte("\x00\x00\x00\x09\x00\x02\x00\x00\x00")},
		"FATAL 08P01": {[]byte("GET / HTTP/1.1\r\n\r\n"), []byte("\x00\x00\x00\x00"), []byte("\x00\x00\x00\x0a\x00\x03\x00\x00ab")},
	} {
		for _, packet := range packets {
			c := dial(t, address)
			_, err := c.Write(packet)
			must(t, err)
			c.expect(c.untilReady(), want+"; closed")
		}
	}
}

func TestABadMessageCostsOneErrorUnlessTheFramingIsLost(t *testing.T) {
	c := logIn(t, start(t, engine.Config{Limits: engine.Limits{MessageBytes: 20_000}}))
	write := func(raw string) string {
		_, err := c.Write([]byte(raw))
		must(t, err)
		return c.untilReady()
	}
	c.expect(c.query("SELECT 1"+strings.Repeat(" ", 19_000)), selectOne)
	c.expect(c.query("SELECT 1"+strings.Repeat(" ", 30_000)), "ERROR 54000; Ready I")
	c.send(&v2.Parse{Query: strings.Repeat(" ", 30_000)}, &v2.Bind{}, &v2.Sync{})
	c.expect(c.untilReady(), "ERROR 54000; Ready I")
	c.expect(c.query("SELECT '\xff'"), "ERROR 22021; Ready I")
	c.expect(write("B\x00\x00\x00\x05x"+"S\x00\x00\x00\x04"), "ERROR 08P01; Ready I")
	c.expect(write("F\x00\x00\x00\x04"), "ERROR 0A000; Ready I")
	c.send(&v2.CopyData{Data: []byte("stray")}, &v2.CopyDone{})
	c.expect(c.query("SELECT 1"), selectOne)
	c.expect(write("?\x00\x00\x00\x04"), "FATAL 08P01; closed")
}

func TestEachEpochIsFlushedAndOnlyTheRightKeyCancels(t *testing.T) {
	address := start(t, engine.Config{})
	c, observer := logIn(t, address), logIn(t, address)
	cancel := func(secret uint32) {
		request := dial(t, address)
		request.send(&v2.CancelRequest{ProcessID: c.key.ProcessID, SecretKey: secret})
		answer, err := io.ReadAll(request)
		must(t, err)
		c.expect(string(answer), "")
	}
	cancel(c.key.SecretKey) // while nothing runs

	c.send(&v2.Query{String: "SELECT epoch, count(*) FROM sensors SAMPLE PERIOD 1 hour"})
	c.expect(c.next()+"; "+c.next()+"; "+c.next(), "NOTICE 00000; Columns epoch:int8 count:int8; Row 1 9")
	cancel(c.key.SecretKey + 1)
	observer.expect(observer.query(active), "Columns count:int8; Row 1; SELECT 1; Ready I")
	cancel(c.key.SecretKey)
	c.expect(c.untilReady(), "ERROR 57014; Ready I")
	c.expect(c.query("SELECT 1"), selectOne)

	c.query("BEGIN; DECLARE c CURSOR FOR SELECT epoch FROM sensors WHERE false SAMPLE PERIOD 1 hour")
	c.send(&v2.Query{String: "FETCH c"})
	observer.await(active, "1")
	cancel(c.key.SecretKey)
	c.expect(c.untilReady(), "ERROR 57014; Ready E")
}

func TestAQueryEndsWhenItsClientGoes(t *testing.T) {
	address := start(t, engine.Config{Limits: engine.Limits{RunningQueries: 50}})
	observer := logIn(t, address)
	idleGoroutines := runtime.NumGoroutine()
	var clients []*client
	for i := range 50 {
		c := logIn(t, address)
		c.send(&v2.Query{String: fmt.Sprintf("SELECT nodeid FROM sensors WHERE nodeid < -%d SAMPLE PERIOD 1 hour", i)}, &v2.Query{String: "SELECT 1"})
		clients = append(clients, c)
	}
	observer.await(active, "50")
	for _, c := range clients {
		must(t, c.Close())
	}
	observer.await("SELECT count(*) FROM pg_stat_activity", "1")
	observer.await("SELECT count(*) FROM sensors", "9")
	for deadline := time.Now().Add(patience); runtime.NumGoroutine() > idleGoroutines; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d goroutines are left, from %d", runtime.NumGoroutine(), idleGoroutines)
		}
	}
}

func TestMessagesSentDuringALongStatementAreKept(t *testing.T) {
	c := logIn(t, start(t, engine.Config{}))
	c.send(&v2.Query{String: "SELECT pg_sleep(0.5)"})
	time.Sleep(300 * time.Millisecond)
	c.send(&v2.Query{String: "SELECT 1" + strings.Repeat(" ", 100_000)})
	c.expect(c.untilReady(), "Columns pg_sleep:void; Row ''; SELECT 1; Ready I")
	c.expect(c.untilReady(), selectOne)
}

// The server keeps no rows for a client that does not read: the query waits.
func TestASlowReaderHoldsUpOnlyItsOwnQuery(t *testing.T) {
	address := start(t, engine.Config{})
	slow, other := logIn(t, address), logIn(t, address)
	slow.query("SET clock = 'start'")
	slow.send(&v2.Query{String: "COPY (SELECT epoch, repeat('x', 100000), count(*) FROM sensors SAMPLE PERIOD 1ms) TO STDOUT"})
	for stacks := make([]byte, 1<<20); !strings.Contains(string(stacks[:runtime.Stack(stacks, true)]), "waitWrite"); {
		time.Sleep(10 * time.Millisecond)
	}
	other.await("SELECT count(*) FROM sensors", "9")

	slow.expect(slow.next(), "CopyOutResponse")
	for epoch := 1; epoch <= 150; epoch++ {
		if row := slow.next(); !strings.HasPrefix(row, fmt.Sprintf(`Data "%d\t`, epoch)) {
			t.Fatalf("epoch %d: %.30s", epoch, row)
		}
	}
	other.query(fmt.Sprintf("SELECT pg_terminate_backend(%d)", slow.key.ProcessID))
	other.await("SELECT count(*) FROM pg_stat_activity", "1")
}

func TestClientsAreToldWhyTheirConnectionEnds(t *testing.T) {
	address, stop := serve(t, &pgwire.Server{Engine: newEngine(t, engine.Config{})})
	admin, terminated, idler, running := logIn(t, address), logIn(t, address), logIn(t, address), logIn(t, address)
	admin.query(fmt.Sprintf("SELECT pg_terminate_backend(%d)", terminated.key.ProcessID))
	terminated.expect(terminated.untilReady(), "FATAL 57P01; closed")

	idler.query("SET idle_in_transaction_session_timeout = 1; BEGIN")
	idler.expect(idler.untilReady(), "FATAL 25P03; closed")

	running.send(&v2.Query{String: "SELECT pg_sleep(3600)"})
	admin.await(active, "1")
	stop()
	admin.expect(admin.untilReady(), "FATAL 57P01; closed")
	running.expect(running.untilReady(), "Columns pg_sleep:void; FATAL 57P01; closed")
}

func TestNotificationsReachAnIdleClientButWaitForATransaction(t *testing.T) {
	address := start(t, engine.Config{DataDir: t.TempDir()})
	idle, busy, admin := logIn(t, address), logIn(t, address), logIn(t, address)
	idle.query("LISTEN hot")
	busy.query("LISTEN hot; COMMIT; BEGIN")
	admin.query(`CREATE MATERIALIZED VIEW hot AS SELECT epoch, count(*) AS "mo""tes" FROM sensors HAVING epoch = 2 SAMPLE PERIOD 10ms FOR 3`)
	const want = `Notification hot {"epoch":2,"mo\"tes":9}`
	idle.expect(idle.next(), want)
	admin.await("SELECT state FROM rootward_views", "finished")
	busy.expect(busy.query("SAVEPOINT s"), "SAVEPOINT; Ready T")
	busy.expect(busy.query("COMMIT"), "COMMIT; "+want+"; Ready I")
}
