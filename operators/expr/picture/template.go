// Package picture prints and reads dates, times and numbers by the templates of
// to_char, to_timestamp and to_date, in English and in the "C" locale.
//
// It is not a public API.
package picture

import (
	"strings"
	"unicode/utf8"

	"github.com/rootward/rootward/types"
)

// maxTemplateBytes is far beyond any template in earnest.
const maxTemplateBytes = 64 << 10

// token is a keyword of a template, or one character of plain text.
type token struct {
	keyword string // in upper case; empty for plain text
	text    string // as written
	quoted  bool
	fill    bool   // the prefix FM drops padding
	ordinal string // the suffix TH or th
}

func unsupported(keyword, function string) error {
	return types.Errorf(types.FeatureNotSupported, `template pattern "%s" is not supported in %s`, keyword, function)
}

// split cuts a template into tokens. A keyword must precede those that it starts with.
func split(template string, keywords []string) ([]token, error) {
	if len(template) > maxTemplateBytes {
		return nil, types.Errorf(types.ProgramLimitExceeded, "template is longer than %d bytes", maxTemplateBytes)
	}
	var tokens []token
	for quoted := false; template != ""; {
		t := token{quoted: quoted}
		if !quoted {
			t.keyword = matchKeyword(template, keywords)
		}
		switch {
		case template[0] == '"':
			quoted, template = !quoted, template[1:]
			continue
		case strings.HasPrefix(template, `\"`) || quoted && template[0] == '\\' && len(template) > 1:
			template = template[1:]
		}
		_, size := utf8.DecodeRuneInString(template)
		size = max(size, len(t.keyword))
		t.text, template = template[:size], template[size:]
		tokens = append(tokens, t)
	}
	return tokens, nil
}

// matchKeyword finds the keyword that text starts with, in upper or lower case.
// The names of months and days may also be capitalised.
func matchKeyword(text string, keywords []string) string {
	for _, keyword := range keywords {
		head := text[:min(len(text), len(keyword))]
		if strings.EqualFold(head, keyword) && (head == keyword || head == strings.ToLower(keyword) || isName(keyword) && head[1:] == strings.ToLower(head[1:]) && head[0] == keyword[0]) {
			return keyword
		}
	}
	return ""
}

func isName(keyword string) bool {
	return keyword == "MONTH" || keyword == "MON" || keyword == "DAY" || keyword == "DY"
}

var timeKeywords = strings.Fields(`FM TM TH FX A.D. A.M. AD AM B.C. BC CC DAY DDD DD DY D FF1 FF2 FF3 FF4 FF5 FF6
	HH24 HH12 HH IDDD ID IW IYYY IYY IY I J MI MM MONTH MON MS OF P.M. PM Q RM SSSSS SSSS SS TZH TZM TZ US WW W
	Y,YYY YYYY YYY YY Y`)

// splitTime cuts a template for dates, and joins modifiers to their keywords.
func splitTime(template string) ([]token, error) {
	parts, err := split(template, timeKeywords)
	var tokens []token
	fill := false
	for _, t := range parts {
		switch last := len(tokens) - 1; {
		case t.keyword == "FM" || t.keyword == "TM":
			fill = true
			continue
		case t.keyword == "TH" && last >= 0 && tokens[last].keyword != "":
			tokens[last].ordinal = t.text
		case t.keyword == "TH":
			tokens = append(tokens, token{text: t.text[:1]}, token{text: t.text[1:]})
		default:
			t.fill = fill
			tokens = append(tokens, t)
		}
		fill = false
	}
	return tokens, err
}

// inCaseOf spells a capitalised word in the case of a keyword as it was written.
func inCaseOf(model, word string) string {
	switch model {
	case strings.ToUpper(model):
		return strings.ToUpper(word)
	case strings.ToLower(model):
		return strings.ToLower(word)
	}
	return word
}

// ordinalSuffix returns st, nd, rd or th for a number's digits.
func ordinalSuffix(digits string) string {
	digits = "00" + digits
	if last := digits[len(digits)-1]; digits[len(digits)-2] != '1' && '1' <= last && last <= '3' {
		return [...]string{"st", "nd", "rd"}[last-'1']
	}
	return "th"
}
