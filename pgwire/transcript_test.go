package pgwire_test

import (
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"
	v2 "github.com/jackc/pgproto3/v2"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testpg"
	"github.com/rootward/rootward/types"
)

// PostgreSQL has the last word on the transcripts in testdata/postgres, so
// write their answers with -run TestPostgreSQLAgrees -rewrite.
func TestPostgreSQLAgreesWithTheTranscripts(t *testing.T) {
	replay(t, "testdata/postgres", fmt.Sprintf("127.0.0.1:%d", testpg.Start(t).Port))
}

func TestTranscripts(t *testing.T) {
	address := start(t, engine.Config{DataDir: t.TempDir()})
	replay(t, "testdata/postgres", address)
	replay(t, "testdata/rootward", address)
}

// replay gives each file a connection. Under "sql" each line is a simple query,
// and under "send" one message. Each ReadyForQuery ends a line of the answer.
func replay(t *testing.T, dir, address string) {
	datadriven.Walk(t, dir, func(t *testing.T, path string) {
		c := logIn(t, address)
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			c.t, c.positions = t, d.HasArg("positions")
			var answers []string
			for line := range strings.SplitSeq(d.Input, "\n") {
				if d.Cmd == "sql" {
					answers = append(answers, c.query(line))
				} else if c.send(parseMessage(t, line)); line == "Sync" {
					answers = append(answers, c.untilReady())
				}
			}
			return strings.Join(answers, "\n")
		})
	})
}

// parseMessage reads a line such as "Bind portal statement 1 0x0002 results=1".
// A dash is the empty name, and a value in hex is binary.
func parseMessage(t testing.TB, line string) v2.FrontendMessage {
	head, sql, _ := strings.Cut(line, ": ")
	words := strings.Fields(head)
	name := func(i int) string { return strings.TrimPrefix(words[i], "-") }
	switch words[0] {
	case "Parse":
		message := &v2.Parse{Name: name(1), Query: sql}
		for _, typeName := range words[2:] {
			declared, _ := types.Lookup(typeName)
			message.ParameterOIDs = append(message.ParameterOIDs, uint32(declared))
		}
		return message
	case "Bind":
		return parseBind(t, &v2.Bind{DestinationPortal: name(1), PreparedStatement: name(2)}, words[3:])
	case "Describe":
		return &v2.Describe{ObjectType: words[1][0], Name: name(2)}
	case "Close":
		return &v2.Close{ObjectType: words[1][0], Name: name(2)}
	case "Execute":
		limit, _ := strconv.Atoi(words[len(words)-1])
		return &v2.Execute{Portal: name(1), MaxRows: uint32(limit)}
	case "Sync":
		return &v2.Sync{}
	case "Query":
		return &v2.Query{String: sql}
	}
	t.Fatalf("unknown message: %s", line)
	return nil
}

func parseBind(t testing.TB, message *v2.Bind, words []string) *v2.Bind {
	for _, word := range words {
		if codes, ok := strings.CutPrefix(word, "results="); ok {
			for _, digit := range codes {
				message.ResultFormatCodes = append(message.ResultFormatCodes, int16(digit-'0'))
			}
			continue
		}
		value, format := []byte(word), int16(0)
		if digits, ok := strings.CutPrefix(word, "0x"); ok {
			var err error
			value, err = hex.DecodeString(digits)
			must(t, err)
			format = 1
		} else if word == "NULL" {
			value = nil
		}
		message.Parameters = append(message.Parameters, value)
		message.ParameterFormatCodes = append(message.ParameterFormatCodes, format)
	}
	return message
}
