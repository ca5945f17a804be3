package bench

import (
	"fmt"
	"sync"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/network/world"
)

const (
	standingEpsilon = 0.05
	tenMinutes      = "readings WHERE time > now() - interval '10 min'"
)

// A watch is a standing query.
type watch struct {
	name, call, from string
	// leastSaving is the target, or 0.
	leastSaving float64
}

// compare runs a standing query with incremental off and on. Its columns are the radio bytes,
// the error, and the coverage.
func (l *lab) compare(w watch, settings string, epochs int) (off, on table) {
	run := func(incremental string) table {
		return l.query(fmt.Sprintf("RESET ALL; %s SET incremental = %s; SELECT radio_bytes(), true_error(%s), coverage() FROM %s SAMPLE PERIOD 30s FOR %d",
			settings, incremental, w.call, w.from, epochs))
	}
	return run("off"), run("on")
}

// savings reports on each standing query, and charts the first.
func (l *lab) savings(data string, epochs int, watches []watch) {
	var worst numbers
	for i, w := range watches {
		l.step(data + ": " + w.name)
		off, on := l.compare(w, fmt.Sprintf("SET epsilon = %g;", standingEpsilon), epochs)
		if f := l.figure(fmt.Sprintf("%s: %s, fewer bytes", data, w.name), off.number(0)/on.number(0), Times); w.leastSaving > 0 {
			f.atLeast(w.leastSaving)
		}
		if worst = append(worst, on.column(1).max()); i > 0 {
			continue
		}
		chart := l.chart(fmt.Sprintf("%s: %s", data, w.name), Axis{Label: "hours"}, Axis{Label: "radio bytes an epoch", Unit: Bytes})
		offBytes, onBytes := off.column(0), on.column(0)
		for from, span := 0, max(len(on)/60, 20); from+span <= len(on); from += span {
			hours := float64(from+span/2) / 120
			chart.add("incremental = off", hours, offBytes.between(from, from+span).mean())
			chart.add("incremental = on", hours, onBytes.between(from, from+span).mean())
		}
	}
	l.figure(data+": largest error of any query in any epoch", worst.max(), Share).atMost(standingEpsilon + roundoff)
}

// roundoff allows for a rank that is off by just epsilon, as a float computes it.
const roundoff = 1e-12

func standing(l *lab) {
	intelEpochs, buildingEpochs := sized(l, 400, 14_400), sized(l, 100, 720)
	l.Setup = fmt.Sprintf("Radio bytes with incremental off over those with it on, at epsilon = %g and an epoch of 30 s: %s epochs of the Intel trace, "+
		"and %d of the generated building. Noise is Gaussian and new in each epoch, on networks of several sizes, with several epsilons, "+
		"and with 0%% and 10%% loss.", standingEpsilon, grouped(float64(intelEpochs)), buildingEpochs)
	median := watch{"median", "median(temperature)", "sensors", 5}
	if l.connectIntel(perfectLinks) {
		l.savings("Intel", intelEpochs, []watch{
			median,
			{"90th percentile", "quantile(temperature, 0.9)", "sensors", 5},
			{"both quartiles", "quantile(temperature, ARRAY[0.25, 0.75])", "sensors", 0},
			{"frequent degrees", "frequent(round(temperature), 0.2)", "sensors", 5},
			{"median of 10 minutes", "median(temperature)", tenMinutes, 5},
			{"frequent degrees of 10 minutes", "frequent(round(temperature), 0.2)", tenMinutes, 0},
		})
	}
	l.connect(l.generate(world.Recipe{}), "")
	l.savings("building", buildingEpochs, []watch{median})

	var costs numbers
	for _, motes := range sized(l, []int{40}, []int{20, 52, 100, 300, 1000}) {
		l.step(fmt.Sprintf("noise on %d motes", motes))
		l.connect(l.generate(world.Recipe{Topology: fmt.Sprint("random:", motes), Fields: []string{"v=gaussian:20,5"}, Seed: 1}), "")
		for _, epsilon := range []float64{0.01, 0.05, 0.2} {
			for _, loss := range []float64{0, 0.1} {
				off, on := l.compare(watch{call: "median(v)", from: "sensors"}, fmt.Sprintf("SET epsilon = %g; SET link_loss = %g;", epsilon, loss), sized(l, 60, 200))
				costs = append(costs, on.number(0)/off.number(0))
			}
		}
	}
	l.figure("noise: bytes with incremental on over off, at worst", costs.max(), Times).atMost(1.1)
}

