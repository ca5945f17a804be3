package bench

import "math"

// Result is what an experiment measured.
type Result struct {
	Name, Title string
	Setup       string
	Quick       bool
	// Omitted names the parts that were left out for want of data.
	Omitted []string
	Figures []*Figure
	Charts  []*Chart
}

// Unit says how a number is printed.
type Unit string

// The units. A share is printed as a percentage.
const (
	Plain Unit = ""
	Share Unit = "share"
	Bytes Unit = "bytes"
	Times Unit = "times"
)

// A Figure is one measured number, with what was published and what Rootward aims for.
type Figure struct {
	Name  string
	Value float64
	Unit  Unit
	// Paper is the published figure, or the gist of a published claim.
	Paper string
	// Least and Most bound the target. They are infinite where there is none.
	Least, Most float64
}

// HasTarget reports whether Rootward promises anything of the figure.
func (f *Figure) HasTarget() bool { return !math.IsInf(f.Least, 0) || !math.IsInf(f.Most, 0) }

// Met reports whether the figure is within its target.
func (f *Figure) Met() bool { return f.Value >= f.Least && f.Value <= f.Most }

// Missed counts the targets that were not met. A quick run misses none, as they are not set for it.
func (r *Result) Missed() int {
	missed := 0
	for _, f := range r.Figures {
		if !r.Quick && f.HasTarget() && !f.Met() {
			missed++
		}
	}
	return missed
}

func (r *Result) figure(name string, value float64, unit Unit) *Figure {
	f := &Figure{Name: name, Value: value, Unit: unit, Least: math.Inf(-1), Most: math.Inf(1)}
	r.Figures = append(r.Figures, f)
	return f
}

func (f *Figure) paper(published string) *Figure {
	f.Paper = published
	return f
}

func (f *Figure) atLeast(least float64) *Figure {
	f.Least = least
	return f
}

func (f *Figure) atMost(most float64) *Figure {
	f.Most = most
	return f
}

// A Chart is one panel of an experiment's plot.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []*Series
	// Scatter says that the points of a series are not joined.
	Scatter bool
}

// An Axis is a measured quantity.
type Axis struct {
	Label string
	Unit  Unit
	Log   bool
	// Names, if set, label the positions 0, 1, 2 and so on.
	Names []string
}

// A Series is the points of one method or routing.
type Series struct {
	Name      string
	Published bool
	Points    []Point
}

// A Point is one measurement.
type Point struct{ X, Y float64 }

func (r *Result) chart(title string, x, y Axis) *Chart {
	c := &Chart{Title: title, X: x, Y: y}
	r.Charts = append(r.Charts, c)
	return c
}

func (c *Chart) series(name string) *Series {
	for _, s := range c.Series {
		if s.Name == name {
			return s
		}
	}
	s := &Series{Name: name}
	c.Series = append(c.Series, s)
	return s
}

func (c *Chart) add(name string, x, y float64) {
	s := c.series(name)
	s.Points = append(s.Points, Point{x, y})
}

const asPublished = ", as published"

// publish adds a point from a paper.
func (c *Chart) publish(name string, x, y float64) {
	name += asPublished
	c.add(name, x, y)
	c.series(name).Published = true
}

// at returns the measurement of a series at x, or NaN if there is none.
func (c *Chart) at(name string, x float64) float64 {
	for _, p := range c.series(name).Points {
		if p.X == x {
			return p.Y
		}
	}
	return math.NaN()
}
