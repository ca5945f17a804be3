package bench

import (
	"fmt"
	"math"

	"github.com/rootward/rootward/network/world"
)

// The experiments of Shrivastava, Buragohain, Agrawal and Suri, Medians and Beyond.

const (
	uniform16Bits = "v=uniform:0,65535"
	random        = "random"
	terrain       = "terrain"
	// paperBucketBytes is what the paper's figures imply: 100 buckets give the error of 400 bytes.
	paperBucketBytes = 4
)

func (l *lab) digestData() []string {
	if l.hasTerrain() {
		return []string{random, terrain}
	}
	return []string{random}
}

// scatter connects to motes placed at random, and returns the expression for their 16-bit value.
func (l *lab) scatter(data string, motes, seed int) string {
	field := uniform16Bits
	if data == terrain {
		field = l.options.terrainField()
	}
	l.connect(l.generate(world.Recipe{Topology: fmt.Sprint("random:", motes), Fields: []string{field}, Seed: uint64(seed)}), "")
	l.query(fmt.Sprint("SET seed = ", seed))
	if data != terrain {
		return "v"
	}
	span := l.query("SELECT min(v), max(v) FROM sensors")
	low, width := span.number(0), max(span.number(1)-span.number(0), 1)
	return fmt.Sprintf("((v - %g) * %g)::bigint", low, 65535/width)
}

func qdigestError(l *lab) {
	motes, topologies := sized(l, 500, 8000), sized(l, 2, 5)
	l.Setup = fmt.Sprintf("random:%d with 16-bit values, the mean of %d topologies. θ is rank_error. "+
		"The paper's messages hold a bucket for every %d bytes, so they are matched both in bytes and in buckets.", motes, topologies, paperBucketBytes)
	size := Axis{Label: "largest message, bytes", Unit: Bytes}
	errors := l.chart("Error of the median", size, Axis{Label: "rank error", Unit: Share})
	thetas := l.chart("Confidence factor θ", size, Axis{Label: "θ", Unit: Share})
	sizes := sized(l, []int{160, 400}, []int{80, 160, 240, 400, 640})
	published := map[string]map[int]Point{ // the error, and θ
		random:  {160: {0.061, 0.13}, 400: {0.026, 0.066}},
		terrain: {160: {0.050, 0.24}, 400: {0.019, 0.073}},
	}
	for _, data := range l.digestData() {
		byBytes, byBuckets := map[int]table{}, map[int]table{}
		for seed := 1; seed <= topologies; seed++ {
			l.step(fmt.Sprintf("%s, topology %d of %d", data, seed, topologies))
			value := l.scatter(data, motes, seed)
			median := func(limit string, n int) table {
				return l.query(fmt.Sprintf("SELECT true_error(%[1]s), rank_error(%[1]s) FROM sensors",
					fmt.Sprintf("median(%s, method => 'qdigest', %s => %d)", value, limit, n)))
			}
			for _, bytes := range sizes {
				byBytes[bytes] = append(byBytes[bytes], median("max_bytes", bytes)...)
				if _, ok := published[data][bytes]; ok {
					byBuckets[bytes] = append(byBuckets[bytes], median("size", bytes/paperBucketBytes)...)
				}
			}
		}
		for _, bytes := range sizes {
			errors.add(data, float64(bytes), byBytes[bytes].number(0))
			thetas.add(data, float64(bytes), byBytes[bytes].number(1))
			p, ok := published[data][bytes]
			if !ok {
				continue
			}
			errors.publish(data, float64(bytes), p.X)
			thetas.publish(data, float64(bytes), p.Y)
			measured := func(limit string, t table) {
				l.figure(fmt.Sprintf("%s, %s: error", data, limit), t.number(0), Share).paper(Share.format(p.X))
				l.figure(fmt.Sprintf("%s, %s: θ", data, limit), t.number(1), Share).paper(Share.format(p.Y))
			}
			measured(fmt.Sprint(bytes, " bytes"), byBytes[bytes])
			measured(fmt.Sprint(bytes/paperBucketBytes, " buckets"), byBuckets[bytes])
		}
	}
}

const asManyBuckets = "100 buckets"

// digestAndList are the paper's two ways to a median, and a digest with as many buckets as its 400 bytes hold.
var digestAndList = []struct{ name, arguments string }{
	{"qdigest", "method => 'qdigest', max_bytes => 400"},
	{"list", "method => 'list'"},
	{asManyBuckets, "method => 'qdigest', size => 100"},
}

