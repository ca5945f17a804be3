package quantile

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/munro"
	"github.com/rootward/rootward/sketch/rank"
)

// The estimates in this file are for the planner, which knows nothing of the values. They
// suppose readings of about 16 bits, spread evenly over the motes.
const (
	readingBits      = 16
	headerBytes      = 8 // of a summary that is not exact: its count, its ends and its error
	usualCensusBytes = 2
	gkExtraBits      = 6 // a key's two ranks
)

// runBytes returns the size of a sorted run whose values each carry some extra bits.
func runBytes(values, extraBits float64) float64 {
	return 1 + values*(max(readingBits-math.Log2(1+values), 0)+2+extraBits)/8
}

// listBytes returns the size of the readings themselves.
func listBytes(readings float64) float64 {
	distinct := -math.Expm1(-readings/(1<<readingBits)) * (1 << readingBits)
	return runBytes(distinct, math.Log2(max(readings/(1+distinct), 1)))
}

// keptBytes returns the size of a summary that keeps at most so many values.
func keptBytes(readings, values, extraBits float64) float64 {
	if readings <= values {
		return listBytes(readings)
	}
	return headerBytes + runBytes(min(values, 1<<readingBits), extraBits)
}

// boundedBytes returns the size of a summary that keeps spec.Size values, or as many as fit.
func boundedBytes(spec *summary.Spec, readings, extraBits float64) float64 {
	if spec.Size > 0 {
		return keptBytes(readings, float64(spec.Size), extraBits)
	}
	return listBytes(readings)
}

// networkReadings returns how many readings there are in all.
func networkReadings(readings float64, place summary.Place) float64 {
	return readings * float64(max(place.Network, place.Subtree, 1)) / float64(max(place.Subtree, 1))
}

func autoBytes(spec *summary.Spec, readings float64, place summary.Place) float64 {
	if limit := halvingConfig(spec).MaxBytes; limit > 0 {
		return min(listBytes(readings), 0.8*float64(limit))
	}
	// A long, thin tree rounds more often, and so each time less.
	thinness := float64(place.MaxHeight) / float64(max(place.Network, 1))
	values := 1.6 * (1 + thinness) * rank.Deviations(spec.Confidence) / spec.Epsilon
	if whole := guessReadings(spec, readings, place); whole > readings {
		magnitudes := 1 + math.Log(float64(place.Network))
		values *= math.Sqrt(min(readings/whole*magnitudes/max(magnitudes-math.Log(whole/readings), 1), 1))
	}
	return keptBytes(readings, max(values, min(readings, 1)), 0.5)
}

func qdigestBytes(spec *summary.Spec, readings float64, _ summary.Place) float64 {
	k := readingBits / spec.Epsilon
	if !bindsEpsilon(spec) {
		if k = float64(spec.Size) / 3; k == 0 {
			return listBytes(readings)
		}
	}
	return keptBytes(readings, 1.3*k, math.Log2(1+readings/k))
}

func gkBytes(epsilon, readings float64, place summary.Place) float64 {
	values := math.Log2(2*float64(max(place.Network, 1))) / epsilon
	if readings <= 2*values {
		return listBytes(readings)
	}
	classes := max(1, math.Log2(min(float64(place.Subtree), readings/values))/2)
	return classes * keptBytes(readings, values, math.Log2(readings/values)+1)
}

func gkGradientBytes(epsilon, readings float64, place summary.Place) float64 {
	// A leaf's key stands for its own reading and for as many as a rank may be off. A mote that
	// merges has inherited some of that uncertainty, so it can add fewer.
	height := max(place.Height, 1)
	allowed := math.Floor(epsilon * gradient(place)(height) * readings)
	values := readings / (1 + allowed/min(float64(1+height)/2, 2.2))
	return keptBytes(readings, values, math.Log2(1+readings/values))
}

func munroBytes(spec *summary.Spec, readings float64, place summary.Place) float64 {
	k := float64(bufferLength(spec, int64(networkReadings(readings, place))))
	if readings < k {
		return usualCensusBytes + runBytes(readings, 0)
	}
	return usualCensusBytes + headerBytes + (1.5+math.Log2(readings/k)/2)*runBytes(k, 0)
}

func adaptiveMunroBytes(spec *summary.Spec, readings float64, place summary.Place) float64 {
	waveBytes := func(assumed float64) float64 {
		memory := float64(max(adaptiveMemory(spec, int64(assumed)+1), munro.MinMemory))
		if readings <= memory {
			return 1 + runBytes(readings, 0)
		}
		return headerBytes + runBytes(0.8*memory, 2)
	}
	bytes := waveBytes(float64(place.Network))
	if all := networkReadings(readings, place); bindsEpsilon(spec) && all > longLog*float64(place.Network) {
		bytes += waveBytes(2 * all) // the memory for one reading a mote proves too small
	}
	return bytes
}

// assumedPopulation returns the n and k that a census would find.
func assumedPopulation(readings float64, place summary.Place) population {
	all := math.Ceil(networkReadings(readings, place))
	return population{int64(all), int64(min(all, float64(max(place.Network, 1))))}
}

func (s sampler) bytes(spec *summary.Spec, readings float64, place summary.Place) float64 {
	p := assumedPopulation(readings, place)
	return usualCensusBytes + s.messageBytes(spec, p, readings, min(readings, float64(max(place.Subtree, 1))))
}

// messageBytes returns the size of the samples of so many readings from so many parts.
func (s sampler) messageBytes(spec *summary.Spec, p population, readings, parts float64) float64 {
	plan := s.plan(spec, p)
	stride := float64(plan.Stride(0))
	values, count := readings/stride, max(parts, 1)
	if large := 1 / plan.Deviation; s.condenses && values > large {
		count = 1 + math.Log2(values/large)/2
		values = count * large
		stride = readings / values
	} else if s.condenses && stride == 1 {
		count = 1
	}
	if stride == 1 {
		return min(readings, headerBytes) + count*(1+runBytes(values/count, 0))
	}
	return headerBytes + count*(2+runBytes(values/count, 4))
}

func partitionedBytes(spec *summary.Spec, readings float64, place summary.Place) float64 {
	const waveBytes = 16
	p := assumedPopulation(readings, place)
	motes, height := float64(max(place.Subtree, 1)), float64(max(place.MaxHeight, 1))
	p.parts = int64(max(float64(p.parts)/height, 1))
	stride := float64(partitionedPlan(spec, p).Stride(0))
	pooled := float64(p.readings) / float64(p.parts) / stride
	open := readings * min(height/motes, 1)
	bytes := waveBytes + runBytes(open/stride, 0) + pooled*(3+math.Log2(1+open/pooled))/8
	if motes > height {
		bytes += treeSampler.messageBytes(spec, p, readings, motes/height)
	}
	return bytes
}

func equiWidthBytes(spec *summary.Spec, readings float64, _ summary.Place) float64 {
	buckets := float64(histogramMemory(spec, 1))
	filled := -math.Expm1(-readings/buckets) * buckets
	bitsEach := math.Log2(1+buckets/(1+filled)) + 2 + math.Log2(1+readings/buckets)
	return 2*min(2+2*readings, headerBytes) + filled*bitsEach/8
}

func equiDepthBytes(spec *summary.Spec, readings float64, _ summary.Place) float64 {
	memory := float64(histogramMemory(spec, 6))
	if readings <= memory/2 {
		return runBytes(readings, 0)
	}
	return runBytes(memory/3, 1) + runBytes(memory/6, 0)
}
