// Package store keeps roles, materialized views and the views' rows in one
// bbolt file.
//
// Every write is atomic, and on disk when it returns. Every record carries a
// checksum, so damage is an error and never a wrong row. The file is created
// by the first write, and one process holds it at a time.
//
// It is not a public API.
package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/rootward/rootward/types"
)

const (
	// FileName is the name of the file inside the data folder.
	FileName = "rootward.db"
	// formatVersion is the format that is written, and the newest that is read.
	formatVersion = 1
	lockTimeout   = 300 * time.Millisecond
)

var (
	metaBucket  = []byte("meta")
	rolesBucket = []byte("roles")
	viewsBucket = []byte("views")
	formatKey   = []byte("format")
)

// Store is a data folder. It is safe for concurrent use.
type Store struct {
	dir, path string

	mu sync.Mutex
	db *bolt.DB // nil until the file exists
}

// Open checks and locks the file in a folder, if there is one. It changes
// nothing on disk. With no folder the store is empty, and refuses writes.
func Open(dir string) (*Store, error) {
	s := &Store{dir: dir, path: filepath.Join(dir, FileName)}
	if dir == "" {
		return s, nil
	}
	switch info, err := os.Stat(s.path); {
	case errors.Is(err, fs.ErrNotExist):
		return s, nil
	case err != nil:
		return nil, s.explain(err)
	case info.Size() == 0:
		return nil, s.explain(damage("it is empty"))
	}
	if err := s.guard(s.verify); err != nil {
		return nil, err
	}
	if err := s.guard(s.lock); err != nil {
		return nil, err
	}
	return s, nil
}

// Close releases the file.
func (s *Store) Close() error {
	if db := s.file(); db != nil {
		return s.explain(db.Close())
	}
	return nil
}

func (s *Store) file() *bolt.DB {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.db
}

func (s *Store) lock() (err error) {
	s.db, err = bolt.Open(s.path, 0o600, &bolt.Options{Timeout: lockTimeout, FreelistType: bolt.FreelistMapType})
	return err
}

// read runs f unless there is no file yet.
func (s *Store) read(f func(*bolt.Tx) error) error {
	db := s.file()
	if db == nil {
		return nil
	}
	return s.guard(func() error { return db.View(f) })
}

func (s *Store) write(f func(*bolt.Tx) error) error {
	return s.guard(func() error {
		if err := s.ensureFile(); err != nil {
			return err
		}
		return s.file().Update(f)
	})
}

func (s *Store) ensureFile() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.db != nil {
		return nil
	}
	if s.dir == "" {
		return types.Errorf(types.ObjectNotInPrerequisiteState, "there is no data folder to keep views and roles in").
			WithHint("Start rootward serve with --data.")
	}
	if err := create(s.path); err != nil {
		return err
	}
	return s.lock()
}

// create makes the file under another name, so that a crash leaves none or all of it.
func create(path string) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	draft, err := os.CreateTemp(dir, FileName+".new-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err := errors.Join(draft.Close(), format(draft.Name())); err != nil {
		return err
	}
	// Unlike a rename, a link never replaces the file of another server.
	if err := os.Link(draft.Name(), path); err != nil {
		if _, statErr := os.Stat(path); statErr == nil {
			return fs.ErrExist
		}
		if err := os.Rename(draft.Name(), path); err != nil { // the file system has no links
			return err
		}
	}
	return errors.Join(syncFolder(dir), syncFolder(filepath.Dir(dir)))
}

func format(path string) error {
	db, err := bolt.Open(path, 0o600, nil)
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bolt.Tx) error {
		for _, name := range [][]byte{metaBucket, rolesBucket, viewsBucket} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		return tx.Bucket(metaBucket).Put(formatKey, []byte(strconv.Itoa(formatVersion)))
	})
	return errors.Join(err, db.Close())
}

func syncFolder(dir string) error {
	folder, err := os.Open(dir)
	if errors.Is(err, fs.ErrPermission) { // a parent that may be entered but not listed
		return nil
	} else if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

// damage says what is wrong with the file.
type damage string

func (d damage) Error() string { return string(d) }

// guard runs f and explains its failure. On a damaged page bbolt panics, or
// reads outside its memory map.
func (s *Store) guard(f func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = damage("a page cannot be read")
		}
		err = s.explain(err)
	}()
	return f()
}

func (s *Store) explain(err error) error {
	if _, explained := errors.AsType[*types.Error](err); explained || err == nil {
		return err
	}
	_, damaged := errors.AsType[damage](err)
	switch {
	case damaged, errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum), errors.Is(err, bolterrors.ErrVersionMismatch):
		return types.Errorf(types.DataCorrupted, "data file %q is damaged: %v", s.path, err).
			WithHint("Restore it from a backup, or move it away to start with no views and roles.")
	case errors.Is(err, bolterrors.ErrTimeout), errors.Is(err, fs.ErrExist):
		return types.Errorf(types.ObjectInUse, "data folder %q is in use by another server", s.dir).
			WithHint("Start this server with a folder of its own in --data.")
	case isFull(err):
		return types.Errorf(types.DiskFull, "no room to write data file %q: %v", s.path, err).
			WithHint("Free some disk space. What is stored is safe.")
	}
	return types.Errorf(types.IOError, "cannot use data file %q: %v", s.path, err)
}

// isFull goes by the text, which is all that bbolt keeps of some errors.
func isFull(err error) bool {
	for _, errno := range []syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG} {
		if strings.Contains(err.Error(), errno.Error()) {
			return true
		}
	}
	return false
}
