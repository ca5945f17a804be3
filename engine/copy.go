package engine

import (
	"slices"
	"strings"

	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// CopyFormat holds the options of a COPY. It is text unless CSV or Binary is set.
type CopyFormat struct {
	CSV, Binary              bool
	Header                   bool
	Delimiter, Quote, Escape byte
	Null                     string
	ForceQuote               []bool // for each column, or nil
}

func (s *Session) startCopy(p *Portal, tree *parse.Copy) (outcome, error) {
	format, err := copyFormatOf(tree.Options, p.Statement.plan.Columns)
	if err != nil {
		return outcome{}, err
	}
	result, err := s.startQuery(p, "COPY", p.Statement.plan, p.params)
	result.copy = format
	return result, err
}

func copyFormatOf(options []parse.Option, columns []types.Column) (*CopyFormat, error) {
	f := &CopyFormat{Delimiter: '\t', Null: `\N`}
	given := map[string]parse.Option{}
	for _, o := range options {
		if _, twice := given[o.Name]; twice {
			return nil, types.Errorf(types.SyntaxError, "conflicting or redundant options").At(o.Offset())
		}
		given[o.Name] = o
	}
	if o, ok := given["format"]; ok {
		switch o.Value {
		case "text":
		case "csv":
			f = &CopyFormat{CSV: true, Delimiter: ',', Quote: '"'}
		case "binary":
			f.Binary = true
		default:
			return nil, types.Errorf(types.InvalidParameterValue, "COPY format %q not recognized", o.Value).At(o.Offset())
		}
	}
	for _, o := range options {
		if err := f.set(o, columns); err != nil {
			return nil, types.AsError(err).At(o.Offset())
		}
	}
	if f.Escape == 0 {
		f.Escape = f.Quote
	}
	return f, f.checkUnambiguous()
}

func (f *CopyFormat) set(o parse.Option, columns []types.Column) (err error) {
	switch name := strings.ToUpper(o.Name); {
	case f.Binary && slices.Contains([]string{"delimiter", "null"}, o.Name):
		return types.Errorf(types.SyntaxError, "cannot specify %s in BINARY mode", name)
	case !f.CSV && slices.Contains([]string{"quote", "escape", "force_quote"}, o.Name):
		return types.Errorf(types.FeatureNotSupported, "COPY %s available only in CSV mode", name)
	}
	switch o.Name {
	case "format":
	case "header":
		f.Header, err = booleanOption(o)
	case "delimiter":
		f.Delimiter, err = characterOption(o)
	case "quote":
		f.Quote, err = characterOption(o)
	case "escape":
		f.Escape, err = characterOption(o)
	case "null":
		f.Null = o.Value
	case "force_quote":
		f.ForceQuote, err = columnsOption(o, columns)
	case "encoding":
		if !strings.EqualFold(strings.ReplaceAll(o.Value, "-", ""), "utf8") {
			return types.Errorf(types.FeatureNotSupported, "COPY supports only the encoding UTF8")
		}
	case "force_not_null", "force_null", "freeze":
		return types.Errorf(types.FeatureNotSupported, "COPY option %q is only for COPY FROM", o.Name)
	default:
		return types.Errorf(types.SyntaxError, "option %q not recognized", o.Name)
	}
	return err
}

// checkUnambiguous refuses options under which the output could not be read back.
func (f *CopyFormat) checkUnambiguous() error {
	delimiter := string(f.Delimiter)
	switch {
	case f.Binary && f.Header:
		return types.Errorf(types.FeatureNotSupported, "cannot specify HEADER in BINARY mode")
	case strings.ContainsAny(delimiter+f.Null, "\r\n"):
		return types.Errorf(types.InvalidParameterValue, "COPY delimiter and null representation cannot use newline or carriage return")
	case !f.CSV && strings.Contains(`\.abcdefghijklmnopqrstuvwxyz0123456789`, delimiter):
		return types.Errorf(types.InvalidParameterValue, "COPY delimiter cannot be %q", delimiter)
	case f.CSV && f.Delimiter == f.Quote:
		return types.Errorf(types.InvalidParameterValue, "COPY delimiter and quote must be different")
	case strings.Contains(f.Null, delimiter), f.CSV && strings.IndexByte(f.Null, f.Quote) >= 0:
		return types.Errorf(types.FeatureNotSupported, "COPY delimiter and quote must not appear in the NULL specification")
	}
	return nil
}

func booleanOption(o parse.Option) (bool, error) {
	value, err := types.ParseText(types.Bool, o.Value, nil)
	if err != nil {
		return false, types.Errorf(types.SyntaxError, "%s requires a Boolean value", o.Name).At(o.Offset())
	}
	return value.Bool(), nil
}

func characterOption(o parse.Option) (byte, error) {
	if len(o.Value) != 1 {
		return 0, types.Errorf(types.FeatureNotSupported, "COPY %s must be a single one-byte character", o.Name)
	}
	return o.Value[0], nil
}

func columnsOption(o parse.Option, columns []types.Column) ([]bool, error) {
	chosen := slices.Repeat([]bool{o.Value == "*"}, len(columns))
	if o.Value != "*" && len(o.Columns) == 0 {
		return nil, types.Errorf(types.InvalidParameterValue, "argument to option %q must be a list of column names", o.Name)
	}
	for _, name := range o.Columns {
		i := slices.IndexFunc(columns, func(c types.Column) bool { return c.Name == name })
		if i < 0 {
			return nil, types.Errorf(types.UndefinedColumn, "column %q does not exist", name)
		}
		chosen[i] = true
	}
	return chosen, nil
}
