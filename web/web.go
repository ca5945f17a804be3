// Package web serves the live page: a map of the motes, and a query box with
// charts. Like pgwire it is a client of the engine, under the same roles.
//
// The page is plain HTML, CSS and JavaScript, embedded in the binary. It sends
// its user and password with each request and sets no cookie.
//
// It is not a public API.
package web

import (
	"embed"
	"encoding/json"
	"io/fs"
	"net"
	"net/http"
	"net/netip"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/types"
)

//go:embed static
var static embed.FS

type server struct {
	engine *engine.Engine
}

// Handler returns the page and its routes under /api/. It answers to
// localhost, to IP addresses, and to the given host names.
func Handler(e *engine.Engine, hosts []string) http.Handler {
	s := &server{e}
	files, _ := fs.Sub(static, "static") // only an invalid name can fail
	routes := http.NewServeMux()
	routes.Handle("GET /", http.FileServerFS(files))
	routes.HandleFunc("GET /api/access", s.access)
	routes.Handle("GET /api/state", s.authenticated(s.state))
	routes.Handle("POST /api/query", s.authenticated(s.query))
	routes.Handle("POST /api/loss", s.authenticated(s.setLoss))
	routes.Handle("POST /api/cancel", s.authenticated(s.cancel))
	return guard(routes, hosts)
}

// access tells the page whether to ask for a password.
func (s *server) access(w http.ResponseWriter, _ *http.Request) {
	reply(w, http.StatusOK, struct {
		Password bool `json:"password"`
	}{s.engine.PasswordRequired()})
}

// authenticated gives a route a session of its own, and reports its error.
func (s *server) authenticated(route func(http.ResponseWriter, *http.Request, *engine.Session) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		user, password, given := r.BasicAuth()
		address, _ := netip.ParseAddrPort(r.RemoteAddr) // the server sets it
		login := engine.Login{User: user, Address: net.TCPAddrFromAddrPort(address), Settings: map[string]string{"application_name": "rootward page"}}
		if err := s.engine.CheckPassword(user, password); err != nil {
			if given {
				s.engine.Refused(login.Address, types.AsError(err))
			}
			replyError(w, err)
			return
		}
		session, err := s.engine.Connect(login)
		if err == nil {
			defer session.Close()
			r.Body = http.MaxBytesReader(w, r.Body, int64(s.engine.Limits().MessageBytes))
			err = route(w, r, session)
		}
		if err != nil {
			replyError(w, err)
		}
	}
}

// message is an error or a notice.
type message struct {
	Code    types.Code `json:"code,omitempty"`
	Message string     `json:"message"`
	Detail  string     `json:"detail,omitempty"`
	Hint    string     `json:"hint,omitempty"`
	// Position counts bytes from 1.
	Position int  `json:"position,omitempty"`
	Warning  bool `json:"warning,omitempty"`
}

func errorMessage(err error) *message {
	e := types.AsError(err)
	return &message{Code: e.Code, Message: e.Message, Detail: e.Detail, Hint: e.Hint, Position: e.Position}
}

func replyError(w http.ResponseWriter, err error) {
	m := errorMessage(err)
	status := http.StatusBadRequest
	switch m.Code {
	case types.InvalidPassword, types.InvalidAuthorization:
		status = http.StatusUnauthorized
	case types.InsufficientPrivilege:
		status = http.StatusForbidden
	case types.TooManyConnections, types.AdminShutdown:
		status = http.StatusServiceUnavailable
	case types.InternalError:
		status = http.StatusInternalServerError
	}
	reply(w, status, event{Error: m})
}

func reply[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

func readBody[T any](r *http.Request) (T, error) {
	var body T
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&body); err != nil {
		return body, types.Errorf(types.ProtocolViolation, "the request's body cannot be read: %v", err)
	}
	return body, nil
}
