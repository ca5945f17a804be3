package fragment

import (
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

func errNoMultipath() error {
	return types.Errorf(types.InternalError, "a summary that has no duplicate-insensitive form was sent by many paths")
}

// converts reports whether a summary must leave this mote in its multipath form.
func (g *groups) converts(number int) bool {
	return (g.task.step.Multipath || g.scan.whole[number]) && !g.task.step.atBase()
}

func (g *groups) emit(dst []byte) ([]byte, error) { return g.appendGroups(dst, g.list) }

// appendGroups shrinks some groups and writes them as one section.
func (g *groups) appendGroups(dst []byte, list []*group) ([]byte, error) {
	if len(list) == 0 {
		return dst, nil
	}
	sortGroups(list)
	origin := g.task.ownOrigin()
	s := section{scan: g.scan.number}
	for _, group := range list {
		if err := g.finish(group, origin); err != nil {
			return dst, err
		}
		if !g.sends(group) {
			continue
		}
		if layout := g.layoutOf(group); s.count == 0 {
			s.layout = layout
		} else if layout != s.layout {
			s.layout = mixedLayout
		}
		s.count++
	}
	if s.count > 0 {
		dst = g.task.step.Program.appendSection(dst, s)
	}
	for _, group := range list {
		if g.sends(group) {
			dst = g.appendGroup(dst, group, s.layout)
		}
	}
	return dst, nil
}

// finish brings each active summary of a group into the form and the size in which it is sent.
func (g *groups) finish(group *group, origin uint64) error {
	if group.live && group.memory != nil {
		group.memory.idleEpochs = 0
	}
	for i := range group.cells {
		c, sent := &group.cells[i], treeForm
		if !c.active {
			continue
		}
		if g.converts(i) {
			if err := c.convertHeld(origin); err != nil {
				return err
			}
			if sent = multipathForm; c.kind(sent) == nil {
				return errNoMultipath()
			}
		}
		// A driven summary does its protocol's work when it shrinks, so the base station's mote must too.
		if s := c.get(sent); !g.task.step.atBase() || c.ctx.Spec.Tree.NewDriver != nil {
			s.Shrink()
		}
	}
	return nil
}

func (g *groups) sends(group *group) bool {
	return g.task.everything() || slices.ContainsFunc(group.cells, func(c cell) bool { return c.active })
}

func (g *groups) layoutOf(group *group) layout {
	var held [formCount]int
	for i := range group.cells {
		for f, s := range group.cells[i].held {
			if s != nil {
				held[f]++
			}
		}
	}
	switch {
	case !group.live && len(g.scan.Keys) > 0:
		return mixedLayout
	case held == [formCount]int{treeForm: len(group.cells)}:
		return treeLayout
	case held == [formCount]int{multipathForm: len(group.cells)}:
		return multipathLayout
	}
	return mixedLayout
}

func (g *groups) appendGroup(dst []byte, group *group, layout layout) []byte {
	w := coding.NewWriter(dst)
	for i, key := range group.keys {
		summary.WriteNullable(&w, g.scan.Keys[i].Type(), key)
	}
	if layout == mixedLayout {
		w.Bool(group.live)
		for i := range group.cells {
			for _, s := range group.cells[i].held {
				w.Bool(s != nil)
			}
		}
	}
	dst = w.Bytes()
	start := len(dst)
	for i := range group.cells {
		for _, s := range group.cells[i].held {
			if s != nil {
				dst = s.Encode(dst)
			}
		}
	}
	g.task.summaryBytes += len(dst) - start
	return dst
}

func (g *groups) absorb(s section, src []byte, from sender) (rest []byte, err error) {
	if len(g.scan.Keys) == 0 && s.count > 1 {
		return nil, coding.ErrCorrupt
	}
	for i := 0; i < s.count && err == nil; i++ {
		if err = g.makeRoom(); err == nil {
			src, err = g.absorbGroup(s.layout, src, from)
		}
	}
	return src, err
}

func (g *groups) absorbGroup(layout layout, src []byte, from sender) ([]byte, error) {
	r := coding.NewReader(src)
	g.keys = g.keys[:0]
	for _, key := range g.scan.Keys {
		g.keys = append(g.keys, summary.NextNullable(&r, key.Type()))
	}
	live := layout != mixedLayout || r.Bool()
	mask := r // the forms are read from this copy as the summaries go by
	if layout == mixedLayout {
		for range g.scan.Summaries {
			r.Bits(uint(formCount))
		}
	}
	src, err := r.Rest()
	if err != nil {
		return nil, err
	}
	group := g.find(g.keys)
	group.live = group.live || live
	for i := range group.cells {
		for f := range formCount {
			if layout == mixedLayout && !mask.Bool() || layout != mixedLayout && (layout == treeLayout) != (f == treeForm) {
				continue
			}
			if src, err = group.cells[i].absorb(f, src, from, g.converts(i)); err != nil {
				return nil, err
			}
		}
	}
	return src, nil
}
