package sensor

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
)

// spec is one --sensor: KIND:TARGET, and then options with commas before them.
type spec struct {
	kind, target string
	options      map[string]string
	// hold is how long a reading stands, or 0 to go by the sensor's pace. every is the pause between polls.
	hold, every time.Duration
}

var (
	optionsOf = map[string][]string{
		"exec":  {"hold", "every"},
		"stdin": {"hold"},
		"file":  {"hold", "every", "scale", "offset"},
		"mqtt":  {"hold", "name", "password-file"},
		"trace": {
			"hold", "speed", "at", "id",
			"columns", "id-column", "time-column", "time-format", "time-zone", "null", "layout", "decimal", "text-column", "encoding",
		},
	}
	kindPattern   = regexp.MustCompile(`^[a-z]*`)
	optionPattern = regexp.MustCompile(`,([a-z-]+)=([^,]*)$`)
)

const defaultEvery = time.Second

// parseSpec returns a spec that can be named even with an error.
func parseSpec(text string) (*spec, error) {
	s := &spec{kind: kindPattern.FindString(text), options: map[string]string{}, every: defaultEvery}
	known, rest := optionsOf[s.kind], text[len(s.kind):]
	if s.kind == "mqtts" {
		return s, errors.New(`a mote has no TLS; use a client that does, as in "exec:mosquitto_sub -h HOST --cafile FILE -t TOPIC"`)
	}
	for known != nil {
		m := optionPattern.FindStringSubmatch(rest)
		if m == nil || s.kind == "exec" && !slices.Contains(known, m[1]) {
			break
		}
		if !slices.Contains(known, m[1]) {
			return s, fmt.Errorf("there is no option %q; it takes %s", m[1], strings.Join(known, ", "))
		}
		s.options[m[1]], rest = m[2], strings.TrimSuffix(rest, m[0])
	}
	target, found := strings.CutPrefix(rest, ":")
	if known == nil || s.kind == "stdin" && rest != "" || s.kind != "stdin" && (!found || strings.TrimSpace(target) == "") {
		return s, errors.New("write exec:COMMAND, stdin, file:NAME=PATH, mqtt://HOST/TOPIC or trace:FILE")
	}
	s.target = target
	return s, errors.Join(s.duration("hold", &s.hold), s.duration("every", &s.every))
}

func (s *spec) duration(option string, into *time.Duration) error {
	text, given := s.options[option]
	if !given {
		return nil
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < time.Millisecond || d > 100_000*time.Hour {
		return fmt.Errorf("%s=%s is not a duration such as 500ms, 90s or 10m", option, text)
	}
	*into = d
	return nil
}

// String names the sensor without a command's arguments or a broker's password.
func (s *spec) String() string {
	switch {
	case s.target == "":
		return s.kind
	case s.kind == "exec":
		words := strings.Fields(s.target)
		if strings.Contains(words[0], "=") {
			return "exec" // a variable, which may be a secret
		}
		return "exec:" + words[0]
	case s.kind == "mqtt":
		return s.kind + "://" + strings.TrimPrefix(s.target[strings.LastIndex(s.target, "@")+1:], "//")
	}
	return s.kind + ":" + s.target
}
