package pgwire

import (
	"strings"
	"unicode"

	"github.com/rootward/rootward/types"
)

// parseOptions reads the start-up parameter "options", which sets settings as
// a command line would: -c name=value, or --name=value.
func parseOptions(options string) (map[string]string, error) {
	settings := map[string]string{}
	words := splitWords(options)
	for i := 0; i < len(words); i++ {
		word := words[i]
		if word == "-c" && i+1 < len(words) {
			i++
			word += words[i]
		}
		name, value, assigns := strings.Cut(word, "=")
		if !assigns || !strings.HasPrefix(name, "-c") && !strings.HasPrefix(name, "--") {
			return nil, types.Errorf(types.SyntaxError, "invalid command-line argument for server process: %s", words[i]).
				WithHint("Write each option as -c name=value.")
		}
		settings[strings.ToLower(strings.ReplaceAll(name[2:], "-", "_"))] = value
	}
	return settings, nil
}

// splitWords splits at spaces, except those that follow a backslash.
func splitWords(line string) []string {
	var words []string
	var word []rune
	escaped := false
	for _, r := range line {
		switch {
		case !escaped && r == '\\':
			escaped = true
		case escaped || !unicode.IsSpace(r):
			word, escaped = append(word, r), false
		case len(word) > 0:
			words, word = append(words, string(word)), nil
		}
	}
	if len(word) > 0 {
		words = append(words, string(word))
	}
	return words
}
