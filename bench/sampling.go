package bench

import (
	"fmt"
	"math"
	"strings"

	"github.com/rootward/rootward/network/world"
)

// The experiments of Huang, Wang, Yi and Liu, Sampling Based Algorithms for Quantile
// Computation in Sensor Networks.

const (
	// As whole numbers, the Gaussian readings span 32 bits.
	gaussianMean      = 1 << 31
	gaussianDeviation = 3.5e8
	// equalError is the mean rank error over the 99 percentiles at which methods are compared.
	equalError = 0.001
)

var gaussianField = fmt.Sprintf("v=gaussian:%d,%g", gaussianMean, gaussianDeviation)

// percentiles is what one query of the 99 percentiles cost, and how far off it was.
type percentiles struct {
	meanError, maxError, bytes, busiestBytes float64
}

// listOf joins an expression for each of the shares 1/n to (n−1)/n.
func listOf(format string, n int) string {
	items := make([]string, n-1)
	for i := range items {
		items[i] = fmt.Sprintf(format, float64(i+1)/float64(n))
	}
	return strings.Join(items, ", ")
}

// exactQuantiles is how many evenly spaced quantiles exactPercentiles asks for.
func (l *lab) exactQuantiles() int { return sized(l, 9, 99) }

// exactPercentiles measures errors against all the readings, which the simulator must then hold.
func (l *lab) exactPercentiles(value, method string, epsilon float64, seed int) percentiles {
	call := fmt.Sprintf("true_error(quantile(%s, %%g, method => '%s'))", value, method)
	rows := l.query(fmt.Sprintf("SET seed = %d; SET epsilon = %g; SELECT ARRAY[%s], payload_bytes(), max_payload_bytes() FROM readings",
		seed, epsilon, listOf(call, l.exactQuantiles()+1)))
	return percentiles{rows.array(0).mean(), rows.array(0).max(), rows.number(1), rows.number(2)}
}

// gaussianPercentiles measures errors against the distribution, which takes no memory. The
// ranks of n readings differ from it by about 0.3/√n, which is 0.00001 for 10⁹.
func (l *lab) gaussianPercentiles(method string, epsilon float64, seed int) percentiles {
	rows := l.query(fmt.Sprintf(`SET seed = %d; SET epsilon = %g;
		SELECT quantile(v::bigint, ARRAY[%s], method => '%s'), payload_bytes(), max_payload_bytes() FROM readings`,
		seed, epsilon, listOf("%g", 100), method))
	misses := rows.array(0)
	for i, v := range misses {
		misses[i] = math.Abs(math.Erfc((gaussianMean-v)/gaussianDeviation/math.Sqrt2)/2 - float64(i+1)/100)
	}
	return percentiles{misses.mean(), misses.max(), rows.number(1), rows.number(2)}
}

// A contender is a method, with an epsilon at which its measured error is near equalError.
type contender struct {
	method  string
	epsilon float64
	seeds   int
}

func (l *lab) measureContender(c contender) percentiles {
	var mean percentiles
	for seed := 1; seed <= c.seeds; seed++ {
		l.step(fmt.Sprintf("%s, seed %d of %d", c.method, seed, c.seeds))
		p, n := l.gaussianPercentiles(c.method, c.epsilon, seed), float64(c.seeds)
		mean = percentiles{mean.meanError + p.meanError/n, mean.maxError + p.maxError/n, mean.bytes + p.bytes/n, mean.busiestBytes + p.busiestBytes/n}
	}
	return mean
}

// saving returns how many times fewer bytes than a rival a method sends at equalError. No
// epsilon gives just that error, so bytes are scaled inversely with the error, but only where
// that counts against the method.
func saving(method, rival percentiles) float64 {
	return rival.bytes * min(rival.meanError/equalError, 1) / (method.bytes * max(method.meanError/equalError, 1))
}

// contest runs each contender on Gaussian logs, and reports its error and bytes.
func (l *lab) contest(motes int, history int64, contenders []contender) map[string]percentiles {
	l.Setup = fmt.Sprintf("random:%d with %s Gaussian 32-bit readings a mote. Errors are the mean over the 99 percentiles. "+
		"Savings are at an error of 0.1%%: bytes are scaled to it inversely, but only where that lowers the saving.", motes, grouped(float64(history)))
	l.connect(l.generate(world.Recipe{Topology: fmt.Sprint("random:", motes), History: history, Seed: 1, Fields: []string{gaussianField}}), "")
	total := l.chart("All motes", Axis{Label: "payload bytes a mote", Unit: Bytes, Log: true}, meanRankError)
	busiest := l.chart("The busiest mote", Axis{Label: "payload bytes", Unit: Bytes, Log: true}, meanRankError)
	results := map[string]percentiles{}
	for _, c := range contenders {
		p := l.measureContender(c)
		results[c.method] = p
		name := fmt.Sprintf("%s, epsilon %g: ", c.method, c.epsilon)
		l.figure(name+"error", p.meanError, Share)
		l.figure(name+"bytes a mote", p.bytes/float64(motes), Bytes)
		total.add(c.method, p.bytes/float64(motes), p.meanError)
		busiest.add(c.method, p.busiestBytes, p.meanError)
	}
	return results
}

var meanRankError = Axis{Label: "mean rank error", Unit: Share, Log: true}

