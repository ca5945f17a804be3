package store

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	bolt "go.etcd.io/bbolt"

	"github.com/rootward/rootward/internal/testenv"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/types"
)

var keepFormat = flag.Bool("keep-format", false, "write the sample file of the current format to testdata")

var (
	start = time.Date(2025, time.June, 2, 12, 0, 0, 0, time.UTC)
	alice = Role{Name: "alice", Login: true, Verifier: "SCRAM-SHA-256$4096:c2FsdA==$stored:server"}
	rooms = &View{
		ID: "ROOMS", Name: "rooms", Owner: "alice", SQL: "SELECT epoch, time, room, avg(light) FROM sensors GROUP BY room SAMPLE PERIOD 1s",
		Columns:  []Column{{"epoch", types.Int8}, {"time", types.Timestamptz}, {"room", types.Text}, {"avg", types.Float8}},
		Settings: map[string]string{"epsilon": "0.05"}, Retain: time.Hour,
	}
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantCode(t *testing.T, err error, code types.Code) {
	t.Helper()
	if err == nil || types.AsError(err).Code != code {
		t.Fatalf("got %v, want SQLSTATE %s", err, code)
	}
}

func open(t *testing.T, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func epochOf(number, second int64) *Epoch {
	e := NewEpoch(rooms)
	at := start.Add(time.Duration(second) * time.Second)
	e.Mark = Mark{Number: number, Time: at, Stored: at.Add(time.Hour), Period: time.Second}
	e.Add(types.Row{types.NewInt(number), types.NewTime(at), types.NewText("büro"), types.NewFloat(float64(number) / 4)})
	e.Add(types.Row{types.NewInt(number), types.NewTime(at), types.NewText(""), types.Null})
	return e
}

// filled returns a store with a role, and a view that has the given number of epochs.
func filled(t *testing.T, dir string, epochs int64) *Store {
	t.Helper()
	s := open(t, dir)
	must(t, s.Apply(PutRole(alice), CreateView(rooms)))
	s.db.NoSync = true
	for n := int64(1); n <= epochs; n++ {
		must(t, s.Append(epochOf(n, n), 0))
	}
	return s
}

func readAll(r *Reader) ([]string, error) {
	var lines []string
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return lines, nil
		} else if err != nil {
			return lines, err
		}
		var fields []string
		for i, value := range row {
			fields = append(fields, types.FormatText(rooms.Columns[i].Type, value, nil))
		}
		lines = append(lines, strings.Join(fields, "|"))
	}
}

func epochsIn(t *testing.T, r *Reader) []string {
	t.Helper()
	lines, err := readAll(r)
	must(t, err)
	for i, line := range lines {
		lines[i], _, _ = strings.Cut(line, "|")
	}
	return slices.Compact(lines)
}

func TestTheFolderAppearsAtTheFirstWrite(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "data")
	s := open(t, dir)
	if _, err := os.Stat(dir); !os.IsNotExist(err) {
		t.Fatalf("opening made the folder: %v", err)
	}
	must(t, s.Apply(PutRole(alice)))
	entries, err := os.ReadDir(dir)
	must(t, err)
	info, err := entries[0].Info()
	must(t, err)
	if len(entries) != 1 || info.Name() != FileName || info.Mode().Perm() != 0o600 {
		t.Errorf("the folder holds %v, the first with mode %v", entries, info.Mode())
	}
	wantCode(t, open(t, "").Apply(PutRole(alice)), types.ObjectNotInPrerequisiteState)
}

func TestFormat1StaysReadable(t *testing.T) {
	dir := t.TempDir()
	if *keepFormat {
		must(t, filled(t, dir, 2).db.View(func(tx *bolt.Tx) error {
			return tx.CopyFile(fmt.Sprintf("testdata/format%d.db", formatVersion), 0o644)
		}))
		return
	}
	sample, err := os.ReadFile("testdata/format1.db")
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, FileName), sample, 0o600))
	s := open(t, dir)

	roles, rolesErr := s.Roles()
	views, viewsErr := s.Views()
	last, lastErr := s.Last(rooms)
	must(t, errors.Join(rolesErr, viewsErr, lastErr, s.Append(epochOf(7, 7), 2)))
	rows, err := readAll(s.Read(rooms, 7, nil))
	must(t, err)
	if diff := cmp.Diff([]Role{alice}, roles) + cmp.Diff([]View{*rooms}, views) + cmp.Diff(epochOf(2, 2).Mark, last) + cmp.Diff([]string{
		"2|2025-06-02 12:00:02+00|büro|0.5", "2|2025-06-02 12:00:02+00||NULL",
		"7|2025-06-02 12:00:07+00|büro|1.75", "7|2025-06-02 12:00:07+00||NULL",
	}, rows); diff != "" {
		t.Error(diff)
	}
}

