package trace

import (
	"slices"
	"time"

	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// replay is a recording in order of mote and time. It implements world.Data.
type replay struct {
	starts []int32 // mote i's rows are from starts[i] to starts[i+1]
	micros []int64
	series []*series

	start, end    time.Time
	spacing, hold time.Duration
}

func (r *replay) Columns() []types.Column {
	columns := make([]types.Column, len(r.series))
	for i, s := range r.series {
		columns[i] = s.Column
	}
	return columns
}

func (r *replay) Span() (start, end time.Time) { return r.start, r.end }
func (r *replay) Recorded() bool               { return true }
func (r *replay) Spacing() time.Duration       { return r.spacing }

// ReadingsPerMote looks at no more than 64 motes, to stay cheap.
func (r *replay) ReadingsPerMote(at time.Time) float64 {
	motes := len(r.starts) - 1
	readings, looked := 0, 0
	for mote := 0; mote < motes; mote += motes/64 + 1 {
		readings += r.rowAfter(mote, at.UnixMicro()) - int(r.starts[mote])
		looked++
	}
	return float64(readings) / float64(looked)
}

// rowAfter returns a mote's first row that is later than an instant.
func (r *replay) rowAfter(mote int, micros int64) int {
	i, found := slices.BinarySearch(r.micros[r.starts[mote]:r.starts[mote+1]], micros)
	if found {
		i++
	}
	return int(r.starts[mote]) + i
}

func (r *replay) Read(mote int, _ uint64, req *fragment.Request, yield func(types.Row) bool) {
	type source struct {
		column int
		series *series // nil for the time
	}
	var room [8]source
	sources := room[:0]
	for i := range req.Columns {
		name := req.Columns[i].Name
		if j := slices.IndexFunc(r.series, func(s *series) bool { return s.Name == name }); j >= 0 {
			sources = append(sources, source{i, r.series[j]})
		} else if name == "time" {
			sources = append(sources, source{column: i})
		}
	}
	now := req.To.UnixMicro()
	end := r.rowAfter(mote, now)
	row := max(end-1, r.rowAfter(mote, now-r.hold.Microseconds()))
	if req.Log {
		row = r.rowAfter(mote, req.From.UnixMicro()-1)
	}
	for ; row < end; row++ {
		for _, s := range sources {
			switch {
			case s.series != nil:
				req.Row[s.column] = s.series.value(row)
			case req.Log:
				req.Row[s.column] = types.NewInt(r.micros[row])
			default:
				req.Row[s.column] = types.NewInt(now)
			}
		}
		if !yield(req.Row) {
			return
		}
	}
}
