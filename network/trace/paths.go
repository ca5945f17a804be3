package trace

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var notTraces = []string{".md", ".rst", ".pdf", ".html", ".png", ".jpg", ".xls", ".xlsx", ".ini", ".db", ".bak"}

// traceFiles expands folders and globs. listed tells whether there were any.
func (l *loader) traceFiles() (paths []string, listed bool, err error) {
	for _, pattern := range l.Traces {
		info, err := os.Stat(pattern)
		if err == nil && !info.IsDir() {
			paths = append(paths, pattern)
			continue
		}
		matches := []string{pattern}
		if err != nil {
			if matches, _ = filepath.Glob(pattern); len(matches) == 0 { // a bad pattern matches nothing
				return nil, false, err
			}
		}
		before := len(paths)
		for _, root := range matches {
			if paths, err = l.appendFolder(paths, root); err != nil {
				return nil, false, err
			}
		}
		if listed = true; len(paths) == before {
			return nil, false, fmt.Errorf("%s holds no trace", pattern)
		}
	}
	return paths, listed, nil
}

func (l *loader) appendFolder(paths []string, root string) ([]string, error) {
	if info, err := os.Stat(root); err == nil && info.IsDir() {
		root += string(filepath.Separator) // so that a link to a folder is followed
	}
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := strings.ToLower(entry.Name())
		hidden := path != root && (name[0] == '.' || name[0] == '~' || name == "__macosx")
		switch {
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden || entry.IsDir() || sameFile(path, l.Positions) || sameFile(path, l.Links):
		case slices.Contains(notTraces, filepath.Ext(name)) || strings.HasPrefix(name, "readme") || strings.HasPrefix(name, "licen"):
			l.report.noticef("%s was not read as a trace", path)
		default:
			paths = append(paths, path)
		}
		return nil
	})
	return paths, err
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
