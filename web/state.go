package web

import (
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

// maxMapMotes bounds a reply. Of a larger network the map shows every n-th mote.
const maxMapMotes = 30_000

// state is all that the page shows beside its own query.
type state struct {
	User       string      `json:"user"`
	Superuser  bool        `json:"superuser"`
	Simulated  bool        `json:"simulated"`
	LinkLoss   float64     `json:"linkLoss"`
	Clock      time.Time   `json:"clock"`
	Attributes []string    `json:"attributes"` // those that are numbers
	MoteCount  int         `json:"moteCount"`
	Motes      motes       `json:"motes"`
	Statements []statement `json:"statements"`
	Views      []view      `json:"views"`
}

// motes has a list for each fact, which is a third the size of a list of objects.
type motes struct {
	Site      []string  `json:"site,omitempty"`
	ID        []uint32  `json:"id"`
	X         []float32 `json:"x"`
	Y         []float32 `json:"y"`
	Parent    []uint32  `json:"parent"`
	Mode      string    `json:"mode"` // a letter each: t for tree, m for multipath, - if not joined
	BytesSent []int64   `json:"bytesSent"`
	Joules    []float32 `json:"joules"`
}

type statement struct {
	PID     uint32  `json:"pid"`
	User    string  `json:"user"`
	SQL     string  `json:"sql"`
	Seconds float64 `json:"seconds"`
}

type view struct {
	Name      string `json:"name"`
	SQL       string `json:"sql"`
	State     string `json:"state"`
	Reason    string `json:"reason,omitempty"`
	LastEpoch int64  `json:"lastEpoch"`
}

func (s *server) state(w http.ResponseWriter, r *http.Request, session *engine.Session) error {
	net := s.engine.Network()
	all, err := net.Motes(r.Context())
	if err != nil {
		return err
	}
	now := state{User: session.User(), Superuser: session.Superuser(), Clock: net.Clock().Now(), MoteCount: len(all), Motes: listMotes(all)}
	if simulator, ok := net.(network.Simulated); ok {
		now.Simulated, now.LinkLoss = true, simulator.Conditions().LinkLoss
	}
	for _, c := range net.Info().Columns[len(network.BuiltinColumns()):] {
		if c.Type.Category() == types.CategoryNumeric {
			now.Attributes = append(now.Attributes, c.Name)
		}
	}
	for _, a := range session.Activity() {
		if a.State == "active" && a.Address != nil {
			now.Statements = append(now.Statements, statement{a.PID, a.User, a.Query, math.Round(time.Since(a.QueryStarted).Seconds())})
		}
	}
	for _, v := range s.engine.Views() {
		shown := view{Name: v.Name, SQL: v.SQL, State: v.State, LastEpoch: v.LastEpoch}
		if v.Reason != nil {
			shown.Reason = v.Reason.Message
		}
		now.Views = append(now.Views, shown)
	}
	reply(w, http.StatusOK, now)
	return nil
}

func listMotes(all []network.Mote) motes {
	var list motes
	var modes []byte
	for i := 0; i < len(all); i += 1 + (len(all)-1)/maxMapMotes {
		m := all[i]
		if m.Site != "" {
			list.Site = append(list.Site, m.Site)
		}
		mode := byte('t')
		if !m.Joined {
			mode = '-'
		} else if m.Multipath {
			mode = 'm'
		}
		list.ID, list.Parent, modes = append(list.ID, m.ID), append(list.Parent, m.Parent), append(modes, mode)
		list.X, list.Y = append(list.X, finite(m.X)), append(list.Y, finite(m.Y))
		list.BytesSent, list.Joules = append(list.BytesSent, m.BytesSent), append(list.Joules, finite(m.EnergyUsedJoules))
	}
	list.Mode = string(modes)
	return list
}

// finite keeps a mote that reports nonsense from breaking the JSON.
func finite(x float64) float32 {
	if math.Abs(x) <= math.MaxFloat32 {
		return float32(x)
	}
	return 0
}

func (s *server) setLoss(w http.ResponseWriter, r *http.Request, session *engine.Session) error {
	body, err := readBody[struct{ LinkLoss float64 }](r)
	if err != nil {
		return err
	}
	var conditions network.Conditions
	if simulator, ok := s.engine.Network().(network.Simulated); ok {
		conditions = simulator.Conditions()
	}
	conditions.LinkLoss = body.LinkLoss
	if err := session.SetLiveConditions(conditions); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (s *server) cancel(w http.ResponseWriter, r *http.Request, session *engine.Session) error {
	body, err := readBody[struct{ PID int }](r)
	if err == nil {
		err = session.Run(r.Context(), "SELECT pg_cancel_backend($1)", engine.Handler{}, strconv.Itoa(body.PID))
	}
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}
