package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// runSmall returns the exit code, and what a small command printed. It prints its flags.
func runSmall(t *testing.T, config, args string) (code int, printed string) {
	t.Helper()
	t.Chdir(t.TempDir())
	out, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err = errors.Join(err, os.WriteFile("c.toml", []byte(config), 0o600)); err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	defer func(stdout, stderr *os.File) { os.Stdout, os.Stderr = stdout, stderr }(os.Stdout, os.Stderr)
	os.Stdout, os.Stderr = out, out

	var id int64
	var key string
	var peers, labels []string
	code = Small{
		Name:  "mote",
		Flags: []Flag{Number("id", &id, 0, 9, ""), Text("key-file", "FILE", &key, ""), List("peer", "ADDR", ",", &peers, ""), List("label", "K=V", "", &labels, "")},
		Check: func() error { return nil },
		Run: func(context.Context) error {
			_, err := fmt.Print(id, " ", key, " ", peers, " ", labels)
			return err
		},
	}.Main(strings.Fields(args))
	text, err := os.ReadFile(out.Name())
	if err != nil {
		t.Fatal(err)
	}
	return code, string(text)
}

func TestASmallCommandReadsItsFlags(t *testing.T) {
	const config = "id = 1\nkey_file = 'filed'\npeer = ['a', 'b']\nlabel = {room = 'hall', floor = 2}"
	for _, c := range []struct {
		config, args string
		code         int
		want         string
	}{
		{"", "--id 3 --key-file=k --peer a,b --peer c --label x=1,2", 0, "3 k [a b c] [x=1,2]"},
		{config, "--config c.toml", 0, "1 filed [a b] [floor=2 room=hall]"},
		{config, "--config c.toml --peer c --id 0", 0, "0 filed [c] [floor=2 room=hall]"},
		{"", "--id x --help", 0, "--key-file=FILE"},
		{"", "--pear a", exitUsage, `did you mean "--peer"?`},
		{"", "-id 3", exitUsage, `did you mean "--id"?`},
		{"", "--id 10", exitUsage, `--id: "10" is not a whole number from 0 to 9`},
		{"", "--id", exitUsage, "--id needs a value"},
		{"", "--key-file --id 3", exitUsage, "--key-file needs a value"},
		{"", "--peer a b", exitUsage, "argument 3 belongs to no flag"},
		{"", "--config missing.toml", exitUsage, "missing.toml"},
		{"id = 1\nname = 2", "--config c.toml", exitUsage, "c.toml:2: there is no flag --name"},
		{"\nid = 'x'", "--config c.toml", exitUsage, "c.toml:2: id:"},
		{"id = ", "--config c.toml", exitUsage, "c.toml:1:"},
	} {
		if code, printed := runSmall(t, c.config, c.args); code != c.code || !strings.Contains(printed, c.want) {
			t.Errorf("%s with %q ends with %d, and prints %s", c.args, c.config, code, printed)
		}
	}

	t.Setenv("ROOTWARD_CONFIG", "c.toml")
	t.Setenv("ROOTWARD_KEY_FILE", "variable")
	t.Setenv("ROOTWARD_ID", "2")
	if _, printed := runSmall(t, config, "--id 3"); !strings.HasPrefix(printed, "3 variable [a b]") {
		t.Errorf("flags come before variables, and those before the file; got %s", printed)
	}
}
