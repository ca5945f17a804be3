package store

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	bolt "go.etcd.io/bbolt"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(key, content []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, content)
}

// put stores content followed by its checksum. A bucket's sequence number
// counts its records.
func put(bucket *bolt.Bucket, key, content []byte) error {
	if bucket.Get(key) == nil {
		if _, err := bucket.NextSequence(); err != nil {
			return err
		}
	}
	return bucket.Put(key, binary.BigEndian.AppendUint32(content, checksum(key, content)))
}

func remove(bucket *bolt.Bucket, key []byte) error {
	if bucket.Get(key) == nil {
		return nil
	}
	if err := bucket.SetSequence(bucket.Sequence() - 1); err != nil {
		return err
	}
	return bucket.Delete(key)
}

// contentOf checks a record that put stored.
func contentOf(key, record []byte) ([]byte, error) {
	end := len(record) - crc32.Size
	if end < 0 || binary.BigEndian.Uint32(record[end:]) != checksum(key, record[:end]) {
		return nil, damage(fmt.Sprintf("record %.32x fails its checksum", key))
	}
	return record[:end], nil
}

func numberKey(n int64) []byte  { return binary.BigEndian.AppendUint64(nil, uint64(n)) }
func numberOf(key []byte) int64 { return int64(binary.BigEndian.Uint64(key)) }
