// Package explain describes a plan for people, as indented text or as JSON.
//
// It is not a public API.
package explain

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"strings"
)

// Step is one entry of a description, with those that belong under it.
type Step struct {
	Title      string
	Properties []Property
	Children   []Step
}

// Property is a named fact about a step.
type Property struct {
	Name, Value string
	numeric     bool
}

// Add appends a property, unless its value is empty.
func (s *Step) Add(name, value string) {
	if value != "" {
		s.Properties = append(s.Properties, Property{Name: name, Value: value})
	}
}

// AddNumber appends a number, rounded to so many decimals.
func (s *Step) AddNumber(name string, value float64, decimals int) {
	finite := !math.IsNaN(value) && !math.IsInf(value, 0)
	s.Properties = append(s.Properties, Property{Name: name, Value: strconv.FormatFloat(value, 'f', decimals, 64), numeric: finite})
}

// Lines returns the step as text, laid out as PostgreSQL lays out a plan.
func (s Step) Lines() []string { return s.appendLines(nil, "", "") }

func (s Step) appendLines(lines []string, indent, arrow string) []string {
	lines = append(lines, indent+arrow+s.Title)
	indent += strings.Repeat(" ", len(arrow)+2)
	for _, p := range s.Properties {
		lines = append(lines, indent+p.Name+": "+p.Value)
	}
	for _, child := range s.Children {
		lines = child.appendLines(lines, indent, "->  ")
	}
	return lines
}

// JSON returns the steps as the members of one object in an array, as PostgreSQL
// does. The first is named Plan, and the others by their titles.
func JSON(plan Step, sections ...Step) (string, error) {
	members := []string{member("Plan", plan.object(true))}
	for _, section := range sections {
		members = append(members, member(section.Title, section.object(false)))
	}
	var indented bytes.Buffer
	err := json.Indent(&indented, []byte("[{"+strings.Join(members, ",")+"}]"), "", "  ")
	return indented.String(), err
}

// object writes the step by hand, to keep its properties in order.
func (s Step) object(titled bool) string {
	var members, children []string
	if titled {
		members = append(members, member("Node Type", quote(s.Title)))
	}
	for _, p := range s.Properties {
		if p.numeric {
			members = append(members, member(p.Name, p.Value))
		} else {
			members = append(members, member(p.Name, quote(p.Value)))
		}
	}
	for _, child := range s.Children {
		children = append(children, child.object(true))
	}
	if children != nil {
		members = append(members, member("Plans", "["+strings.Join(children, ",")+"]"))
	}
	return "{" + strings.Join(members, ",") + "}"
}

func member(name, value string) string { return quote(name) + ":" + value }

func quote(s string) string {
	var quoted strings.Builder
	encoder := json.NewEncoder(&quoted)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // a string always encodes
	return quoted.String()
}
