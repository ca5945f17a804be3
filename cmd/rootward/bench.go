package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"text/tabwriter"
	"time"

	"golang.org/x/term"

	"github.com/rootward/rootward/bench"
	"github.com/rootward/rootward/internal/cli"
)

type benchCommand struct {
	Names   []string `arg:"" optional:"" name:"name" help:"The experiments to run. Default: all, which takes about an hour of processor time."`
	Quick   bool     `help:"Run them small, in under two minutes."`
	Out     string   `default:"results" placeholder:"DIR" help:"The folder for tables, CSV and plots. Default: results."`
	Intel   string   `placeholder:"DIR" help:"The Intel lab's data: mote_locs.txt, connectivity.txt, and data.txt or temperature.csv, which may be gzipped."`
	Terrain string   `placeholder:"FILE" help:"Elevations, as an ESRI ASCII grid."`
	List    bool     `help:"Name the experiments, and run none."`
}

func (c *benchCommand) Run(ctx context.Context) error {
	experiments, err := bench.Select(c.Names)
	if err != nil {
		return fmt.Errorf("%w; rootward bench --list names them", err)
	}
	if c.List {
		columns := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
		for _, e := range experiments {
			fmt.Fprintf(columns, "%s\t%s\n", e.Name, e.Title)
		}
		return columns.Flush()
	}
	options := bench.Options{Quick: c.Quick, IntelDir: c.Intel, Terrain: c.Terrain}
	if err := options.Check(); err != nil {
		return err
	}
	if err := os.MkdirAll(c.Out, 0o755); err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	var ran, skipped, failed, missed int
	for i, e := range experiments {
		status := watchSteps(fmt.Sprintf("[%d/%d] %s", i+1, len(experiments), e.Name))
		options.Progress = status.set
		result, err := e.Run(ctx, options)
		status.stop()
		if err == nil {
			fmt.Println(result.Table())
			err = result.Save(c.Out)
		}
		switch {
		case err == nil:
			ran, missed = ran+1, missed+result.Missed()
		case ctx.Err() != nil:
			return fmt.Errorf("interrupted in %s; the experiments before it are in %s", e.Name, c.Out)
		case errors.Is(err, bench.ErrNoData) && len(c.Names) == 0:
			skipped++
			fmt.Fprintf(os.Stderr, "%s is skipped, as %v\n", e.Name, err)
		default:
			failed++
			fmt.Fprintln(os.Stderr, printable(fmt.Sprintf("%s failed: %s", e.Name, cli.Explain(err))))
		}
	}
	verdict := fmt.Sprintf("Experiments: %d run, %d skipped, %d failed.", ran, skipped, failed)
	if ran > 0 && !c.Quick {
		verdict += fmt.Sprintf(" Targets missed: %d.", missed)
	}
	if ran > 0 {
		verdict += " Tables, CSV and plots are in " + c.Out
	}
	fmt.Fprintln(os.Stderr, verdict)
	if failed > 0 {
		return cli.ErrReported
	}
	return nil
}

// stepStatus shows the step that an experiment has reached: in one line that a terminal
// rewrites, and otherwise in a new line now and then.
type stepStatus struct {
	mu      sync.Mutex
	step    string
	done    chan struct{}
	stopped sync.WaitGroup
}

func watchSteps(experiment string) *stepStatus {
	s := &stepStatus{step: "starting", done: make(chan struct{})}
	began, interval, end := time.Now(), 15*time.Second, "\n"
	width, _, err := term.GetSize(int(os.Stderr.Fd()))
	rewrites := err == nil && width > 1
	if rewrites {
		interval, end = 200*time.Millisecond, "\x1b[K\r"
	} else {
		width = 200
		fmt.Fprintln(os.Stderr, experiment)
	}
	s.stopped.Go(func() {
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				s.mu.Lock()
				line := fmt.Sprintf("%s, %s: %s", experiment, time.Since(began).Round(time.Second), s.step)
				s.mu.Unlock()
				fmt.Fprintf(os.Stderr, "%.*s%s", width-1, line, end)
			case <-s.done:
				if rewrites {
					fmt.Fprint(os.Stderr, end)
				}
				return
			}
		}
	})
	return s
}

func (s *stepStatus) set(step string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.step = step
}

func (s *stepStatus) stop() {
	close(s.done)
	s.stopped.Wait()
}
