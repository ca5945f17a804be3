package sensor

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/rootward/rootward/network"
)

// driver is one kind of sensor.
type driver interface {
	// run gives readings to the supervisor. It returns nil if it has made one
	// poll, and is to be run again after the sensor's pause.
	run(ctx context.Context, v *supervisor) error
}

// errEnded is the failure of a sensor that cannot be started again.
var errEnded = errors.New("the input has ended")

const (
	// A sensor that keeps failing is started again less and less often.
	firstRetry, lastRetry = time.Second, 30 * time.Second
	// warnEvery limits how often one sensor logs one message.
	warnEvery = time.Minute
)

// supervisor keeps one sensor running, and its values honest.
type supervisor struct {
	spec    *spec
	driver  driver
	journal *journal
	log     *slog.Logger

	mu        sync.Mutex
	watchdog  *time.Timer // fires when no reading stands any longer
	due       time.Time
	delivered bool // in this run
	ailing    bool // since the last line in the log
	warned    map[string]time.Time
	renamed   map[string]bool
}

func (v *supervisor) supervise(ctx context.Context) {
	for retry := firstRetry; ; {
		delivered, err := v.runOnce(ctx)
		if delivered {
			retry = firstRetry
		}
		pause := v.spec.every
		switch {
		case ctx.Err() != nil:
			return
		case errors.Is(err, errEnded):
			v.log.Warn("the sensor's input has ended; its values become NULL when they have had their time")
			return
		case err != nil:
			v.journal.withdraw(func(o origin) bool { return o.sensor == v.spec })
			v.warn("the sensor has failed; its values are NULL, and it will be started again", err)
			pause, retry = retry, min(2*retry, lastRetry)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

// runOnce ends a run that falls silent, unless the sensor only listens to something else.
func (v *supervisor) runOnce(ctx context.Context) (delivered bool, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	v.mu.Lock()
	v.delivered, v.due = false, time.Time{}
	v.watchdog = time.AfterFunc(holdOf(v.spec, nil), func() {
		silence := errors.New("no reading has come in time; if it is only slow, add an option such as ,hold=10m")
		if v.spec.kind == "exec" || v.spec.kind == "file" {
			cancel(silence)
		} else {
			v.warn("the sensor is silent; its values are NULL", silence)
		}
	})
	v.mu.Unlock()

	err = v.driver.run(ctx, v)
	v.mu.Lock()
	defer v.mu.Unlock()
	v.watchdog.Stop()
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	} else if err == nil && !v.delivered {
		err = errors.New("it ended without a reading")
	}
	return v.delivered, err
}

// deliver takes readings under the names that the sensor gave them.
func (v *supervisor) deliver(topic string, readings []reading) {
	readings, err := v.named(readings)
	hold, errRecord := v.journal.record(origin{v.spec, topic}, readings)
	if err = errors.Join(err, errRecord); err != nil {
		v.warn("the sensor gave a value that cannot be used", err)
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if due := time.Now().Add(hold); hold > 0 && due.After(v.due) {
		v.delivered, v.due = true, due
		v.watchdog.Reset(hold)
	}
	if v.ailing && err == nil && hold > 0 {
		v.ailing = false
		v.log.Info("the sensor gives readings again")
	}
}

// named gives readings their column names, and keeps the first of each.
func (v *supervisor) named(readings []reading) (kept []reading, err error) {
	seen := make(map[string]bool, len(readings))
	for _, r := range readings {
		name := network.AttributeName(r.name)
		if errName := network.CheckAttributeName(name); errName != nil {
			err = errName
		} else if seen[name] {
			err = fmt.Errorf("%q is given twice", name)
		} else {
			if len(name) == len("sensor_")+len(r.name) {
				v.noteRenamed(name)
			}
			kept, seen[name] = append(kept, reading{name, r.value}), true
		}
	}
	return kept, err
}

func (v *supervisor) noteRenamed(name string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !v.renamed[name] {
		v.renamed[name] = true
		v.log.Info(renamed, "column", name)
	}
}

// reject takes something that is no reading. The earlier values from there no longer stand.
func (v *supervisor) reject(topic string, err error) {
	v.journal.withdraw(func(o origin) bool { return o == origin{v.spec, topic} })
	v.warn("the sensor gave rubbish; its values are NULL until the next reading", err)
}

func (v *supervisor) warn(message string, err error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if time.Since(v.warned[message]) >= warnEvery {
		v.warned[message], v.ailing = time.Now(), true
		v.log.Warn(message, "error", err)
	}
}
