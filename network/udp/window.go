package udp

// windowCounters is how far a datagram may be overtaken by others of its sender.
const windowCounters = 1024

// window remembers which of a session's latest counters have been taken.
type window struct {
	latest uint32
	taken  [windowCounters / 64]uint64 // a ring of bits
}

// windowAfter returns a window that refuses a counter and all before it.
func windowAfter(counter uint32) window {
	w := window{latest: counter}
	for i := range w.taken {
		w.taken[i] = ^uint64(0)
	}
	return w
}

// take reports whether a counter is new, and notes that it no longer is.
func (w *window) take(counter uint32) bool {
	if counter > w.latest {
		for i := range min(counter-w.latest, windowCounters) {
			word, bit := w.place(counter - i)
			*word &^= bit
		}
		w.latest = counter
	}
	word, bit := w.place(counter)
	if w.latest-counter >= windowCounters || *word&bit != 0 {
		return false
	}
	*word |= bit
	return true
}

func (w *window) place(counter uint32) (word *uint64, bit uint64) {
	return &w.taken[counter%windowCounters/64], 1 << (counter % 64)
}
