package multiset

// Log collects keys one at a time, in memory that grows with the distinct ones. The zero Log
// is empty.
type Log struct {
	pending []int64
	sorted  Set
	count   int64
}

// logBatch is the fewest keys that a Log sorts before it is asked to.
const logBatch = 1 << 17

// Add counts one key.
func (l *Log) Add(key int64) {
	l.pending = append(l.pending, key)
	if l.count++; len(l.pending) >= max(logBatch, l.sorted.Len()) {
		l.sorted.Merge(Of(l.pending))
		l.pending = l.pending[:0]
	}
}

// Count returns the number of keys.
func (l *Log) Count() int64 { return l.count }

// Take returns the keys and empties the log.
func (l *Log) Take() Set {
	all := Of(l.pending)
	all.Merge(l.sorted)
	*l = Log{}
	return all
}

// SizeBytes returns about how much memory the log holds.
func (l *Log) SizeBytes() int { return 8*len(l.pending) + l.sorted.SizeBytes() }