func qdigestTraffic(l *lab) {
	sizes, topologies := sized(l, []int{250, 1000}, []int{1000, 2000, 4000, 6000, 8000}), sized(l, 2, 5)
	l.Setup = fmt.Sprintf("Random networks with 16-bit values, the mean of %d topologies. qdigest has max_bytes = 400.", topologies)
	motes := Axis{Label: "motes"}
	largest := l.chart("The largest message", motes, Axis{Label: "payload bytes", Unit: Bytes, Log: true})
	total := l.chart("All messages", motes, Axis{Label: "payload bytes", Unit: Bytes})
	for _, data := range l.digestData() {
		for _, size := range sizes {
			l.step(fmt.Sprintf("%s, %d motes", data, size))
			runs := map[string]table{}
			for seed := 1; seed <= topologies; seed++ {
				value := l.scatter(data, size, seed)
				for _, m := range digestAndList {
					runs[m.name] = append(runs[m.name],
						l.query(fmt.Sprintf("SELECT max_payload_bytes(), payload_bytes(), median(%s, %s) FROM sensors", value, m.arguments))...)
				}
			}
			for _, m := range digestAndList {
				largest.add(m.name+", "+data, float64(size), runs[m.name].number(0))
				total.add(m.name+", "+data, float64(size), runs[m.name].number(1))
			}
			name, published := fmt.Sprintf("%s, %d motes: ", data, size), map[int]string{1000: "2×", 8000: "4×"}[size]
			if published != "" {
				l.figure(name+"list over qdigest, all bytes", runs["list"].number(1)/runs["qdigest"].number(1), Times).paper(published)
				l.figure(name+"list over 100 buckets", runs["list"].number(1)/runs[asManyBuckets].number(1), Times).paper(published)
			}
			if size == 8000 && data == random {
				l.figure(name+"list's largest message", runs["list"].column(0).max(), Bytes).paper("30,000")
				largest.publish("list, random", 8000, 30_000)
			}
		}
	}
}

func qdigestHistogram(l *lab) {
	if !l.hasTerrain() {
		return
	}
	const buckets = 32
	motes := sized(l, 1000, 8000)
	l.Setup = fmt.Sprintf("random:%d on terrain scaled to 16 bits, %d buckets, max_bytes = 400.", motes, buckets)
	call := fmt.Sprintf("histogram(%s, 0, 65536, %d, method => 'qdigest', max_bytes => 400)", l.scatter(terrain, motes, 1), buckets)
	rows := l.query(fmt.Sprintf("SELECT %[1]s, truth(%[1]s) FROM sensors", call))
	chart := l.chart("Histogram", Axis{Label: "value"}, Axis{Label: "motes in the bucket"})
	var misses numbers
	for i, exact := range rows.array(1) {
		middle, estimate := (float64(i)+0.5)*65536/buckets, rows.array(0)[i]
		chart.add("list", middle, exact)
		chart.add("qdigest", middle, estimate)
		misses = append(misses, math.Abs(estimate-exact)/float64(motes))
	}
	l.figure("mean error of a bucket, as a share of the motes", misses.mean(), Share).paper("a plot, on which the peaks match")
	l.figure("largest error of a bucket", misses.max(), Share)
}

func qdigestPower(l *lab) {
	const batteryBytes = 40_000
	motes := sized(l, 1000, 8000)
	l.Setup = fmt.Sprintf("One median on random:%d. A battery pays for 40,000 bytes. Bytes include headers and passing the query on, "+
		"which the paper leaves out.", motes)
	sent := l.chart("Load", Axis{Label: "bytes sent", Unit: Bytes, Log: true}, Axis{Label: "motes that sent more", Unit: Share, Log: true})
	left := l.chart("Residual power", Axis{Label: "battery left", Unit: Share}, Axis{Label: "motes with no more left", Unit: Share, Log: true})
	for _, m := range digestAndList[:2] {
		l.step(m.name)
		value := l.scatter(random, motes, 1)
		loads := l.query(fmt.Sprintf(`SET retries = 0; SET packet_bytes = 1200; SELECT median(%s, %s) FROM sensors;
			SELECT bytes_sent - beacon_bytes FROM motes ORDER BY 1 DESC`, value, m.arguments)).column(0)
		for rank := 1; rank <= len(loads); rank += 1 + rank/8 {
			share := float64(rank) / float64(len(loads))
			sent.add(m.name, loads[rank-1], share)
			left.add(m.name, 1-loads[rank-1]/batteryBytes, share)
		}
		published := map[string][2]string{"qdigest": {"99%", "0%"}, "list": {"under 50%", "1%"}}[m.name]
		l.figure(m.name+": least battery left", 1-loads.max()/batteryBytes, Share).paper(published[0])
		l.figure(m.name+": motes that sent over 3,000 bytes", loads.share(func(b float64) bool { return b > 3000 }), Share).paper(published[1])
	}
}
