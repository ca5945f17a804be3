package store

import (
	"bytes"
	"errors"
	"fmt"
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
	info, err := os.Stat(s.path)
	if err != nil {
		return err
	}
	return db.View(func(tx *bolt.Tx) error {
		if info.Size() < tx.Size() {
			return damage("it is cut short")
		}
		if err := s.checkFormat(tx); err != nil {
			return err
		}
		// These come first, because bbolt's own check trusts the lengths that it
		// reads, and runs where no fault can be caught.
		if err := checkPages(tx); err != nil {
			return err
		}
		if err := tx.ForEach(checkBucket); err != nil {
			return err
		}
		for fault := range tx.Check() {
			if err == nil {
				err = damage(fault.Error())
			}
		}
		return err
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

// checkPages finds pages that claim to run past the end of the file.
func checkPages(tx *bolt.Tx) error {
	pages := int(tx.Size()) / tx.DB().Info().PageSize
	for id := 2; id < pages; id++ {
		page, err := tx.Page(id)
		if err != nil {
			return err
		}
		if page.Type == "free" {
			continue
		}
		if id += page.OverflowCount; id >= pages {
			return damage("a page runs past its end")
		}
	}
	return nil
}

// checkBucket finds records that have vanished or that no search would find,
// which their checksums cannot show.
func checkBucket(name []byte, bucket *bolt.Bucket) error {
	if bucket == nil {
		return damage("a bucket is not marked as one")
	}
	var count uint64
	cursor := bucket.Cursor()
	for key, _ := cursor.First(); key != nil && count <= bucket.Sequence(); key, _ = cursor.Next() {
		if bucket.Get(key) == nil {
			return damage("its keys are out of order")
		}
		count++
	}
	if count != bucket.Sequence() && !bytes.Equal(name, metaBucket) {
		return damage(fmt.Sprintf("bucket %.40q does not hold its %d records", name, bucket.Sequence()))
	}
	return nil
}
