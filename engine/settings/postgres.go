package settings

import (
	"math"
	"time"

	"github.com/rootward/rootward/catalog/pgcatalog"
)

const (
	categoryMeaning     = "Client Connection Defaults / Meaning of Queries"
	categoryClient      = "Client Connection Defaults"
	categoryTransaction = "Client Connection Defaults / Transactions"
	categoryInert       = "Accepted for Compatibility"
	categoryPreset      = "Preset Options"
)

var isolationLevels = oneOf(inert, "serializable", "repeatable read", "read committed", "read uncommitted")

// postgresSettings are those that PostgreSQL's clients set or read.
var postgresSettings = []*Definition{{
	Name: "TimeZone", Default: "UTC", Category: categoryMeaning, Reported: true,
	Comment: "Time zone in which timestamps are shown and read.",
	Domain:  Domain{Type: "string", assign: assignZone},
}, {
	Name: "search_path", Default: `"$user", public`, Category: categoryClient,
	Comment: "Schemas for names that have none. Rootward always looks in pg_catalog and then in public.",
	Domain:  Domain{Type: "string", List: true, assign: assignSearchPath},
}, {
	Name: "extra_float_digits", Default: "1", Category: categoryMeaning,
	Comment: "Above 0, floats print exactly. From 0 down, they are rounded to ever fewer digits.",
	Domain:  integerIn(-15, 3, func(v *Values, n int64) { v.Format.FloatDigitsDropped = 1 - int(n) }),
}, {
	Name: "application_name", Category: categoryClient, Reported: true,
	Comment: "Name of the client, for pg_stat_activity.",
	Domain:  Domain{Type: "string", assign: assignApplicationName},
}, {
	Name: "client_encoding", Default: "UTF8", Category: categoryClient, Reported: true,
	Comment: "Character encoding of the client.",
	Domain:  Domain{Type: "string", assign: assignEncoding},
}, {
	Name: "client_min_messages", Default: "notice", Category: categoryClient,
	Comment: "Least severe kind of message that the client gets.",
	Domain: oneOf(func(v *Values, i int64) { v.HideWarnings, v.HideNotices = i < 1, i < 2 },
		"error", "warning", "notice", "log", "debug1", "debug2", "debug3", "debug4", "debug5", "debug", "info"),
}, {
	Name: "DateStyle", Default: "ISO, MDY", Category: categoryClient, Reported: true,
	Comment: "Format of dates and times.",
	Domain:  Domain{Type: "string", List: true, assign: assignDateStyle},
}, {
	Name: "IntervalStyle", Default: "postgres", Category: categoryClient, Reported: true,
	Comment: "Format of intervals.",
	Domain:  only("postgres", oneOf(inert, "postgres", "postgres_verbose", "sql_standard", "iso_8601")),
}, {
	Name: "bytea_output", Default: "hex", Category: categoryClient,
	Comment: "Format of bytea.",
	Domain:  only("hex", oneOf(inert, "escape", "hex")),
}, {
	Name: "standard_conforming_strings", Default: "on", Category: categoryClient, Reported: true,
	Comment: "A backslash in '...' is an ordinary character.",
	Domain:  only("on", boolean(inert)),
}, {
	Name: "password_encryption", Default: "scram-sha-256", Category: categoryClient,
	Comment: "How passwords are stored.",
	Domain:  only("scram-sha-256", oneOf(inert, "md5", "scram-sha-256")),
}, {
	Name: "role", Default: "none", Category: categoryClient,
	Comment: "Role that the connection acts as, in place of the one that logged in.",
	Domain:  only("none", anyText(inert)),
}, {
	Name: "statement_timeout", Default: "0", Category: categoryClient,
	Comment: "Cancels a statement that runs for longer. 0 sets no limit.",
	Domain:  timeout(func(v *Values, d time.Duration) { v.StatementTimeout = d }),
}, {
	Name: "idle_in_transaction_session_timeout", Default: "0", Category: categoryClient,
	Comment: "Ends a connection that idles for longer inside a transaction. 0 sets no limit.",
	Domain:  timeout(func(v *Values, d time.Duration) { v.IdleInTransactionTimeout = d }),
}, {
	Name: "idle_session_timeout", Default: "0", Category: categoryClient,
	Comment: "Ends a connection that idles for longer outside a transaction. 0 sets no limit.",
	Domain:  timeout(func(v *Values, d time.Duration) { v.IdleSessionTimeout = d }),
},
	transactional("default_transaction_isolation", "read committed", isolationLevels, "Isolation level of new transactions."),
	transactional("default_transaction_deferrable", "off", boolean(inert), "Whether new transactions are deferrable."),
	reported(transactional("default_transaction_read_only", "off", boolean(inert), "Whether new transactions are read-only.")),
	transactional("transaction_isolation", "read committed", isolationLevels, "Isolation level of this transaction. At every level, each statement takes new samples."),
	transactional("transaction_deferrable", "off", boolean(inert), "Whether this transaction is deferrable. No transaction ever has to wait."),
	transactional("transaction_read_only", "off", boolean(inert), "Whether this transaction is barred from changing views and roles."),

	accepted("lock_timeout", "0", timeout(inert), "statements wait for no locks"),
	accepted("jit", "off", boolean(inert), "nothing is compiled"),
	accepted("row_security", "on", boolean(inert), "there are no row policies"),
	accepted("synchronize_seqscans", "on", boolean(inert), "scans always start at the beginning"),
	accepted("check_function_bodies", "on", boolean(inert), "users define no functions"),
	accepted("escape_string_warning", "on", boolean(inert), "backslashes in strings are ordinary characters"),
	accepted("default_tablespace", "", anyText(inert), "there are no tablespaces"),
	accepted("xmloption", "content", oneOf(inert, "content", "document"), "there is no XML"),
	accepted("max_parallel_workers_per_gather", "0", integerIn(0, 1024, inert), "there are no parallel plans"),
	accepted("ssl_renegotiation_limit", "0", integerIn(0, math.MaxInt32, inert), "TLS is never renegotiated"),
	accepted("synchronous_commit", "on", oneOf(inert, "local", "remote_write", "remote_apply", "on", "off"), "every change waits for the disk"),
	accepted("lc_monetary", "C", anyText(inert), "there is no money type"),
	{Name: "lc_messages", Default: "C", Category: categoryClient, Comment: "Language of messages.", Domain: only("C", anyText(inert))},
	{Name: "lc_numeric", Default: "C", Category: categoryClient, Comment: "Locale of formatted numbers.", Domain: only("C", anyText(inert))},
	{Name: "lc_time", Default: "C", Category: categoryClient, Comment: "Locale of formatted dates.", Domain: only("C", anyText(inert))},

	reported(preset("server_version", pgcatalog.ServerVersion+" (Rootward)", "string", "Version of PostgreSQL that Rootward follows.")),
	reported(preset("server_encoding", "UTF8", "string", "Character encoding of the server.")),
	reported(preset("integer_datetimes", "on", "bool", "Times are whole microseconds.")),
	reported(preset("in_hot_standby", "off", "bool", "Whether the server is a replica.")),
	reported(preset("is_superuser", "off", "bool", "Whether the connection's role was a superuser at login.")),
	reported(preset("session_authorization", "", "string", "Role that logged in.")),
	preset("server_version_num", "150000", "integer", "server_version as a number."),
	preset("lc_collate", "C", "string", "Order of text, which is by bytes."),
	preset("lc_ctype", "C", "string", "Locale of character classes."),
	preset("max_identifier_length", "63", "integer", "Most bytes in a name."),
	preset("max_index_keys", "32", "integer", "Most columns in an index, which drivers ask for."),
	preset("max_function_args", "100", "integer", "Most arguments of a function."),
	preset("max_connections", "", "integer", "Most connections at a time."),
	preset("max_prepared_transactions", "0", "integer", "There is no two-phase commit."),
	preset("work_mem", "", "string", "Most memory for one statement."),
}

func transactional(name, text string, domain Domain, comment string) *Definition {
	return &Definition{Name: name, Default: text, Category: categoryTransaction, Comment: comment, Domain: domain}
}

func accepted(name, text string, domain Domain, reason string) *Definition {
	return &Definition{Name: name, Default: text, Category: categoryInert, Comment: "Has no effect, since " + reason + ".", Domain: domain}
}

func preset(name, text, typeName, comment string) *Definition {
	return &Definition{Name: name, Default: text, Category: categoryPreset, Comment: comment, Domain: fact(typeName)}
}

func reported(d *Definition) *Definition {
	d.Reported = true
	return d
}
