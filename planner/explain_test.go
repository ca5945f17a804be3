package planner

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/rootward/rootward/network/world"
)

func TestExplainAnalyzeReportsWhatTheQueryCosts(t *testing.T) {
	const sql = "SELECT median(light), radio_bytes() AS radio, payload_bytes() AS payload FROM sensors SAMPLE PERIOD 1s FOR 3"
	building := newGenerated(t, world.Recipe{})
	p, err := building.prepare(sql)
	if err != nil {
		t.Fatal(err)
	}
	lines, err := p.Explain(t.Context(), building.runtime, ExplainOptions{Analyze: true, JSON: true})
	if err != nil {
		t.Fatal(err)
	}
	var documents []struct {
		Plan struct {
			Type string `json:"Node Type"`
		}
		Network struct {
			Routing, Reason string
			Expected        float64 `json:"Expected Radio Bytes per Epoch"`
		}
		Measured struct {
			Rows, Epochs, Packets int
			Radio                 int     `json:"Radio Bytes"`
			Payload               int     `json:"Payload Bytes"`
			Energy                float64 `json:"Energy (mJ)"`
			Busiest               int     `json:"Busiest Mote"`
			Coverage              float64 `json:"Lowest Coverage"`
		}
	}
	if err := json.Unmarshal([]byte(lines[0]), &documents); err != nil {
		t.Fatalf("%v in\n%s", err, lines[0])
	}
	plan, net, m := documents[0].Plan, documents[0].Network, documents[0].Measured
	if plan.Type != "Each Epoch" || net.Routing == "" || net.Reason == "" || net.Expected <= 0 ||
		m.Rows != 3 || m.Epochs != 3 || m.Packets == 0 || m.Energy <= 0 || m.Busiest == 0 || m.Coverage != 1 {
		t.Errorf("something is missing from\n%s", lines[0])
	}
	want := building.mustQuery(t, "SELECT sum(radio), sum(payload) FROM ("+sql+") s")[0]
	if got := fmt.Sprintf("%d | %d", m.Radio, m.Payload); got != want {
		t.Errorf("EXPLAIN ANALYZE measured %s bytes, and the query itself %s", got, want)
	}
}
