package devices

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
)

// manualBlock returns the block of docs/devices.md that starts with some text.
func manualBlock(t *testing.T, start string) string {
	t.Helper()
	page, err := os.ReadFile("../../docs/devices.md")
	if err != nil {
		t.Fatal(err)
	}
	m := regexp.MustCompile("(?s)```\\w*\n(" + regexp.QuoteMeta(start) + ".*?)```").FindSubmatch(page)
	if m == nil {
		t.Fatalf("no block starts with %s", start)
	}
	return string(m[1])
}

func TestTheManualLeadsToAnAnswer(t *testing.T) {
	psql := testenv.Program(t, "psql")
	isolated(t, func() {
		dir := t.TempDir()
		key := filepath.Join(dir, "lab.key")
		run(t, binary("rootward"), "keygen", key)
		for line := range strings.Lines(manualBlock(t, "rootward-mote --id 1")) {
			cmd := exec.Command("sh", "-c", "exec "+binaries+"/"+strings.TrimSuffix(line, "&\n"))
			cmd.Dir, cmd.Env = dir, append(os.Environ(), "ROOTWARD_DATA="+dir+"/data")
			launch(t, cmd).awaitLog("has started|Connect:")
		}
		ask := func(sql string) string {
			out, _ := exec.Command(psql, "-X", "-h", "127.0.0.1", "-p", "5433", "-U", "reader", "-c", sql).CombinedOutput() // a column may be yet to come
			return strings.Join(strings.Fields(string(out)), " ")
		}
		sql, table, _ := strings.Cut(strings.TrimPrefix(manualBlock(t, "=> "), "=> "), "\n")
		eventually(t, "the table\n"+table, func() bool { return strings.HasPrefix(ask(sql), strings.Join(strings.Fields(table), " ")) })

		cmd := exec.Command(binary("rootward-mote"), "--config", writeFile(t, "mote.toml", manualBlock(t, "id = ")), "--id", "4", "--listen", "127.0.0.1:7444")
		cmd.Env = append(os.Environ(), "ROOTWARD_KEY_FILE="+key, "ROOTWARD_PEER=127.0.0.1:7433")
		launch(t, cmd)
		eventually(t, "the mote of the file", func() bool {
			return strings.Contains(ask("SELECT concat_ws('/', nodeid, x, room, floor) FROM sensors"), "4/12.5/hall/2")
		})
	})
}
