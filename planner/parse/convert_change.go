package parse

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/rootward/rootward/types"
)

// change converts the statements that change views, roles or rows.
func (c *converter) change(node *pg.Node) Statement {
	switch n := node.Node.(type) {
	case *pg.Node_CreateTableAsStmt:
		if n.CreateTableAsStmt.Objtype == pg.ObjectType_OBJECT_MATVIEW {
			return c.createView(n.CreateTableAsStmt)
		}
	case *pg.Node_DropStmt:
		if n.DropStmt.RemoveType == pg.ObjectType_OBJECT_MATVIEW {
			names := each(n.DropStmt.Objects, func(o *pg.Node) Name { return c.name(o.GetList().GetItems(), -1) })
			return &DropView{Names: names, IfExists: n.DropStmt.MissingOk}
		}
	case *pg.Node_CreateRoleStmt:
		role := &CreateRole{Name: n.CreateRoleStmt.Role, RoleOptions: c.roleOptions(n.CreateRoleStmt.Options)}
		if role.Login == nil && n.CreateRoleStmt.StmtType == pg.RoleStmtType_ROLESTMT_USER {
			role.Login = new(true)
		}
		return role
	case *pg.Node_AlterRoleStmt:
		return &AlterRole{Name: c.roleName(n.AlterRoleStmt.Role, true), RoleOptions: c.roleOptions(n.AlterRoleStmt.Options)}
	case *pg.Node_DropRoleStmt:
		names := each(n.DropRoleStmt.Roles, func(r *pg.Node) string { return c.roleName(r.GetRoleSpec(), false) })
		return &DropRole{Names: names, IfExists: n.DropRoleStmt.MissingOk}
	case *pg.Node_InsertStmt:
		return &Write{Command: "INSERT", Table: c.tableName(n.InsertStmt.Relation)}
	case *pg.Node_UpdateStmt:
		return &Write{Command: "UPDATE", Table: c.tableName(n.UpdateStmt.Relation)}
	case *pg.Node_DeleteStmt:
		return &Write{Command: "DELETE", Table: c.tableName(n.DeleteStmt.Relation)}
	case *pg.Node_MergeStmt:
		return &Write{Command: "MERGE", Table: c.tableName(n.MergeStmt.Relation)}
	case *pg.Node_TruncateStmt:
		return &Write{Command: "TRUNCATE", Table: c.tableName(n.TruncateStmt.Relations[0].GetRangeVar())}
	}
	return c.refuseStatement()
}

func (c *converter) createView(n *pg.CreateTableAsStmt) Statement {
	switch into := n.Into; {
	case into.SkipData:
		c.refuse(c.find("no"), "WITH NO DATA")
	case into.AccessMethod != "", into.TableSpaceName != "", into.Rel.Relpersistence != "p":
		c.refuse(c.find("using", "tablespace", "unlogged"), "choosing a view's storage")
	}
	query := c.tokens[slices.IndexFunc(c.tokens, func(t token) bool { return t.is("as") })+1:]
	if last := len(query) - 1; last > 1 && query[last-1].is("with") && query[last].is("data") {
		query = query[:last-1]
	}
	return &CreateView{
		Name: c.tableName(n.Into.Rel), Columns: identifiers(n.Into.ColNames), IfNotExists: n.IfNotExists,
		Options: each(n.Into.Options, c.option), Query: c.query(n.Query), QueryText: c.textOf(query),
	}
}

func (c *converter) roleName(n *pg.RoleSpec, allowSelf bool) string {
	if n.Roletype == pg.RoleSpecType_ROLESPEC_PUBLIC || n.Rolename == "" && !allowSelf {
		c.fail(c.pos(n.Location), types.Errorf(types.InvalidParameterValue, "cannot use a special role specifier here"))
	}
	return n.Rolename
}

func (c *converter) roleOptions(nodes []*pg.Node) RoleOptions {
	var options RoleOptions
	seen := map[string]bool{}
	for _, node := range nodes {
		n := node.GetDefElem()
		at := c.pos(n.Location)
		if seen[n.Defname] {
			c.fail(at, types.Errorf(types.SyntaxError, "conflicting or redundant options"))
		}
		seen[n.Defname] = true
		on := n.Arg.GetBoolean().GetBoolval()
		switch {
		case n.Defname == "password":
			options.Password = new(n.Arg.GetString_().GetSval())
		case n.Defname == "superuser":
			options.Superuser = &on
		case n.Defname == "canlogin":
			options.Login = &on
		case n.Arg.GetBoolean() != nil && on == (n.Defname == "inherit"):
			// INHERIT, NOCREATEDB and their kin say what is true of every role.
		default:
			c.fail(at, types.Errorf(types.FeatureNotSupported, "this role option is not supported").
				WithHint("A role has LOGIN, SUPERUSER and PASSWORD."))
		}
	}
	return options
}
