package sensor

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/rootward/rootward/operators/fragment"
)

// script runs a shell script in a folder of its own. In it, $run counts the starts from 1.
func script(t *testing.T, text, options string) (r *rig, dir string) {
	t.Helper()
	t.Parallel()
	dir = t.TempDir()
	path := put(t, dir, "sensor.sh", "cd "+dir+"; echo >> runs; run=$(wc -l < runs)\n"+text)
	return start(t, Config{Specs: []string{"exec:sh " + path + options}}), dir
}

// awaitEnd waits until the process whose id is in a file has gone.
func (r *rig) awaitEnd(pidFile string) {
	r.t.Helper()
	pid, err := os.ReadFile(pidFile)
	if err != nil {
		r.t.Fatal(err)
	}
	r.await("the end of a child", func() bool {
		stat, err := os.ReadFile("/proc/" + strings.TrimSpace(string(pid)) + "/stat")
		return err != nil || strings.Contains(string(stat), ") Z ")
	})
}

func TestAProgramThatEndsWellIsPolled(t *testing.T) {
	r, _ := script(t, `echo "{\"run\": $run}"`, ",every=10ms,hold=1m")
	r.await("three polls", func() bool { return len(r.readings()) >= 3 })
	if got := r.readings()[:3]; !slices.Equal(got, []string{"run=1", "run=2", "run=3"}) || r.logged() != "" {
		t.Errorf("got %q and the log %s", got, r.logged())
	}
}

func TestAProgramThatDiesIsStartedAgain(t *testing.T) {
	r, dir := script(t, `
		while [ $run = 2 ] && [ ! -e revive ]; do sleep 0.02; done
		echo "{\"run\": $run}"
		while [ $run = 2 ] || [ ! -e die ]; do sleep 0.02; done
		echo "bus error" >&2; exit 3`, ",hold=1h")
	r.awaitSample("run=1")
	put(t, dir, "die", "")
	r.awaitLog("exit status 3: bus error")
	r.expect("")
	put(t, dir, "revive", "")
	r.awaitSample("run=2")
	r.awaitLog("gives readings again")
}

func TestAProgramThatHangsIsKilledWithItsChildrenAndStartedAgain(t *testing.T) {
	r, dir := script(t, `
		[ -e child ] && while :; do echo '{"t": 2}'; sleep 0.05; done
		trap "" TERM; sleep 1000 & echo $! > pid; mv pid child; echo '{"t": 1}'; wait`, ",hold=1s")
	r.awaitLog("no reading has come in time")
	killed := r.now()
	r.awaitSample("t=2")
	r.awaitEnd(filepath.Join(dir, "child"))
	if got := r.rows(fragment.Request{To: killed}); got[0] == "t=1" {
		t.Errorf("the hung program's reading still stood")
	}
}

func TestAProgramThatPrintsOnlyRubbishIsStartedAgain(t *testing.T) {
	r, _ := script(t, `while :; do [ $run = 1 ] && echo "#?!" || echo '{"t": 2}'; sleep 0.05; done`, ",hold=2s")
	r.awaitSample("t=2")
	r.expectLog("gave rubbish", 1)
	r.expectLog("will be started again", 1)
}

func TestAProgramWithoutReadingsIsAFailure(t *testing.T) {
	for text, want := range map[string]string{"./missing": "not found", "true": "ended without a reading"} {
		t.Run(text, func(t *testing.T) {
			r, _ := script(t, text, "")
			r.awaitLog(want)
			r.expect("")
		})
	}
}

func TestAProgramEndsWithTheMote(t *testing.T) {
	r, dir := script(t, `sleep 1000 & echo $! > child; echo '{"t": 1}'; wait`, "")
	r.awaitSample("t=1")
	r.stop()
	r.awaitEnd(filepath.Join(dir, "child"))
	r.expectLog("failed", 0)
}

func TestAFileThatBlocksHoldsUpNoOtherSensor(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	stuck := filepath.Join(dir, "stuck")
	if err := syscall.Mkfifo(stuck, 0o600); err != nil {
		t.Fatal(err)
	}
	r := start(t, Config{Specs: []string{"file:a=" + stuck + ",every=10ms,hold=500ms", "file:b=" + put(t, dir, "good", "2")}})
	r.awaitLog("no reading has come in time")
	r.awaitSample("b=2")
	put(t, dir, "stuck", "1")
	r.awaitSample("a=1 b=2")
}
