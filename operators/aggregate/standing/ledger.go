package standing

import (
	"cmp"
	"math"
)

// Costs, in epochs of plain summaries. The driver sees no meter, so these are its only measure.
const (
	// worthwhileCost is the most that counts may be expected to cost for them to be tried.
	worthwhileCost = 0.7
	maxCredit      = 10
	maxDebt        = 1.5
)

// The wait before counts are tried again doubles with each failure. It starts short if they have paid well.
const (
	shortWaitEpochs = 2
	firstWaitEpochs = 32
	maxWaitEpochs   = 1024
)

// ledger weighs what counts save against what moving their cuts costs.
type ledger struct {
	sharers, orderCost float64
	// fullCost is that of a wave in which every mote sends counts.
	fullCost float64
	credit   float64

	waitEpochs, nextWait int
}

// priceAgainst notes the size of the plain summary at the base station. A mean mote sends
// about a tenth of that, beside headers and an acknowledgement that counts need too.
func (l *ledger) priceAgainst(plainBytes int) {
	const fixedBytes = 50
	l.fullCost = fixedBytes / (fixedBytes + float64(plainBytes)/10)
}

// crossingCost is the cost of so many changes among n readings. Each is passed up a path whose
// length, in a plane, grows as the square root of the network.
func (l *ledger) crossingCost(crossings float64, n int64) float64 {
	return l.fullCost * min(l.sharers*crossings*0.7/math.Sqrt(float64(max(n, 1))), 1)
}

// moveCost is the cost of sending new cuts.
func (l *ledger) moveCost() float64 { return l.fullCost * l.sharers * l.orderCost }

// restartCost is that of a plain wave between waves of counts, for which every mote speaks twice.
func (l *ledger) restartCost() float64 { return 2 * (l.sharers + l.moveCost()) }

// promising reports whether counts should pay, when so many readings cross each cut in an epoch.
func (l *ledger) promising(churn float64, n int64, cuts, goals int, tolerance float64) bool {
	// A rank that wanders at random leaves its band after tolerance²/churn epochs.
	moves := min(float64(goals)*churn/max(tolerance*tolerance, 1), 1)
	searchCost := 2 * (l.moveCost() + l.crossingCost(float64(cuts)*churn+tolerance, n))
	return l.waitEpochs == 0 && l.crossingCost(float64(cuts)*churn, n)+moves*searchCost < worthwhileCost
}

func (l *ledger) earn() {
	if l.credit = min(l.credit+1, maxCredit); l.credit == maxCredit {
		l.nextWait = shortWaitEpochs
	}
}

func (l *ledger) spend(cost float64) { l.credit -= cost }

func (l *ledger) bankrupt() bool { return l.credit < -maxDebt }

// giveUp starts a wait.
func (l *ledger) giveUp() {
	l.waitEpochs = cmp.Or(l.nextWait, firstWaitEpochs)
	l.nextWait, l.credit = min(2*l.waitEpochs, maxWaitEpochs), 0
}
