package bench

import (
	"math"
	"slices"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// table is the rows of a query. One that failed has none.
type table []types.Row

func numberOf(v types.Value) float64 {
	if v.IsNull() {
		return math.NaN()
	}
	return summary.Number(v)
}

func (t table) column(i int) numbers {
	values := make(numbers, len(t))
	for row := range t {
		values[row] = numberOf(t[row][i])
	}
	return values
}

// number returns a column of the only row.
func (t table) number(i int) float64 { return t.column(i).mean() }

// array returns the elements of a column of the only row.
func (t table) array(i int) numbers {
	if len(t) == 0 || t[0][i].IsNull() {
		return nil
	}
	return arrayOf(t[0][i])
}

func arrayOf(v types.Value) numbers {
	var values numbers
	for _, item := range v.Items() {
		values = append(values, numberOf(item))
	}
	return values
}

// numbers are measurements. The mean or the extreme of none is NaN.
type numbers []float64

func (n numbers) sum() float64 {
	sum := 0.0
	for _, v := range n {
		sum += v
	}
	return sum
}

func (n numbers) mean() float64 { return n.sum() / float64(len(n)) }

func (n numbers) rms() float64 {
	return math.Sqrt(n.each(func(v float64) float64 { return v * v }).mean())
}

func (n numbers) max() float64 {
	if len(n) == 0 {
		return math.NaN()
	}
	return slices.Max(n)
}

func (n numbers) min() float64 { return -n.each(func(v float64) float64 { return -v }).max() }

func (n numbers) each(f func(float64) float64) numbers {
	mapped := make(numbers, len(n))
	for i, v := range n {
		mapped[i] = f(v)
	}
	return mapped
}

// share returns the share of the numbers that pass a test.
func (n numbers) share(passes func(float64) bool) float64 {
	count := 0
	for _, v := range n {
		if passes(v) {
			count++
		}
	}
	return float64(count) / float64(len(n))
}

// between returns as much of n[from:to] as there is.
func (n numbers) between(from, to int) numbers { return n[min(from, len(n)):min(to, len(n))] }
