package fm

import (
	"math/bits"
	"sync"

	"github.com/rootward/rootward/sketch/keyed"
)

const (
	// tabledLevels is the largest d for which the chance 2^−d has a table.
	tabledLevels = 8
	// fixedOne is 1 in the fixed point of the tables.
	fixedOne = uint64(1) << 48
)

// binomial draws how many of n items reach a level, which each does with chance 2^−level.
// It adds up the geometric gaps between such items until they pass n.
//
// Beyond the tables, items are taken in blocks of 2^(level−8) that succeed with chance 2^−8.
// That lowers the variance, and the mean, by less than 0.4%.
func binomial(n uint64, level int, draws *keyed.Stream) uint64 {
	if level == 0 {
		return n
	}
	if level > tabledLevels {
		n, level = n>>(level-tabledLevels), tabledLevels
	}
	table := gapTables()[level]
	longestGap := uint64(len(table) - 1)
	var successes, passed uint64
	for {
		// Outcome 0 is a gap longer than the table. Having no memory, the gap then starts anew.
		gap, success := table.draw(draws), uint64(1)
		if gap == 0 {
			gap, success = longestGap, 0
		}
		if passed += gap; passed > n {
			return successes
		}
		successes += success
	}
}

// gapTables holds, for each level d, the distribution of gaps 1 to 2^d between successes.
var gapTables = sync.OnceValue(func() (tables [tabledLevels + 1]aliasTable) {
	for level := 1; level <= tabledLevels; level++ {
		chances := make([]uint64, 1<<level+1)
		chances[0] = fixedOne
		for gap := 1; gap < len(chances); gap++ {
			chances[gap] = chances[0] >> level
			chances[0] -= chances[gap]
		}
		tables[level] = newAliasTable(chances)
	}
	return tables
})

// An aliasTable draws from a fixed distribution with two look-ups, by Walker's method.
type aliasTable []aliasColumn

// An aliasColumn yields its own index with chance keep, and otherwise its alias.
type aliasColumn struct {
	keep  uint64
	alias uint16
}

// newAliasTable takes chances that add up to fixedOne.
func newAliasTable(chances []uint64) aliasTable {
	table := make(aliasTable, len(chances))
	var short, tall []int
	file := func(i int) {
		if table[i].keep < fixedOne {
			short = append(short, i)
		} else {
			tall = append(tall, i)
		}
	}
	for i, chance := range chances {
		table[i].keep = chance * uint64(len(chances))
		file(i)
	}
	for len(short) > 0 && len(tall) > 0 {
		filled, donor := short[0], tall[0]
		short, tall = short[1:], tall[1:]
		table[filled].alias = uint16(donor)
		table[donor].keep -= fixedOne - table[filled].keep
		file(donor)
	}
	return table
}

func (t aliasTable) draw(draws *keyed.Stream) uint64 {
	column, fraction := bits.Mul64(draws.Uint64(), uint64(len(t)))
	if fraction>>16 < t[column].keep {
		return column
	}
	return uint64(t[column].alias)
}
