package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rootward/rootward/network/trace/cell"
	"github.com/rootward/rootward/network/trace/table"
	"github.com/rootward/rootward/types"
)

// places is a file of positions. Its motes come first in the roster, so a
// mote's index is its row.
type places struct {
	x, y    []float64 // NaN where unknown
	degrees bool      // x is longitude, and y latitude
	labels  []*series
	// spelled holds each label as text too, in case it is not all numbers.
	spelled []*series
}

func (l *loader) readPositions() (*places, error) {
	p := &places{}
	if l.Positions == "" {
		return p, nil
	}
	return p, l.withFile(l.Positions, nil, nil, func(f *file) error {
		id, x, y, err := l.positionColumns(f, p)
		if err != nil {
			return err
		}
		var labelColumns []int
		for i, name := range f.Names {
			if i != id && (p.degrees || (i != x && i != y)) {
				s := series{Column: types.Column{Name: f.sqlName(i), Comment: "A label from the positions."}, unnamed: name == ""}
				labelColumns, p.labels, p.spelled = append(labelColumns, i), append(p.labels, &s), append(p.spelled, &series{Column: s.Column, asText: true})
			}
		}
		return f.eachRow(func(row table.Row) error {
			cells := append(row.Cells, make([]string, max(len(f.Names)-len(row.Cells), 0))...)
			mote, err := l.addPlace(f, p, cells, id, x, y)
			for i, column := range labelColumns {
				if err == nil && !l.isNull(cells[column]) {
					err = errors.Join(p.labels[i].set(mote, cells[column], f, row.Line), p.spelled[i].set(mote, cells[column], f, row.Line))
				}
			}
			return err
		})
	})
}

func (l *loader) positionColumns(f *file, p *places) (id, x, y int, err error) {
	if f.Names == nil && len(f.Sample) > 0 {
		f.Names = append([]string{"id", "x", "y"}, make([]string, max(len(f.Sample[0].Cells)-3, 0))...)
		return 0, 1, 2, nil
	}
	if x, y = f.column(xNames...), f.column(yNames...); x < 0 || y < 0 {
		x, y = f.column(longitudeNames...), f.column(latitudeNames...)
		p.degrees = x >= 0 && y >= 0
	}
	if x < 0 || y < 0 {
		return 0, 0, 0, fmt.Errorf("the columns are %s; name two of them x and y, or latitude and longitude", quoted(f.Names))
	}
	names := slices.Concat(idNames[0], []string{"id"}, idNames[1])
	if l.IDColumn != "" {
		names = slices.Insert(names, 0, table.Key(l.IDColumn))
	}
	if id = f.column(names...); id < 0 {
		id = slices.IndexFunc([]int{0, 1, 2}, func(i int) bool { return i != x && i != y })
	}
	if id >= len(f.Names) {
		return 0, 0, 0, errors.New("there is no column for the mote's id")
	}
	return id, x, y, nil
}

func (l *loader) addPlace(f *file, p *places, cells []string, idColumn, xColumn, yColumn int) (int, error) {
	id := cells[idColumn]
	_, errX := f.numbers.Parse(cells[xColumn])
	switch {
	case isTotal(id) && (errX != nil || !l.motes.hasNames()), errX != nil && isProse(cells) && (f.good == 0 || !l.motes.hasNames() || cells[xColumn] == ""):
		return 0, errTrimming
	case cell.IsBlank(id):
		return 0, f.incompleteRow("mote id")
	}
	limitX, limitY := 1e12, 1e12
	if p.degrees {
		limitX, limitY = 360, 90
	}
	x, errX := l.coordinate(f, cells[xColumn], limitX)
	y, errY := l.coordinate(f, cells[yColumn], limitY)
	if errX != nil || errY != nil {
		return 0, errors.Join(errX, errY)
	}
	if mote, listed := l.motes.find(id); listed && p.x[mote] == x && p.y[mote] == y {
		return 0, &rowError{&f.incomplete, "it repeats mote " + id}
	} else if listed {
		return 0, fmt.Errorf("mote %s already has another position", id)
	}
	p.x, p.y = append(p.x, x), append(p.y, y)
	return l.motes.add(id)
}

func (l *loader) coordinate(f *file, text string, limit float64) (float64, error) {
	if cell.IsNoNumber(text) || l.isNull(text) {
		return math.NaN(), nil
	}
	n, err := f.numbers.Parse(text)
	if err != nil {
		return 0, fmt.Errorf("the coordinate %.40q %w", text, err)
	} else if math.Abs(n.Float) > limit {
		return 0, fmt.Errorf("the coordinate %s is not between -%g and %[2]g", text, limit)
	}
	return n.Float, nil
}
