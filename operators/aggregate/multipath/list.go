package multipath

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
)

// A list holds encoded tree summaries by rising origin, each origin once.
type list []tagged

type tagged struct {
	origin  int64
	encoded []byte
}

// add leaves out a summary of nothing.
func (l *list) add(ctx *summary.Context, tree summary.Summary, origin uint64) {
	entry := tagged{int64(origin), tree.Encode(nil)}
	i, found := slices.BinarySearchFunc(*l, entry, func(a, b tagged) int { return cmp.Compare(a.origin, b.origin) })
	if !found && !bytes.Equal(entry.encoded, ctx.Spec.Tree.New(ctx).Encode(nil)) {
		*l = slices.Insert(*l, i, entry)
	}
}

func (l *list) merge(other list) {
	if len(other) == 0 {
		return
	}
	own, union := *l, make(list, 0, len(*l)+len(other))
	for len(own) > 0 && len(other) > 0 {
		switch cmp.Compare(own[0].origin, other[0].origin) {
		case -1:
			union, own = append(union, own[0]), own[1:]
		case 1:
			union, other = append(union, other[0]), other[1:]
		default:
			other = other[1:]
		}
	}
	*l = append(append(union, own...), other...)
}

func (l list) each(ctx *summary.Context, use func(tree summary.Summary, origin uint64) error) error {
	for _, entry := range l {
		tree := ctx.Spec.Tree.New(ctx)
		if _, err := tree.Decode(entry.encoded); err != nil {
			return err
		}
		if err := use(tree, uint64(entry.origin)); err != nil {
			return err
		}
	}
	return nil
}

// whole merges the summaries, which is safe now that each is there once.
func (l list) whole(ctx *summary.Context) (summary.Summary, error) {
	whole := ctx.Spec.Tree.New(ctx)
	return whole, l.each(ctx, func(tree summary.Summary, _ uint64) error { return whole.Merge(tree) })
}

// finish writes the origins as gaps and then the summaries, and returns all of w's bytes.
// If the summaries are all alike, as counts often are, it writes just one.
func (l list) finish(w *coding.Writer) []byte {
	origins, alike := make([]int64, len(l)), true
	for i, entry := range l {
		origins[i] = entry.origin
		alike = alike && bytes.Equal(entry.encoded, l[0].encoded)
	}
	w.Rising(origins)
	if len(l) > 1 {
		if w.Bool(alike); alike {
			l = l[:1]
		}
	}
	dst := w.Bytes()
	for _, entry := range l {
		dst = append(dst, entry.encoded...)
	}
	return dst
}

func (l *list) decode(ctx *summary.Context, r *coding.Reader) (rest []byte, err error) {
	origins := r.Rising()
	alike := len(origins) > 1 && r.Bool()
	if rest, err = r.Rest(); err != nil {
		return nil, err
	}
	read := make(list, len(origins))
	var encoded []byte
	for i, origin := range origins {
		if i == 0 || !alike {
			after, err := ctx.Spec.Tree.New(ctx).Decode(rest)
			if err != nil {
				return nil, err
			}
			encoded, rest = bytes.Clone(rest[:len(rest)-len(after)]), after
		}
		read[i] = tagged{origin, encoded}
	}
	*l = read
	return rest, nil
}

// originsAt takes every mote at and below a place to be an origin with an equal share of the readings.
func originsAt(place summary.Place, readings float64) float64 {
	return max(min(readings, float64(place.Subtree)), 1)
}

func listBytes(spec *summary.Spec, readings float64, place summary.Place) float64 {
	const headerBytes = 2
	origins := originsAt(place, readings)
	originBytes := (1 + 1.5*math.Log2(max(float64(place.Network)/origins, 1))) / 8
	leaf := place
	leaf.Height, leaf.Subtree = 1, 1
	each := spec.Tree.Bytes(spec, readings/origins, leaf)
	if slices.Equal(spec.Tree.Answers, countAsks) {
		return headerBytes + each + origins*originBytes
	}
	return headerBytes + origins*(originBytes+each)
}
