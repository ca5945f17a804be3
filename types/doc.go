// Package types holds SQL types and values, their text and binary forms, and
// errors that carry a SQLSTATE. It follows PostgreSQL 15.
//
// A [Value] knows only how it is stored. What it means is given by the [Type]
// of the column or expression that it came from.
//
// It is not a public API.
package types
