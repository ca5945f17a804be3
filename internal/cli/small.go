package cli

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/rootward/rootward/internal/spelling"
)

// Small is a command that takes its flags as those of [Main] do, but without
// kong. Kong finds methods by name, so the linker has to keep every exported
// method, and that adds more than 2 MB to a binary.
type Small struct {
	Name, Description string
	Flags             []Flag
	// Check finds mistakes in the flags as a whole.
	Check func() error
	Run   func(context.Context) error
}

// Flag is a flag of a [Small] command. Each takes a value.
type Flag struct {
	Name, Placeholder, Help string
	Set                     func(text string) error
}

// Text returns a flag that takes any text.
func Text(name, placeholder string, into *string, help string) Flag {
	return Flag{name, placeholder, help, func(text string) error {
		*into = text
		return nil
	}}
}

// List returns a flag that may be repeated, or hold several values with a separator between them.
func List(name, placeholder, separator string, into *[]string, help string) Flag {
	return Flag{name, placeholder, help, func(text string) error {
		if separator == "" {
			*into = append(*into, text)
		} else {
			*into = append(*into, strings.Split(text, separator)...)
		}
		return nil
	}}
}

// Number returns a flag that takes a whole number.
func Number(name string, into *int64, least, most int64, help string) Flag {
	return Flag{name, "N", help, func(text string) (err error) {
		if *into, err = strconv.ParseInt(text, 10, 64); err != nil || *into < least || *into > most {
			return fmt.Errorf("%q is not a whole number from %d to %d", text, least, most)
		}
		return nil
	}}
}

// Main runs the command with a context that SIGINT and SIGTERM end, and returns the exit code.
func (s Small) Main(args []string) int {
	var file configFile
	s.Flags = append(slices.Clip(s.Flags), Text("config", "FILE", &file.path, "A TOML file whose keys are the names of flags."))
	switch {
	case slices.Contains(args, "--help") || slices.Contains(args, "-h"):
		s.printHelp()
		return 0
	case slices.Contains(args, "--version"):
		fmt.Println(s.Name, Version())
		return 0
	}
	given := map[string]bool{}
	for _, read := range []func() error{
		func() error { return s.readArguments(args, given) },
		func() error { return s.readEnvironment(given) },
		func() error { return s.readFile(&file, given) },
		s.Check,
	} {
		if err := read(); err != nil {
			return misused(s.Name, err)
		}
	}
	return run(s.Name, s.Run)
}

func (s Small) printHelp() {
	fmt.Printf("Usage: %s [flags]\n\n%s\n\nFlags:\n", s.Name, s.Description)
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, f := range s.Flags {
		fmt.Fprintf(table, "  --%s=%s\t%s\n", f.Name, f.Placeholder, f.Help)
	}
	fmt.Fprint(table, "  --version\tPrint the version.\n  -h, --help\tPrint this help.\n")
	_ = table.Flush() // there is nowhere else to say it
}

func (s Small) flag(name string) *Flag {
	if i := slices.IndexFunc(s.Flags, func(f Flag) bool { return f.Name == name }); i >= 0 {
		return &s.Flags[i]
	}
	return nil
}

func (s Small) readArguments(args []string, given map[string]bool) error {
	for i := 0; i < len(args); i++ {
		word, value, joined := strings.Cut(args[i], "=")
		name, isFlag := strings.CutPrefix(word, "--")
		f := s.flag(name)
		switch {
		case !strings.HasPrefix(word, "-"):
			return fmt.Errorf("argument %d belongs to no flag; repeat a flag for each value, and quote a value that has spaces", i+1)
		case !isFlag || f == nil:
			return s.unknown(word)
		case !joined && (i+1 == len(args) || strings.HasPrefix(args[i+1], "--")):
			return fmt.Errorf("%s needs a value: %s", word, f.Placeholder)
		case !joined:
			i++
			value = args[i]
		}
		if err := f.Set(value); err != nil {
			return fmt.Errorf("%s: %w", word, err)
		}
		given[name] = true
	}
	return nil
}

func (s Small) unknown(word string) error {
	names := []string{"help", "version"}
	for _, f := range s.Flags {
		names = append(names, f.Name)
	}
	if i := spelling.Nearest(strings.TrimLeft(word, "-"), names); i >= 0 {
		return fmt.Errorf(`unknown flag %s, did you mean "--%s"?`, word, names[i])
	}
	return fmt.Errorf("unknown flag %s", word)
}

func (s Small) readEnvironment(given map[string]bool) error {
	for _, f := range s.Flags {
		variable := "ROOTWARD_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		if value := os.Getenv(variable); value != "" && !given[f.Name] {
			if err := f.Set(value); err != nil {
				return fmt.Errorf("%s: %w", variable, err)
			}
			given[f.Name] = true
		}
	}
	return nil
}

func (s Small) readFile(file *configFile, given map[string]bool) error {
	if err := file.load(func(name string) bool { return name != "config" && s.flag(name) != nil }); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(file.values)) {
		if given[name] {
			continue
		}
		for _, text := range flagTexts(file.values[name]) {
			if err := s.flag(name).Set(text); err != nil {
				return fmt.Errorf("%s:%d: %s: %w", file.path, file.lineOf(name), name, err)
			}
		}
	}
	return nil
}

// flagTexts returns a TOML value as repeats of a flag. A table gives NAME=VALUE.
func flagTexts(value any) (texts []string) {
	switch v := value.(type) {
	case []any:
		for _, item := range v {
			texts = append(texts, flagText(item))
		}
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			texts = append(texts, key+"="+flagText(v[key]))
		}
	default:
		texts = append(texts, flagText(value))
	}
	return texts
}
