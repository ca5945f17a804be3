package world

import (
	"math"
	"time"

	"github.com/rootward/rootward/types"
)

const (
	floors        = 5
	roomsPerFloor = 20
	motesPerRoom  = 2
)

// building lays out an office block as seen from the side: x runs along the
// corridor and y up through the floors.
func building() (*World, []Label, error) {
	const roomMetres, floorMetres, rangeMetres = 5, 8, 11.5
	w := numbered(floors * roomsPerFloor * motesPerRoom)
	floor := Label{Column: types.Column{Name: "floor", Type: types.Int8, Comment: "The floor, from 1."}}
	room := Label{Column: types.Column{Name: "room", Type: types.Int8, Comment: "The room: 304 is the fourth on floor 3."}}
	for i := range w.IDs {
		f, r, m := i/(roomsPerFloor*motesPerRoom), i/motesPerRoom%roomsPerFloor, i%motesPerRoom
		w.X[i] = centimetres(roomMetres * (float64(r) + (float64(m)+unit(draw(1, int64(i))))/motesPerRoom))
		w.Y[i] = centimetres(floorMetres * (float64(f) + 0.6*unit(draw(2, int64(i)))))
		floor.Values = append(floor.Values, types.NewInt(int64(f+1)))
		room.Values = append(room.Values, types.NewInt(int64(100*(f+1)+r+1)))
	}
	w.Base = w.Central()
	return w, []Label{floor, room}, w.linkWithin(rangeMetres)
}

// climate is the indoor weather of a generated network. It follows the UTC day,
// is warmer at the top and brighter in the east, and drifts at each mote.
type climate struct {
	w    *World
	area box
}

// Faults come in a cycle of mote numbers, so that each shows in a few motes of any large network.
const (
	faultCycle     = 71
	flatBattery    = 16 // reads far too hot, as failing motes do
	brokenHumidity = 43 // reads nothing
)

func climateFields(w *World) []field {
	c := climate{w, w.bounds()}
	return []field{
		{Column: types.Column{Name: "temperature", Type: types.Float8, Comment: "Air temperature, in °C."}, value: c.temperature, log: c.temperatures},
		{Column: types.Column{Name: "humidity", Type: types.Float8, Comment: "Relative humidity, in percent."}, value: c.humidity},
		{Column: types.Column{Name: "light", Type: types.Int8, Comment: "Illuminance, in lux."}, value: c.light},
		{Column: types.Column{Name: "voltage", Type: types.Float8, Comment: "Battery voltage, in volts."}, value: c.voltage},
	}
}

func hours(micros int64) float64 { return float64(micros) / float64(time.Hour.Microseconds()) }

// daily is 1 at the given hour of the day, and -1 twelve hours later.
func daily(micros, peakHour int64) float64 {
	const hour, tick = int64(time.Hour / time.Microsecond), int64(logSpacing / time.Microsecond)
	sincePeak := micros - peakHour*hour
	if sincePeak >= 0 && sincePeak%tick == 0 {
		return dailyAtTick[sincePeak/tick%readingsPerDay]
	}
	return math.Cos(hours(sincePeak%(24*hour)) * (2 * math.Pi / 24))
}

// dailyAtTick spares the logs a cosine for each reading.
var dailyAtTick = func() (curve [readingsPerDay]float64) {
	for i := range curve {
		curve[i] = math.Cos(2 * math.Pi * float64(i) / float64(len(curve)))
	}
	return curve
}()

// quirk is a mote's own fixed offset, between -1 and 1.
func quirk(stream uint64) float64 { return 2*unit(mix(stream)) - 1 }

func jitter(stream uint64, micros int64) float64 { return 2*unit(draw(^stream, micros)) - 1 }

func hundredths(v float64) types.Value { return types.NewFloat(math.RoundToEven(v*100) / 100) }

func (c climate) temperature(mote int, micros int64, stream uint64) types.Value {
	var one [1]types.Value
	c.temperatures(mote, micros, stream, one[:])
	return one[0]
}

func (c climate) temperatures(mote int, micros int64, stream uint64, values []types.Value) {
	if mote%faultCycle == flatBattery {
		for i := range values {
			values[i] = hundredths(122.15)
		}
		return
	}
	usual, wander := 19.5+2.5*fraction(c.w.Y[mote]-c.area.bottom, c.area.height)+1.2*quirk(stream), wanderer{stream: stream}
	for i := range values {
		values[i] = hundredths(usual + 2*daily(micros, 15) + 0.8*wander.at(4*hours(micros)) + 0.03*jitter(stream, micros))
		micros += logSpacing.Microseconds()
	}
}

func (c climate) humidity(mote int, micros int64, stream uint64) types.Value {
	if mote%faultCycle == brokenHumidity {
		return types.Null
	}
	return hundredths(42 - 6*daily(micros, 15) + 4*quirk(stream) + 3*drift(stream, 2*hours(micros)) + 0.1*jitter(stream, micros))
}

func (c climate) light(mote int, micros int64, stream uint64) types.Value {
	east := fraction(c.w.X[mote]-c.area.left, c.area.width)
	daylight := max(daily(micros, 12)+0.2, 0) * (350 + 250*east + 120*quirk(stream))
	lamp := 0.0
	if drift(stream, hours(micros)) > -0.6*daily(micros, 14) {
		lamp = 250
	}
	return types.NewInt(int64((5 + daylight + lamp) * (1 + 0.01*jitter(stream, micros))))
}

func (c climate) voltage(mote int, micros int64, stream uint64) types.Value {
	if mote%faultCycle == flatBattery {
		return hundredths(2.1 + 0.03*quirk(stream))
	}
	return hundredths(2.75 + 0.15*quirk(stream) + 0.02*daily(micros, 15))
}
