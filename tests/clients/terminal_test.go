package clients_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/rootward/rootward/internal/testenv"
)

// terminal is psql in a tmux server of its own.
type terminal struct {
	t    *testing.T
	tmux func(args ...string) string
}

func (s *server) openTerminal(t *testing.T) *terminal {
	program, psql := testenv.Program(t, "tmux"), testenv.Program(t, "psql")
	dir, err := os.MkdirTemp("", "tmux") // t.TempDir is too long for a socket's name
	must(t, err)
	socket := filepath.Join(dir, "socket")
	term := &terminal{t, func(args ...string) string {
		return output(t, s.command(t, program, append([]string{"-S", socket, "-f", os.DevNull}, args...)...))
	}}
	term.tmux("new-session", "-d", "-x", "160", "-y", "200", psql, "-X", "-At", "--pset=pager=off", "--set=HISTFILE="+os.DevNull)
	t.Cleanup(func() {
		_ = exec.Command(program, "-S", socket, "kill-server").Run() // it ends by itself when psql does
		_ = os.RemoveAll(dir)
	})
	term.await(prompt)
	return term
}

const prompt = `rootward=#\s*\z`

func (term *terminal) screen() string { return term.tmux("capture-pane", "-p") }

func (term *terminal) write(text string) { term.tmux("send-keys", "-l", text) }

func (term *terminal) await(pattern string) {
	term.t.Helper()
	eventually(term.t, func() string {
		if screen := term.screen(); !regexp.MustCompile(pattern).MatchString(screen) {
			return "no " + pattern + " in\n" + screen
		}
		return ""
	})
}

// clear abandons the line that is being typed, and empties the screen.
func (term *terminal) clear() {
	term.tmux("send-keys", "C-u", "C-l")
	term.await(`\A` + prompt)
}

// interrupt presses Ctrl-C until psql prompts again. One that falls between two statements cancels neither.
func (term *terminal) interrupt() {
	term.t.Helper()
	eventually(term.t, func() string {
		if screen := term.screen(); !regexp.MustCompile(prompt).MatchString(screen) {
			term.tmux("send-keys", "C-c")
			return "no prompt in\n" + screen
		}
		return ""
	})
}

func TestPsqlCompletesNames(t *testing.T) {
	t.Parallel()
	term := start(t).openTerminal(t)
	for _, c := range [][2]string{
		{"SELECT * FROM sen", "sensors"},
		{"SELECT * FROM information_schema.table_", "table_constraints"},
		{"SELECT * FROM readings WHERE temp", "temperature"},
		{`\d lin`, "links"},
		{`\df cover`, "coverage"},
		{`\da quantile_`, "quantile_rank"},
		{`\dn pub`, "public"},
		{`\dT uu`, "uuid"},
		{"SET epsi", "epsilon"},
		{"SET routing TO ri", "rings"},
		{"SET timezone TO 'Europe/Par", "Europe/Paris"},
		{"SHOW relat", "relative_error"},
		{"SELECT * FROM pg_stat_a", "pg_stat_activity"},
		{"SELECT * FROM public.rea", "public.readings"},
		{"RESET link_", "link_loss"},
		{`\dconfig max_si`, "max_silence"},
		{`\c root`, `c rootward`},
		{"ALTER USER root", "USER rootward"},
	} {
		term.write(c[0] + "\t")
		term.await(c[1])
		term.clear()
	}
}

func TestPsqlStreamsUntilCtrlC(t *testing.T) {
	t.Parallel()
	s := start(t)
	term := s.openTerminal(t)
	for _, c := range []struct{ typed, shown string }{
		{"SELECT count(*) FROM sensors SAMPLE PERIOD 1 hour;", `runs until it is canceled`},
		{"COPY (SELECT 'epoch' || epoch FROM sensors LIMIT 1 SAMPLE PERIOD 100ms) TO STDOUT;", `epoch1\nepoch2\nepoch3`},
		{`SELECT 'motes:' || count(*) FROM motes \watch 0.1`, `(?s)motes:200.*motes:200`},
		{"\\set FETCH_COUNT 1\nSELECT 'epoch' || epoch FROM sensors LIMIT 1 SAMPLE PERIOD 100ms;", `epoch1\nepoch2\nepoch3`},
	} {
		term.write(c.typed + "\n")
		term.await(c.shown)
		term.interrupt()
		s.awaitConnections(t, 1, "state = 'idle'")
		term.clear()
	}
	term.write("SELECT 6 * 7;\n")
	term.await(`\n42\n`)
}

func TestOneConnectionCancelsAnother(t *testing.T) {
	t.Parallel()
	s := start(t)
	term := s.openTerminal(t)
	const running = "state = 'active' AND query LIKE '%1 hour%' AND application_name = 'psql' AND pid <> pg_backend_pid()"
	for _, c := range [][2]string{{"pg_cancel_backend", "due to user request"}, {"pg_terminate_backend", "due to administrator command"}} {
		term.write("SELECT count(*) FROM sensors SAMPLE PERIOD 1 hour;\n")
		s.awaitConnections(t, 1, running)
		if got := output(t, s.psql(t, "SELECT "+c[0]+"(pid) FROM pg_stat_activity WHERE "+running, "-At")); got != "t\n" {
			t.Fatalf("%s gives %q", c[0], got)
		}
		term.await(`(?s)` + c[1] + `.*` + prompt)
	}
}
