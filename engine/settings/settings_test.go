package settings_test

import (
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/engine/settings"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/types"
)

func TestDefaultsAreThoseOfTheNetworkAndTheSummaries(t *testing.T) {
	v := settings.Defaults()
	radio := network.DefaultOptions()
	radio.PacketBytes = 96
	if v.Radio != radio || v.Summaries != (aggregate.Settings{Epsilon: 0.01, RelativeError: 0.05, Confidence: 0.99}) || v.Clock.Private() {
		t.Errorf("defaults: %+v", v)
	}
}

func TestEverySettingHasACommentAndAcceptsWhatItShows(t *testing.T) {
	for _, d := range settings.All() {
		if !strings.HasSuffix(d.Comment, ".") || d.Category == "" || d.Type == "" {
			t.Errorf("%s is not fully described: %+v", d.Name, d)
		}
		if v, err := settings.Defaults().With(d.Name, d.Default, settings.FromSession); !d.Fixed() && (err != nil || v.Text(d.Name) != d.Default) {
			t.Errorf("%s does not keep its default: %v", d.Name, err)
		}
	}
}

func TestValuesAreCheckedAndMadeCanonical(t *testing.T) {
	for _, c := range [][3]string{
		{"EPSILON", " 1e-3", "0.001"},
		{"epsilon", "1.5", "22023"},
		{"epsilon", "NaN", "22023"},
		{"retries", "2.5", "22023"},
		{"routing", "RINGS", "rings"},
		{"routing", "ring", "22023"},
		{"incremental", "no", "off"},
		{"incremental", "perhaps", "22023"},
		{"clock", "Start", "start"},
		{"clock", "2004-03-01 10:00+01", "2004-03-01 09:00:00+00"},
		{"clock", "infinity", "22023"},
		{"clock", "soon", "22023"},
		{"statement_timeout", "60000", "1min"},
		{"statement_timeout", "1.5 s", "1500ms"},
		{"statement_timeout", "1 fortnight", "22023"},
		{"statement_timeout", "-1", "22023"},
		{"timezone", "europe/paris", "Europe/Paris"},
		{"timezone", "5.5", "<+05:30>-05:30"},
		{"timezone", "INTERVAL '-08:20'", "<-08:20>+08:20"},
		{"timezone", "Mars/Olympus", "22023"},
		{"client_encoding", "'utf-8'", "UTF8"},
		{"client_encoding", "LATIN1", "0A000"},
		{"datestyle", "iso", "ISO, MDY"},
		{"datestyle", "German", "0A000"},
		{"intervalstyle", "iso_8601", "0A000"},
		{"standard_conforming_strings", "off", "0A000"},
		{"search_path", "a b", "22023"},
		{"application_name", "a\nb", "a?b"},
		{"server_version", "16", "55P02"},
		{"epsilom", "0", "42704"},
		{"app.tenant", "blue", "blue"},
		{"app.tenant", strings.Repeat("x", 1<<20), "54000"},
	} {
		var got string
		if v, err := settings.Defaults().With(c[0], c[1], settings.FromSession); err != nil {
			got = string(types.AsError(err).Code)
		} else {
			got = v.Text(c[0])
		}
		if got != c[2] {
			t.Errorf("SET %s = '%.20s' gives %s, want %s", c[0], c[1], got, c[2])
		}
	}
}

func TestAChangeLeavesTheOldValuesAlone(t *testing.T) {
	before := settings.Defaults()
	after, err := before.WithAll(map[string]string{"statement_timeout": "2s", "routing": "collect"}, settings.FromClient)
	if err != nil {
		t.Fatal(err)
	}
	if after.StatementTimeout != 2*time.Second || after.Radio.Routing != network.Collect || after.Source("routing") != settings.FromClient {
		t.Errorf("after: %+v", after)
	}
	if before.StatementTimeout != 0 || before.Text("routing") != "auto" {
		t.Errorf("before: %+v", before)
	}
}
