package network

import (
	"time"

	"github.com/rootward/rootward/types"
)

// The radio model: a 250 kbit/s transceiver at 3 V that draws 17.4 mA to send
// and 18.8 mA to receive or listen, on two AA cells.
const (
	SendJoulesPerByte    = 3 * 17.4e-3 * 32e-6
	ReceiveJoulesPerByte = 3 * 18.8e-3 * 32e-6
	ListenWatts          = 3 * 18.8e-3
	SleepWatts           = 60e-6
	BatteryJoules        = 20_000
)

// Joules returns the energy of some work of the radio.
func Joules(sentBytes, receivedBytes int64, listening time.Duration) float64 {
	return float64(sentBytes)*SendJoulesPerByte + float64(receivedBytes)*ReceiveJoulesPerByte + listening.Seconds()*ListenWatts
}

// LifetimePeriod returns the shortest period, in whole milliseconds, at which
// every battery lasts for lifetime. busiestBytes is what the busiest mote is
// expected to send in an epoch. It assumes that this mote also has the most
// children, and that each of them sends as much.
func LifetimePeriod(info Info, busiestBytes float64, lifetime time.Duration) (time.Duration, error) {
	left := BatteryJoules - info.SpentJoules
	idleWatts := max(info.IdleWatts, SleepWatts)
	spare := left - idleWatts*lifetime.Seconds()
	sent := int64(busiestBytes) + int64(info.OverheadBytes*info.MaxChildren)
	perEpoch := Joules(sent, int64(busiestBytes)*int64(info.MaxChildren), info.Slot)
	if spare <= perEpoch {
		const day = 24 * 60 * 60
		return 0, types.Errorf(types.InvalidParameterValue, "the batteries cannot last for %.0f days", lifetime.Seconds()/day).
			WithHint("Without any query they last for %.0f days.", max(left, 0)/idleWatts/day)
	}
	period := time.Duration(float64(lifetime) * perEpoch / spare)
	oneWave := time.Duration(info.Height) * info.Slot
	return max(period, oneWave).Truncate(time.Millisecond) + time.Millisecond, nil
}
