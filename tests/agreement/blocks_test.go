package agreement_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/types"
)

// A query without keys reads logs in blocks, and one with keys row by row.
func TestBlocksOfALogGiveWhatItsRowsGive(t *testing.T) {
	session := testserver.Session(t, testserver.Generate(t, world.Recipe{History: 700}))
	const calls = `count(*), count(humidity), sum(light), min(time), max(x), sum(floor), sum(nodeid + depth), max(temperature - humidity),
		count(*) FILTER (WHERE light > 300), median(temperature, method => 'list'), median(humidity, method => 'list')`
	for _, filter := range []string{
		"true", "humidity > 37", "nodeid = 44", "floor = 2 AND temperature > 22", "time > now() - interval '128 minutes'", "light % 50 = 7",
	} {
		inBlocks := testserver.Rows(t, session, fmt.Sprintf("SET clock = 'start'; SELECT %s FROM readings WHERE %s", calls, filter))
		byRow := testserver.Rows(t, session, fmt.Sprintf("SELECT %s FROM readings WHERE %s GROUP BY light >= 0", calls, filter))
		same := func(a, b types.Value) bool { return slices.Equal(types.AppendKey(nil, a), types.AppendKey(nil, b)) }
		if len(byRow) != 1 || !slices.EqualFunc(inBlocks[0], byRow[0], same) {
			t.Errorf("WHERE %s: in blocks %v, by row %v", filter, inBlocks, byRow)
		}
	}
}
