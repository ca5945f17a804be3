package types

// Type is a SQL type, named by its PostgreSQL OID.
type Type uint32

// The types that Rootward knows.
const (
	Bool         Type = 16
	Bytea        Type = 17
	Char         Type = 18 // "char", one byte
	Name         Type = 19
	Int8         Type = 20
	Int2         Type = 21
	Int4         Type = 23
	Text         Type = 25
	OID          Type = 26
	JSON         Type = 114
	Int2Vector   Type = 22
	RegProc      Type = 24
	XID          Type = 28
	OIDVector    Type = 30
	NodeTree     Type = 194 // pg_node_tree
	ACLItem      Type = 1033
	RegProcedure Type = 2202
	RegOperator  Type = 2204
	RegClass     Type = 2205
	RegType      Type = 2206
	UUID         Type = 2950
	RegNamespace Type = 4089
	RegRole      Type = 4096
	Float4       Type = 700
	Float8       Type = 701
	Unknown      Type = 705 // a literal or parameter that has no type yet
	Bpchar       Type = 1042
	Varchar      Type = 1043
	Date         Type = 1082
	Time         Type = 1083
	Timestamp    Type = 1114
	Timestamptz  Type = 1184
	Interval     Type = 1186
	Numeric      Type = 1700
	Record       Type = 2249
	Void         Type = 2278
	Trigger      Type = 2279 // has no values; psql names it when it lists functions
	JSONB        Type = 3802

	Int2Array   Type = 1005
	Int4Array   Type = 1007
	NameArray   Type = 1003
	OIDArray    Type = 1028
	Int8Array   Type = 1016
	TextArray   Type = 1009
	Float8Array Type = 1022
)

// Pseudo-types, which stand for other types in function signatures.
const (
	Any                Type = 2276
	AnyArray           Type = 2277
	AnyElement         Type = 2283
	AnyNonArray        Type = 2776
	AnyCompatible      Type = 5077
	AnyCompatibleArray Type = 5078
)

// Column is a named, typed column of a table or a result.
type Column struct {
	Name    string
	Type    Type
	Comment string
}

// Category groups the types among which overload resolution may choose. Its
// values are those of pg_type.typcategory.
type Category byte

// The categories of type.
const (
	CategoryArray    Category = 'A'
	CategoryBool     Category = 'B'
	CategoryDateTime Category = 'D'
	CategoryNumeric  Category = 'N'
	CategoryPseudo   Category = 'P'
	CategoryString   Category = 'S'
	CategoryTimespan Category = 'T'
	CategoryUser     Category = 'U'
	CategoryUnknown  Category = 'X'
	CategoryInternal Category = 'Z'
)

// String returns the name of t in SQL, such as "double precision[]".
func (t Type) String() string { return t.definition().sqlName }

// Name returns the name of t in pg_type, such as "_float8".
func (t Type) Name() string { return t.definition().name }

// Known reports whether Rootward has a type with this OID.
func (t Type) Known() bool { return t.definition() != &undefined }

// Kind tells how the values of t are stored. It is KindNull for pseudo-types
// that have no values of their own.
func (t Type) Kind() Kind { return t.definition().kind }

// Elem returns the type of an array's or a vector's elements, or else 0.
func (t Type) Elem() Type { return t.definition().elem }

// Array returns the type of arrays of t, or 0 if there is none.
func (t Type) Array() Type { return t.definition().array }

// Size returns pg_type.typlen: bytes, or a negative number if they vary.
func (t Type) Size() int16 { return t.definition().size }

// Category returns the category of t.
func (t Type) Category() Category { return t.definition().category }

// Preferred reports whether t wins ties within its category.
func (t Type) Preferred() bool {
	return t == Bool || t == Text || t == OID || t == Float8 || t == Timestamptz || t == Interval
}

// Polymorphic reports whether t stands for other types in a signature.
func (t Type) Polymorphic() bool { return t.Known() && t.Kind() == KindNull }

// Ordered reports whether SQL can sort and group values of t.
func (t Type) Ordered() bool {
	if elem := t.Elem(); elem != 0 {
		return elem.Ordered()
	}
	return t != JSON && t != Void
}

// NamesObject reports whether t is regclass or one of its kin: an OID that
// prints as the name of an object in the catalog.
func (t Type) NamesObject() bool {
	return t == RegProc || t == RegProcedure || t == RegOperator || t == RegClass || t == RegType || t == RegNamespace || t == RegRole
}