func TestAReadTakesOnlyTheEpochsInItsRanges(t *testing.T) {
	s := filled(t, t.TempDir(), 3000)
	must(t, s.Append(epochOf(5000, 700), 0)) // a replay that has started again
	second := func(n time.Duration) types.Value { return types.NewTime(start.Add(n * time.Second)) }
	for _, c := range []struct {
		ranges []relational.Range
		want   []string
	}{
		{[]relational.Range{{Column: 0, Low: types.NewInt(255), High: types.NewInt(257)}}, []string{"255", "256", "257"}},
		{[]relational.Range{{Column: 0, Low: types.NewInt(3000)}}, []string{"3000", "5000"}},
		{[]relational.Range{{Column: 1, Low: second(700), High: second(701)}}, []string{"700", "701", "5000"}},
		{[]relational.Range{{Column: 1, High: second(2)}, {Column: 0, Low: types.NewInt(2)}, {Column: 2, Low: types.NewText("x")}}, []string{"2"}},
	} {
		if got := epochsIn(t, s.Read(rooms, 5000, c.ranges)); !slices.Equal(got, c.want) {
			t.Errorf("got epochs %v, want %v", got, c.want)
		}
	}
	if got := epochsIn(t, s.Read(rooms, 2999, nil)); len(got) != 2999 {
		t.Errorf("a read up to epoch 2999 gave %d epochs", len(got))
	}
}

func TestOldEpochsExpireAndTheirRoomIsUsedAgain(t *testing.T) {
	dir := t.TempDir()
	s := filled(t, dir, 0)
	for n := int64(1); n <= 3000; n++ {
		must(t, s.Append(epochOf(n, n), n-2))
	}
	if got := epochsIn(t, s.Read(rooms, 3000, nil)); !slices.Equal(got, []string{"2998", "2999", "3000"}) {
		t.Errorf("kept epochs %v", got)
	}
	must(t, s.Close())
	must(t, open(t, dir).db.View(func(tx *bolt.Tx) error {
		if blocks := tx.Bucket(rooms.blocksBucket()).Sequence(); tx.Size() > 32*int64(os.Getpagesize()) || blocks != 1 {
			t.Errorf("three epochs take %d bytes and %d blocks", tx.Size(), blocks)
		}
		return nil
	}))
}

func TestAnEpochIsNeverStoredTwice(t *testing.T) {
	wantCode(t, filled(t, t.TempDir(), 3).Append(epochOf(3, 3), 0), types.InternalError)
}

func TestChangesAreAllOrNothing(t *testing.T) {
	s := filled(t, t.TempDir(), 1)
	if err := s.Apply(DropRole("alice"), CreateView(rooms)); err == nil {
		t.Fatal("a view was created twice")
	}
	if roles, _ := s.Roles(); len(roles) != 1 {
		t.Errorf("roles after a failed change: %v", roles)
	}
}

func TestDroppingAViewFailsItsReaders(t *testing.T) {
	s := filled(t, t.TempDir(), 3000)
	reader := s.Read(rooms, 3000, nil)
	_, err := reader.Next()
	must(t, errors.Join(err, s.Apply(DropView(rooms))))
	_, err = readAll(reader)
	wantCode(t, err, types.UndefinedTable)
}

func TestOneProcessHoldsAFolder(t *testing.T) {
	dir := t.TempDir()
	early := open(t, dir)
	first := filled(t, dir, 1)
	_, err := Open(dir)
	wantCode(t, err, types.ObjectInUse)
	must(t, first.Close())
	// It has not seen what the first wrote, so it must not write either.
	wantCode(t, early.Apply(PutRole(alice)), types.ObjectInUse)
}

func TestANewerFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	s := filled(t, dir, 1)
	must(t, s.db.Update(func(tx *bolt.Tx) error { return tx.Bucket(metaBucket).Put(formatKey, []byte("2")) }))
	must(t, s.Close())
	_, err := Open(dir)
	wantCode(t, err, types.FeatureNotSupported)
}

// contents reads everything in a folder.
func contents(dir string) (string, error) {
	s, err := Open(dir)
	if err != nil {
		return "", err
	}
	defer s.Close()
	roles, rolesErr := s.Roles()
	views, viewsErr := s.Views()
	rows, err := readAll(s.Read(rooms, 1000, nil))
	return fmt.Sprint(roles, views, rows), errors.Join(rolesErr, viewsErr, err)
}

func TestDamageIsAnErrorAndNeverAWrongAnswer(t *testing.T) {
	dir := t.TempDir()
	s := filled(t, dir, 300)
	var sound bytes.Buffer
	must(t, s.db.View(func(tx *bolt.Tx) error { _, err := tx.WriteTo(&sound); return err }))
	must(t, s.Close())
	want, err := contents(dir)
	must(t, err)

	random, noticed := rand.New(rand.NewPCG(1, 2)), 0
	rounds := 400
	if testenv.Full() {
		rounds = 20_000
	}
	for round := range rounds {
		damaged := slices.Clone(sound.Bytes())
		switch at := random.IntN(len(damaged)); round % 4 {
		case 0:
			damaged = damaged[:at]
		case 1:
			clear(damaged[at:min(at+4096, len(damaged))])
		case 2:
			damaged[at] ^= 1 << random.IntN(8)
		case 3: // the head of a page, where bbolt keeps its structure
			damaged[at&^4095+random.IntN(64)] ^= 1 << random.IntN(8)
		}
		// A new file each time, since bbolt keeps its lock after a panic.
		path := filepath.Join(dir, FileName)
		must(t, os.Remove(path))
		must(t, os.WriteFile(path, damaged, 0o600))
		got, err := contents(dir)
		if err != nil {
			noticed++
			wantCode(t, err, types.DataCorrupted)
		} else if got != want {
			t.Fatalf("round %d: damage changed the contents without an error", round)
		}
		if after, _ := os.ReadFile(path); !bytes.Equal(after, damaged) {
			t.Fatalf("round %d: the damaged file was written to", round)
		}
	}
	if noticed < rounds/2 {
		t.Errorf("only %d of the damaged files were noticed", noticed)
	}
}
