package planner

import (
	"errors"
	"io"
	"testing"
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
