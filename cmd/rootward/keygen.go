package main

import (
	"fmt"

	"github.com/rootward/rootward/network/udp"
)

type keygenCommand struct {
	File string `arg:"" help:"Where to write it. An existing file is never replaced."`
}

func (c *keygenCommand) Run() error {
	if err := udp.NewKey().Write(c.File); err != nil {
		return err
	}
	fmt.Println(printable("Wrote " + c.File + ". Give it to the server and to every mote as --key-file, and to nobody else."))
	return nil
}
