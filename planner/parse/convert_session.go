package parse

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
)

func (c *converter) set(n *pg.VariableSetStmt) Statement {
	name := strings.ToLower(n.Name)
	switch n.Kind {
	case pg.VariableSetKind_VAR_SET_VALUE:
		return &Set{Name: name, Values: each(n.Args, c.settingValue), Local: n.IsLocal}
	case pg.VariableSetKind_VAR_SET_DEFAULT:
		return &Set{Name: name, Default: true, Local: n.IsLocal}
	case pg.VariableSetKind_VAR_RESET, pg.VariableSetKind_VAR_RESET_ALL:
		return &Reset{Name: name}
	case pg.VariableSetKind_VAR_SET_MULTI:
		if name != "transaction snapshot" {
			return &SetTransaction{Session: name != "transaction", Modes: c.transactionModes(n.Args)}
		}
		c.refuse(c.find("snapshot"), "SET TRANSACTION SNAPSHOT")
	default:
		c.refuse(c.find("from"), "SET FROM CURRENT")
	}
	return nil
}

func (c *converter) settingValue(n *pg.Node) string {
	if cast := n.GetTypeCast(); cast != nil { // only SET TIME ZONE has one
		return "INTERVAL '" + c.settingValue(cast.Arg) + "'"
	}
	if n.GetAConst() == nil {
		c.refuseNode(n)
		return ""
	}
	return c.literal(n.GetAConst()).Text
}

func (c *converter) transaction(n *pg.TransactionStmt) Statement {
	kind, ok := map[pg.TransactionStmtKind]TransactionKind{
		pg.TransactionStmtKind_TRANS_STMT_BEGIN:       Begin,
		pg.TransactionStmtKind_TRANS_STMT_START:       StartTransaction,
		pg.TransactionStmtKind_TRANS_STMT_COMMIT:      Commit,
		pg.TransactionStmtKind_TRANS_STMT_ROLLBACK:    Rollback,
		pg.TransactionStmtKind_TRANS_STMT_SAVEPOINT:   Savepoint,
		pg.TransactionStmtKind_TRANS_STMT_RELEASE:     Release,
		pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO: RollbackTo,
	}[n.Kind]
	if !ok {
		c.refuse(-1, "two-phase commit")
	}
	return &Transaction{Kind: kind, Savepoint: n.SavepointName, Chain: n.Chain, Modes: c.transactionModes(n.Options)}
}

func (c *converter) transactionModes(nodes []*pg.Node) TransactionModes {
	var modes TransactionModes
	onOff := map[string]string{"0": "off", "1": "on"}
	for _, o := range each(nodes, c.option) {
		switch o.Name {
		case "transaction_isolation":
			modes.Isolation = o.Value
		case "transaction_read_only":
			modes.ReadOnly = onOff[o.Value]
		case "transaction_deferrable":
			modes.Deferrable = onOff[o.Value]
		}
	}
	return modes
}
