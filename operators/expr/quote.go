package expr

import (
	"regexp"
	"strings"

	"github.com/rootward/rootward/types"
)

// keywords are the words that PostgreSQL 15 does not take as a bare name everywhere.
const keywords = " all analyse analyze and any array as asc asymmetric authorization between bigint binary bit" +
	" boolean both case cast char character check coalesce collate collation column concurrently constraint" +
	" create cross current_catalog current_date current_role current_schema current_time current_timestamp" +
	" current_user dec decimal default deferrable desc distinct do else end except exists extract false fetch" +
	" float for foreign freeze from full grant greatest group grouping having ilike in initially inner inout" +
	" int integer intersect interval into is isnull join lateral leading least left like limit localtime" +
	" localtimestamp national natural nchar none normalize not notnull null nullif numeric offset on only or" +
	" order out outer overlaps overlay placing position precision primary real references returning right row" +
	" select session_user setof similar smallint some substring symmetric table tablesample then time" +
	" timestamp to trailing treat trim true union unique user using values varchar variadic verbose when" +
	" where window with xmlattributes xmlconcat xmlelement xmlexists xmlforest xmlnamespaces xmlparse xmlpi" +
	" xmlroot xmlserialize xmltable "

// QuoteIdent returns a name as SQL, in double quotes only if it needs them.
func QuoteIdent(name string) string {
	plain := name != "" && name[0] > '9' && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz_0123456789") == ""
	if plain && !strings.Contains(keywords, " "+name+" ") {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// QuoteLiteral returns text as a SQL string constant.
func QuoteLiteral(text string) string {
	quoted := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if strings.Contains(text, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}

var leadingName = regexp.MustCompile(`^[ \t\n\r\f]*(?:"((?:[^"]|"")+)"|([A-Za-z_[:^ascii:]][\w$[:^ascii:]]*))[ \t\n\r\f]*`)

// parseIdent splits a qualified name. Unless it is strict, anything may follow the name.
func parseIdent(text string, strict bool) (types.Value, error) {
	var parts []types.Value
	for rest, more := text, true; more; {
		found := leadingName.FindStringSubmatch(rest)
		if found != nil {
			rest, more = strings.CutPrefix(rest[len(found[0]):], ".")
		}
		// A quote straight after a quoted name would have been an escaped one.
		if found == nil || !more && (strict && rest != "" || strings.HasSuffix(found[0], `"`) && strings.HasPrefix(rest, `"`)) {
			return types.Null, invalidParameter(`string is not a valid identifier: "%s"`, text)
		}
		parts = append(parts, types.NewText(strings.ReplaceAll(found[1], `""`, `"`)+strings.Map(lowerASCII, found[2])))
		if err := types.CheckArrayItems(int64(len(parts))); err != nil {
			return types.Null, err
		}
	}
	return types.NewArray(parts), nil
}

func lowerASCII(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return r
}
