package web

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// stallTimeout ends the query of a client that has stopped reading.
const stallTimeout = time.Minute

type queryRequest struct {
	SQL      string
	Settings map[string]string
	// Plan asks for the plan first, if SQL is a single query.
	Plan bool
}

// event is one line of a query's reply. It has one field set.
type event struct {
	Plan    string    `json:"plan,omitempty"`
	Columns []column  `json:"columns,omitzero"`
	Row     []*string `json:"row,omitzero"` // as PostgreSQL prints them, or null
	Epoch   bool      `json:"epoch,omitempty"`
	Notice  *message  `json:"notice,omitempty"`
	Done    *string   `json:"done,omitempty"`
	Error   *message  `json:"error,omitempty"`
}

type column struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

// query streams a statement's results as JSON lines, until it ends or the client goes.
func (s *server) query(w http.ResponseWriter, r *http.Request, session *engine.Session) error {
	request, err := readBody[queryRequest](r)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	out := &stream{encoder: json.NewEncoder(w), control: http.NewResponseController(w)}
	if err := out.run(r.Context(), session, request); err != nil {
		_ = out.send(event{Error: errorMessage(err)}) // the client has gone
	}
	return nil
}

type stream struct {
	encoder *json.Encoder
	control *http.ResponseController
	result  engine.Result
}

func (s *stream) run(ctx context.Context, session *engine.Session, request queryRequest) error {
	for name, value := range request.Settings {
		if err := session.Run(ctx, "SELECT set_config($1, $2, false)", engine.Handler{}, name, value); err != nil {
			return err
		}
	}
	if request.Plan {
		if plan := explain(ctx, session, request.SQL); plan != "" {
			_ = s.send(event{Plan: plan}) // a failure shows again at the first row
		}
	}
	return session.Run(ctx, request.SQL, engine.Handler{
		Begin: s.begin,
		Row:   s.row,
		Notice: func(n types.Notice) {
			_ = s.send(event{Notice: &message{Code: n.Code, Message: n.Message, Detail: n.Detail, Hint: n.Hint, Warning: n.Warning}})
		},
		Epoch: func() error { return s.flush(event{Epoch: true}) },
		Done:  func(tag string) error { return s.flush(event{Done: &tag}) },
	})
}

// explain returns nothing on an error, which the query itself then reports at the right position.
func explain(ctx context.Context, session *engine.Session, sql string) string {
	if _, err := parse.Query(sql); err != nil {
		return ""
	}
	var lines []string
	_ = session.Run(ctx, "EXPLAIN "+sql, engine.Handler{Row: func(row types.Row) error {
		lines = append(lines, row[0].Text())
		return nil
	}})
	return strings.Join(lines, "\n")
}

func (s *stream) begin(r engine.Result) error {
	s.result = r
	columns := make([]column, len(r.Columns))
	for i, c := range r.Columns {
		columns[i] = column{c.Name, c.Type.String()}
	}
	return s.flush(event{Columns: columns})
}

func (s *stream) row(row types.Row) error {
	cells := make([]*string, len(row))
	for i, v := range row {
		if !v.IsNull() {
			cells[i] = new(types.FormatText(s.result.Columns[i].Type, v, s.result.Text))
		}
	}
	return s.send(event{Row: cells})
}

func (s *stream) send(e event) error {
	if err := s.control.SetWriteDeadline(time.Now().Add(stallTimeout)); err != nil {
		return err
	}
	return s.encoder.Encode(e)
}

func (s *stream) flush(e event) error {
	if err := s.send(e); err != nil {
		return err
	}
	return s.control.Flush()
}
