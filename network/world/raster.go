package world

import (
	"bufio"
	"bytes"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/rootward/rootward/types"
)

const maxRasterLineBytes = 64 << 20

// raster is an ESRI ASCII grid. Its first row is the northern one, and cells
// without data are NaN.
type raster struct {
	columns, rows int
	cells         []float64
}

// rasterField stretches a raster over the network. A mote reads the cell under
// it. If it roams, each reading is taken somewhere in its share of the area,
// between cells too, so that a long history is not one repeated value.
func rasterField(path string, w *World, roams bool) (field, error) {
	r, err := readRaster(path)
	if err != nil {
		return field{}, err
	}
	area := w.bounds()
	share := 1 / math.Sqrt(float64(len(w.IDs)))
	return newField(types.Float8, func(mote int, micros int64, stream uint64) types.Value {
		east, north := fraction(w.X[mote]-area.left, area.width), fraction(w.Y[mote]-area.bottom, area.height)
		var v float64
		if roams {
			bits := draw(stream, micros)
			v = r.between(east+share*(unit(bits)-0.5), north+share*(unit(mix(bits))-0.5))
		} else {
			column, row := r.locate(east, north)
			v = r.at(int(math.Round(column)), int(math.Round(row)))
		}
		if math.IsNaN(v) {
			return types.Null
		}
		return types.NewFloat(v)
	}), nil
}

func fraction(part, whole float64) float64 {
	if whole == 0 {
		return 0.5
	}
	return part / whole
}

func (r *raster) locate(east, north float64) (column, row float64) {
	return min(max(east, 0), 1) * float64(r.columns-1), min(max(1-north, 0), 1) * float64(r.rows-1)
}

func (r *raster) at(column, row int) float64 {
	return r.cells[min(row, r.rows-1)*r.columns+min(column, r.columns-1)]
}

// between interpolates the four cells around a point, to three decimals.
func (r *raster) between(east, north float64) float64 {
	x, y := r.locate(east, north)
	column, row := int(x), int(y)
	dx, dy := x-float64(column), y-float64(row)
	upper := r.at(column, row)*(1-dx) + r.at(column+1, row)*dx
	lower := r.at(column, row+1)*(1-dx) + r.at(column+1, row+1)*dx
	return math.Round((upper*(1-dy)+lower*dy)*1000) / 1000
}

func readRaster(path string) (*raster, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	r := &raster{}
	header := map[string]float64{"nodata_value": math.NaN()}
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, maxRasterLineBytes)
	for line := 1; lines.Scan(); line++ {
		words := strings.Fields(strings.ToLower(string(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))))
		key := ""
		if len(r.cells) == 0 && len(words) == 2 && words[0] != "nan" && words[0][0] >= 'a' {
			key, words = words[0], words[1:]
		}
		for _, word := range words {
			v, err := strconv.ParseFloat(word, 64)
			switch {
			case err != nil:
				return nil, fmt.Errorf("%s:%d: %.40q is not a number; a raster is an ESRI ASCII grid", path, line, word)
			case key != "":
				header[key] = v
			case v == header["nodata_value"]:
				r.cells = append(r.cells, math.NaN())
			default:
				r.cells = append(r.cells, v)
			}
		}
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	columns, rows := header["ncols"], header["nrows"]
	if columns < 1 || rows < 1 || !isWhole(columns) || !isWhole(rows) || columns*rows != float64(len(r.cells)) {
		return nil, fmt.Errorf("%s: ncols %g and nrows %g do not fit its %d cells", path, columns, rows, len(r.cells))
	}
	r.columns, r.rows = int(columns), int(rows)
	return r, nil
}
