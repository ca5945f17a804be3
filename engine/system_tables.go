package engine

import (
	"maps"
	"net"
	"slices"
	"time"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

func (e *Engine) addSystemTables() error {
	for _, r := range []*catalog.Relation{
		systemTable("pg_settings", "The settings, with this connection's values.", settingFields, (*Session).settingRows),
		systemTable("pg_stat_activity", "What each connection and materialized view is doing.", activityFields, (*Session).Activity),
		systemTable("pg_prepared_statements", "This connection's prepared statements.", statementFields,
			func(s *Session) []*Statement { return named(s.statements) }),
		systemTable("pg_cursors", "This connection's cursors.", cursorFields,
			func(s *Session) []*Portal { return named(s.portals) }),
		systemTable("rootward_views", "The state of each materialized view.", viewFields,
			func(*Session) []ViewStatus { return e.Views() }),
	} {
		if err := e.catalog.Add(r); err != nil {
			return err
		}
	}
	return nil
}

func systemTable[T any](name, comment string, fields []catalog.Field[T], list func(*Session) []T) *catalog.Relation {
	return catalog.NewVirtual(catalog.System, comment, catalog.NewTable(name, fields, func(env *expr.Env) ([]T, error) {
		return list(SessionOf(env.Context)), nil
	}))
}

// named lists all but the unnamed one, in order of name.
func named[T *Statement | *Portal](byName map[string]T) []T {
	var list []T
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if name != "" {
			list = append(list, byName[name])
		}
	}
	return list
}

// timeField is NULL for the zero time.
func timeField[T any](name, comment string, value func(T) time.Time) catalog.Field[T] {
	return catalog.NewField(name, types.Timestamptz, comment, func(item T) types.Value { return types.NewTime(value(item)) }).
		When(func(item T) bool { return !value(item).IsZero() })
}

// optionalText is NULL for the empty string.
func optionalText[T any](name, comment string, value func(T) string) catalog.Field[T] {
	return catalog.TextField(name, comment, value).When(func(item T) bool { return value(item) != "" })
}

func nameField[T any](name, comment string, value func(T) string) catalog.Field[T] {
	return catalog.NewField(name, types.Name, comment, func(item T) types.Value { return types.NewText(value(item)) })
}

// nullField is a column that PostgreSQL's clients select, and that has no meaning here.
func nullField[T any](name string, t types.Type) catalog.Field[T] {
	return catalog.NewField(name, t, "Always NULL.", func(T) types.Value { return types.Null })
}

var activityFields = []catalog.Field[Activity]{
	nullField[Activity]("datid", types.OID),
	nameField("datname", "The database name that the client asked for.", func(a Activity) string { return a.Database }),
	catalog.IntField("pid", types.Int4, "The number to give pg_cancel_backend.", func(a Activity) int64 { return int64(a.PID) }),
	nullField[Activity]("leader_pid", types.Int4),
	nullField[Activity]("usesysid", types.OID),
	nameField("usename", "The role.", func(a Activity) string { return a.User }),
	catalog.TextField("application_name", "The client's name for itself, or the name of a view.", func(a Activity) string { return a.Application }),
	optionalText("client_addr", "The client's address.", func(a Activity) string {
		if tcp, ok := a.Address.(*net.TCPAddr); ok {
			return tcp.IP.String()
		}
		return ""
	}),
	nullField[Activity]("client_hostname", types.Text),
	catalog.NewField("client_port", types.Int4, "The client's port.", func(a Activity) types.Value { return portOf(a.Address) }),
	timeField("backend_start", "When the client connected.", func(a Activity) time.Time { return a.Connected }),
	timeField("xact_start", "When the transaction began.", func(a Activity) time.Time { return a.TransactionStarted }),
	timeField("query_start", "When the statement began.", func(a Activity) time.Time { return a.QueryStarted }),
	timeField("state_change", "When the state last changed.", func(a Activity) time.Time { return a.StateChanged }),
	nullField[Activity]("wait_event_type", types.Text),
	nullField[Activity]("wait_event", types.Text),
	optionalText("state", "active, idle, idle in transaction, or that and (aborted).", func(a Activity) string { return a.State }),
	nullField[Activity]("backend_xid", types.XID),
	nullField[Activity]("backend_xmin", types.XID),
	nullField[Activity]("query_id", types.Int8),
	catalog.TextField("query", "The running statement, or else the last one.", func(a Activity) string { return a.Query }),
	catalog.TextField("backend_type", "client backend, or materialized view.", func(a Activity) string { return a.Backend }),
}

var statementFields = []catalog.Field[*Statement]{
	catalog.TextField("name", "The statement's name.", func(st *Statement) string { return st.name }),
	catalog.TextField("statement", "Its text.", func(st *Statement) string { return st.shown }),
	timeField("prepare_time", "When it was prepared.", func(st *Statement) time.Time { return st.prepared }),
	catalog.NewField("parameter_types", types.RegType.Array(), "The types of its parameters.", func(st *Statement) types.Value {
		oids := make([]types.Value, len(st.Params))
		for i, t := range st.Params {
			oids[i] = types.NewInt(int64(t))
		}
		return types.NewArray(oids)
	}),
	catalog.BoolField("from_sql", "Whether PREPARE made it, rather than the protocol.", func(st *Statement) bool { return st.fromSQL }),
	nullField[*Statement]("generic_plans", types.Int8),
	nullField[*Statement]("custom_plans", types.Int8),
}

var cursorFields = []catalog.Field[*Portal]{
	catalog.TextField("name", "The cursor's name.", func(p *Portal) string { return p.name }),
	catalog.TextField("statement", "The statement that made it.", func(p *Portal) string { return p.Statement.shown }),
	catalog.BoolField("is_holdable", "Whether it outlives its transaction.", func(p *Portal) bool { return p.hold }),
	catalog.BoolField("is_binary", "Whether it returns binary values.", func(p *Portal) bool { return p.Formats.Binary(0) }),
	catalog.BoolField("is_scrollable", "Whether it can move backward.", func(p *Portal) bool { return p.cursor != nil && p.cursor.scroll }),
	timeField("creation_time", "When it was made.", func(p *Portal) time.Time { return p.created }),
}

var viewFields = []catalog.Field[ViewStatus]{
	nameField("name", "The view's name.", func(v ViewStatus) string { return v.Name }),
	nameField("owner", "The role that created it.", func(v ViewStatus) string { return v.Owner }),
	catalog.TextField("state", "running, finished, or stopped by an error.", func(v ViewStatus) string { return v.State }),
	catalog.TextField("reason", "Why it has stopped.", func(v ViewStatus) string { return v.Reason.Message }).
		When(func(v ViewStatus) bool { return v.Reason != nil }),
	catalog.IntField("last_epoch", types.Int8, "The newest epoch that is stored.", func(v ViewStatus) int64 { return v.LastEpoch }).
		When(func(v ViewStatus) bool { return v.LastEpoch > 0 }),
	timeField("last_time", "That epoch's time.", func(v ViewStatus) time.Time { return v.LastTime }),
	catalog.NewField("retain", types.Interval, "How long rows are kept.", func(v ViewStatus) types.Value { return intervalOf(v.Retain) }).
		When(func(v ViewStatus) bool { return v.Retain > 0 }),
	catalog.TextField("definition", "Its query.", func(v ViewStatus) string { return v.SQL }),
}
