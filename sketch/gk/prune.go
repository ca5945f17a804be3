package gk

import "github.com/rootward/rootward/sketch/rank"

// A class is a [rank.Table] whose estimates are unused. In the paper's terms, a step's Low is
// r_min of its key, and its High is r_max − 1 of the next key. [rank.Sum] combines two classes.
// A class is never changed once made.

// uncertainty returns the greatest distance between the bounds on a rank.
func uncertainty(t rank.Table) (widest int64) {
	for _, step := range t {
		widest = max(widest, step.High-step.Low)
	}
	return widest
}

// pruned drops every key that can go without widening a step beyond allowed.
func pruned(t rank.Table, allowed int64) rank.Table {
	if len(t) <= 2 || allowed == 0 {
		return t
	}
	kept := rank.Table{t[0]}
	for _, next := range t[1 : len(t)-1] {
		if last := &kept[len(kept)-1]; next.High-last.Low <= allowed {
			last.High = next.High
		} else {
			kept = append(kept, next)
		}
	}
	return append(kept, t[len(t)-1])
}
