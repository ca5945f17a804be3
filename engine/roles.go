package engine

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"maps"
	"net"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/xdg-go/scram"

	"github.com/rootward/rootward/catalog/pgcatalog"
	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/types"
)

// roleSet holds roles by name. One that has been published never changes.
type roleSet map[string]store.Role

func (roles roleSet) anyPassword() bool {
	for _, r := range roles {
		if r.Verifier != "" {
			return true
		}
	}
	return false
}

// roleTable holds the roles in force.
type roleTable struct {
	first string
	// firstVerifier, if set, is the first role's password at start-up. It is never stored.
	firstVerifier string
	decoyKey      string // makes up salts for users who have no password
	current       atomic.Pointer[roleSet]
}

func (t *roleTable) get() roleSet { return *t.current.Load() }

func (e *Engine) loadRoles(first, password string) (err error) {
	t := &e.roles
	t.first, t.decoyKey = first, rand.Text()
	if t.firstVerifier, err = verifierOf(password); err != nil {
		return err
	}
	stored, err := e.store.Roles()
	if err != nil {
		return err
	}
	roles := roleSet{}
	for _, r := range stored {
		roles[r.Name] = r
	}
	roles[first] = store.Role{Name: first, Superuser: true, Login: true, Verifier: cmp.Or(t.firstVerifier, roles[first].Verifier)}
	t.current.Store(&roles)
	return nil
}

// Roles lists the roles: the first, then the others by name. A user who got in
// without a role comes last.
func (s *Session) Roles() []pgcatalog.Role {
	roles := s.engine.roles.get()
	list := []pgcatalog.Role{{Name: s.engine.roles.first, Superuser: true, Login: true}}
	for _, name := range slices.Sorted(maps.Keys(roles)) {
		if name != s.engine.roles.first {
			list = append(list, pgcatalog.Role{Name: name, Superuser: roles[name].Superuser, Login: roles[name].Login})
		}
	}
	if _, defined := roles[s.User()]; !defined && s.guest {
		list = append(list, pgcatalog.Role{Name: s.User(), Superuser: true, Login: true})
	}
	return list
}

// Superuser reports whether the session may change views and roles, and see and
// end the statements of others. It follows changes to the role at once.
func (s *Session) Superuser() bool {
	if role, defined := s.engine.roles.get()[s.User()]; defined {
		return role.Superuser
	}
	return s.guest
}

func denied(what string) *types.Error {
	return types.Errorf(types.InsufficientPrivilege, "must be superuser to %s", what)
}

// FirstUser returns the name of the first role.
func (e *Engine) FirstUser() string { return e.roles.first }

// PasswordRequired reports whether clients must prove who they are, which is so
// once any role has a password. Until then, any user name gets in on loopback.
func (e *Engine) PasswordRequired() bool { return e.roles.get().anyPassword() }

// CheckAddress refuses an address beyond loopback while no role has a password.
func (e *Engine) CheckAddress(address net.Addr) error {
	if tcp, ok := address.(*net.TCPAddr); !ok || tcp.IP.IsLoopback() || e.PasswordRequired() {
		return nil
	}
	return types.Errorf(types.InvalidAuthorization, "%s is beyond loopback, and no role has a password", address).
		WithHint("Start the server with ROOTWARD_PASSWORD, which is then the password of the role %s.", e.roles.first)
}

// admit decides whether a user may connect, and whether as one without a role.
func (e *Engine) admit(login Login) (guest bool, err error) {
	if err := e.CheckAddress(login.Address); err != nil {
		return false, err
	}
	switch role, defined := e.roles.get()[login.User]; {
	case defined && !role.Login:
		return false, types.Errorf(types.InvalidAuthorization, "role %q is not permitted to log in", login.User)
	case !defined && e.PasswordRequired():
		return false, e.RefusePassword(login.User)
	default:
		return !defined, nil
	}
}

// Credentials returns what a SCRAM exchange checks a user against. For one who
// has no password they look the same, but no proof matches them.
func (e *Engine) Credentials(user string) scram.StoredCredentials {
	if credentials, err := parseVerifier(e.roles.get()[user].Verifier); err == nil {
		return credentials
	}
	salt := sha256.Sum256([]byte(e.roles.decoyKey + user))
	key := sha256.Sum256([]byte(rand.Text()))
	return scram.StoredCredentials{
		KeyFactors: scram.KeyFactors{Salt: string(salt[:saltBytes]), Iters: scramIterations},
		StoredKey:  key[:], ServerKey: key[:],
	}
}

// CheckPassword authenticates a client that sends the password itself. Anyone
// passes while no password is required.
func (e *Engine) CheckPassword(user, password string) error {
	if !e.PasswordRequired() {
		return nil
	}
	want := e.Credentials(user)
	if len(password) <= maxPasswordBytes {
		if got, err := deriveKeys(password, want.KeyFactors); err == nil && hmac.Equal(got.StoredKey, want.StoredKey) {
			return nil
		}
	}
	return e.RefusePassword(user)
}

// RefusePassword returns the one error for a wrong password and an unknown user.
func (e *Engine) RefusePassword(user string) *types.Error {
	return types.Errorf(types.InvalidPassword, "password authentication failed for user %q", strings.ToValidUTF8(user, "?"))
}

// Refused logs and counts a login that failed. It leaves out the message, since
// people type passwords where their names belong.
func (e *Engine) Refused(client net.Addr, reason *types.Error) {
	e.metrics.refusals.WithLabelValues(string(reason.Code)).Inc()
	e.log.Warn("login refused", "client", client, "sqlstate", reason.Code, "reason", cmp.Or(refusalNames[reason.Code], "bad start-up message"))
}

var refusalNames = map[types.Code]string{
	types.InvalidPassword:      "wrong user or password",
	types.InvalidAuthorization: "not permitted",
	types.TooManyConnections:   "too many connections",
	types.QueryCanceled:        "too slow",
}
