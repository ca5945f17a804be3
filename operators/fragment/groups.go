package fragment

import (
	"cmp"
	"slices"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// Sizes of a table of groups.
const (
	// overflowGroups is how many groups beyond a mote's limit gather before they are sent on.
	overflowGroups = 64
	// maxSpareGroups is how many groups a task keeps for its next step.
	maxSpareGroups = 1024
	// sizeCheckRows is how many rows pass between two looks at the summaries' memory.
	sizeCheckRows = 1 << 18

	// A group and each of its cells take about so much memory, beside summaries that grow.
	groupBytes, cellBytes = 192, 384
	maxGroupsBytes        = 512 << 20
)

// groups is a task's state for a grouped scan.
type groups struct {
	task  *Task
	scan  *stage
	list  []*group
	index map[string]*group
	spare []*group
	// slots[i] is the column that Summaries[i] takes as it is, or -1 if there is more to evaluate.
	slots     []int
	remembers bool

	keys types.Row
	key  []byte
	rows int // since the last look at the memory
}

// group is the summaries of the rows that have the same keys.
type group struct {
	key  string
	keys types.Row
	// live says that there were rows. A group without them only has memory to keep up.
	live   bool
	cells  []cell
	memory *remembered
}

func newGroups(task *Task, scan *stage) *groups {
	g := &groups{task: task, scan: scan, index: map[string]*group{}}
	for _, s := range scan.Summaries {
		slot := -1
		if column, ok := s.Input.(*expr.Column); ok && s.Filter == nil && s.Deadband == 0 {
			slot = int(column.Slot)
		}
		g.slots = append(g.slots, slot)
		g.remembers = g.remembers || s.Spec.Tree.Remembers
	}
	return g
}

func (g *groups) reset() {
	g.truncate(0)
	if !g.scan.driven || !g.wanted() {
		return
	}
	if len(g.scan.Keys) == 0 {
		g.find(nil)
	} else if memory := g.task.step.Memory; memory != nil {
		for _, group := range memory.groups {
			if group.scan == g.scan.number {
				g.find(group.keys)
			}
		}
	}
}

// truncate drops all groups but the first n.
func (g *groups) truncate(n int) {
	for _, group := range g.list[n:] {
		if len(g.scan.Keys) > 0 {
			delete(g.index, group.key)
		}
		if len(g.spare) < maxSpareGroups {
			g.spare = append(g.spare, group)
		}
	}
	clear(g.list[n:])
	g.list = g.list[:n]
}

func (g *groups) wanted() bool {
	if g.task.everything() {
		return true
	}
	for _, param := range g.task.params {
		if param.again && param.scan == g.scan.number {
			return true
		}
	}
	return false
}

// find returns the group of some keys, which is new if there was none.
func (g *groups) find(keys types.Row) *group {
	if len(keys) == 0 {
		if len(g.list) == 0 {
			return g.open("", nil)
		}
		return g.list[0]
	}
	g.key = appendKeys(g.key[:0], keys)
	group := g.index[string(g.key)]
	if group == nil {
		group = g.open(string(g.key), keys)
		g.index[group.key] = group
	}
	return group
}

func appendKeys(dst []byte, keys types.Row) []byte {
	for _, key := range keys {
		dst = types.AppendKey(dst, key)
	}
	return dst
}

func (g *groups) open(key string, keys types.Row) *group {
	var opened *group
	if last := len(g.spare) - 1; last >= 0 {
		opened, g.spare = g.spare[last], g.spare[:last]
	} else {
		opened = &group{cells: make([]cell, len(g.scan.Summaries))}
	}
	opened.key, opened.keys, opened.live, opened.memory = key, append(opened.keys[:0], keys...), false, nil
	if g.remembers {
		opened.memory = cmp.Or(g.task.step.Memory, new(Memory)).group(g.scan, key, keys)
	}
	for i := range opened.cells {
		g.openCell(opened, i)
	}
	g.list = append(g.list, opened)
	return opened
}

func (g *groups) openCell(group *group, number int) {
	c, spec, task := &group.cells[number], &g.scan.Summaries[number].Spec, g.task
	c.clear()
	var param parameter
	if len(task.params) > 0 {
		var own bool
		if param, own = task.params[address{g.scan.number, number, group.key}]; !own {
			param = task.params[address{scan: g.scan.number, summary: number}]
		}
	}
	task.step.describe(&c.ctx, spec, param.bytes)
	c.active = task.everything() || param.again
	if spec.Tree.Remembers {
		c.ctx.Memory = &group.memory.summaries[number]
	}
}

// add counts the row in env.
func (g *groups) add(env *expr.Env) (more bool, err error) {
	var group *group
	if len(g.scan.Keys) == 0 && len(g.list) > 0 {
		group = g.list[0]
	} else {
		if g.keys, err = evalAll(g.keys[:0], g.scan.Keys, env); err == nil {
			err = g.makeRoom()
		}
		if err != nil {
			return false, err
		}
		group = g.find(g.keys)
	}
	group.live = true
	for i, slot := range g.slots {
		c := &group.cells[i]
		if !c.active {
			continue
		}
		var v types.Value
		if slot >= 0 {
			v = env.Row[slot]
		} else if v, err = g.input(i, env); err != nil {
			return false, err
		}
		if !v.IsNull() {
			if err := c.get(treeForm).Add(v); err != nil {
				return false, err
			}
		}
	}
	return true, g.count(1)
}

// count notes that rows were added, and now and then looks at the memory.
func (g *groups) count(rows int) error {
	if g.rows += rows; g.rows < sizeCheckRows {
		return nil
	}
	return g.checkMemory()
}

func (g *groups) checkMemory() error {
	if g.rows = 0; g.sizeBytes() > 2*maxGroupsBytes {
		return errTooMuch()
	}
	return nil
}

func (g *groups) input(number int, env *expr.Env) (types.Value, error) {
	s := &g.scan.Summaries[number]
	v, err := aggregate.Contribution(s.Input, s.Filter, env)
	if memory := g.task.step.Memory; s.Deadband > 0 && memory != nil && !v.IsNull() {
		v = memory.hold(g.scan.number, number, v, s.Deadband)
	}
	return v, err
}

// makeRoom encodes the groups for which the mote has no room. The first to come stay, so that
// at least they are merged. A summary that keeps memory must be sent in one piece.
func (g *groups) makeRoom() (err error) {
	if len(g.list)*(groupBytes+cellBytes*len(g.slots)) > maxGroupsBytes {
		return types.Errorf(types.OutOfMemory, "the query has more than %d groups in one epoch", len(g.list)-1).
			WithHint("Group by fewer or coarser keys, or narrow the rows with WHERE.")
	}
	limit := cmp.Or(g.task.step.MaxGroups, defaultMaxGroups)
	if len(g.list) < limit+overflowGroups || g.remembers || g.task.step.atBase() {
		return nil
	}
	if g.task.early, err = g.appendGroups(g.task.early, g.list[limit:]); err != nil {
		return err
	}
	g.truncate(limit)
	return g.task.checkSize()
}

// sizeBytes estimates the memory of the groups.
func (g *groups) sizeBytes() int {
	size := 0
	for _, group := range g.list {
		size += groupBytes + 2*len(group.key)
		for i := range group.cells {
			size += cellBytes
			for _, s := range group.cells[i].held {
				size += aggregate.SizeBytes(s)
			}
		}
	}
	return size
}

// sortGroups orders groups by their keys, so that equal readings give equal bytes.
func sortGroups(list []*group) {
	if len(list) > 1 {
		slices.SortFunc(list, func(a, b *group) int { return slices.CompareFunc(a.keys, b.keys, types.Compare) })
	}
}

// driverOf returns how to make a summary's driver, or nil if it has none.
func driverOf(spec *summary.Spec) func(*summary.Spec) summary.Driver {
	if spec.Tree.NewDriver == nil && spec.Multipath != nil {
		return spec.Multipath.NewDriver
	}
	return spec.Tree.NewDriver
}
