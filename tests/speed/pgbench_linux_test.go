package speed

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testpg"
	"github.com/rootward/rootward/internal/testenv/testprocess"
)

var rateLine = regexp.MustCompile(`tps = ([0-9.]+)`)

// BenchmarkSelect1 has pgbench send SELECT 1 to Rootward and to PostgreSQL in
// turn, for a second each, and reports the median rates. Run it with -benchtime 5x.
func BenchmarkSelect1(b *testing.B) {
	pgbench := testenv.Program(b, "pgbench")
	script := filepath.Join(b.TempDir(), "select1.sql")
	if err := os.WriteFile(script, []byte("SELECT 1;\n"), 0o600); err != nil {
		b.Fatal(err)
	}
	rootward, postgres := testprocess.Start(b, testenv.Binary(b, "rootward")).URL, testpg.Start(b).URL
	for _, mode := range []string{"simple", "prepared"} {
		for _, clients := range []string{"1", "8"} {
			b.Run(mode+"/clients="+clients, func(b *testing.B) {
				rate := func(url string) float64 {
					out, err := exec.Command(pgbench, "-n", "-T", "1", "-M", mode, "-c", clients, "-f", script, url).CombinedOutput()
					match := rateLine.FindSubmatch(out)
					if err != nil || match == nil {
						b.Fatalf("pgbench: %v\n%s", err, out)
					}
					perSecond, _ := strconv.ParseFloat(string(match[1]), 64)
					return perSecond
				}
				var ours, theirs []float64
				for b.Loop() {
					ours, theirs = append(ours, rate(rootward)), append(theirs, rate(postgres))
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(median(ours), "rootward-tps")
				b.ReportMetric(median(theirs), "postgres-tps")
				b.ReportMetric(median(ours)/median(theirs), "ratio")
			})
		}
	}
}
