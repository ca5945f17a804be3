package bench

import "fmt"

func autoMedian(l *lab) {
	motes, seeds := sized(l, 1000, 8000), sized(l, 8, 30)
	l.Setup = fmt.Sprintf("One median of uniform 16-bit values on random:%d. The mean over %d seeds, each with its own topology and values.", motes, seeds)
	methods := sized(l, []string{"qdigest", "auto"}, []string{"qdigest", "gk", adaptive, "sampling", "auto"})
	sizes := sized(l, []int{160, 400}, []int{80, 160, 400, 800})
	type trial struct {
		method string
		bytes  int
	}
	runs := map[trial]table{}
	for seed := 1; seed <= seeds; seed++ {
		l.step(fmt.Sprintf("seed %d of %d", seed, seeds))
		value := l.scatter(random, motes, seed)
		for _, method := range methods {
			for _, bytes := range sizes {
				t := trial{method, bytes}
				runs[t] = append(runs[t], l.query(fmt.Sprintf(
					"SET max_bytes = %d; SELECT true_error(median(%s, method => '%s')), max_payload_bytes() FROM sensors", bytes, value, method))...)
			}
		}
	}
	chart := l.chart(fmt.Sprintf("The median of %s motes", grouped(float64(motes))), Axis{Label: "most bytes that a mote may send", Unit: Bytes, Log: true}, meanRankError)
	for _, method := range methods {
		for _, bytes := range sizes {
			chart.add(method, float64(bytes), runs[trial{method, bytes}].number(0))
		}
	}
	for _, published := range []Point{{160, 0.061}, {400, 0.026}} {
		chart.publish("qdigest", published.X, published.Y)
		for _, method := range methods {
			f := l.figure(fmt.Sprintf("%g bytes: error of %s", published.X, method), chart.at(method, published.X), Share)
			switch method {
			case "qdigest":
				f.paper(Share.format(published.Y))
			case "auto":
				f.atMost(map[float64]float64{160: 0.006, 400: 0.0026}[published.X])
			}
		}
		l.figure(fmt.Sprintf("%g bytes: largest message of auto", published.X), runs[trial{"auto", int(published.X)}].column(1).max(), Bytes).atMost(published.X)
	}
}

func autoSum(l *lab) {
	side, epochs := sized(l, 8, 30), sized(l, 600, 1000)
	l.Setup = fmt.Sprintf("A sum of values from 0 to 100 on rings, in 48 bytes and without retries, on grid:%dx%[1]d. "+
		"%d epochs for auto, so its RMS error is known to %s of itself; a quarter as many for fm.", side, epochs, Share.format(ratioNoise(2*epochs)))
	l.connect(l.grid(side), "")
	chart := l.chart("A sum in 48 bytes", Axis{Label: "link_loss", Unit: Share}, rmsError)
	chart.publish("fm", 0, 0.12)
	for _, loss := range sized(l, []float64{0}, []float64{0, 0.05}) {
		for _, method := range []string{"fm", "auto"} {
			name := fmt.Sprintf("%s at %s loss", method, Share.format(loss))
			l.step(name)
			rows := l.epochs(map[string]int{"fm": epochs / 4, "auto": epochs}[method], fmt.Sprintf("%s SET link_loss = %g;", in48Bytes+routed("rings"), loss),
				fmt.Sprintf("true_error(sum(v, method => '%s')), max_payload_bytes()", method))
			chart.add(method, loss, rows.column(0).rms())
			if f := l.figure(name+": RMS error", rows.column(0).rms(), Share); method == "fm" {
				f.paper("about 12%")
			} else {
				f.atMost(0.085)
				l.figure(name+": largest message", rows.column(1).max(), Bytes).atMost(48)
			}
		}
	}
}
