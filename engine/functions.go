package engine

import (
	"fmt"
	"net"

	"github.com/rootward/rootward/engine/settings"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/types"
)

// sessionEval is a function's body, given the session that calls it.
type sessionEval func(s *Session, env *expr.Env, args []types.Value) (types.Value, error)

func sessionFunc(name string, args []types.Type, result types.Type, volatility expr.Volatility, comment string, eval sessionEval) *expr.Func {
	return &expr.Func{
		Signature: expr.Signature{Name: name, Args: args, Result: result, Comment: comment},
		Strict:    true, Volatility: volatility,
		Eval: func(env *expr.Env, args []types.Value) (types.Value, error) {
			return eval(SessionOf(env.Context), env, args)
		},
	}
}

// sessionFact is a function of no arguments that tells something about the session.
func sessionFact(name string, result types.Type, comment string, value func(*Session) types.Value) *expr.Func {
	return sessionFunc(name, nil, result, expr.Stable, comment,
		func(s *Session, _ *expr.Env, _ []types.Value) (types.Value, error) { return value(s), nil })
}

func sessionFuncs() []*expr.Func {
	user := func(s *Session) types.Value { return types.NewText(s.User()) }
	setConfig := sessionFunc("set_config", []types.Type{types.Text, types.Text, types.Bool}, types.Text, expr.Volatile,
		"Changes a setting, for this transaction only if the third argument is true.", setConfig)
	setConfig.Strict = false
	return []*expr.Func{
		sessionFact("current_user", types.Name, "The role of this connection.", user),
		sessionFact("session_user", types.Name, "The role that logged in.", user),
		sessionFact("current_database", types.Name, "The database name that the client asked for.",
			func(s *Session) types.Value { return types.NewText(s.Database()) }),
		sessionFact("pg_backend_pid", types.Int4, "The number of this connection in pg_stat_activity.",
			func(s *Session) types.Value { return types.NewInt(int64(s.pid)) }),
		sessionFact("pg_postmaster_start_time", types.Timestamptz, "When the server started.",
			func(s *Session) types.Value { return types.NewTime(s.engine.started) }),
		sessionFact("inet_client_port", types.Int4, "The port that the client connects from.",
			func(s *Session) types.Value { return portOf(s.login.Address) }),
		sessionFact("pg_advisory_unlock_all", types.Void, "Releases this connection's advisory locks, of which it can hold none.",
			func(*Session) types.Value { return types.NewText("") }),
		sessionFunc("current_setting", []types.Type{types.Text}, types.Text, expr.Stable,
			"The value of a setting.", currentSetting),
		sessionFunc("current_setting", []types.Type{types.Text, types.Bool}, types.Text, expr.Stable,
			"The value of a setting, or if the second argument is true, NULL for one that does not exist.", currentSetting),
		setConfig,
		sessionFunc("pg_cancel_backend", []types.Type{types.Int4}, types.Bool, expr.Volatile,
			"Cancels the statement of a connection in pg_stat_activity.", signal((*Session).Cancel)),
		sessionFunc("pg_terminate_backend", []types.Type{types.Int4}, types.Bool, expr.Volatile,
			"Ends a connection in pg_stat_activity.", signal(func(s *Session) { s.Terminate(errTerminated) })),
	}
}

var errTerminated = types.Errorf(types.AdminShutdown, "terminating connection due to administrator command")

func portOf(address net.Addr) types.Value {
	if tcp, ok := address.(*net.TCPAddr); ok {
		return types.NewInt(int64(tcp.Port))
	}
	return types.Null
}

func currentSetting(s *Session, _ *expr.Env, args []types.Value) (types.Value, error) {
	if text, ok := s.Settings().Lookup(args[0].Text()); ok {
		return types.NewText(text), nil
	}
	if len(args) > 1 && args[1].Bool() {
		return types.Null, nil
	}
	return types.Null, settings.Unknown(args[0].Text())
}

func setConfig(s *Session, env *expr.Env, args []types.Value) (types.Value, error) {
	name, value, local := args[0], args[1], args[2].Bool()
	var err error
	switch {
	case name.IsNull() || name.Text() == "":
		err = types.Errorf(types.NullValueNotAllowed, "SET requires parameter name")
	case value.IsNull():
		err = s.reset(name.Text(), local)
	default:
		err = s.assign(name.Text(), value.Text(), settings.FromSession, local)
	}
	if err != nil {
		return types.Null, err
	}
	return currentSetting(s, env, args[:1])
}

// signal returns a function that does something to the session with a given pid.
func signal(send func(*Session)) sessionEval {
	return func(s *Session, _ *expr.Env, args []types.Value) (types.Value, error) {
		target := s.engine.sessions.find(uint32(args[0].Int()))
		if target == nil {
			s.warn(types.Warning, fmt.Sprintf("PID %d is not a PostgreSQL backend process", args[0].Int()))
			return types.NewBool(false), nil
		}
		if !s.oversees(target) {
			return types.Null, denied("end the statements of another role")
		}
		send(target)
		return types.NewBool(true), nil
	}
}
