package udp

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/network/internal/testplan"
	"github.com/rootward/rootward/network/packet"
	"github.com/rootward/rootward/types"
)

func attribute(t types.Type) packet.Column { return packet.Column{Name: "v", Type: t} }
func label(t types.Type) packet.Column     { return packet.Column{Name: "v", Type: t, Label: true} }

func announcedColumns(s *schema) []types.Column { return s.columns()[len(network.BuiltinColumns()):] }

func TestTheTypeOfAColumnOnWhichMotesDisagree(t *testing.T) {
	whole, fraction, truth, text := attribute(types.Int8), attribute(types.Float8), attribute(types.Bool), attribute(types.Text)
	for _, c := range []struct {
		motes []packet.Column
		want  types.Type
		lossy bool
	}{
		{[]packet.Column{whole, whole}, types.Int8, false},
		{[]packet.Column{whole, whole, fraction}, types.Float8, false},
		{[]packet.Column{whole, fraction, text}, types.Float8, true},
		{[]packet.Column{whole, text}, types.Int8, true},
		{[]packet.Column{truth, text}, types.Bool, true},
		{[]packet.Column{truth, truth, whole}, types.Bool, true},
		{[]packet.Column{text, text, whole}, types.Text, false},
		{[]packet.Column{label(types.Int8), label(types.Float8)}, types.Float8, false},
		{[]packet.Column{label(types.Int8), label(types.Int8), label(types.Text)}, types.Text, false},
		{[]packet.Column{label(types.Text), whole, whole}, types.Int8, true},
	} {
		for first := range c.motes {
			var log logBook
			s := newSchema(log.logger())
			for i := range c.motes {
				s.record(uint32(i), []packet.Column{c.motes[(first+i)%len(c.motes)]})
			}
			if got := announcedColumns(s); len(got) != 1 || got[0].Type != c.want || c.lossy && !strings.Contains(log.String(), "motes disagree") {
				t.Errorf("%v, from mote %d on, gives %v and the log %s", c.motes, first, got, &log)
			}
		}
	}
}

func TestAColumnOutlastsItsMote(t *testing.T) {
	s := newSchema(new(logBook).logger())
	for _, columns := range [][]packet.Column{{attribute(types.Float8)}, {attribute(types.Int8)}, nil} {
		if s.record(1, columns); len(announcedColumns(s)) != 1 || announcedColumns(s)[0].Type != types.Float8 {
			t.Errorf("after %v the columns are %v", columns, announcedColumns(s))
		}
	}
}

func TestAQueryEndsIfItsColumnChangesType(t *testing.T) {
	s := newSchema(new(logBook).logger())
	if s.record(1, []packet.Column{attribute(types.Float8)}); s.check(testplan.Sum("v")) != nil {
		t.Error("a plan of the right type is refused")
	}
	s.record(1, []packet.Column{attribute(types.Text)})
	if err := s.check(testplan.Sum("v")); err == nil || types.AsError(err).Code != types.DatatypeMismatch {
		t.Errorf("got %v", err)
	}
}

func TestBadColumnsAreIgnored(t *testing.T) {
	var log logBook
	s := newSchema(log.logger())
	s.record(1, []packet.Column{
		{Name: "", Type: types.Int8}, {Name: "nodeid", Type: types.Int8}, {Name: "Upper", Type: types.Int8}, {Name: "a\x00", Type: types.Int8},
		{Name: strings.Repeat("a", 64), Type: types.Int8}, {Name: "v", Type: 123456},
	})
	if got := announcedColumns(s); len(got) > 0 || !strings.Contains(log.String(), "ignored a column") {
		t.Errorf("got %v and the log %s", got, &log)
	}
	var many []packet.Column
	for i := range 2 * maxColumns {
		many = append(many, packet.Column{Name: fmt.Sprint("c", i), Type: types.Int8})
	}
	if s.record(1, many); len(s.columns()) != maxColumns {
		t.Errorf("there are %d columns", len(s.columns()))
	}
}
