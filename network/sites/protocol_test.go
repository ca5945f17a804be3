package sites

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"testing"

	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/operators/fragment"
	"github.com/rootward/rootward/types"
)

var rewrite = flag.Bool("rewrite", false, "write testdata/v1.json anew")

// The messages embed Go structs of other packages, so renaming a field there
// would change the protocol. Sites and heads of different releases must agree.
func TestVersion1MessagesStillDecode(t *testing.T) {
	const path = "testdata/v1.json"
	var messages struct {
		Announcement announcement
		Request      request
		Reply        reply
	}
	if *rewrite {
		messages.Announcement = announcement{"north", network.Info{Columns: []types.Column{siteColumn}}, true}
		messages.Request = request{&waveRequest{}, "run", true, true}
		messages.Reply = reply{&network.Harvest{Partials: []fragment.Partial{{}}}, []network.Mote{{}}, []network.Link{{}}, true, &types.Error{}}
		text, err := json.Marshal(messages)
		if err == nil {
			err = os.WriteFile(path, append(text, '\n'), 0o600)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&messages); err != nil || messages.Announcement.Site != "north" {
		t.Errorf("decoded %+v: %v", messages, err)
	}
}
