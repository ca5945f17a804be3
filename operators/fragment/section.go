package fragment

import (
	"encoding/binary"
	"errors"
	"strings"

	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// A payload is any number of sections, after a generation if the program is steady.
// A section starts with a varint that holds its layout, its
// scan and how many groups or rows follow. The same scan, and the same group, may come again.
type section struct {
	layout layout
	scan   int
	count  int
}

type layout uint8

const (
	// treeLayout has groups, each with its keys and the tree form of every summary, or a batch of rows.
	treeLayout layout = iota
	// multipathLayout has the duplicate-insensitive forms, or a batch of rows with its origin.
	multipathLayout
	// mixedLayout has, in each group, a mask that says which forms follow.
	mixedLayout
	// failureLayout has a SQLSTATE and a message.
	failureLayout

	layoutBits = 2
)

func (p *Program) appendSection(dst []byte, s section) []byte {
	return binary.AppendUvarint(dst, uint64((s.count-1)*len(p.scans)+s.scan)<<layoutBits|uint64(s.layout))
}

func (p *Program) readSection(src []byte) (section, []byte, error) {
	head, rest, err := readUvarint(src)
	scans := uint64(len(p.scans))
	if err != nil || scans == 0 || head>>layoutBits/scans >= uint64(max(len(src), maxBatchRows)) {
		return section{}, nil, coding.ErrCorrupt
	}
	return section{
		layout: layout(head & (1<<layoutBits - 1)),
		scan:   int(head >> layoutBits % scans),
		count:  int(head>>layoutBits/scans) + 1,
	}, rest, nil
}

// appendGeneration starts a steady program's parameters or payload. Under other programs
// payloads are not reused across a change of parameters, so they need no generation.
func (p *Program) appendGeneration(dst []byte, generation uint64) []byte {
	if !p.steady {
		return dst
	}
	return binary.AppendUvarint(dst, generation)
}

// splitGeneration inverts appendGeneration. Nothing at all is of generation 0.
func (p *Program) splitGeneration(src []byte) (generation uint64, rest []byte) {
	if !p.steady {
		return 0, src
	}
	generation, n := binary.Uvarint(src)
	return generation, src[max(n, 0):]
}

func (p *Program) isCurrent(payload []byte, generation uint64) bool {
	own, _ := p.splitGeneration(payload)
	return own == generation || len(payload) == 0
}

// eachSection has read consume the body of each section. It returns the failure that the payload carries, if any.
func (p *Program) eachSection(payload []byte, generation uint64, read func(piece int, s section, body []byte) ([]byte, error)) error {
	if !p.isCurrent(payload, generation) {
		return errors.New("it was made under earlier parameters")
	}
	_, payload = p.splitGeneration(payload)
	for piece := 0; len(payload) > 0; piece++ {
		s, body, err := p.readSection(payload)
		if err != nil {
			return err
		}
		if s.layout == failureLayout {
			return readFailure(body)
		}
		if payload, err = read(piece, s, body); err != nil {
			return err
		}
	}
	return nil
}

// The sizes of the parts of a failure.
const (
	codeBytes       = 5
	maxMessageBytes = 200
)

func appendFailure(dst []byte, failure *types.Error) []byte {
	dst = append(dst, byte(failureLayout))
	dst = appendSized(dst, []byte(string(failure.Code)+clip(failure.Message)))
	return appendSized(dst, []byte(clip(failure.Hint)))
}

func clip(text string) string { return strings.ToValidUTF8(text[:min(len(text), maxMessageBytes)], "") }

// readFailure returns the error that a section carries, or that the section is damaged.
func readFailure(src []byte) error {
	text, rest, err := readSized(src)
	if err != nil || len(text) < codeBytes || strings.Trim(string(text[:codeBytes]), "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" {
		return coding.ErrCorrupt
	}
	hint, _, err := readSized(rest)
	if err != nil {
		return err
	}
	return &types.Error{Code: types.Code(text[:codeBytes]), Message: clip(string(text[codeBytes:])), Hint: clip(string(hint))}
}

// asFailure gives an error its SQLSTATE. One that has none came from a decoder.
func asFailure(err error) *types.Error {
	if failure, ok := errors.AsType[*types.Error](err); ok {
		return failure
	}
	return types.AsError(damaged("partial result", err))
}
