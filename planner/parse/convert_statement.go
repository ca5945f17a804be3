package parse

import (
	"math"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/rootward/rootward/types"
)

// Bits of DeclareCursorStmt.Options.
const (
	cursorBinary = 0x01
	cursorScroll = 0x02
	cursorHold   = 0x20
)

func (c *converter) statement(node *pg.Node) Statement {
	switch n := node.Node.(type) {
	case *pg.Node_SelectStmt:
		return c.selectStmt(n.SelectStmt)
	case *pg.Node_VariableSetStmt:
		return c.set(n.VariableSetStmt)
	case *pg.Node_VariableShowStmt:
		return &Show{Name: strings.ToLower(n.VariableShowStmt.Name)}
	case *pg.Node_TransactionStmt:
		return c.transaction(n.TransactionStmt)
	case *pg.Node_PrepareStmt:
		return c.prepare(n.PrepareStmt)
	case *pg.Node_ExecuteStmt:
		return &Execute{Name: n.ExecuteStmt.Name, Args: c.exprs(n.ExecuteStmt.Params)}
	case *pg.Node_DeallocateStmt:
		return &Deallocate{Name: n.DeallocateStmt.Name}
	case *pg.Node_DeclareCursorStmt:
		return c.declare(n.DeclareCursorStmt)
	case *pg.Node_FetchStmt:
		return fetch(n.FetchStmt)
	case *pg.Node_ClosePortalStmt:
		return &Close{Name: n.ClosePortalStmt.Portalname}
	case *pg.Node_DiscardStmt:
		return &Discard{What: strings.TrimPrefix(n.DiscardStmt.Target.String(), "DISCARD_")}
	case *pg.Node_ListenStmt:
		return &Listen{Channel: n.ListenStmt.Conditionname}
	case *pg.Node_UnlistenStmt:
		return &Unlisten{Channel: n.UnlistenStmt.Conditionname}
	case *pg.Node_CopyStmt:
		return c.copy(n.CopyStmt)
	case *pg.Node_ExplainStmt:
		return c.explain(n.ExplainStmt)
	}
	return c.change(node)
}

// refuseStatement names the statement by its leading keywords.
func (c *converter) refuseStatement() Statement {
	words := []string{c.tokens[0].key}
	for _, t := range c.tokens[1:] {
		last := token{key: words[len(words)-1]}
		if !last.is("create", "alter", "drop", "refresh", "or", "replace", "temp", "temporary", "unique", "unlogged", "materialized", "foreign") {
			break
		}
		words = append(words, t.key)
	}
	command := strings.ToUpper(strings.Join(words, " "))
	err := types.Errorf(types.FeatureNotSupported, "%s is not supported", command)
	if strings.HasPrefix(command, "CREATE") && (strings.HasSuffix(command, "TABLE") || strings.HasSuffix(command, "VIEW")) {
		err = err.WithHint("CREATE MATERIALIZED VIEW stores the rows of a continuous query.")
	}
	c.fail(-1, err)
	return nil
}

func (c *converter) prepare(n *pg.PrepareStmt) Statement {
	declared := each(n.Argtypes, func(t *pg.Node) TypeName { return c.typeName(t.GetTypeName()) })
	return &Prepare{Name: n.Name, Types: declared, Query: c.query(n.Query), Text: c.textOf(c.tokens)}
}

func (c *converter) declare(n *pg.DeclareCursorStmt) Statement {
	return &Declare{
		Name: n.Portalname, Query: c.query(n.Query), Text: c.textOf(c.tokens),
		Hold: n.Options&cursorHold != 0, Binary: n.Options&cursorBinary != 0, Scroll: n.Options&cursorScroll != 0,
	}
}

func fetch(n *pg.FetchStmt) Statement {
	directions := map[pg.FetchDirection]Direction{
		pg.FetchDirection_FETCH_BACKWARD: Backward, pg.FetchDirection_FETCH_ABSOLUTE: Absolute, pg.FetchDirection_FETCH_RELATIVE: Relative,
	}
	f := &Fetch{Name: n.Portalname, Move: n.Ismove, Direction: directions[n.Direction], Count: n.HowMany}
	// ALL is the C type long's greatest value, which has 32 bits in WebAssembly.
	if n.HowMany >= math.MaxInt32 && f.Direction <= Backward {
		f.Count, f.All = 0, true
	}
	return f
}

func (c *converter) copy(n *pg.CopyStmt) Statement {
	if n.IsFrom {
		return &Write{Command: "COPY FROM", Table: c.tableName(n.Relation)}
	}
	if n.Filename != "" || n.IsProgram {
		c.fail(c.find("to"), types.Errorf(types.FeatureNotSupported, "COPY to a file or a program is not supported").
			WithHint(`Use COPY ... TO STDOUT, or psql's \copy.`))
	}
	options := each(n.Options, c.option)
	if n.Relation == nil {
		return &Copy{Query: c.query(n.Query), Options: options}
	}
	table := c.tableName(n.Relation)
	query := &Select{Pos: table.Pos, From: []From{&FromTable{Table: table}}}
	for _, column := range identifiers(n.Attlist) {
		query.Targets = append(query.Targets, Target{Expr: &ColumnRef{Pos: table.Pos, Names: []string{column}}})
	}
	if query.Targets == nil {
		query.Targets = []Target{{Expr: &ColumnRef{Pos: table.Pos, Star: true}}}
	}
	return &Copy{Query: query, Options: options}
}

func (c *converter) explain(n *pg.ExplainStmt) Statement {
	e := &Explain{Options: each(n.Options, c.option)}
	if n.Query.GetExecuteStmt() != nil {
		e.Statement = c.statement(n.Query)
	} else {
		e.Statement = c.query(n.Query)
	}
	return e
}

func (c *converter) option(node *pg.Node) Option {
	n := node.GetDefElem()
	o := Option{Pos: c.pos(n.Location), Name: strings.ToLower(n.Defname)}
	if n.Defnamespace != "" {
		o.Name = n.Defnamespace + "." + o.Name
	}
	switch arg := n.Arg.GetNode().(type) {
	case nil:
		o.Value = "true"
	case *pg.Node_String_:
		o.Value = arg.String_.Sval
	case *pg.Node_Integer:
		o.Value = strconv.Itoa(int(arg.Integer.Ival))
	case *pg.Node_Float:
		o.Value = arg.Float.Fval
	case *pg.Node_Boolean:
		o.Value = strconv.FormatBool(arg.Boolean.Boolval)
	case *pg.Node_AConst:
		o.Value = c.literal(arg.AConst).Text
	case *pg.Node_TypeName:
		o.Value = c.typeName(arg.TypeName).Name.Name
	case *pg.Node_AStar:
		o.Value = "*"
	case *pg.Node_List:
		o.Columns = identifiers(arg.List.Items)
	default:
		c.refuse(o.Pos, "this value of "+o.Name)
	}
	return o
}
