package parse

import (
	"slices"
	"strings"
	"sync"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// Reservation says where a keyword may serve as a name without quotes. Its
// values are those of pg_get_keywords.
type Reservation byte

// The degrees of reservation.
const (
	Unreserved   Reservation = 'U'
	ColumnName   Reservation = 'C' // but not that of a function or a type
	FunctionName Reservation = 'T' // or that of a type, but no other
	Reserved     Reservation = 'R'
)

var reservations = map[pg.KeywordKind]Reservation{
	pg.KeywordKind_UNRESERVED_KEYWORD: Unreserved, pg.KeywordKind_COL_NAME_KEYWORD: ColumnName,
	pg.KeywordKind_TYPE_FUNC_NAME_KEYWORD: FunctionName, pg.KeywordKind_RESERVED_KEYWORD: Reserved,
}

// GrammarWord is a keyword of the grammar.
type GrammarWord struct {
	Word        string
	Reservation Reservation
	// BareLabel is set if the word can name a result's column without AS.
	BareLabel bool
}

// GrammarWords lists the keywords in order, by asking the grammar about the name of each of its tokens.
var GrammarWords = sync.OnceValue(func() []GrammarWord {
	var words []GrammarWord
	for name := range pg.Token_value {
		word := strings.ToLower(strings.TrimSuffix(name, "_P"))
		scanned, _ := runScanner(word) // what does not scan is no keyword
		if tokens := scanned.GetTokens(); len(tokens) == 1 && tokens[0].KeywordKind != pg.KeywordKind_NO_KEYWORD {
			words = append(words, GrammarWord{word, reservations[tokens[0].KeywordKind], isBareLabel(word)})
		}
	}
	slices.SortFunc(words, func(a, b GrammarWord) int { return strings.Compare(a.Word, b.Word) })
	return words
})

func isBareLabel(word string) bool {
	parsed, err := runGrammar("SELECT 1 " + word)
	return err == nil && parsed.Stmts[0].Stmt.GetSelectStmt().TargetList[0].GetResTarget().Name == word
}
