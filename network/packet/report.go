package packet

import "iter"

// Form tells how a report may be combined with others.
type Form uint8

// The forms of report.
const (
	// FormTree is a summary for the parent alone.
	FormTree Form = iota
	// FormMultipath is a duplicate-insensitive summary, for every mote of the delta that hears it.
	FormMultipath
	// FormShared is a summary of which each of Parents takes an equal share.
	FormShared
	// FormRows is several motes' own results side by side. See [AppendRecord].
	FormRows
)

// WholeMote is what one mote adds to Heard in [FormShared], where motes are
// divided. In the other forms it adds 1.
const WholeMote = 1 << 20

// Report is a partial result on its way to the base station.
type Report struct {
	Form Form
	// Keep says that the sender will stay silent while its report stays the same.
	Keep bool
	// Heard counts the motes that reached the sender along the tree, itself included.
	Heard uint64
	// Counter counts all motes that Payload stands for, in [FormMultipath].
	Counter []byte
	Parents []uint32
	Payload []byte
}

// AppendPrefix appends the encoded report up to its payload, which runs to the end of the message.
func (p *Report) AppendPrefix(dst []byte) []byte {
	dst = appendNaturals(dst, p.Heard<<3|uint64(flag(p.Keep, 4))|uint64(p.Form))
	switch p.Form {
	case FormMultipath:
		dst = appendBytes(dst, p.Counter)
	case FormShared:
		dst = appendNaturals(appendNaturals(dst, len(p.Parents)), p.Parents...)
	}
	return dst
}

// Decode reads a report. It reuses the room in p.Parents.
func (p *Report) Decode(message []byte) (err error) {
	r := reader{src: message}
	first := r.uint64()
	p.Form, p.Keep, p.Heard = Form(first&3), first&4 != 0, first>>3
	p.Counter, p.Parents = nil, p.Parents[:0]
	switch p.Form {
	case FormMultipath:
		p.Counter = r.bytes()
	case FormShared:
		for range r.count() {
			p.Parents = append(p.Parents, r.uint32())
		}
		r.require(len(p.Parents) > 0)
	case FormRows:
		for records := r; records.at < len(message); {
			records.bytes()
			r.require(!records.failed)
		}
	}
	p.Payload, err = r.rest()
	return err
}

// AppendRecord appends one mote's result to the payload of a report in [FormRows].
func AppendRecord(payload, result []byte) []byte { return appendBytes(payload, result) }

// Records yields the results in the payload of a decoded report in [FormRows].
func Records(payload []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for r := (reader{src: payload}); r.at < len(payload); {
			if !yield(r.bytes()) {
				return
			}
		}
	}
}
