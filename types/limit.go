package types

// The most that one value may hold.
const (
	MaxTextBytes  = 64 << 20
	MaxArrayItems = 2 << 20
	maxHeldBytes  = 4 * MaxTextBytes
)

// CheckTextBytes refuses a string that would be longer than [MaxTextBytes].
func CheckTextBytes(n int64) error {
	if n > MaxTextBytes {
		return Errorf(ProgramLimitExceeded, "requested length too large").
			WithDetail("A value may hold at most %d bytes.", MaxTextBytes)
	}
	return nil
}

// CheckArrayItems refuses an array that would be longer than [MaxArrayItems].
func CheckArrayItems(n int64) error {
	if n > MaxArrayItems {
		return Errorf(ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", MaxArrayItems)
	}
	return nil
}

// Tally measures what goes into one array or record. Items may share their
// memory, so without it a value that is cheap to build could be too large to print.
type Tally struct {
	items, bytes int64
}

// Add counts items, and refuses them if the value becomes too large.
func (t *Tally) Add(items ...Value) error {
	for _, item := range items {
		if t.bytes += int64(item.SizeBytes()) << min(item.nesting(), 30); t.bytes > maxHeldBytes {
			return Errorf(ProgramLimitExceeded, "value size exceeds the maximum allowed (%d bytes)", maxHeldBytes)
		}
	}
	t.items += int64(len(items))
	return CheckArrayItems(t.items)
}

// nesting counts the arrays and records, one within another, that v is made of.
// Each doubles the quotes in the text of those inside it.
func (v Value) nesting() int {
	if v.kind < KindArray {
		return 0
	}
	deepest := 0
	for _, item := range v.Items() {
		deepest = max(deepest, item.nesting())
	}
	return deepest + 1
}
