package sensor

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"os/exec"
	"time"
)

// program is a shell command that prints JSON lines: for ever, or a few and then ends.
type program struct{ spec *spec }

func (p program) run(ctx context.Context, v *supervisor) error {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", p.spec.target)
	output, pipe := io.Pipe()
	var complaint tail
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = pipe, &complaint, time.Second
	killAll := isolate(cmd)
	if err := cmd.Start(); err != nil {
		return err
	}
	ended := make(chan error)
	go func() {
		err := cmd.Wait()
		killAll()
		_ = pipe.Close()
		ended <- err
	}()
	err := cmp.Or(readLines(output, v), <-ended)
	if last := complaint.lastLine(); err != nil && len(last) > 0 {
		return fmt.Errorf("%w: %s", err, last)
	}
	return err
}

// tail keeps the end of what is written to it.
type tail []byte

const tailBytes = 200

func (t *tail) Write(p []byte) (int, error) {
	*t = append(*t, p[max(len(p)-tailBytes, 0):]...)
	*t = (*t)[max(len(*t)-tailBytes, 0):]
	return len(p), nil
}

func (t tail) lastLine() []byte {
	text := bytes.TrimSpace(t)
	return text[bytes.LastIndexByte(text, '\n')+1:]
}

// input is JSON lines on standard input.
type input struct{ io.Reader }

func (in input) run(ctx context.Context, v *supervisor) error {
	ended := make(chan error, 1)
	go func() { ended <- readLines(in, v) }() // which nothing can interrupt
	select {
	case <-ctx.Done():
		return nil
	case err := <-ended:
		return cmp.Or(err, errEnded)
	}
}
