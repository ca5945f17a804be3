package sensor

import (
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rootward/rootward/types"
)

func TestAFileIsScaled(t *testing.T) {
	for _, c := range []struct {
		content, options, want string
		typ                    types.Type
	}{
		{"23456\n", ",scale=0.001", "t=23.456", types.Float8}, {"23000\n", ",scale=0.001", "t=23", types.Float8},
		{"-5", "", "t=-5", types.Int8}, {"5", ",scale=1000", "t=5000", types.Int8}, {"1.25", "", "t=1.25", types.Float8},
		{"100", ",offset=-40,scale=0.5", "t=30", types.Float8},
	} {
		dir := t.TempDir()
		put(t, dir, "temp1_input", c.content)
		synctest.Test(t, func(t *testing.T) {
			r := start(t, Config{Specs: []string{"file:T=" + filepath.Join(dir, "temp*_input") + c.options}})
			if r.awaitSample(c.want); r.Profile().Columns[0].Type != c.typ {
				t.Errorf("%+v has the type %s", c, r.Profile().Columns[0].Type)
			}
		})
	}
}

func TestAFileThatFailsIsNullUntilItIsBack(t *testing.T) {
	for want, spoil := range map[string]func(t *testing.T, dir string){
		"no such file":    func(_ *testing.T, dir string) { _ = os.Remove(filepath.Join(dir, "t1")) },
		"is not a number": func(t *testing.T, dir string) { put(t, dir, "t1", "fault") },
		"fits both":       func(t *testing.T, dir string) { put(t, dir, "t2", "2") },
	} {
		dir := t.TempDir()
		put(t, dir, "t1", "1")
		synctest.Test(t, func(t *testing.T) {
			r := start(t, Config{Specs: []string{"file:t=" + filepath.Join(dir, "t?")}})
			r.awaitSample("t=1")
			spoil(t, dir)
			time.Sleep(2 * time.Second)
			r.expect("")
			time.Sleep(50 * time.Second)
			r.expectLog(want, 1)
			_ = os.Remove(filepath.Join(dir, "t2")) // there may be none
			put(t, dir, "t1", "3")
			time.Sleep(lastRetry)
			r.expect("t=3")
		})
	}
}
