package sensor

import (
	"context"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// rig is a running Set with its log.
type rig struct {
	*Set
	t     *testing.T
	stdin io.WriteCloser
	stop  func()

	mu  sync.Mutex
	log strings.Builder
}

func start(t *testing.T, c Config) *rig {
	t.Helper()
	r := &rig{t: t}
	c.Stdin, r.stdin = io.Pipe()
	c.Log = slog.New(slog.NewTextHandler(r, nil))
	var err error
	if r.Set, err = New(c); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { r.Run(ctx) })
	r.stop = func() {
		cancel()
		running.Wait()
		_ = r.stdin.Close()
	}
	t.Cleanup(r.stop)
	return r
}

func (r *rig) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Write(p)
}

func (r *rig) logged() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.String()
}

// rows prints what a request gives in the announced columns, leaving out NULLs.
func (r *rig) rows(req fragment.Request) (rows []string) {
	for _, c := range r.Profile().Columns {
		req.Columns = append(req.Columns, types.Column{Name: c.Name, Type: c.Type})
	}
	r.Read(&req, func(row types.Row) bool {
		var cells []string
		for i, c := range req.Columns {
			if !row[i].IsNull() {
				cells = append(cells, c.Name+"="+types.FormatText(c.Type, row[i], nil))
			}
		}
		rows = append(rows, strings.Join(cells, " "))
		return true
	})
	return rows
}

func (r *rig) now() time.Time { return time.UnixMicro(r.journal.now()) }

func (r *rig) sample() string {
	rows := r.rows(fragment.Request{To: r.now()})
	if len(rows) != 1 {
		return "no sample"
	}
	return rows[0]
}

func (r *rig) readings() []string {
	return r.rows(fragment.Request{Log: true, From: time.Unix(0, 0), To: r.now()})
}

func (r *rig) expect(sample string) {
	r.t.Helper()
	if got := r.sample(); got != sample {
		r.t.Errorf("the sample is %q, want %q\n%s", got, sample, r.logged())
	}
}

func (r *rig) expectLog(text string, times int) {
	r.t.Helper()
	if log := r.logged(); strings.Count(log, text) != times {
		r.t.Errorf("want %q %d times in the log\n%s", text, times, log)
	}
}

func (r *rig) await(what string, holds func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("waited in vain for %q; the sample is %q\n%s", what, r.sample(), r.logged())
		}
	}
}

func (r *rig) awaitSample(sample string) {
	r.t.Helper()
	r.await(sample, func() bool { return r.sample() == sample })
}

func (r *rig) awaitLog(text string) {
	r.t.Helper()
	r.await(text, func() bool { return strings.Contains(r.logged(), text) })
}

