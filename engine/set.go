package engine

import (
	"maps"
	"strings"

	"github.com/rootward/rootward/engine/settings"
	"github.com/rootward/rootward/network"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

// The settings that hold a transaction's modes. Each has a default whose name
// starts with "default_".
const (
	isolationMode  = "transaction_isolation"
	readOnlyMode   = "transaction_read_only"
	deferrableMode = "transaction_deferrable"
)

// settingScopes are the values in force, and those that a commit would leave.
// They differ after SET LOCAL.
type settingScopes struct {
	current, lasting *settings.Values
}

func (s *Session) startSettings() error {
	values, err := s.engine.defaults.WithAll(s.login.Settings, settings.FromClient)
	if err != nil {
		return err
	}
	for name := range maps.Keys(s.login.Settings) {
		if err := s.checkSimulation(name, values); err != nil {
			return err
		}
	}
	s.initial = values.
		Fix("session_authorization", s.User(), settings.FromDefault).
		Fix("is_superuser", settings.OnOff(s.Superuser()), settings.FromDefault)
	s.resetAll()
	s.leave()
	return nil
}

func (s *Session) set(tree *parse.Set) error {
	if tree.Local && !s.inBlock() {
		s.warn(types.NoActiveSQLTransaction, needsBlock("SET LOCAL").Message)
	}
	if tree.Default {
		return s.reset(tree.Name, tree.Local)
	}
	text, err := settings.Join(tree.Name, tree.Values)
	if err != nil {
		return err
	}
	return s.assign(tree.Name, text, settings.FromSession, tree.Local)
}

func (s *Session) reset(name string, local bool) error {
	if name == "" {
		s.resetAll()
		return nil
	}
	return s.assign(name, s.initial.Text(name), s.initial.Source(name), local)
}

// resetAll leaves the modes of the transaction as they are.
func (s *Session) resetAll() {
	before := s.settings.current
	s.settings = settingScopes{s.initial, s.initial}
	for _, name := range []string{isolationMode, readOnlyMode, deferrableMode} {
		if before != nil && before.Source(name) == settings.FromSession {
			s.settings.current = s.settings.current.Fix(name, before.Text(name), settings.FromSession)
		}
	}
}

func (s *Session) assign(name, text string, source settings.Source, local bool) error {
	name = strings.ToLower(name)
	if name == "session_authorization" {
		return s.keepAuthorization(text)
	}
	next, err := s.settings.current.With(name, text, source)
	if err != nil {
		return err
	}
	if source == settings.FromSession {
		if err := s.checkSimulation(name, next); err != nil {
			return err
		}
	}
	switch {
	case name == isolationMode && s.tx.queried && next.Text(name) != s.modes().Isolation:
		return types.Errorf(types.ActiveSQLTransaction, "SET TRANSACTION ISOLATION LEVEL must be called before any query")
	case local, name == isolationMode, name == readOnlyMode, name == deferrableMode:
	case s.settings.lasting == s.settings.current:
		s.settings.lasting = next
	default:
		lasting, err := s.settings.lasting.With(name, next.Text(name), source)
		if err != nil {
			return err
		}
		s.settings.lasting = lasting
	}
	s.settings.current = next
	return nil
}

// keepAuthorization accepts the SET SESSION AUTHORIZATION that pools send to
// undo any other.
func (s *Session) keepAuthorization(user string) error {
	if user == s.User() {
		return nil
	}
	return types.Errorf(types.FeatureNotSupported, "changing the session's user is not supported").
		WithHint("Connect again as that user.")
}

func (s *Session) setTransaction(tree *parse.SetTransaction) error {
	if tree.Session {
		return s.setModes("default_", tree.Modes)
	}
	if !s.inBlock() {
		s.warn(types.NoActiveSQLTransaction, needsBlock("SET TRANSACTION").Message)
	}
	return s.setModes("", tree.Modes)
}

func (s *Session) setModes(prefix string, modes parse.TransactionModes) error {
	for _, mode := range [][2]string{{isolationMode, modes.Isolation}, {readOnlyMode, modes.ReadOnly}, {deferrableMode, modes.Deferrable}} {
		if mode[1] == "" {
			continue
		}
		if err := s.assign(prefix+mode[0], mode[1], settings.FromSession, false); err != nil {
			return err
		}
	}
	return nil
}

// modes are those that the transaction set, or else the defaults at its start.
func (s *Session) modes() parse.TransactionModes {
	atStart := s.settings.current
	if len(s.tx.savepoints) > 0 {
		atStart = s.tx.savepoints[0].settings.current
	}
	mode := func(name string) string {
		if s.settings.current.Source(name) == settings.FromSession {
			return s.settings.current.Text(name)
		}
		return atStart.Text("default_" + name)
	}
	return parse.TransactionModes{Isolation: mode(isolationMode), ReadOnly: mode(readOnlyMode), Deferrable: mode(deferrableMode)}
}

// Settings returns the values as SHOW prints them, which on the live clock
// include the simulation's own conditions.
func (s *Session) Settings() *settings.Values {
	values, modes := s.settings.current, s.modes()
	for name, text := range map[string]string{isolationMode: modes.Isolation, readOnlyMode: modes.ReadOnly, deferrableMode: modes.Deferrable} {
		values = values.Fix(name, text, values.Source(name))
	}
	if sim, ok := s.engine.network.(network.Simulated); ok && !values.Clock.Private() {
		return values.WithConditions(sim.Conditions())
	}
	return values
}

// ReportSettings calls report for each setting that clients track, if it has
// changed since the last call.
func (s *Session) ReportSettings(report func(name, value string)) {
	if s.reported == s.settings.current {
		return
	}
	for _, d := range settings.All() {
		if !d.Reported {
			continue
		}
		if text := s.settings.current.Text(d.Name); s.reported == nil || s.reported.Text(d.Name) != text {
			report(d.Name, text)
		}
	}
	s.reported = s.settings.current
}

func (s *Session) showColumns(tree *parse.Show) ([]types.Column, error) {
	if tree.Name == "all" {
		return []types.Column{{Name: "name", Type: types.Text}, {Name: "setting", Type: types.Text}, {Name: "description", Type: types.Text}}, nil
	}
	if d := settings.Find(tree.Name); d != nil {
		return []types.Column{{Name: d.Name, Type: types.Text}}, nil
	}
	if _, ok := s.settings.current.Lookup(tree.Name); !ok {
		return nil, settings.Unknown(tree.Name)
	}
	return []types.Column{{Name: tree.Name, Type: types.Text}}, nil
}

func (s *Session) show(p *Portal, tree *parse.Show) (outcome, error) {
	values := s.Settings()
	var rows rowList
	if tree.Name != "all" {
		rows = rowList{{types.NewText(values.Text(tree.Name))}}
	} else {
		for _, d := range settings.All() {
			rows = append(rows, types.Row{types.NewText(d.Name), types.NewText(values.Text(d.Name)), types.NewText(d.Comment)})
		}
	}
	return outcome{tag: "SHOW", rows: &rows, columns: p.Statement.Columns}, nil
}

// textFormat returns how the session prints and reads values.
func (s *Session) textFormat() *types.Format {
	format := s.settings.current.Format
	format.Names = s.names
	return &format
}
