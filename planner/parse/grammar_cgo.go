//go:build cgo

package parse

import (
	pg "github.com/pganalyze/pg_query_go/v6"
	"github.com/pganalyze/pg_query_go/v6/parser"
)

type grammarError = parser.Error

func runGrammar(sql string) (*pg.ParseResult, error) { return pg.Parse(sql) }

func runScanner(sql string) (*pg.ScanResult, error) { return pg.Scan(sql) }
