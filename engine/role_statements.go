package engine

import (
	"cmp"
	"strings"

	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

const reservedName types.Code = "42939"

func noSuchRole(name string) *types.Error {
	return types.Errorf(types.UndefinedObject, "role %q does not exist", name)
}

func (s *Session) createRole(tree *parse.CreateRole) error {
	if !s.Superuser() {
		return denied("create roles")
	}
	if strings.HasPrefix(tree.Name, "pg_") {
		return types.Errorf(reservedName, "role name %q is reserved", tree.Name)
	}
	return s.changeRole(tree.RoleOptions, func(d *draft) (store.Role, error) {
		if _, exists := d.roles[tree.Name]; exists {
			return store.Role{}, types.Errorf(types.DuplicateObject, "role %q already exists", tree.Name)
		}
		if len(d.roles) >= maxRoles {
			return store.Role{}, tooMany("roles", maxRoles)
		}
		return store.Role{Name: tree.Name}, nil
	})
}

func (s *Session) alterRole(tree *parse.AlterRole) error {
	name := cmp.Or(tree.Name, s.User())
	ownPassword := name == s.User() && tree.Superuser == nil && tree.Login == nil
	if !ownPassword && !s.Superuser() {
		return denied("alter roles, except for one's own password")
	}
	return s.changeRole(tree.RoleOptions, func(d *draft) (store.Role, error) {
		role, exists := d.roles[name]
		switch {
		case exists:
			return role, nil
		case name == s.User() && s.guest: // \password gives a guest a role
			return store.Role{Name: name, Superuser: true, Login: true}, nil
		}
		return role, noSuchRole(name)
	})
}

// changeRole gives options to the role that find returns.
func (s *Session) changeRole(options parse.RoleOptions, find func(*draft) (store.Role, error)) error {
	var verifier string
	if options.Password != nil {
		var err error
		if verifier, err = verifierOf(*options.Password); err != nil {
			return err
		}
	}
	table := &s.engine.roles
	return s.change(func(d *draft) error {
		role, err := find(d)
		if err != nil {
			return err
		}
		if options.Superuser != nil {
			role.Superuser = *options.Superuser
		}
		if options.Login != nil {
			role.Login = *options.Login
		}
		if options.Password != nil {
			role.Verifier = verifier
		}
		if role.Name == table.first {
			if !role.Superuser || !role.Login {
				return types.Errorf(types.InsufficientPrivilege, "the first role, %q, must keep SUPERUSER and LOGIN", role.Name)
			}
			if options.Password == nil {
				return nil
			}
		}
		d.roles[role.Name] = role
		d.writes = append(d.writes, store.PutRole(role))
		d.notices = table.advise(d.roles, role)
		return nil
	})
}

// advise warns of the two ways in which a changed role surprises later.
func (t *roleTable) advise(roles roleSet, changed store.Role) []types.Notice {
	if changed.Name == t.first && t.firstVerifier != "" {
		return []types.Notice{{Message: "ROOTWARD_PASSWORD replaces this password whenever the server starts with it"}}
	}
	for _, r := range roles {
		if r.Superuser && r.Login && r.Verifier != "" {
			return nil
		}
	}
	if !roles.anyPassword() {
		return nil
	}
	return []types.Notice{{
		Warning: true,
		Message: "every login now needs a password, and no superuser has one",
		Hint:    `Run \password before you disconnect, or restart the server with ROOTWARD_PASSWORD.`,
	}}
}

func (s *Session) dropRoles(tree *parse.DropRole) error {
	if !s.Superuser() {
		return denied("drop roles")
	}
	return s.change(func(d *draft) error {
		for _, name := range tree.Names {
			switch _, exists := d.roles[name]; {
			case name == s.User():
				return types.Errorf(types.ObjectInUse, "current user cannot be dropped")
			case name == s.engine.roles.first:
				return types.Errorf(types.ObjectInUse, "the first role, %q, cannot be dropped", name)
			case exists:
				delete(d.roles, name)
				d.writes = append(d.writes, store.DropRole(name))
			default:
				if err := d.skipIf(tree.IfExists, noSuchRole(name)); err != nil {
					return err
				}
			}
		}
		return nil
	})
}
