package fragment

import (
	"encoding/binary"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/sketch/coding"
)

// address names one summary of one group.
type address struct {
	scan, summary int
	group         string // the keys, as types.AppendKey writes them
}

// parameter is what a driver sends down to one summary.
//
// In a scan with keys, the address with no group holds what new groups start from.
type parameter struct {
	address
	// again says that the summary takes part in the waves after the first.
	again bool
	bytes []byte
}

func (p *Program) appendParameter(dst []byte, param parameter) []byte {
	head := uint64(param.summary*len(p.scans)+param.scan) << 1
	if param.again {
		head |= 1
	}
	dst = binary.AppendUvarint(dst, head)
	if len(p.scans[param.scan].Keys) > 0 {
		dst = appendSized(dst, []byte(param.group))
	}
	return appendSized(dst, param.bytes)
}

func (p *Program) readParameters(src []byte) ([]parameter, error) {
	var params []parameter
	_, src = p.splitGeneration(src)
	for len(src) > 0 {
		head, rest, err := readUvarint(src)
		if err != nil || len(p.scans) == 0 {
			return nil, coding.ErrCorrupt
		}
		scan, number := p.scans[head>>1%uint64(len(p.scans))], head>>1/uint64(len(p.scans))
		if number >= uint64(len(scan.Summaries)) {
			return nil, coding.ErrCorrupt
		}
		var group []byte
		if len(scan.Keys) > 0 {
			if group, rest, err = readSized(rest); err != nil {
				return nil, err
			}
		}
		param := parameter{address: address{scan.number, int(number), string(group)}, again: head&1 == 1}
		if param.bytes, src, err = readSized(rest); err != nil {
			return nil, err
		}
		if len(param.bytes) == 0 {
			param.bytes = nil
		}
		params = append(params, param)
	}
	return params, nil
}

// Relay returns the parameters that a mote passes to its children. They are
// those that it received, unless [Program.Relays].
func Relay(step Step) []byte {
	params, err := step.Program.readParameters(step.Params)
	if err != nil {
		return step.Params // the task reports the damage
	}
	generation, _ := step.Program.splitGeneration(step.Params)
	relayed := step.Program.appendGeneration(nil, generation)
	for _, param := range params {
		spec := &step.Program.scans[param.scan].Summaries[param.summary].Spec
		if spec.Tree.Relay != nil {
			var ctx summary.Context
			step.describe(&ctx, spec, param.bytes)
			if spec.Tree.Remembers {
				ctx.Memory = step.Memory.peek(param.address)
			}
			param.bytes = spec.Tree.Relay(&ctx)
		}
		relayed = step.Program.appendParameter(relayed, param)
	}
	return relayed
}

func appendSized(dst, bytes []byte) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(bytes))), bytes...)
}

func readSized(src []byte) (bytes, rest []byte, err error) {
	size, rest, err := readUvarint(src)
	if err != nil || size > uint64(len(rest)) {
		return nil, nil, coding.ErrTruncated
	}
	return rest[:size:size], rest[size:], nil
}

func readUvarint(src []byte) (uint64, []byte, error) {
	v, n := binary.Uvarint(src)
	if n <= 0 {
		return 0, nil, coding.ErrTruncated
	}
	return v, src[n:], nil
}
