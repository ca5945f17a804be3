package fragment

import (
	"math"

	"github.com/rootward/rootward/operators/aggregate"
	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/sketch/coding"
	"github.com/rootward/rootward/types"
)

// Version names the encoding of plans, and with it that of parameters and payloads.
//
// A plan is this byte, its structure as a stream of bits, and then each of its
// expressions in the order of the structure.
const Version = 1

// maxSize bounds the sizes that a plan may ask of a summary.
const maxSize = 1 << 24

// Encode returns the plan as it goes on the air. It fails if a mote cannot run an expression.
func (p *Plan) Encode() ([]byte, error) {
	w := coding.NewWriter([]byte{Version})
	w.Bool(p.Fractional)
	w.Bool(p.Steady)
	w.Gamma(uint64(len(p.Scans)))
	var exprs []byte
	for _, scan := range p.Scans {
		if scan = scan.packed(); p.Collect {
			scan = scan.raw()
		}
		writeScan(&w, &scan)
		for _, e := range scan.exprs() {
			if w.Bool(*e != nil); *e == nil {
				continue
			}
			var err error
			if exprs, err = expr.Encode(exprs, *e); err != nil {
				return nil, err
			}
		}
	}
	return append(w.Bytes(), exprs...), nil
}

func writeScan(w *coding.Writer, s *Scan) {
	w.Bool(s.Log)
	w.Bool(s.Grouped)
	summary.WriteColumns(w, s.Columns)
	w.Gamma(uint64(len(s.Keys)))
	if s.Grouped {
		w.Gamma(uint64(len(s.Summaries)))
		for i := range s.Summaries {
			writeSummary(w, &s.Summaries[i])
		}
		return
	}
	if s.Limit <= 0 || s.Limit > maxBatchRows {
		w.Gamma(0)
		return
	}
	w.Gamma(uint64(s.Limit))
	w.Gamma(uint64(len(s.OrderBy)))
	for _, key := range s.OrderBy {
		w.Gamma(uint64(key.Key))
		w.Bool(key.Descending)
		w.Bool(key.NullsFirst)
	}
}

func (s *Summary) shares() [5]*float64 {
	return [...]*float64{&s.Spec.Epsilon, &s.Spec.Confidence, &s.Spec.RelativeError, &s.Spec.Deadband, &s.Deadband}
}

func writeSummary(w *coding.Writer, s *Summary) {
	w.Bits(uint64(s.Spec.Tree.ID), 8)
	if w.Bool(s.Spec.Multipath != nil); s.Spec.Multipath != nil {
		w.Bits(uint64(s.Spec.Multipath.ID), 8)
	}
	for _, share := range s.shares() {
		if w.Bool(*share != 0); *share != 0 {
			w.Float(*share)
		}
	}
	w.Delta(uint64(s.Spec.MaxBytes))
	w.Delta(uint64(s.Spec.Size))
	w.Bool(s.Spec.Incremental)
	w.Gamma(uint64(len(s.fields())))
}

// Decode reads an encoded plan, and checks all that a [Task] relies on.
func Decode(src []byte) (*Program, error) {
	if len(src) == 0 {
		return nil, damaged("plan", coding.ErrTruncated)
	}
	if src[0] != Version {
		return nil, types.Errorf(types.FeatureNotSupported, "the plan has version %d, and this mote runs version %d", src[0], Version).
			WithHint("Run the same release of Rootward on the server and on the motes.")
	}
	r := coding.NewReader(src[1:])
	fractional, steady := r.Bool(), r.Bool()
	scans := make([]Scan, r.Count(r.Gamma(), 8))
	present := make([][]*expr.Expr, len(scans))
	for i := range scans {
		readScan(&r, &scans[i])
		for _, e := range scans[i].exprs() {
			if r.Bool() {
				present[i] = append(present[i], e)
			}
		}
	}
	rest, err := r.Rest()
	for i := 0; i < len(scans) && err == nil; i++ {
		if rest, err = readExprs(rest, &scans[i], present[i]); err == nil {
			err = scans[i].check()
		}
	}
	if err == nil && len(rest) > 0 {
		err = coding.ErrCorrupt
	}
	if err != nil {
		return nil, damaged("plan", err)
	}
	return newProgram(scans, fractional, steady), nil
}

func damaged(what string, cause error) error {
	return types.Errorf(types.DataCorrupted, "a %s from the network cannot be read: %v", what, cause)
}

func readScan(r *coding.Reader, s *Scan) {
	s.Log, s.Grouped, s.Columns = r.Bool(), r.Bool(), summary.NextColumns(r)
	s.Keys = make([]expr.Expr, r.Count(r.Gamma(), 8))
	if s.Grouped {
		s.Summaries = make([]Summary, r.Count(r.Gamma(), 16))
		for i := range s.Summaries {
			readSummary(r, &s.Summaries[i])
		}
		return
	}
	if s.Limit = int(r.AtMost(r.Gamma(), maxBatchRows)); s.Limit == 0 {
		return
	}
	s.OrderBy = make([]SortKey, r.Count(r.Gamma(), 3))
	for i := range s.OrderBy {
		s.OrderBy[i] = SortKey{Key: int(r.AtMost(r.Gamma(), math.MaxInt32)), Descending: r.Bool(), NullsFirst: r.Bool()}
	}
}

func readSummary(r *coding.Reader, s *Summary) {
	s.Spec.Tree = readKind(r)
	if r.Bool() {
		s.Spec.Multipath = readKind(r)
	}
	for _, share := range s.shares() {
		if r.Bool() {
			*share = r.Float()
		}
	}
	s.Spec.MaxBytes = int(r.AtMost(r.Delta(), maxSize))
	s.Spec.Size = int(r.AtMost(r.Delta(), maxSize))
	s.Spec.Incremental = r.Bool()
	if fields := r.Count(r.Gamma(), 8); fields > 0 {
		s.Input = &expr.Row{Fields: make([]expr.Expr, fields)}
	}
}

func readKind(r *coding.Reader) *summary.Kind {
	id := uint8(r.Bits(8))
	kind := aggregate.KindByID(id)
	if kind == nil {
		r.Fail(types.Errorf(types.DataCorrupted, "there is no summary of kind %d", id))
	}
	return kind
}

func readExprs(src []byte, s *Scan, places []*expr.Expr) ([]byte, error) {
	slotTypes := make([]types.Type, len(s.Columns))
	for i, column := range s.Columns {
		slotTypes[i] = column.Type
	}
	for _, place := range places {
		var err error
		if *place, src, err = expr.Decode(src, slotTypes); err != nil {
			return nil, err
		}
	}
	return src, nil
}
