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
  mqtt://HOST/TOPIC  JSON objects or bare values from a broker. Options: ,name=NAME ,password-file=FILE
  trace:FILE         This mote's recorded readings. Options: ,speed=X ,at=TIME ,id=ID

Each also takes ,hold=DURATION: how long a reading stands before it is NULL.

Every flag can also be an environment variable (--key-file is ROOTWARD_KEY_FILE) or a key in the --config file.`

type command struct {
	id               int64 // -1 until it is given
	keyFile, listen  string
	peers, multicast []string
	sensors, labels  []string
	position         string
	logMB            int64
	beaconPeriod     time.Duration
	logLevel         slog.Level
	logFormat        string
}

func (c *command) flags() []cli.Flag {
	return []cli.Flag{
		cli.Number("id", &c.id, 0, math.MaxInt32, "The mote's number, unique in its network. The server is 0. Required."),
		cli.Text("key-file", "FILE", &c.keyFile, `The network's key, from "rootward keygen". Required.`),
		cli.Text("listen", "ADDR", &c.listen, "The mote's UDP address. Default: :7433."),
		cli.List("peer", "ADDR", ",", &c.peers, "A neighbour: the server or a mote. Either side may name the other. May be repeated."),
		cli.List("multicast", "INTERFACE", ",", &c.multicast, "Find neighbours on this link by IPv6 multicast. May be repeated."),
		cli.List("sensor", "SPEC", "", &c.sensors, "A sensor. May be repeated. Without any, the mote only relays."),
		cli.List("label", "NAME=VALUE", "", &c.labels, "A column with the same value in all of this mote's rows. May be repeated."),
		cli.Text("position", "X,Y", &c.position, "Where the mote stands, in metres."),
		cli.Number("log-mb", &c.logMB, 1, 1024, "Memory for the table readings. Default: 1, which holds 26,000 numbers."),
		{Name: "beacon-period", Placeholder: "DURATION", Set: c.setBeaconPeriod, Help: "How often motes tell of their routes. It must be the server's. Default: 500ms."},
		{Name: "log-level", Placeholder: "LEVEL", Set: c.setLogLevel, Help: "debug, info, warn or error. Default: info."},
		{Name: "log-format", Placeholder: "text|json", Set: c.setLogFormat, Help: "The form of the log on standard error."},
	}
}

func (c *command) setBeaconPeriod(text string) (err error) {
	if c.beaconPeriod, err = time.ParseDuration(text); err != nil || c.beaconPeriod <= 0 {
		return fmt.Errorf("%q is not a duration such as 500ms or 10s", text)
	}
	return nil
}

func (c *command) setLogLevel(text string) error {
	if c.logLevel.UnmarshalText([]byte(text)) != nil {
		return fmt.Errorf("%q is not debug, info, warn or error", text)
	}
	return nil
}

func (c *command) setLogFormat(text string) error {
	if c.logFormat = text; text != "text" && text != "json" {
		return fmt.Errorf("%q is not text or json", text)
	}
	return nil
}

func (c *command) check() error {
	switch {
	case c.id < 0:
		return errors.New("give the mote an --id, such as 1, that no other has")
	case c.keyFile == "":
		return errors.New(`give the network's --key-file, which "rootward keygen FILE" makes`)
	}
	return nil
}

func (c *command) run(ctx context.Context) error {
	log := cli.Logger(c.logLevel, c.logFormat)
	key, err := udp.ReadKey(c.keyFile)
	if err != nil {
		return fmt.Errorf("--key-file: %w", err)
	}
	sensors, err := sensor.New(sensor.Config{
		ID: uint32(c.id), Specs: c.sensors, Labels: c.labels, Position: c.position, LogBytes: int(c.logMB) << 20, Stdin: os.Stdin, Log: log,
	})
	if err != nil {
		return err
	}
	device, err := udp.StartDevice(udp.Config{
		ID: uint32(c.id), Listen: c.listen, Peers: c.peers, Multicast: c.multicast, Key: key, BeaconPeriod: c.beaconPeriod, Log: log,
	}, sensors)
	if err != nil {
		return err
	}
	defer device.Close()
	log.Info("the mote has started", "id", c.id, "address", device.Address())
	sensors.Run(ctx)
	return nil
}

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50) // a device has more time than memory
	}
	c := &command{id: -1, listen: ":7433", logMB: 1}
	os.Exit(cli.Small{Name: "rootward-mote", Description: description, Flags: c.flags(), Check: c.check, Run: c.run}.Main(os.Args[1:]))
}