// samplingClaims compares the named methods as the paper does, and returns the saving over q-digest.
func (l *lab) samplingClaims(r map[string]percentiles, published string) *Figure {
	overDigest := l.figure("sampling: fewer bytes than qdigest", saving(r["sampling"], r["qdigest"]), Times).paper(published)
	l.figure("sampling: fewer bytes than gk", saving(r["sampling"], r["gk"]), Times).paper(published)
	l.figure("sampling_partitioned: fewer bytes than qdigest", saving(r["sampling_partitioned"], r["qdigest"]), Times).paper(published)
	l.figure("sampling_partitioned: fewer bytes than sampling", saving(r["sampling_partitioned"], r["sampling"]), Times).paper("1× to 2×")
	l.figure("busiest mote: sampling over qdigest", r["sampling"].busiestBytes/r["qdigest"].busiestBytes, Times).paper("about 1×")
	l.figure("busiest mote: sampling over gk", r["sampling"].busiestBytes/r["gk"].busiestBytes, Times).paper("about 0.1×")
	return overDigest
}

// autoClaims compares auto with the named methods, and returns its saving over q-digest.
func (l *lab) autoClaims(r map[string]percentiles) *Figure {
	overBest := math.Inf(1)
	for method, rival := range r {
		if method != "auto" {
			overBest = min(overBest, saving(r["auto"], rival))
		}
	}
	l.figure("auto: fewer bytes than the best named method", overBest, Times).atLeast(1)
	return l.figure("auto: fewer bytes than qdigest", saving(r["auto"], r["qdigest"]), Times)
}

func sampling1024(l *lab) {
	seeds := sized(l, 1, 3)
	r := l.contest(sized(l, 64, 1024), sized[int64](l, 10_000, 100_000), []contender{
		{"qdigest", 0.011, 1}, {"gk", 0.033, 1}, {"sampling", 0.024, seeds}, {"sampling_partitioned", 0.022, seeds}, {"auto", 0.008, seeds},
	})
	l.samplingClaims(r, "10×").atLeast(10)
	l.autoClaims(r)
}

func billion(l *lab) {
	r := l.contest(sized(l, 256, 16_384), sized[int64](l, 5000, 61_036), []contender{
		{"auto", 0.01, sized(l, 1, 3)}, {"qdigest", 0.008, 1}, {"gk", 0.07, 1}, {"sampling", 0.02, 1}, {"sampling_partitioned", 0.02, 1},
	})
	l.samplingClaims(r, "100×")
	l.autoClaims(r).atLeast(100)
}

func samplingTradeoff(l *lab) {
	motes, history := sized(l, 64, 1024), sized[int64](l, 1000, 5000)
	l.Setup = fmt.Sprintf("random:%d with %s readings a mote, %d quantiles, and a range of epsilon. "+
		"Savings are read off the curves at a mean error of 0.1%%.", motes, grouped(float64(history)), l.exactQuantiles())
	l.tradeoff("Gaussian", "v::bigint", world.Recipe{Fields: []string{gaussianField}}, motes, history)
	if l.hasTerrain() {
		l.tradeoff("Terrain", "(v * 1000)::bigint", world.Recipe{Fields: []string{l.options.terrainField()}}, motes, history)
	}
}

func (l *lab) tradeoff(data, value string, recipe world.Recipe, motes int, history int64) {
	recipe.Topology, recipe.History, recipe.Seed = fmt.Sprint("random:", motes), history, 1
	l.connect(l.generate(recipe), "")
	total := l.chart(data+" readings: all motes", Axis{Label: "payload bytes a mote", Unit: Bytes, Log: true}, meanRankError)
	busiest := l.chart(data+" readings: the busiest mote", Axis{Label: "payload bytes", Unit: Bytes, Log: true}, Axis{Label: "largest rank error", Unit: Share, Log: true})
	for _, method := range []string{"qdigest", "gk", "adaptive_munro_paterson", "sampling", "sampling_partitioned", "auto"} {
		for _, epsilon := range sized(l, []float64{0.1, 0.003}, []float64{0.2, 0.06, 0.02, 0.006}) {
			l.step(fmt.Sprintf("%s: %s at epsilon %g", data, method, epsilon))
			p := l.exactPercentiles(value, method, epsilon, 1)
			total.add(method, p.bytes/float64(motes), p.meanError)
			busiest.add(method, p.busiestBytes, p.maxError)
		}
	}
	bytes := func(method string) float64 { return total.series(method).reach(equalError) }
	l.figure(data+": sampling, fewer bytes than qdigest", bytes("qdigest")/bytes("sampling"), Times).paper("10×, with 10⁹ readings")
	l.figure(data+": sampling, fewer bytes than gk", bytes("gk")/bytes("sampling"), Times).paper("10×, with 10⁹ readings")
	l.figure(data+": auto, fewer bytes than qdigest", bytes("qdigest")/bytes("auto"), Times)
}

// reach returns the x at which a curve first comes to y, along straight lines on logarithmic
// axes. It is NaN if the curve never does.
func (s *Series) reach(y float64) float64 {
	for i := 1; i < len(s.Points); i++ {
		if a, b := s.Points[i-1], s.Points[i]; a.Y >= y && y >= b.Y && b.Y > 0 {
			return a.X * math.Pow(b.X/a.X, math.Log(a.Y/y)/math.Log(a.Y/b.Y))
		}
	}
	return math.NaN()
}
