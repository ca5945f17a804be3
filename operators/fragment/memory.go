package fragment

import (
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// maxIdleEpochs is how long a mote remembers a group of which it sees no rows.
const maxIdleEpochs = 2

// Memory is what one mote keeps for one query from wave to wave. The zero value is ready.
type Memory struct {
	epoch  int64
	groups []*remembered
	index  map[groupAddress]*remembered // nil while groups is short
	held   []heldInput
}

type groupAddress struct {
	scan int
	key  string
}

// remembered is the memory of one group's summaries.
type remembered struct {
	groupAddress
	keys       types.Row
	idleEpochs int
	summaries  []summary.Memory
}

// heldInput is the last value that a mote reported to a summary with a deadband.
type heldInput struct {
	scan, summary int
	value         types.Value
}

// SizeBytes estimates the memory in use.
func (m *Memory) SizeBytes() int {
	const groupBytes, heldBytes = 96, 40
	size := len(m.held) * heldBytes
	for _, group := range m.groups {
		size += groupBytes + len(group.key)
		for _, memory := range group.summaries {
			if memory.State != nil {
				size += memory.State.SizeBytes()
			}
		}
	}
	return size
}

// advance forgets the groups that have been idle for too long.
func (m *Memory) advance(epoch int64) {
	if m.epoch == epoch {
		return
	}
	m.epoch = epoch
	m.groups = slices.DeleteFunc(m.groups, func(group *remembered) bool {
		if group.idleEpochs++; group.idleEpochs <= maxIdleEpochs {
			return false
		}
		delete(m.index, group.groupAddress)
		return true
	})
}

func (m *Memory) find(at groupAddress) *remembered {
	if m.index != nil {
		return m.index[at]
	}
	for _, group := range m.groups {
		if group.groupAddress == at {
			return group
		}
	}
	return nil
}

// group returns the memory of a group, which is new if there was none.
func (m *Memory) group(scan *stage, key string, keys types.Row) *remembered {
	const indexFrom = 16
	at := groupAddress{scan.number, key}
	if group := m.find(at); group != nil {
		return group
	}
	group := &remembered{groupAddress: at, keys: slices.Clone(keys), summaries: make([]summary.Memory, len(scan.Summaries))}
	m.groups = append(m.groups, group)
	if m.index != nil {
		m.index[at] = group
	} else if len(m.groups) >= indexFrom {
		m.index = map[groupAddress]*remembered{}
		for _, group := range m.groups {
			m.index[group.groupAddress] = group
		}
	}
	return group
}

// peek returns a summary's memory, or an empty one that is not kept.
func (m *Memory) peek(at address) *summary.Memory {
	if m != nil {
		if group := m.find(groupAddress{at.scan, at.group}); group != nil {
			return &group.summaries[at.summary]
		}
	}
	return new(summary.Memory)
}

// hold returns the value that the mote last reported, while v is within the deadband of it.
func (m *Memory) hold(scan, number int, v types.Value, deadband float64) types.Value {
	i := slices.IndexFunc(m.held, func(h heldInput) bool { return h.scan == scan && h.summary == number })
	if i < 0 {
		m.held = append(m.held, heldInput{scan, number, v})
		return v
	}
	if !(math.Abs(summary.Number(v)-summary.Number(m.held[i].value)) < deadband) {
		m.held[i].value = v
	}
	return m.held[i].value
}
