// Rootward answers SQL over a sensor network, and speaks PostgreSQL's protocol.
package main

import (
	"os"
	_ "time/tzdata" // so that time zones work on a machine without them

	"github.com/alecthomas/kong"

	"github.com/rootward/rootward/internal/cli"
)

const description = `Rootward answers SQL over a sensor network. To a client it is a PostgreSQL server.

Examples:

  rootward &
  psql -h 127.0.0.1 -p 5433 -c "SELECT median(temperature) FROM sensors"
  rootward serve --trace readings.csv --positions motes.csv --speed 60
  rootward keygen net.key && rootward serve --attach :7433 --key-file net.key
  rootward query --topology random:8000 "SELECT median(light), radio_bytes() FROM sensors"

Every flag can also be an environment variable (--listen is ROOTWARD_LISTEN) or a key in the --config file.`

type commands struct {
	cli.Common

	Serve  serveCommand  `cmd:"" default:"withargs" help:"Serve a network to PostgreSQL clients. This is the default command."`
	Query  queryCommand  `cmd:"" help:"Run statements on a network, without a server."`
	Keygen keygenCommand `cmd:"" help:"Make the key for a network of real motes."`
	Bench  benchCommand  `cmd:"" help:"Reproduce the papers' experiments, with tables, CSV and plots."`
}

var flagGroups = []kong.Group{
	{Key: "network", Title: "The network (a generated building, unless these say otherwise):"},
	{Key: "format", Title: "For files that need them:"},
	{Key: "devices", Title: "Real motes:"},
	{Key: "sites", Title: "Many sites:"},
	{Key: "access", Title: "Access:"},
	{Key: "limits", Title: "Limits:"},
}

func main() { os.Exit(run()) }

func run() int {
	return cli.Main[commands]("rootward", description, os.Args[1:], kong.ExplicitGroups(flagGroups))
}
