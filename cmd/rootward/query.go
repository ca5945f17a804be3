package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/rootward/rootward/engine"
	"github.com/rootward/rootward/internal/cli"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/types"
)

type queryCommand struct {
	Format string   `enum:"table,csv,json" default:"table" placeholder:"table|csv|json" help:"The form of the results. json is an object on each line."`
	SQL    []string `arg:"" name:"sql" sep:"none" help:"The statements, which share one connection. A - reads them from standard input."`

	networkFlags
	limitFlags
}

func (c *queryCommand) Run(ctx context.Context) error {
	log := slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
	net, err := c.open(ctx, log, false)
	if err != nil {
		return err
	}
	defer net.close()
	for _, message := range net.notices {
		printNotice(types.Notice{Message: message})
	}
	for _, message := range net.warnings {
		printNotice(types.Notice{Warning: true, Message: message})
	}

	// A private clock does not wait, and makes every statement repeat exactly.
	defaults := map[string]string{}
	if _, simulated := net.Network.(network.Simulated); simulated && c.Speed == nil {
		defaults["clock"] = net.start.Format(time.RFC3339Nano)
	}
	maps.Copy(defaults, c.Set)
	e, err := engine.New(engine.Config{Network: net.Network, Defaults: defaults, Logger: log, Limits: engine.Limits{MemoryBytes: int64(c.MaxMemoryMB) << 20}})
	if err != nil {
		return err
	}
	return errors.Join(c.runAll(ctx, e), e.Close())
}

func (c *queryCommand) runAll(ctx context.Context, e *engine.Engine) error {
	session, err := e.Connect(engine.Login{User: engine.DefaultUser})
	if err != nil {
		return err
	}
	defer session.Close()
	for _, sql := range c.SQL {
		if sql == "-" {
			script, err := io.ReadAll(os.Stdin)
			if err != nil {
				return err
			}
			sql = strings.TrimPrefix(string(script), "\ufeff")
		}
		out := newOutput(c.Format, bufio.NewWriter(os.Stdout))
		err := session.Run(ctx, sql, out.handler())
		if flushed := out.flush(); err == nil && flushed != nil {
			return flushed
		} else if err != nil {
			printError(types.AsError(err), sql)
			return cli.ErrReported
		}
	}
	return nil
}

func printNotice(n types.Notice) {
	severity := "NOTICE"
	if n.Warning {
		severity = "WARNING"
	}
	fmt.Fprintln(os.Stderr, printable(severity+":  "+n.Message+cli.Particulars(n.Detail, n.Hint)))
}

func printError(e *types.Error, sql string) {
	fmt.Fprintln(os.Stderr, printable(fmt.Sprintf("ERROR:  %s (SQLSTATE %s)%s%s", e.Message, e.Code, pointAt(sql, e.Position-1), cli.Particulars(e.Detail, e.Hint))))
}

// pointAt shows the line that holds a byte offset, with a caret under it.
func pointAt(sql string, offset int) string {
	const margin = 60
	if offset < 0 || offset > len(sql) {
		return ""
	}
	before := []rune(sql[strings.LastIndexByte(sql[:offset], '\n')+1 : offset])
	rest, _, _ := strings.Cut(sql[offset:], "\n")
	after := []rune(strings.TrimRight(rest, "\r"))
	if len(before) > margin {
		before = append([]rune("..."), before[len(before)-margin:]...)
	}
	if len(after) > margin {
		after = append(after[:margin], []rune("...")...)
	}
	lead := fmt.Sprintf("LINE %d: %s", 1+strings.Count(sql[:offset], "\n"), string(before))
	return strings.ReplaceAll("\n"+lead+string(after), "\t", " ") + "\n" + strings.Repeat(" ", utf8.RuneCountInString(lead)) + "^"
}
