package trace

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"
)

// replay settles a recording's types and puts its rows in order.
func (l *loader) replay(rec *recording, numbers []int) (*replay, error) {
	rec.series = slices.DeleteFunc(rec.series, func(s *series) bool { return s.unnamed && s.filled() == 0 })
	for _, s := range rec.series {
		s.grow(len(rec.motes))
		if err := s.settle(&l.report); err != nil {
			return nil, err
		}
	}
	for _, s := range rec.series {
		if free := l.freeName(s.Name); free != s.Name {
			for slices.ContainsFunc(rec.series, func(other *series) bool { return other.Name == free }) {
				free += "_2"
			}
			s.Name = free
		}
	}
	rows, starts, err := l.dropRepeats(rec, rec.byMoteAndTime(numbers))
	if err != nil {
		return nil, err
	}
	r := &replay{starts: starts, micros: pick(rec.micros, rows), series: rec.series}
	for _, s := range r.series {
		s.kinds, s.bits, s.wordIDs = pick(s.kinds, rows), pick(s.bits, rows), nil
	}
	r.start, r.end = l.span(rec)
	r.spacing = r.usualSpacing()
	r.hold = cmp.Or(l.Hold, 2*r.spacing)
	l.report.Readings = len(rows)
	return r, nil
}

func pick[T int64 | uint64 | stored](values []T, rows []int32) []T {
	picked := make([]T, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

// byMoteAndTime returns the rows of each mote, by its number, in time order.
func (r *recording) byMoteAndTime(numbers []int) [][]int32 {
	counts := make([]int, len(numbers))
	for _, mote := range r.motes {
		counts[numbers[mote]]++
	}
	all := make([]int32, len(r.motes))
	logs := make([][]int32, len(numbers))
	for i, n := range counts {
		logs[i], all = all[:0:n], all[n:]
	}
	for row, mote := range r.motes {
		logs[numbers[mote]] = append(logs[numbers[mote]], int32(row))
	}
	for _, log := range logs {
		slices.SortFunc(log, func(a, b int32) int { return cmp.Or(cmp.Compare(r.micros[a], r.micros[b]), cmp.Compare(a, b)) })
	}
	return logs
}

// dropRepeats leaves one row for each mote and time. Rows that hold different
// attributes, as with a file for each attribute, join without a warning.
func (l *loader) dropRepeats(rec *recording, logs [][]int32) (rows, starts []int32, err error) {
	var repeats, conflicts tally
	rows, starts = make([]int32, 0, len(rec.motes)), make([]int32, 1, len(logs)+1)
	for _, log := range logs {
		for i, row := range log {
			if i == 0 || rec.micros[row] != rec.micros[log[i-1]] {
				rows = append(rows, row)
				continue
			}
			kept := int(rows[len(rows)-1])
			describe := func() string { return rec.where(int(row)) + " after " + rec.where(kept) }
			if overlaps, differs := rec.join(kept, int(row)); differs {
				conflicts.add(describe)
			} else if overlaps {
				repeats.add(describe)
			}
		}
		starts = append(starts, int32(len(rows)))
	}
	if conflicts.count > tallyExamples && 4*conflicts.count > len(rec.motes) {
		return nil, nil, fmt.Errorf("%s gives other values for the same mote and time, as %d rows do; check --id-column and --time-column",
			conflicts.first[0], conflicts.count)
	}
	if repeats.count > 0 {
		l.report.warnf("skipped %s, with the same mote and time as an earlier one: %s", plural(repeats.count, "repeated row"), &repeats)
	}
	if conflicts.count > 0 {
		l.report.warnf("skipped %s with other values for a mote and time, and kept the first: %s", plural(conflicts.count, "repeated row"), &conflicts)
	}
	return rows, starts, nil
}

// join fills the NULLs of one row from another, and tells how their other cells compare.
func (r *recording) join(into, from int) (overlaps, differs bool) {
	added := false
	for _, s := range r.series {
		switch {
		case s.kinds[from] == storedNull:
		case s.kinds[into] == storedNull:
			s.kinds[into], s.bits[into], added = s.kinds[from], s.bits[from], true
		default:
			overlaps, differs = true, differs || s.bits[into] != s.bits[from]
		}
	}
	return overlaps || !added, differs
}

// span returns where the data begins and ends. A few readings that lie far
// from the rest come from a wrong clock, and do not count.
func (l *loader) span(rec *recording) (start, end time.Time) {
	const month = 30 * 24 * int64(time.Hour/time.Microsecond)
	times := slices.Clone(rec.micros)
	slices.Sort(times)
	few := min(max(len(times)/50, 2), (len(times)-1)/3)
	first, last := few, len(times)-1-few
	gap := max(month, 2*(times[last]-times[first]))
	for first > 0 && times[first]-times[first-1] <= gap {
		first--
	}
	for last < len(times)-1 && times[last+1]-times[last] <= gap {
		last++
	}
	var strays tally
	for row, micros := range rec.micros {
		if micros < times[first] || micros > times[last] {
			strays.add(func() string { return rec.where(row) + ": " + time.UnixMicro(micros).UTC().Format(time.DateTime) })
		}
	}
	if strays.count > 0 {
		l.report.warnf("the replay's start and end ignore %s far from the rest in time, as from a wrong clock: %s", plural(strays.count, "reading"), &strays)
	}
	earliest := times[first]
	for _, micros := range slices.Backward(slices.Sorted(maps.Values(rec.skipped))) {
		if micros < earliest && earliest-micros <= gap {
			earliest = micros
		}
	}
	return time.UnixMicro(earliest).UTC(), time.UnixMicro(times[last]).UTC()
}

// usualSpacing returns the median time between a mote's readings. If no mote
// has two, it is the whole span, so that each holds its one reading to the end.
func (r *replay) usualSpacing() time.Duration {
	const century = 100 * 365 * 24 * int64(time.Hour/time.Microsecond)
	var gaps []int64
	step := int32(len(r.micros)/100_000 + 1)
	for mote := range len(r.starts) - 1 {
		for row := r.starts[mote] + 1; row < r.starts[mote+1]; row += step {
			gaps = append(gaps, r.micros[row]-r.micros[row-1])
		}
	}
	if len(gaps) == 0 {
		gaps = []int64{max(r.end.UnixMicro()-r.start.UnixMicro(), time.Second.Microseconds())}
	}
	slices.Sort(gaps)
	return time.Duration(min(gaps[(len(gaps)-1)/2], century)) * time.Microsecond
}
