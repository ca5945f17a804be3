package store

import (
	"encoding/binary"
	"io"

	bolt "go.etcd.io/bbolt"
)

// The layout of bbolt's pages.
const (
	headerBytes  = 16 // of a page, of one of its elements, and of a bucket
	branchPage   = 1
	leafPage     = 2
	bucketInLeaf = 1
)

var (
	native      = binary.NativeEndian
	errBadPages = damage("its pages do not form a tree")
)

// pageWalk checks that a file's pages form a tree, and that all lengths stay
// inside their pages. bbolt trusts both, even in its own check, so that one
// wrong bit can send it round a loop or outside its memory map.
type pageWalk struct {
	file      io.ReaderAt
	pageBytes uint64
	seen      []bool
}

func checkPages(tx *bolt.Tx, file io.ReaderAt) error {
	pageBytes := tx.DB().Info().PageSize
	w := &pageWalk{file, uint64(pageBytes), make([]bool, int(tx.Size())/pageBytes)}
	if err := w.visit(uint64(tx.Cursor().Bucket().Root())); err != nil {
		return err
	}
	for id := 2; id < len(w.seen); id++ {
		if w.seen[id] {
			continue
		}
		page, err := tx.Page(id)
		if err != nil {
			return err
		}
		if page.Type == "freelist" {
			if id += page.OverflowCount; id >= len(w.seen) {
				return errBadPages
			}
		}
	}
	return nil
}

func (w *pageWalk) visit(id uint64) error {
	page, err := w.read(id, 1)
	if err != nil {
		return err
	}
	if overflow := uint64(native.Uint32(page[12:])); overflow > 0 {
		rest, err := w.read(id+1, overflow)
		if err != nil {
			return err
		}
		page = append(page, rest...)
	}
	if native.Uint16(page[8:]) == branchPage {
		return w.visitBranch(page)
	}
	return w.visitLeaf(page)
}

func (w *pageWalk) read(first, count uint64) ([]byte, error) {
	if pages := uint64(len(w.seen)); first < 2 || first >= pages || count > pages-first {
		return nil, errBadPages
	}
	for id := first; id < first+count; id++ {
		if w.seen[id] {
			return nil, errBadPages
		}
		w.seen[id] = true
	}
	pages := make([]byte, count*w.pageBytes)
	_, err := w.file.ReadAt(pages, int64(first*w.pageBytes))
	return pages, err
}

// eachElement calls visit with the page from each element on.
func eachElement(page []byte, visit func(element []byte) error) error {
	count := int(native.Uint16(page[10:]))
	if (count+1)*headerBytes > len(page) {
		return errBadPages
	}
	for i := 1; i <= count; i++ {
		if err := visit(page[i*headerBytes:]); err != nil {
			return err
		}
	}
	return nil
}

func word(element []byte, i int) uint64 { return uint64(native.Uint32(element[4*i:])) }

// A branch's element is the offset and length of a key, and a child's page.
func (w *pageWalk) visitBranch(page []byte) error {
	if native.Uint16(page[10:]) == 0 {
		return errBadPages
	}
	return eachElement(page, func(element []byte) error {
		if word(element, 0)+word(element, 1) > uint64(len(element)) {
			return errBadPages
		}
		return w.visit(native.Uint64(element[8:]))
	})
}

// A leaf's element is flags, the offset and length of a key, and the length of
// its value. A bucket's value names its root page, or else holds that page.
func (w *pageWalk) visitLeaf(page []byte) error {
	if len(page) < headerBytes || native.Uint16(page[8:]) != leafPage {
		return errBadPages
	}
	return eachElement(page, func(element []byte) error {
		start := word(element, 1) + word(element, 2)
		end := start + word(element, 3)
		switch {
		case end > uint64(len(element)):
			return errBadPages
		case word(element, 0)&bucketInLeaf == 0:
			return nil
		case end-start < headerBytes:
			return errBadPages
		case native.Uint64(element[start:]) == 0:
			return w.visitLeaf(element[start+headerBytes : end])
		}
		return w.visit(native.Uint64(element[start:]))
	})
}
