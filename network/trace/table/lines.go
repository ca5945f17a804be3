package table

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The limits on one file.
const (
	MaxLineBytes = 8 << 20
	// MaxUnpackedBytes is the default of [Options.MaxBytes].
	MaxUnpackedBytes = 4 << 30
)

// lines reads a file's text line by line, unpacked and decoded.
type lines struct {
	scanner   *bufio.Scanner
	number    int
	bytesLeft int64
	maxBytes  int64
	// guessedAt is the first line that was not UTF-8, and so was read as Windows-1252.
	guessedAt int
}

func newLines(r io.Reader, o Options) (*lines, error) {
	in := bufio.NewReaderSize(r, 64<<10)
	if hasPrefix(in, "\x1f\x8b") {
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("damaged gzip data: %w", err)
		}
		in = bufio.NewReaderSize(unpacked, 64<<10)
	}
	if hasPrefix(in, "PK\x03\x04") || hasPrefix(in, "\xd0\xcf\x11\xe0") {
		return nil, errors.New("this is a workbook or a zip archive; save it as CSV, or unpack it")
	}
	text := io.Reader(in)
	if e, err := detectEncoding(in, o.Encoding); err != nil {
		return nil, err
	} else if e != nil {
		text = e.NewDecoder().Reader(in)
	}
	l := &lines{scanner: bufio.NewScanner(text), maxBytes: o.MaxBytes}
	if l.maxBytes == 0 {
		l.maxBytes = MaxUnpackedBytes
	}
	l.bytesLeft = l.maxBytes
	l.scanner.Buffer(make([]byte, 64<<10), MaxLineBytes)
	l.scanner.Split(scanLine)
	return l, nil
}

func hasPrefix(in *bufio.Reader, prefix string) bool {
	head, _ := in.Peek(len(prefix)) // a failed read shows again when scanning
	return string(head) == prefix
}

// detectEncoding returns nil for UTF-8.
func detectEncoding(in *bufio.Reader, name string) (encoding.Encoding, error) {
	head, _ := in.Peek(4) // a failed read shows again when scanning
	switch {
	case hasPrefix(in, "\xef\xbb\xbf"):
		return nil, nil
	case hasPrefix(in, "\xff\xfe\x00\x00"), hasPrefix(in, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case hasPrefix(in, "\xff\xfe"), len(head) == 4 && head[0] != 0 && head[1] == 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case hasPrefix(in, "\xfe\xff"), len(head) == 4 && head[0] == 0 && head[1] != 0 && head[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), nil
	case name == "" || Key(name) == "utf8":
		return nil, nil
	}
	return codePage(name)
}

var codePageAliases = strings.NewReplacer("ibmcodepage", "", "windowscodepage", "", "windows", "", "cp", "", "ibm", "", "latin1", "iso88591", "latin2", "iso88592", "latin9", "iso885915", "macroman", "macintosh")

func codePage(name string) (encoding.Encoding, error) {
	for _, e := range charmap.All {
		if known, ok := e.(fmt.Stringer); ok && codePageAliases.Replace(Key(known.String())) == codePageAliases.Replace(Key(name)) {
			return e, nil
		}
	}
	return nil, fmt.Errorf("--encoding %q is not known; write a code page such as windows-1250, iso-8859-2, cp850 or macintosh", name)
}

// scanLine splits at LF, CRLF and a lone CR.
func scanLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// next returns the next line, or io.EOF.
func (l *lines) next() (string, error) {
	l.number++
	if !l.scanner.Scan() {
		switch err := l.scanner.Err(); {
		case err == nil:
			return "", io.EOF
		case errors.Is(err, bufio.ErrTooLong):
			return "", fmt.Errorf("the line is longer than the limit of %d MiB", MaxLineBytes>>20)
		case errors.Is(err, io.ErrUnexpectedEOF):
			return "", errors.New("the file is cut short")
		default:
			return "", err
		}
	}
	line := l.scanner.Bytes()
	if l.bytesLeft -= int64(len(line)) + 1; l.bytesLeft < 0 {
		return "", tooLarge(l.maxBytes)
	}
	if !utf8.Valid(line) {
		line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // every byte has a meaning
		if l.guessedAt == 0 {
			l.guessedAt = l.number
		}
	}
	// Joined files have byte-order marks inside, and loggers that lose power leave NULs.
	text := strings.Trim(string(line), "\ufeff\x00\x1a")
	if strings.IndexByte(text, 0) >= 0 {
		return "", errors.New("this is not text: it holds a NUL byte")
	}
	return text, nil
}

func tooLarge(limit int64) error {
	return fmt.Errorf("the file unpacks to more than the limit of %d MiB; raise --max-trace-mb, or split it", limit>>20)
}