// put replaces a file at once, and returns its path.
func put(t *testing.T, dir, name, content string) string {
	t.Helper()
	path, draft := filepath.Join(dir, name), filepath.Join(dir, ".draft")
	if err := os.WriteFile(draft, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(draft, path); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestLabelsAndPosition(t *testing.T) {
	r := start(t, Config{Specs: []string{"stdin"}, Labels: []string{"Floor=2", "code=007", "tilt=1.5", "wet=true", "depth=a=b", "v=1.50"}, Position: "-1.5, 4"})
	r.expect("floor=2 code=007 tilt=1.5 wet=t sensor_depth=a=b v=1.50")
	p := r.Profile()
	for i, want := range []types.Type{types.Int8, types.Text, types.Float8, types.Bool, types.Text, types.Text} {
		if c := p.Columns[i]; c.Type != want || !c.Label {
			t.Errorf("got %+v, want a label of type %s", c, want)
		}
	}
	if !p.Placed || p.X != -1.5 || p.Y != 4 {
		t.Errorf("the profile is %+v", p)
	}
}

func TestARelayHasNoSample(t *testing.T) {
	start(t, Config{Labels: []string{"floor=2"}}).expect("no sample")
}

func TestAValueTakesTheNetworksTypeOrIsNull(t *testing.T) {
	for _, c := range []struct {
		value types.Value
		to    types.Type
		want  types.Value
	}{
		{types.NewInt(2), types.Float8, types.NewFloat(2)}, {types.NewFloat(2), types.Int8, types.NewInt(2)},
		{types.NewFloat(2.5), types.Int8, types.Null}, {types.NewText("21.5"), types.Float8, types.NewFloat(21.5)},
		{types.NewText("error"), types.Float8, types.Null}, {types.NewBool(true), types.Text, types.NewText("true")},
		{types.NewInt(1), types.Bool, types.Null}, {types.NewBool(true), types.Int8, types.Null},
	} {
		got := convert(c.value, typeOf(c.value), c.to)
		if got.IsNull() != c.want.IsNull() || !got.IsNull() && types.FormatText(c.to, got, nil) != types.FormatText(c.to, c.want, nil) {
			t.Errorf("%v as %s is %v, want %v", c.value, c.to, got, c.want)
		}
	}
}

func TestBadConfigurations(t *testing.T) {
	trace := "trace:" + put(t, t.TempDir(), "trace.csv", sampleTrace)
	sensors := func(specs ...string) Config { return Config{ID: 1, Specs: specs} }
	for _, c := range []struct {
		config Config
		want   string
	}{
		{sensors(""), "write exec:COMMAND"}, {sensors("exec: "), "write exec:COMMAND"}, {sensors("serial:/dev/ttyS0"), "write exec:COMMAND"},
		{sensors("stdin:x"), "write exec:COMMAND"}, {sensors("stdin", "stdin"), "only one standard input"},
		{sensors("exec:true,every=fast"), "every=fast is not a duration"}, {sensors("stdin,hold=0s"), "hold=0s is not a duration"},
		{sensors("file:/sys/temp"), "write file:NAME=PATH"}, {sensors("file:t=/a,scale=big"), `"big" is not a number`},
		{sensors("file:t=/a,scale=NaN"), "is not a number"}, {sensors("file:t=/a,scael=2"), `no option "scael"`},
		{sensors("file:t=/a", "file:T=/b"), "another sensor reads"}, {sensors("mqtts://localhost/a"), "mosquitto_sub"},
		{sensors("mqtt://me:secret@localhost"), "write mqtt://"}, {sensors("mqtt://localhost/a/#/b"), "write mqtt://"},
		{sensors("mqtt://localhost:99999/a"), "write mqtt://"}, {sensors("mqtt://localhost/a,password-file=missing"), "no such file"},
		{sensors("trace:missing.csv"), "missing.csv"}, {sensors(trace, trace), "only one trace"},
		{sensors(trace + ",speed=0"), "speed=0"}, {sensors(trace + ",at=noon"), "at=noon"}, {sensors(trace + ",id=9"), "no readings of mote 9"},
		{sensors("trace:" + put(t, t.TempDir(), "untimed.csv", "id,a,b\n1,2,3\n")), "give ,time-column=NAME"},
		{sensors("file:t=/a", trace), "also a label or another sensor's"},
		{Config{Labels: []string{"floor"}}, "write NAME=VALUE"}, {Config{Labels: []string{"=2"}}, "cannot name a column"},
		{Config{Labels: []string{"a=1", "A=2"}}, "given twice"}, {Config{Labels: []string{"a=\xff"}}, "UTF-8"},
		{Config{Labels: []string{"t=1"}, Specs: []string{"file:t=/a"}}, "name of a label"},
		{Config{Position: "3"}, "write X,Y"}, {Config{Position: "3,inf"}, "write X,Y"},
	} {
		c.config.Log = slog.New(slog.DiscardHandler)
		if _, err := New(c.config); err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q %q %q: got %v, want %s", c.config.Specs, c.config.Labels, c.config.Position, err, c.want)
		}
	}
}
