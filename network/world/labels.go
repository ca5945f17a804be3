package world

import (
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

// Label is a column whose value is fixed for each mote.
type Label struct {
	types.Column
	Values []types.Value // by mote number
}

// Labelled adds labels to data.
func Labelled(data Data, labels []Label) Data {
	if len(labels) == 0 {
		return data
	}
	return &labelled{data, labels}
}

type labelled struct {
	Data
	labels []Label
}

func (l *labelled) Columns() []types.Column {
	var columns []types.Column
	for _, label := range l.labels {
		columns = append(columns, label.Column)
	}
	return append(columns, l.Data.Columns()...)
}

func (l *labelled) Read(mote int, seed uint64, req *fragment.Request, yield func(types.Row) bool) {
	for i := range req.Columns {
		for j := range l.labels {
			if l.labels[j].Name == req.Columns[i].Name {
				req.Row[i] = l.labels[j].Values[mote]
			}
		}
	}
	l.Data.Read(mote, seed, req, yield)
}
