// Package manual_test keeps the README and docs/ true. Blocks marked sql run on
// the generated building, and blocks marked console run in a shell, where each
// command must print what follows it.
package manual_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

var (
	fence = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	link  = regexp.MustCompile(`\]\(([^)#:]+)(?:#[^)]*)?\)`)
	// commandLine matches a use of one of Rootward's commands, up to the end of its line or code span.
	commandLine = regexp.MustCompile("(?m)(?:^|[ `/])(rootward(?:-mote| serve| query| bench| keygen)?) ((?:\\\\\n|[^`\n])*)")
	flag        = regexp.MustCompile(`(?:^|\s)(--[a-z][a-z-]*)`)
	quotedText  = regexp.MustCompile(`"[^"]*"|'[^']*'`)
)

// eachPage runs a subtest on the text of each page.
func eachPage(t *testing.T, test func(t *testing.T, path, text string)) {
	t.Helper()
	paths, _ := filepath.Glob("../../docs/*.md")
	for _, path := range append(paths, "../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, path, string(text)) })
	}
}

func blocks(text, language string) []string {
	var found []string
	for _, m := range fence.FindAllStringSubmatch(text, -1) {
		if m[1] == language {
			found = append(found, m[2])
		}
	}
	return found
}

func TestSQLRuns(t *testing.T) {
	building := testserver.Generate(t, world.Recipe{})
	eachPage(t, func(t *testing.T, _, text string) {
		config := engine.Config{Network: testserver.Simulate(t, building), Defaults: map[string]string{"clock": "start"}, DataDir: t.TempDir()}
		session := testserver.Connect(t, testserver.Engine(t, config))
		for _, sql := range blocks(text, "sql") {
			ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
			if err := session.Run(ctx, sql, engine.Handler{}); err != nil {
				t.Errorf("%s%v\n%s", sql, err, types.AsError(err).Hint)
			}
			stop()
		}
	})
}

func TestCommands(t *testing.T) {
	binaries := map[string]string{"rootward": testenv.Binary(t, "rootward"), "rootward-mote": testenv.Binary(t, "rootward-mote")}

	t.Run("print what is shown", func(t *testing.T) {
		eachPage(t, func(t *testing.T, _, text string) {
			dir := t.TempDir()
			for _, step := range strings.Split("\n"+strings.Join(blocks(text, "console"), ""), "\n$ ")[1:] {
				checkStep(t, dir, filepath.Dir(binaries["rootward"]), step)
			}
		})
	})

	t.Run("have the flags that are named", func(t *testing.T) {
		eachPage(t, func(t *testing.T, _, text string) {
			for _, use := range commandLine.FindAllStringSubmatch(text, -1) {
				words := strings.Fields(use[1])
				if use[1] == "rootward" {
					words = append(words, "serve")
				}
				flags := flag.FindAllStringSubmatch(quotedText.ReplaceAllString(use[2], ""), -1)
				if len(flags) == 0 {
					continue
				}
				help, err := exec.CommandContext(t.Context(), binaries[words[0]], append(words[1:], "--help")...).Output()
				for _, f := range flags {
					if err != nil || !regexp.MustCompile(f[1]+`[= \n]`).Match(help) {
						t.Errorf("%s has no flag %s (%v)", use[1], f[1], err)
					}
				}
			}
		})
	})
}

// checkStep runs a command, which goes on while a quote is open or a line ends in a backslash.
func checkStep(t *testing.T, dir, bin, step string) {
	t.Helper()
	command, want, _ := strings.Cut(step+"\n", "\n")
	for want != "" && (strings.Count(command, `"`)%2 == 1 || strings.HasSuffix(command, `\`)) {
		var more string
		more, want, _ = strings.Cut(want, "\n")
		command += "\n" + more
	}
	shell := exec.CommandContext(t.Context(), "sh", "-c", command)
	shell.Dir, shell.Env = dir, append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	got, err := shell.CombinedOutput()
	if err != nil || strings.TrimSpace(string(got)) != strings.TrimSpace(want) {
		t.Errorf("$ %s\n%s(%v), but the page shows\n%s", command, got, err, want)
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	eachPage(t, func(t *testing.T, path, text string) {
		for _, m := range link.FindAllStringSubmatch(fence.ReplaceAllString(text, ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), m[1])); err != nil {
				t.Error(err)
			}
		}
		if name := filepath.Base(path); name != "README.md" && !strings.Contains(string(readme), "(docs/"+name+")") {
			t.Error("the README does not list this page")
		}
	})
}
