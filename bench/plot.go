package bench

import (
	"bytes"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	panelWidth, panelHeight = 6.4 * vg.Inch, 3.4 * vg.Inch
	dotsPerInch             = 120
)

// Okabe and Ito's colours, which the colour-blind can tell apart. Vermilion is for what users get.
var (
	colours = []color.RGBA{{0, 114, 178, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {90, 90, 90, 255}}
	shapes  = []draw.GlyphDrawer{draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CircleGlyph{}}

	vermilion   = color.RGBA{213, 94, 0, 255}
	highlighted = []string{"auto", fineDelta, "incremental = on", "delta"}
)

// plotPNG draws charts, two to a row.
func plotPNG(charts []*Chart) ([]byte, error) {
	columns, rows := min(len(charts), 2), (len(charts)+1)/2
	image := vgimg.NewWith(vgimg.UseWH(vg.Length(columns)*panelWidth, vg.Length(rows)*panelHeight), vgimg.UseDPI(dotsPerInch))
	tiles := draw.Tiles{Cols: columns, Rows: rows, PadX: 16, PadY: 16, PadLeft: 8, PadRight: 8, PadTop: 8, PadBottom: 8}
	for i, c := range charts {
		if err := c.draw(tiles.At(draw.New(image), i%columns, i/columns)); err != nil {
			return nil, err
		}
	}
	var encoded bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(&encoded)
	return encoded.Bytes(), err
}

func sans(points vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}
}

// draw puts the legend beside the chart, where it hides no points.
func (c *Chart) draw(canvas draw.Canvas) error {
	p, legend, grid := plot.New(), plot.NewLegend(), plotter.NewGrid()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = c.Title, sans(12), 6
	legend.TextStyle.Font, legend.Top, legend.Left, legend.Padding, legend.YOffs = sans(9), true, true, 4, -24
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{228}, color.Gray{228}
	p.Add(grid)
	for _, s := range c.Series {
		points := c.drawable(s)
		if len(points) == 0 {
			continue
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return err
		}
		marks.GlyphStyle = c.glyph(s)
		line.Color, line.Width = marks.Color, 1.5
		const manyPoints = 20
		switch {
		case s.Published || c.Scatter || len(points) == 1:
			if len(points) > manyPoints {
				marks.Radius = 2
			}
			p.Add(marks)
			legend.Add(s.Name, marks)
		case len(points) > manyPoints:
			p.Add(line)
			legend.Add(s.Name, line)
		default:
			p.Add(line, marks)
			legend.Add(s.Name, line, marks)
		}
	}
	if !c.Y.Log {
		p.Y.Min = min(p.Y.Min, 0)
	}
	c.X.style(&p.X)
	c.Y.style(&p.Y)
	legendWidth := legend.Rectangle(canvas).Size().X
	p.Draw(draw.Crop(canvas, 0, -legendWidth-10, 0, 0))
	legend.Draw(draw.Crop(canvas, canvas.Size().X-legendWidth, 0, 0, 0))
	return nil
}

// drawable leaves out the points that an axis has no place for, such as an error of 0 on a logarithmic one.
func (c *Chart) drawable(s *Series) plotter.XYs {
	var points plotter.XYs
	for _, p := range s.Points {
		if isFinite(p.X) && isFinite(p.Y) && (!c.X.Log || p.X > 0) && (!c.Y.Log || p.Y > 0) {
			points = append(points, plotter.XY(p))
		}
	}
	return points
}

// glyph gives published points a ring in the colour of the measured ones.
func (c *Chart) glyph(s *Series) draw.GlyphStyle {
	name := strings.TrimSuffix(s.Name, asPublished)
	measured := slices.DeleteFunc(slices.Clone(c.Series), func(s *Series) bool { return s.Published })
	style := draw.GlyphStyle{Color: color.Black, Radius: 3}
	if i := slices.IndexFunc(measured, func(s *Series) bool { return s.Name == name }); i >= 0 {
		style.Color, style.Shape = colours[i%len(colours)], shapes[i%len(shapes)]
	}
	if slices.Contains(highlighted, name) {
		style.Color, style.Shape = vermilion, draw.CircleGlyph{}
	}
	if s.Published {
		style.Shape, style.Radius = draw.RingGlyph{}, 5
	}
	return style
}

func (a Axis) style(axis *plot.Axis) {
	axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.Padding, axis.Tick.Label.Font = a.Label, sans(10), 4, sans(9)
	axis.Tick.Marker = a
	switch {
	case axis.Min > axis.Max: // there are no points
		axis.Min, axis.Max = 1, 10
	case a.Names != nil:
		axis.Min, axis.Max = -0.5, float64(len(a.Names))-0.5
	case a.Log:
		axis.Min, axis.Max = axis.Min/1.2, axis.Max*1.2
	default:
		axis.Max += (axis.Max - axis.Min) / 25
	}
	if a.Log {
		axis.Scale = plot.LogScale{}
	}
}

// Ticks makes an Axis a [plot.Ticker].
func (a Axis) Ticks(low, high float64) []plot.Tick {
	var ticks []plot.Tick
	for i, name := range a.Names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
	}
	if ticks != nil {
		return ticks
	}
	for _, v := range a.roundNumbers(low, high) {
		if v >= low && v <= high {
			ticks = append(ticks, plot.Tick{Value: v, Label: a.Unit.format(v)})
		}
	}
	return ticks
}

// roundNumbers returns a handful that cover a range.
func (a Axis) roundNumbers(low, high float64) []float64 {
	var values []float64
	if a.Log {
		multiples := []float64{1, 2, 5}
		if high/low > 500 {
			multiples = multiples[:1]
		}
		for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power++ {
			for _, multiple := range multiples {
				values = append(values, multiple*math.Pow(10, power))
			}
		}
		return values
	}
	const mostSteps = 7
	decade := math.Pow(10, math.Floor(math.Log10((high-low)/mostSteps)))
	for _, multiple := range []float64{1, 2, 5, 10} {
		if step := multiple * decade; (high-low)/step <= mostSteps {
			for i := math.Ceil(low / step); i*step <= high; i++ {
				values = append(values, i*step+0) // never a negative zero
			}
			break
		}
	}
	return values
}
