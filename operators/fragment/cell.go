package fragment

import (
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
)

// form is one of the two shapes of a summary.
type form uint8

const (
	treeForm form = iota
	multipathForm
	formCount
)

// cell is one summary of one group during a wave, in either form or both.
type cell struct {
	ctx    summary.Context
	active bool // it has a part in this wave
	// held is the summary of each form, or nil if there is none yet.
	held [formCount]summary.Summary
	// spare are summaries that can be reset and used again.
	spare [formCount][]summary.Summary
}

func (c *cell) kind(f form) *summary.Kind {
	if f == treeForm {
		return c.ctx.Spec.Tree
	}
	return c.ctx.Spec.Multipath
}

// empty returns a new summary.
func (c *cell) empty(f form) summary.Summary {
	last := len(c.spare[f]) - 1
	if last < 0 {
		return c.kind(f).New(&c.ctx)
	}
	s := c.spare[f][last]
	c.spare[f] = c.spare[f][:last]
	s.(summary.Reusable).Reset()
	return s
}

func (c *cell) recycle(f form, s summary.Summary) {
	if _, ok := s.(summary.Reusable); ok {
		c.spare[f] = append(c.spare[f], s)
	}
}

func (c *cell) clear() {
	for f, s := range c.held {
		if s != nil {
			c.recycle(form(f), s)
			c.held[f] = nil
		}
	}
}

// get returns the summary of a form, which is new if there was none.
func (c *cell) get(f form) summary.Summary {
	if c.held[f] == nil {
		c.held[f] = c.empty(f)
	}
	return c.held[f]
}

// absorb decodes a summary and merges it. If converts, a tree summary joins the multipath form.
func (c *cell) absorb(f form, src []byte, from sender, converts bool) ([]byte, error) {
	if c.kind(f) == nil {
		return nil, coding.ErrCorrupt
	}
	peer := c.empty(f)
	rest, err := peer.Decode(src)
	if err != nil {
		return nil, err
	}
	if scalable, ok := peer.(summary.Scalable); ok && from.shares > 1 && f == treeForm {
		scalable.Divide(from.shares)
	}
	if f == treeForm && converts {
		return rest, c.convert(peer, from.origin)
	}
	err = c.get(f).Merge(peer)
	c.recycle(f, peer)
	return rest, err
}

// convert adds a tree summary to the multipath form, which may keep it.
func (c *cell) convert(tree summary.Summary, origin uint64) error {
	if c.ctx.Spec.Multipath == nil {
		return errNoMultipath()
	}
	return c.get(multipathForm).(summary.DuplicateInsensitive).Convert(tree, origin)
}

// convertHeld moves the tree form, if there is one, into the multipath form.
func (c *cell) convertHeld(origin uint64) error {
	tree := c.held[treeForm]
	if tree == nil {
		return nil
	}
	c.held[treeForm] = nil
	return c.convert(tree, origin)
}
