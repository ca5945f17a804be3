// Package cli gives Rootward's commands one way to read their flags: from the
// command line, the environment and a TOML file, in that order of precedence.
//
// It is not a public API.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/alecthomas/kong"
)

// The exit codes.
const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// version is set by the linker in a release.
var version string

// Version returns the release's version, or else what the Go tool knows.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return version
}

// Common are the flags that every command has.
type Common struct {
	Config  string           `placeholder:"FILE" help:"A TOML file whose keys are the names of flags."`
	Version kong.VersionFlag `env:"-" help:"Print the version."`
}

// ErrReported ends a command that has already said why it failed.
var ErrReported = errors.New("the failure has been reported")

// Main fills a kong grammar from the arguments, runs the command with a
// context that SIGINT and SIGTERM end, and returns the exit code.
func Main[Grammar any](name, description string, args []string, options ...kong.Option) int {
	parser := kong.Must(new(Grammar), append([]kong.Option{
		kong.Name(name),
		kong.Description(description),
		kong.DefaultEnvars("ROOTWARD"),
		kong.Resolvers(&configFile{}),
		kong.WithHyphenPrefixedParameters(true),
		kong.Vars{"version": name + " " + Version()},
		kong.ConfigureHelp(kong.HelpOptions{WrapUpperBound: 120, ValueFormatter: func(v *kong.Value) string { return v.Help }}),
	}, options...)...)
	command, err := parser.Parse(args)
	if err != nil {
		if inFile, ok := errors.AsType[configError](err); ok {
			err = inFile
		}
		return misused(name, err)
	}
	return run(name, func(ctx context.Context) error {
		command.BindTo(ctx, (*context.Context)(nil))
		return command.Run()
	})
}

func misused(name string, err error) int {
	fmt.Fprintf(os.Stderr, "%s: %v\nRun \"%[1]s --help\" for the commands and flags.\n", name, err)
	return exitUsage
}

func run(name string, command func(context.Context) error) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills
	switch err := command(ctx); {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		return exitInterrupted
	case !errors.Is(err, ErrReported):
		fmt.Fprintf(os.Stderr, "%s: %s\n", name, Explain(err))
	}
	return exitFailure
}
