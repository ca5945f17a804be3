package pgcatalog

import (
	"hash/fnv"
	"slices"

	"github.com/rootward/rootward/catalog"
)

// The OIDs that PostgreSQL fixes, and that clients rely on.
const (
	databaseOID      = 5
	firstRoleOID     = 10
	internalLanguage = 12
	defaultCollation = 100
	cCollation       = 950
	utf8Encoding     = 6
	tablespaceOID    = 1663

	pgTypeOID      = 1247
	pgProcOID      = 1255
	pgClassOID     = 1259
	pgDatabaseOID  = 1262
	pgNamespaceOID = 2615
	pgOperatorOID  = 2617

	// Functions are numbered from here, well clear of relations.
	firstRoutineOID = 1 << 28
	firstCastOID    = 1 << 29
)

// namespace is a schema.
type namespace struct {
	oid           uint32
	name, comment string
}

var namespaces = []namespace{
	{11, catalog.System, "What PostgreSQL clients expect to find."},
	{2200, catalog.Public, "The sensor network's tables and aggregates, and stored views."},
	{11999, catalog.InformationSchema, "The catalog, in the form of the SQL standard."},
}

func namespaceOID(name string) uint32 {
	return namespaces[slices.IndexFunc(namespaces, func(n namespace) bool { return n.name == name })].oid
}

// roleOID returns a number that stays the same as other roles come and go. An
// empty name is the first role's.
func roleOID(session Session, name string) uint32 {
	if name == "" || name == session.Roles()[0].Name {
		return firstRoleOID
	}
	h := fnv.New32a()
	_, _ = h.Write([]byte(name)) // a hash never fails to write
	return 1<<30 | h.Sum32()>>2
}

func roleName(session Session, oid uint32) (string, bool) {
	for _, role := range session.Roles() {
		if roleOID(session, role.Name) == oid {
			return role.Name, true
		}
	}
	return "", false
}

func (s *System) relation(oid uint32) *catalog.Relation {
	all := s.catalog.Relations()
	if i := slices.IndexFunc(all, func(r *catalog.Relation) bool { return r.OID == oid }); i >= 0 {
		return all[i]
	}
	return nil
}
