//go:build !cgo

package parse

import (
	pg "github.com/pganalyze/pg_query_go/v6"
	wasm "github.com/wasilibs/go-pgquery"
	"github.com/wasilibs/go-pgquery/parser"
)

type grammarError = parser.Error

func runGrammar(sql string) (*pg.ParseResult, error) { return wasm.Parse(sql) }

func runScanner(sql string) (*pg.ScanResult, error) { return wasm.Scan(sql) }
