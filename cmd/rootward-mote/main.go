// Rootward-mote makes a device one mote of a Rootward network.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"runtime/debug"
	"time"

	"github.com/rootward/rootward/internal/cli"
	"github.com/rootward/rootward/network/sensor"
	"github.com/rootward/rootward/network/udp"
)

const description = `Rootward-mote makes this device a mote: it reads sensors, answers queries, and relays for its neighbours.

Examples:

  rootward-mote --id 1 --key-file net.key --peer 192.168.1.10 --sensor exec:./read-sensor
  rootward-mote --id 2 --key-file net.key --multicast wlan0 --label floor=2 --position 12.5,4 \
      --sensor file:temperature=/sys/class/thermal/thermal_zone0/temp,scale=0.001

Sensors:

  exec:COMMAND       A program that prints JSON lines, such as {"temperature": 21.5}.
  stdin              The same lines on standard input.
  file:NAME=PATH     A number in a file. Options: ,scale=X ,offset=X ,every=1s
  mqtt://HOST/TOPIC  JSON objects or bare values from a broker. Also mqtts://.
  trace:FILE         This mote's recorded readings. Options: ,speed=X ,at=TIME ,id=ID

Each also takes ,hold=DURATION: how long a reading stands before it is NULL.

Every flag can also be an environment variable (--key-file is ROOTWARD_KEY_FILE) or a key in the --config file.`

type command struct {
	cli.Common

	ID        *int64   `name:"id" placeholder:"N" help:"The mote's number, unique in its network. The server is 0. Required."`
	KeyFile   string   `placeholder:"FILE" help:"The network's key, from \"rootward keygen\". Required."`
	Listen    string   `default:":7433" placeholder:"ADDR" help:"The mote's UDP address. Default: ${default}."`
	Peer      []string `placeholder:"ADDR" help:"A neighbour: the server or another mote. It is enough for one of two to name the other. May be repeated."`
	Multicast []string `placeholder:"INTERFACE" help:"Find neighbours on this link by IPv6 multicast. May be repeated."`

	Sensor   []string `sep:"none" placeholder:"SPEC" help:"A sensor. May be repeated. Without any, the mote only relays."`
	Label    []string `sep:"none" placeholder:"NAME=VALUE" help:"A column that has the same value in all of this mote's rows. May be repeated."`
	Position string   `placeholder:"X,Y" help:"Where the mote stands, in metres."`
	LogMB    uint16   `name:"log-mb" default:"1" placeholder:"N" help:"The memory for the table readings; 1 holds 26,000 numbers. Default: ${default}."`

	BeaconPeriod time.Duration `placeholder:"DURATION" help:"How often motes tell their neighbours of their routes. It must be the server's. Default: 500ms."`
	LogLevel     slog.Level    `default:"info" placeholder:"LEVEL" help:"debug, info, warn or error. Default: ${default}."`
	LogFormat    string        `enum:"text,json" default:"text" placeholder:"text|json" help:"The form of the log on standard error."`
}

// Validate is called by kong.
func (c *command) Validate() error {
	switch {
	case c.ID == nil || *c.ID < 0 || *c.ID > math.MaxInt32:
		return fmt.Errorf("give the mote an --id from 1 to %d", math.MaxInt32)
	case c.KeyFile == "":
		return errors.New(`give the network's --key-file, which "rootward keygen FILE" makes`)
	case c.LogMB < 1 || c.LogMB > 1024:
		return errors.New("--log-mb must be from 1 to 1024")
	}
	return nil
}

func (c *command) Run(ctx context.Context) error {
	log := cli.Logger(c.LogLevel, c.LogFormat)
	key, err := udp.ReadKey(c.KeyFile)
	if err != nil {
		return fmt.Errorf("--key-file: %w", err)
	}
	sensors, err := sensor.New(sensor.Config{
		ID: uint32(*c.ID), Specs: c.Sensor, Labels: c.Label, Position: c.Position, LogBytes: int(c.LogMB) << 20, Stdin: os.Stdin, Log: log,
	})
	if err != nil {
		return err
	}
	device, err := udp.StartDevice(udp.Config{
		ID: uint32(*c.ID), Listen: c.Listen, Peers: c.Peer, Multicast: c.Multicast, Key: key, BeaconPeriod: c.BeaconPeriod, Log: log,
	}, sensors)
	if err != nil {
		return err
	}
	defer device.Close()
	log.Info("the mote has started", "id", *c.ID, "address", device.Address())
	sensors.Run(ctx)
	return nil
}

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50) // a device has more time than memory
	}
	os.Exit(cli.Main[command]("rootward-mote", description, os.Args[1:]))
}
