package engine

import (
	"cmp"
	"context"
	"crypto/rand"
	"slices"
	"time"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/catalog/store"
	"github.com/rootward/rootward/planner"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/types"
)

const (
	day           = 24 * time.Hour
	maxRetainDays = 36_500

	invalidTableDefinition types.Code = "42P16"
)

// createView, outside BEGIN, returns when the first epoch is stored, and leaves
// no view if that fails.
func (s *Session) createView(ctx context.Context, tree *parse.CreateView) error {
	if !s.Superuser() {
		return denied("create materialized views")
	}
	definition, err := s.defineView(tree)
	if err != nil {
		return err
	}
	if err := s.change(s.engine.addingView(definition, tree.IfNotExists)); err != nil {
		return err
	}
	if s.tx.status == InTransaction {
		s.notify(types.Notice{Message: "the view starts, and can be read, once this transaction commits"})
	}
	v := s.engine.views.find(definition.Name)
	if v == nil || v.View != definition {
		return nil
	}
	select {
	case <-v.settled:
		status := v.status()
		if status.Reason == nil || status.LastEpoch > 0 {
			return nil
		}
		err = withoutPosition(status.Reason)
	case <-ctx.Done():
		err = ctx.Err()
	}
	// If this fails too, the view stays, and says why it has stopped.
	_, _ = s.engine.apply([]change{func(d *draft) error {
		if d.views[definition.Name] == definition {
			d.dropView(definition)
		}
		return nil
	}})
	return err
}

func (e *Engine) addingView(definition *store.View, ifNotExists bool) change {
	return func(d *draft) error {
		if d.views[definition.Name] != nil || e.isBuiltIn(definition.Name) {
			return d.skipIf(ifNotExists, types.Errorf(types.DuplicateTable, "relation %q already exists", definition.Name))
		}
		if len(d.views) >= maxViews {
			return tooMany("materialized views", maxViews)
		}
		d.views[definition.Name] = definition
		d.writes = append(d.writes, store.CreateView(definition))
		return nil
	}
}

func (e *Engine) isBuiltIn(name string) bool {
	r := e.catalog.Relation("", name)
	return r != nil && r.Kind != catalog.Materialized
}

func (s *Session) defineView(tree *parse.CreateView) (*store.View, error) {
	switch schema := cmp.Or(tree.Name.Schema, catalog.Public); {
	case !catalog.HasSchema(schema):
		return nil, types.Errorf(types.InvalidSchemaName, "schema %q does not exist", schema).At(tree.Name.Offset())
	case schema != catalog.Public:
		return nil, types.Errorf(types.InsufficientPrivilege, "permission denied for schema %s", schema).At(tree.Name.Offset())
	}
	plan, err := planner.Prepare(tree.Query, s.engine.catalog, nil)
	if err != nil {
		return nil, err
	}
	if err := checkResumable(tree.Query, plan); err != nil {
		return nil, err
	}
	v := &store.View{ID: rand.Text(), Name: tree.Name.Name, Owner: s.User(), SQL: tree.QueryText, Settings: s.settings.current.OfQueries()}
	if v.Columns, err = storedColumns(plan.Columns, tree.Columns); err != nil {
		return nil, err
	}
	for _, o := range tree.Options {
		if o.Name != "retain" {
			return nil, types.Errorf(types.InvalidParameterValue, "unrecognized parameter %q", o.Name).
				WithHint("A view's only option is retain.").At(o.Offset())
		}
		if v.Retain, err = parseRetain(o); err != nil {
			return nil, err
		}
	}
	return v, nil
}

// checkResumable refuses a query that carries state from epoch to epoch, which
// a restart would lose.
func checkResumable(query *parse.Select, plan *planner.Prepared) error {
	switch sampling := query.Sampling; {
	case len(plan.Params) > 0:
		return types.Errorf(types.FeatureNotSupported, "materialized views may not be defined using bound parameters")
	case plan.Continuous() && !repeats(query):
		return types.Errorf(types.FeatureNotSupported, "a materialized view's sampling clause must end its whole query").
			WithHint("Move the clause to the end, or store the inner query and compute the rest when you read the view.")
	case sampling != nil && (sampling.Limit != nil || sampling.Skip != nil):
		return types.Errorf(types.FeatureNotSupported, "a materialized view cannot have LIMIT or OFFSET after its sampling clause").
			WithHint("End it with FOR, or bound its size with WITH (retain = '30 days').").At(sampling.Offset())
	}
	return nil
}

func repeats(query *parse.Select) bool {
	return query.Sampling != nil && (query.Sampling.Period != nil || query.Sampling.Lifetime != nil)
}

func storedColumns(columns []types.Column, names []string) ([]store.Column, error) {
	switch {
	case len(names) > len(columns):
		return nil, types.Errorf(types.SyntaxError, "too many column names were specified")
	case len(columns) == 0:
		return nil, types.Errorf(types.FeatureNotSupported, "a materialized view needs at least one column")
	}
	var stored []store.Column
	for i, c := range columns {
		if i < len(names) {
			c.Name = names[i]
		}
		if slices.ContainsFunc(stored, func(other store.Column) bool { return other.Name == c.Name }) {
			return nil, types.Errorf(types.DuplicateColumn, "column %q specified more than once", c.Name).
				WithHint("Give the columns different names with AS.")
		}
		if c.Type == types.Record || c.Type.Elem() == types.Record || c.Type == types.Void || c.Type.Polymorphic() {
			return nil, types.Errorf(invalidTableDefinition, "column %q has pseudo-type %s", c.Name, c.Type)
		}
		stored = append(stored, store.Column{Name: c.Name, Type: c.Type})
	}
	return stored, nil
}

func parseRetain(o parse.Option) (time.Duration, error) {
	// A bare number would be seconds, and would discard rows that were meant to stay.
	_, notANumber := types.ParseText(types.Float8, o.Value, nil)
	if value, err := types.ParseText(types.Interval, o.Value, nil); err == nil && notANumber != nil {
		span := value.Interval()
		wholeDays := int64(span.Months/12)*365 + int64(span.Months%12)*30 + int64(span.Days)
		if days := float64(wholeDays) + float64(span.Micros)/float64(day.Microseconds()); days > 0 && days <= maxRetainDays {
			return time.Duration(wholeDays)*day + time.Duration(span.Micros)*time.Microsecond, nil
		}
	}
	return 0, types.Errorf(types.InvalidParameterValue, "invalid value for option retain: %q", o.Value).
		WithHint("Give a positive interval with its unit, such as '30 days', of at most 100 years.").At(o.Offset())
}

func (s *Session) dropViews(tree *parse.DropView) error {
	if !s.Superuser() {
		return denied("drop materialized views")
	}
	return s.change(func(d *draft) error {
		for _, name := range tree.Names {
			switch v := d.views[name.Name]; {
			case v != nil && cmp.Or(name.Schema, catalog.Public) == catalog.Public:
				d.dropView(v)
			case s.engine.isBuiltIn(name.Name):
				return types.Errorf(types.WrongObjectType, "%q is not a materialized view", name.Name)
			default:
				missing := types.Errorf(types.UndefinedTable, "materialized view %q does not exist", name.String())
				if err := d.skipIf(tree.IfExists, missing); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (d *draft) dropView(v *store.View) {
	delete(d.views, v.Name)
	d.writes = append(d.writes, store.DropView(v))
}
