package spelling_test

import (
	"testing"

	"github.com/rootward/rootward/internal/spelling"
)

func TestNearest(t *testing.T) {
	names := []string{"id", "temperature", "light", "lights"}
	for written, want := range map[string]int{"Light": 2, "lihgt": 2, "lightss": 3, "temp": 1, "tempratur": 1, "te": -1, "x": -1, "": -1, "voltage": -1} {
		if got := spelling.Nearest(written, names); got != want {
			t.Errorf("%q is taken for name %d, want %d", written, got, want)
		}
	}
}
