package devices

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testnats"
)

func TestMosquittoFeedsAMote(t *testing.T) {
	broker, publisher, hasher := testenv.Program(t, "mosquitto"), testenv.Program(t, "mosquitto_pub"), testenv.Program(t, "mosquitto_passwd")
	t.Parallel()
	port, passwords := strconv.Itoa(testenv.FreePort(t)), writeFile(t, "passwords", "lab:secret\n")
	run(t, hasher, "-U", passwords)
	config := "listener " + port + " 127.0.0.1\npassword_file " + passwords + "\n"
	if os.Getuid() == 0 {
		config += "user root\n"
	}
	startBroker := func() *process {
		p := launch(t, exec.Command(broker, "-v", "-c", writeFile(t, "broker.conf", config)))
		p.awaitLog("running")
		return p
	}
	publish := func(topic, message string, more ...string) {
		run(t, append([]string{publisher, "-h", "127.0.0.1", "-p", port, "-u", "lab", "-P", "secret", "-q", "1", "-t", topic, "-m", message}, more...)...)
	}
	first := startBroker()
	publish("hall/air", `{"temperature": 21.5, "wind": {"max": 3}}`, "--retain")

	l, host := newLab(t, 100*time.Millisecond), net.JoinHostPort("127.0.0.1", port)
	mote := l.mote(1, "--sensor", "mqtt://lab@"+host+"/hall/#,hold=1h,password-file="+writeFile(t, "password", "secret\n"))
	refused := l.mote(2, "--sensor", "mqtt://lab:mistaken@"+host+"/hall/#")
	s := l.serve(1, "--peer", mote.address())
	const sample = "SELECT temperature, wind_max, humidity, coverage() FROM sensors"
	s.await("SELECT temperature FROM sensors", "21.5")
	publish("hall/humidity", "40")
	s.await(sample, "21.5|3|40|1")
	publish("hall/air", "{broken")
	s.await(sample, "||40|1")
	mote.awaitLog("gave rubbish")

	refused.awaitLog("the broker refused the connection")
	if refused.kill(); strings.Contains(refused.log(), "mistaken") {
		t.Error("the log shows a password")
	}

	first.kill()
	s.await(sample, "|||1")
	startBroker().awaitLog("Sending SUBACK")
	publish("hall/air", `{"temperature": 23}`)
	s.await(sample, "23|||1")
	s.await("SELECT array_agg(temperature ORDER BY time) FROM readings WHERE temperature IS NOT NULL", "{21.5,23}")
}

func TestAMoteWhoseSensorsFailKeepsRelaying(t *testing.T) {
	t.Parallel()
	l := newLab(t, 100*time.Millisecond)
	relay := l.mote(1, "--sensor", "exec:exit 1", "--sensor", "exec:sleep 60,hold=300ms", "--sensor", "exec:echo rubbish", "--sensor", "file:v=/missing")
	l.mote(2, "--sensor", constant(t, 4), "--peer", relay.address())
	s := l.serve(2, "--peer", relay.address())
	for _, fault := range []string{"exit status 1", "no reading has come in time", "gave rubbish", "no such file"} {
		relay.awaitLog(fault)
	}
	s.await("SELECT nodeid, parent, v, coverage() FROM sensors ORDER BY nodeid", "1|0||1", "2|1|4|1")
}

func TestColumnsAppearAsMotesAnnounceThem(t *testing.T) {
	t.Parallel()
	l := newLab(t, 100*time.Millisecond)
	first := l.mote(1, "--sensor", "stdin,hold=1h", "--label", "floor=2", "--position", "1.5,4")
	s := l.serve(1, "--peer", first.address())
	const sample = "SELECT x, floor, pg_typeof(floor), t, pg_typeof(t), coverage() FROM sensors ORDER BY nodeid"
	fmt.Fprintln(first.stdin, `{"t": 21}`)
	s.await(sample, "1.5|2|bigint|21|bigint|1")

	second := l.mote(2, "--sensor", "stdin,hold=1h", "--label", "floor=roof", "--peer", first.address())
	fmt.Fprintln(second.stdin, `{"t": "fault"}`)
	s.await(sample, "1.5|2|text|21|bigint|1", "|roof|text||bigint|1")
	eventually(t, "a line in the server's log", func() bool { return strings.Contains(s.Log(), "motes disagree") })
	fmt.Fprintln(second.stdin, `{"t": 19.5}`)
	s.await(sample, "1.5|2|text|21|double precision|1", "|roof|text|19.5|double precision|1")

	for sql, reason := range map[string]string{
		"SELECT truth(sum(t)) FROM sensors": "needs a simulated network", "SELECT true_error(sum(t)) FROM sensors": "needs a simulated network",
		"SET clock = 'start'": "not simulated", "SET seed = 2": "not simulated", "SET link_loss = 0.1": "not simulated", "SET node_loss = 0.1": "not simulated",
		"SELECT sum(t) FROM sensors SAMPLE PERIOD 1ms FOR 2": "cannot gather an epoch every 1ms",
	} {
		if _, err := try(t.Context(), s.conn, sql); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s gives %v", sql, err)
		}
	}
}

func TestAnAttachedNetworkIsASite(t *testing.T) {
	t.Parallel()
	url, l := testnats.Cluster(t, 1, 0)[0].ClientURL(), newLab(t, 100*time.Millisecond)
	near := l.mote(1, "--sensor", constant(t, 200))
	far := l.mote(2, "--sensor", constant(t, 400), "--peer", near.address())
	l.serve(2, "--peer", near.address(), "--nats", url, "--site", "real")
	startServer(t, "--topology", "line:5", "--field", "v=uniform:1,9", "--nats", url, "--site", "simulated")
	head := startServer(t, "--nats", url)
	head.await("SELECT site, count(*), max(v) > 9, coverage() FROM sensors GROUP BY site ORDER BY site", "real|2|t|1", "simulated|5|f|1")
	head.await("SELECT epoch, quantile(v, 0.8), coverage() FROM sensors SAMPLE PERIOD 500ms FOR 2", "1|200|1", "2|200|1")
	far.kill()
	head.await("SELECT sum(v), round(3 * coverage()) FROM sensors WHERE site = 'real'", "200|2")
}
