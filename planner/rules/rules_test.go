package rules_test

import (
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/datadriven"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/network/sim"
	"github.com/rootward/rootward/network/world"
	"github.com/rootward/rootward/operators/expr"
	"github.com/rootward/rootward/operators/relational"
	"github.com/rootward/rootward/planner/bind"
	"github.com/rootward/rootward/planner/explain"
	"github.com/rootward/rootward/planner/parse"
	"github.com/rootward/rootward/planner/rules"
	"github.com/rootward/rootward/types"
)

// stored stands for a table that can read a range.
type stored struct{ relational.Table }

// TestPlans shows the plan after each rule that changes it (rules), or only the
// last (plan). Rewrite the files with -rewrite.
func TestPlans(t *testing.T) {
	cat := buildingCatalog(t)
	datadriven.Walk(t, "testdata", func(t *testing.T, path string) {
		datadriven.RunTest(t, path, func(t *testing.T, d *datadriven.TestData) string {
			query, err := parse.Query(d.Input)
			if err != nil {
				t.Fatal(err)
			}
			bound, err := bind.Query(query, cat, nil)
			if err != nil {
				t.Fatal(err)
			}
			original := describe(bound.Plan)
			last, steps := original, "== bound\n"+original
			result := rules.Apply(bound.Plan, rules.Options{
				Env: &expr.Env{Zone: time.UTC}, Preliminaries: true, Repeatable: true,
				Trace: func(rule string, plan relational.Plan) {
					if now := describe(plan); now != last {
						last, steps = now, steps+"== "+rule+"\n"+now
					}
				},
			})
			if describe(bound.Plan) != original {
				t.Error("the rules changed the plan that they were given")
			}
			if d.Cmd == "plan" {
				steps = last
			}
			for _, plan := range result.Preliminaries {
				steps += "== to run first\n" + describe(plan)
			}
			return steps
		})
	})
}

func describe(plan relational.Plan) string {
	return strings.Join(explain.Describer{Layout: plan.Layout}.Describe(plan.Root).Lines(), "\n") + "\n"
}

func buildingCatalog(t *testing.T) *catalog.Catalog {
	w, err := world.Generate(world.Recipe{})
	if err != nil {
		t.Fatal(err)
	}
	net, err := sim.New(w, sim.Config{})
	if err != nil {
		t.Fatal(err)
	}
	cat := catalog.New(net)
	columns := []types.Column{{Name: "epoch", Type: types.Int8}, {Name: "time", Type: types.Timestamptz}, {Name: "value", Type: types.Float8}}
	if err := cat.Add(catalog.NewVirtual(catalog.Public, "", stored{relational.NewListTable("stored", columns, nil)})); err != nil {
		t.Fatal(err)
	}
	return cat
}
