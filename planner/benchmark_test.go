package planner

import (
	"errors"
	"io"
	"testing"

	"github.com/rootward/rootward/types"
)

func BenchmarkQuery(b *testing.B) {
	lab := newLab(b)
	for _, c := range []struct{ name, sql string }{
		{"select_1", "SELECT 1"},
		{"small_aggregate", "SELECT floor, avg(temperature) FROM sensors GROUP BY floor"},
		{"filter_100k", "SELECT count(*) FROM generate_series(1, 100000) g WHERE g % 3 = 0"},
		{"group_100k", "SELECT count(*) FROM generate_series(1, 100000) g GROUP BY g % 100"},
		{"sort_100k", "SELECT FROM generate_series(1, 100000) g ORDER BY g * 7919 % 10007"},
		{"join_100k", "SELECT count(*) FROM generate_series(1, 100000) g, generate_series(1, 100000) h WHERE g = h"},
		{"window_100k", "SELECT avg(g::float8) OVER (ORDER BY g ROWS 9 PRECEDING) FROM generate_series(1, 100000) g"},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				p, err := lab.prepare(c.sql)
				if err != nil {
					b.Fatal(err)
				}
				rows, err := p.Open(b.Context(), lab.runtime)
				for err == nil {
					_, err = rows.Next()
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkRefusal measures how long a statement takes to reach the default memory budget.
func BenchmarkRefusal(b *testing.B) {
	lab := newLab(b)
	for _, c := range []struct{ name, sql string }{
		{"sort", "SELECT g FROM " + manyRows + " g ORDER BY g"},
		{"distinct", "SELECT count(*) FROM (SELECT DISTINCT " + manyRows + ") d"},
		{"join", "SELECT FROM " + manyRows + " g JOIN " + manyRows + " h ON g = h"},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				if _, err := lab.query(b.Context(), c.sql); err == nil || types.AsError(err).Code != types.OutOfMemory {
					b.Fatalf("got %v, want 53200", err)
				}
			}
		})
	}
}
