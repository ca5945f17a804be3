package types

// Type is a SQL type, named by its PostgreSQL OID.
type Type uint32

// The types that Rootward knows.
const (
	Bool        Type = 16
	Bytea       Type = 17
	Char        Type = 18 // "char", one byte
	Name        Type = 19
	Int8        Type = 20
	Int2        Type = 21
	Int4        Type = 23
	Text        Type = 25
	OID         Type = 26
	JSON        Type = 114
	Float4      Type = 700
	Float8      Type = 701
	Unknown     Type = 705 // a literal or parameter that has no type yet
	Bpchar      Type = 1042
	Varchar     Type = 1043
	Date        Type = 1082
	Time        Type = 1083
	Timestamp   Type = 1114
	Timestamptz Type = 1184
	Interval    Type = 1186
	Numeric     Type = 1700
	Record      Type = 2249
	Void        Type = 2278
	JSONB       Type = 3802

	Int8Array   Type = 1016
	TextArray   Type = 1009
	Float8Array Type = 1022
)

// Pseudo-types, which stand for other types in function signatures.
const (
	Any                Type = 2276
	AnyArray           Type = 2277
	AnyElement         Type = 2283
	AnyCompatible      Type = 5077
	AnyCompatibleArray Type = 5078
)

// Column is a named, typed column of a table or a result.
type Column struct {
	Name    string
	Type    Type
	Comment string
}
