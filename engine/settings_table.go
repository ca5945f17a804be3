package engine

import (
	"strconv"

	"github.com/rootward/rootward/catalog"
	"github.com/rootward/rootward/engine/settings"
	"github.com/rootward/rootward/types"
)

// settingRow is a row of pg_settings.
type settingRow struct {
	*settings.Definition
	current, initial *settings.Values
}

func (s *Session) settingRows() []settingRow {
	var rows []settingRow
	current := s.Settings()
	for _, d := range settings.All() {
		rows = append(rows, settingRow{d, current, s.initial})
	}
	return rows
}

// inUnits returns a value as a bare number, if the setting has a unit.
func (r settingRow) inUnits(text string) string {
	if ms, ok := settings.Milliseconds(text); ok && r.Unit != "" {
		return strconv.FormatFloat(ms, 'f', -1, 64)
	}
	return text
}

var settingFields = []catalog.Field[settingRow]{
	catalog.TextField("name", "The setting's name.", func(r settingRow) string { return r.Name }),
	catalog.TextField("setting", "Its value.", func(r settingRow) string { return r.inUnits(r.current.Text(r.Name)) }),
	optionalText("unit", "The unit of the value.", func(r settingRow) string { return r.Unit }),
	catalog.TextField("category", "The group that it belongs to.", func(r settingRow) string { return r.Category }),
	catalog.TextField("short_desc", "What it means.", func(r settingRow) string { return r.Comment }),
	nullField[settingRow]("extra_desc", types.Text),
	catalog.TextField("context", "user, or internal if it cannot be changed.", func(r settingRow) string {
		if r.Fixed() {
			return "internal"
		}
		return "user"
	}),
	catalog.TextField("vartype", "bool, enum, integer, real or string.", func(r settingRow) string { return r.Type }),
	catalog.TextField("source", "Who gave it its value.", func(r settingRow) string { return string(r.current.Source(r.Name)) }),
	optionalText("min_val", "The least value.", func(r settingRow) string { return r.Min }),
	optionalText("max_val", "The greatest value.", func(r settingRow) string { return r.Max }),
	catalog.NewField("enumvals", types.TextArray, "The values to choose from.", func(r settingRow) types.Value {
		choices := make([]types.Value, len(r.Choices))
		for i, choice := range r.Choices {
			choices[i] = types.NewText(choice)
		}
		return types.NewArray(choices)
	}).When(func(r settingRow) bool { return r.Choices != nil }),
	catalog.TextField("boot_val", "The built-in default.", func(r settingRow) string { return r.Default }),
	catalog.TextField("reset_val", "The value after RESET.", func(r settingRow) string { return r.inUnits(r.initial.Text(r.Name)) }),
	nullField[settingRow]("sourcefile", types.Text),
	nullField[settingRow]("sourceline", types.Int4),
	catalog.BoolField("pending_restart", "Always false.", func(settingRow) bool { return false }),
}
