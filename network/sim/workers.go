package sim

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/rootward/rootward/network/mote"
	"github.com/rootward/rootward/network/packet"
)

// worker is one goroutine's room for waking motes.
type worker struct {
	context mote.Context
	sensors sensors
	failure any // what it panicked with
}

// turn is what a mote did when it was woken.
type turn struct {
	worker       *worker
	first, end   int // its packets in the worker's outbox
	listened     packet.Time
	payloadBytes int
}

const (
	// minParallelMotes is how many samples are worth the cost of sharing out. A log always is.
	minParallelMotes = 64
	// batchesPerWorker evens out motes that differ in work.
	batchesPerWorker = 8
)

// wakeAll wakes the motes of one instant, and only then delivers what they sent,
// in their order. So the result does not depend on how many workers there are.
func (r *run) wakeAll(due []int32) {
	r.turns = slices.Grow(r.turns[:0], len(due))[:len(due)]
	workers := 1
	if len(due) >= minParallelMotes || r.readsLogs {
		workers = max(min(runtime.GOMAXPROCS(0), len(due)), 1)
	}
	for len(r.workers) < workers {
		r.workers = append(r.workers, new(worker))
	}
	if workers == 1 {
		r.wakeSome(r.workers[0], due, r.turns)
	} else {
		r.wakeInParallel(r.workers[:workers], due)
	}
	for k, i := range due {
		r.deliverTurn(i, &r.turns[k])
	}
	for _, w := range r.workers[:workers] {
		if c := &w.context; c.Yield != nil {
			r.yield, c.Yield = c.Yield, nil
		}
		r.oversized = r.oversized || w.context.Oversized
		w.context.Out.Reset()
	}
}

func (r *run) wakeInParallel(workers []*worker, due []int32) {
	batch := max(len(due)/len(workers)/batchesPerWorker, 1)
	var taken atomic.Int64
	work := func(w *worker) {
		defer func() { w.failure = recover() }()
		for end := int(taken.Add(int64(batch))); end-batch < len(due); end = int(taken.Add(int64(batch))) {
			r.wakeSome(w, due[end-batch:min(end, len(due))], r.turns[end-batch:])
		}
	}
	var others sync.WaitGroup
	for _, w := range workers[1:] {
		others.Go(func() { work(w) })
	}
	work(workers[0])
	others.Wait()
	for _, w := range workers {
		if w.failure != nil {
			panic(w.failure) // where the query's owner can recover from it
		}
	}
}

func (r *run) wakeSome(w *worker, motes []int32, turns []turn) {
	c := &w.context
	w.sensors, c.Source = r.sensors, &w.sensors
	for k, i := range motes {
		first := len(c.Out.Packets)
		w.sensors.mote, c.Listened, c.PayloadBytes = int(r.air.inWorld[i]), 0, 0
		r.duties[i].Wake(r.enter(c, i))
		turns[k] = turn{w, first, len(c.Out.Packets), c.Listened, c.PayloadBytes}
	}
}

func (r *run) deliverTurn(i int32, t *turn) {
	a, out := r.air, &t.worker.context.Out
	a.meters[i].listened += t.listened
	a.total.listened += t.listened
	r.epoch[i].payloadBytes += int64(t.payloadBytes)
	r.payload += int64(t.payloadBytes)
	for _, p := range out.Packets[t.first:t.end] {
		a.send(i, p, out.Bytes(p))
	}
	a.flush()
	a.schedule(i, r.duties[i].WakeAt())
}
