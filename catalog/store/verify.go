package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"syscall"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/rootward/rootward/types"
)

// verify reads the file's whole structure, without the right to write, since
// writing to a damaged tree would spread the damage.
func (s *Store) verify() error {
	db, err := bolt.Open(s.path, 0, &bolt.Options{ReadOnly: true, PreLoadFreelist: true, Timeout: lockTimeout})
	if err != nil {
		_, ofPath := errors.AsType[*fs.PathError](err)
		_, ofSystem := errors.AsType[syscall.Errno](err)
		if ofPath || ofSystem || errors.Is(err, bolterrors.ErrTimeout) {
			return err
		}
		return damage(err.Error())
	}
	defer db.Close()
	file, err := os.Open(s.path)
	if err != nil {
		return err
	}
	defer file.Close()
	return db.View(func(tx *bolt.Tx) error {
		if _, err := file.ReadAt(make([]byte, 1), tx.Size()-1); errors.Is(err, io.EOF) {
			return damage("it is cut short")
		}
		if err := checkPages(tx, file); err != nil {
			return err
		}
		if err := s.checkFormat(tx); err != nil {
			return err
		}
		var fault error
		for err := range tx.Check() {
			fault = cmp.Or(fault, error(damage(err.Error())))
		}
		if fault != nil {
			return fault
		}
		return tx.ForEach(checkCount)
	})
}

func (s *Store) checkFormat(tx *bolt.Tx) error {
	if tx.Bucket(metaBucket) == nil {
		return damage("it names no format")
	}
	version, err := strconv.Atoi(string(tx.Bucket(metaBucket).Get(formatKey)))
	switch {
	case err != nil || version < 1:
		return damage("it names no format")
	case version > formatVersion:
		return types.Errorf(types.FeatureNotSupported, "data file %q has format %d, and this Rootward reads formats up to %d",
			s.path, version, formatVersion).WithHint("Run a newer Rootward, or choose another folder with --data.")
	case tx.Bucket(rolesBucket) == nil || tx.Bucket(viewsBucket) == nil:
		return damage("its roles or views are missing")
	}
	return nil
}

// checkCount finds records that have vanished, which no checksum could show.
func checkCount(name []byte, bucket *bolt.Bucket) error {
	if bucket == nil {
		return damage("a bucket is not marked as one")
	}
	if uint64(bucket.Stats().KeyN) != bucket.Sequence() && !bytes.Equal(name, metaBucket) {
		return damage(fmt.Sprintf("bucket %.40q does not hold its %d records", name, bucket.Sequence()))
	}
	return nil
}