func silence(l *lab) {
	const maxSilence, dead = 20, 10
	deaths := sized(l, []int{25}, []int{21, 25, 30, 35, 39, 40})
	l.Setup = fmt.Sprintf("A standing median in the generated building, on a tree, with max_silence = %d. At one of several epochs %d motes die, "+
		"or lose all their packets. The figures count epochs from then, at worst.", maxSilence, dead)
	chart := l.chart("Coverage around a death", Axis{Label: "epochs since the death"}, Axis{Label: "coverage()", Unit: Share})
	building := l.generate(world.Recipe{})
	for _, fault := range []struct{ name, table string }{{"death", "[[death]]"}, {"total loss", "[[loss]]\nrate = 1"}} {
		var delays numbers
		for i, epoch := range deaths {
			l.step(fmt.Sprintf("%s after epoch %d", fault.name, epoch))
			l.connect(building, fmt.Sprintf("%s\nmotes = [3, 17, 40, 41, 77, 90, 91, 130, 131, 160]\nfrom = '%ds'", fault.table, 30*epoch))
			for _, incremental := range []string{"off", "on"} {
				rows := l.epochs(epoch+2*maxSilence, fmt.Sprintf("SET epsilon = %g; SET max_silence = %d; SET incremental = %s;%s",
					standingEpsilon, maxSilence, incremental, routed("tree")), "coverage(), (SELECT count(*) FROM motes), median(temperature)")
				// The last epoch that still counts any of them as heard.
				living, delay := 1-(dead-0.5)/rows.number(1), 0
				for since, coverage := range rows.column(0).between(epoch, len(rows)) {
					if coverage > living {
						delay = since + 1
					}
					if i == 0 && fault.name == "death" {
						chart.add("incremental = "+incremental, float64(since), coverage)
					}
				}
				delays = append(delays, float64(delay))
			}
		}
		l.figure(fault.name+": epochs before coverage shows all of it", delays.max(), Plain).atMost(maxSilence)
	}
}

func sharing(l *lab) {
	const epochs, period = 10, 200 * time.Millisecond
	l.Setup = fmt.Sprintf("Clients on the live clock each run a median on random:100 for %d epochs of %s, with incremental off. Bytes are those "+
		"of all motes. They vary a little, since a client that starts late needs a further epoch.", epochs, period)
	chart := l.chart("Bytes on the air", Axis{Label: "clients", Log: true}, Axis{Label: "radio bytes", Unit: Bytes, Log: true})
	w := l.generate(world.Recipe{Topology: "random:100", Fields: []string{uniform16Bits}, Seed: 1})
	counts := sized(l, []int{1, 16}, []int{1, 4, 16, 32})
	for _, kind := range []string{"identical", "different"} {
		for _, clients := range counts {
			l.step(fmt.Sprintf("%d %s queries", clients, kind))
			queries := make([]string, clients)
			for i := range queries {
				offset := map[string]int{"identical": 1, "different": 1 + i}[kind]
				queries[i] = fmt.Sprintf("SET incremental = off; SELECT median(v + %d) FROM sensors SAMPLE PERIOD %s FOR %d", offset, period, epochs)
			}
			l.connectOn("live", w, "")
			l.together(queries)
			chart.add(kind+" queries", float64(clients), l.query("SELECT sum(bytes_sent - beacon_bytes) FROM motes").number(0))
		}
		most := float64(counts[len(counts)-1])
		f := l.figure(fmt.Sprintf("%g %s queries: bytes over those of one", most, kind), chart.at(kind+" queries", most)/chart.at(kind+" queries", 1), Times)
		if kind == "identical" {
			f.atMost(1.5)
		}
	}
}

// together runs statements at the same time, each on a connection of its own.
func (l *lab) together(statements []string) {
	if l.failed(nil) {
		return
	}
	errs := make([]error, len(statements))
	var clients sync.WaitGroup
	for i, sql := range statements {
		clients.Go(func() {
			var session *engine.Session
			if session, errs[i] = l.engine.Connect(engine.Login{}); errs[i] == nil {
				defer session.Close()
				errs[i] = session.Run(l.ctx, sql, engine.Handler{})
			}
		})
	}
	clients.Wait()
	for _, err := range errs {
		l.failed(err)
	}
}
