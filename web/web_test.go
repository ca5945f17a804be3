package web

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/testenv/testserver"
	"github.com/rootward/rootward/network/world"
)

func serve(t testing.TB, w *world.World, password string) (*httptest.Server, *engine.Engine) {
	t.Helper()
	e := testserver.Engine(t, engine.Config{Network: testserver.Simulate(t, w), Password: password, DataDir: t.TempDir()})
	server := httptest.NewServer(Handler(e, []string{"gateway"}))
	t.Cleanup(server.Close)
	return server, e
}

type exchange struct {
	name, route, body string
	change            func(*http.Request)
	status            int
	want              string
}

func check(t *testing.T, server *httptest.Server, exchanges []exchange) {
	t.Helper()
	for _, x := range exchanges {
		method, path, _ := strings.Cut(x.route, " ")
		request, err := http.NewRequestWithContext(t.Context(), method, server.URL+path, strings.NewReader(x.body))
		if err != nil {
			t.Fatal(err)
		}
		if x.change != nil {
			x.change(request)
		}
		response, err := server.Client().Do(request)
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(response.Body)
		_ = response.Body.Close()
		if err != nil || response.StatusCode != x.status || !strings.Contains(string(body), x.want) {
			t.Errorf("%s: %d %.300s, %v; want %d with %s", x.name, response.StatusCode, body, err, x.status, x.want)
		}
	}
}

func header(name, value string) func(*http.Request) {
	return func(r *http.Request) { r.Header.Set(name, value) }
}

func host(name string) func(*http.Request) { return func(r *http.Request) { r.Host = name } }

func as(user, password string) func(*http.Request) {
	return func(r *http.Request) { r.SetBasicAuth(user, password) }
}

func TestOtherSitesAreKeptOut(t *testing.T) {
	server, _ := serve(t, testserver.Generate(t, world.Recipe{Topology: "line:3"}), "")
	const query = `{"sql": "SELECT count(*) FROM sensors"}`
	check(t, server, []exchange{
		{"a program", "POST /api/query", query, nil, 200, `{"row":["3"]}`},
		{"the page itself", "POST /api/query", query, header("Origin", server.URL), 200, `{"row":["3"]}`},
		{"another origin", "POST /api/query", query, header("Origin", "http://other.example"), 403, "other origins"},
		{"another port", "POST /api/query", query, header("Origin", "http://127.0.0.1:1"), 403, "other origins"},
		{"a sandboxed page", "POST /api/query", query, header("Origin", "null"), 403, "other origins"},
		{"a script tag elsewhere", "GET /api/state", "", header("Sec-Fetch-Site", "cross-site"), 403, "other origins"},
		{"a link to the page", "GET /", "", header("Sec-Fetch-Site", "cross-site"), 200, "<title>Rootward"},
		{"another host name", "GET /api/state", "", host("other.example:8433"), 403, "--http-host"},
		{"localhost", "GET /api/state", "", host("localhost:8433"), 200, `"moteCount":3`},
		{"an allowed host name", "GET /api/state", "", host("Gateway"), 200, `"moteCount":3`},
	})
}

func TestThePageHasTheSameRolesAsSQL(t *testing.T) {
	server, e := serve(t, testserver.Generate(t, world.Recipe{Topology: "line:3"}), "first secret")
	testserver.Rows(t, testserver.Connect(t, e), "CREATE ROLE viewer LOGIN PASSWORD 'second secret'")
	first, viewer := as("rootward", "first secret"), as("viewer", "second secret")
	check(t, server, []exchange{
		{"the page asks", "GET /api/access", "", nil, 200, `"password":true`},
		{"no password", "GET /api/state", "", nil, 401, "28P01"},
		{"a wrong password", "POST /api/query", `{"sql": "SELECT 1"}`, as("viewer", "first secret"), 401, "28P01"},
		{"a viewer queries", "POST /api/query", `{"sql": "SELECT current_user"}`, viewer, 200, `["viewer"]`},
		{"a viewer cannot change roles", "POST /api/query", `{"sql": "DROP ROLE viewer"}`, viewer, 200, "42501"},
		{"a viewer cannot change the loss", "POST /api/loss", `{"linkLoss": 0.5}`, viewer, 403, "superuser"},
		{"a superuser can", "POST /api/loss", `{"linkLoss": 0.5}`, first, 204, ""},
		{"and everyone sees it", "GET /api/state", "", viewer, 200, `"linkLoss":0.5`},
		{"a loss out of range", "POST /api/loss", `{"linkLoss": 2}`, first, 400, "between 0 and 1"},
		{"a body that is not JSON", "POST /api/query", "SELECT 1", first, 400, "cannot be read"},
	})
}

func TestAskingForThePlanRunsNothingTwice(t *testing.T) {
	server, _ := serve(t, testserver.Generate(t, world.Recipe{Topology: "line:3"}), "")
	check(t, server, []exchange{
		{"one query", "POST /api/query", `{"sql": "SELECT max(light) FROM sensors", "plan": true, "settings": {"routing": "rings"}}`, nil, 200, "rings"},
		{"several statements", "POST /api/query", `{"sql": "SELECT 1; CREATE ROLE once", "plan": true}`, nil, 200, `"done":"CREATE ROLE"`},
	})
}
