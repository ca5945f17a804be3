package fragment

import (
	"bytes"
	"time"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// Limits on one task.
const (
	defaultMaxGroups = 16 << 10
	maxPayloadBytes  = 256 << 20
)

// pieceShift places, in an origin, the number that tells one mote's pieces apart.
const pieceShift = 44

// Step is one mote's part in one wave.
type Step struct {
	Program *Program
	Epoch   int64
	Time    time.Time
	Wave    int
	Seed    uint64
	Place   Place
	Params  []byte
	// Multipath says that the payload may travel by many paths.
	Multipath bool
	// Memory is the mote's own, and is needed if [Program.Remembers].
	Memory *Memory
	// Salt is added to origins, to keep those of different sites apart. It is a
	// multiple of 1<<32 below 1<<44.
	Salt uint64
	// MaxGroups is how many groups of a scan the mote can hold, or 0 for a
	// default. Further ones go into the payload early, without being merged.
	MaxGroups int
}

func (s *Step) describe(ctx *summary.Context, spec *summary.Spec, params []byte) {
	ctx.Spec, ctx.Place, ctx.Epoch, ctx.Wave, ctx.Seed, ctx.Params = spec, s.Place.Place, s.Epoch, s.Wave, s.Seed, params
	// Sites share a seed and may share ids, but their motes must not share their randomness.
	ctx.Place.Mote += uint32(s.Salt>>32) * 0x9e3779b1
}

// atBase reports whether the payload crosses no radio, so that nothing need be given up.
func (s *Step) atBase() bool { return s.Place.Depth == 0 }

// origin names one piece of what a mote sends in this wave.
func (s *Step) origin(mote uint64, piece int) uint64 {
	return mote + s.Salt + uint64(piece)<<pieceShift
}

// Task computes one mote's payload for one wave: Reset, then Sample and Absorb
// in any order, then Emit. One task may serve many motes in turn, and then
// seldom allocates. The zero value is ready.
//
// An error, such as a division by zero, takes the place of the payload and so
// reaches the base station.
type Task struct {
	step    Step
	parts   []part
	readers []*reader

	paramBytes []byte
	params     map[address]parameter
	generation uint64

	early        []byte // sections that are already encoded
	pieces       int    // how many of them hold this mote's own readings
	summaryBytes int
	failure      *types.Error
}

// part is a task's state for one scan.
type part interface {
	reset()
	// wanted reports whether the scan has a part in this wave.
	wanted() bool
	// absorb reads the body of a section, and returns what follows it.
	absorb(s section, src []byte, from sender) ([]byte, error)
	emit(dst []byte) ([]byte, error)
}

// sender describes the section of a partial result that is being absorbed.
type sender struct {
	origin uint64
	shares int
}

// Reset starts a step.
func (t *Task) Reset(step Step) {
	changed := step.Program != t.step.Program
	t.step, t.early, t.pieces, t.summaryBytes, t.failure = step, t.early[:0], 0, 0, nil
	if changed {
		t.build()
	}
	if changed || !bytes.Equal(step.Params, t.paramBytes) {
		t.fail(t.readParams())
	}
	if step.Memory != nil {
		step.Memory.advance(step.Epoch)
	}
	for _, part := range t.parts {
		part.reset()
	}
}

func (t *Task) build() {
	t.parts, t.readers = nil, nil
	for _, scan := range t.step.Program.scans {
		if scan.Grouped {
			groups := newGroups(t, scan)
			reader := newReader(scan, groups.add)
			if scan.Log && len(scan.Keys) == 0 {
				reader.request.Block = newBlock(reader, groups)
			}
			t.parts, t.readers = append(t.parts, groups), append(t.readers, reader)
		} else {
			rows := &batches{task: t, scan: scan}
			t.parts, t.readers = append(t.parts, rows), append(t.readers, newReader(scan, rows.add))
		}
	}
}

func (t *Task) readParams() error {
	t.paramBytes = bytes.Clone(t.step.Params)
	t.generation, _ = t.step.Program.splitGeneration(t.paramBytes)
	clear(t.params)
	params, err := t.step.Program.readParameters(t.paramBytes)
	if err != nil {
		t.paramBytes = nil
	}
	if t.params == nil && len(params) > 0 {
		t.params = map[address]parameter{}
	}
	for _, param := range params {
		t.params[param.address] = param
	}
	return err
}

// everything reports whether all scans and summaries have a part in this wave.
func (t *Task) everything() bool { return t.step.Wave == 0 || t.step.Program.steady }

func (t *Task) fail(err error) {
	if err != nil && t.failure == nil {
		t.failure = asFailure(err)
	}
}

// Sample adds the mote's own readings.
func (t *Task) Sample(source Source) {
	for i, reader := range t.readers {
		if t.failure == nil && t.parts[i].wanted() {
			t.fail(reader.read(source, t.step.Place, t.step.Epoch, t.step.Time))
		}
	}
}

// Current reports whether a payload that was kept from an earlier wave can still
// be absorbed. If not, the motes that it stands for have not been heard.
func (t *Task) Current(payload []byte) bool { return t.step.Program.isCurrent(payload, t.generation) }

// Absorb adds what another mote sent. It returns an error only if the payload
// is damaged; the query then fails, since some of the payload may have been added.
func (t *Task) Absorb(partial Partial) error {
	if t.failure != nil {
		return nil
	}
	t.fail(t.step.Program.eachSection(partial.Payload, t.generation, func(piece int, s section, body []byte) ([]byte, error) {
		return t.parts[s.scan].absorb(s, body, sender{t.step.origin(partial.Origin, piece), partial.Shares})
	}))
	if t.fail(t.checkSize()); t.failure != nil && t.failure.Code == types.DataCorrupted {
		return t.failure
	}
	return nil
}

// Emit appends the payload, which is empty if there is nothing to report. It ends the step.
func (t *Task) Emit(dst []byte) []byte {
	start := len(dst)
	dst = t.step.Program.appendGeneration(dst, t.generation)
	body := len(dst)
	dst = append(dst, t.early...)
	for _, part := range t.parts {
		if t.failure == nil {
			var err error
			dst, err = part.emit(dst)
			t.fail(err)
		}
	}
	if len(dst)-start > maxPayloadBytes {
		t.fail(errTooMuch())
	}
	if t.failure != nil {
		t.summaryBytes = 0
		return appendFailure(dst[:body], t.failure)
	}
	if len(dst) == body {
		return dst[:start]
	}
	return dst
}

// SummaryBytes returns how much of the last payload is summaries and rows, without keys and framing.
func (t *Task) SummaryBytes() int { return t.summaryBytes }

// ownOrigin returns a new name for some of the mote's own readings.
func (t *Task) ownOrigin() uint64 {
	t.pieces++
	return t.step.origin(uint64(t.step.Place.Mote), t.pieces-1)
}

func (t *Task) checkSize() error {
	if len(t.early) > maxPayloadBytes {
		return errTooMuch()
	}
	return nil
}

func errTooMuch() error {
	return types.Errorf(types.ProgramLimitExceeded, "a mote would have to send more than %d MB", maxPayloadBytes>>20).
		WithHint("Ask for an aggregate with epsilon above 0, or for fewer rows or groups.")
}
