package parse

import (
	"strings"
	"sync"
)

const (
	generationBytes    = 512 << 10
	maxCachedTextBytes = 16 << 10
	entryOverheadBytes = 64
)

var recent cache

// cache remembers the trees of recent texts. When its young generation is
// full, it forgets the texts that were not used since the last time.
type cache struct {
	mu         sync.Mutex
	young, old map[string][]Statement
	youngBytes int
}

func (c *cache) get(sql string) ([]Statement, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	statements, ok := c.young[sql]
	if !ok {
		if statements, ok = c.old[sql]; ok {
			c.add(sql, statements)
		}
	}
	return statements, ok
}

// put remembers a text, unless it is long or may hold a password.
func (c *cache) put(sql string, statements []Statement) {
	if len(sql) > maxCachedTextBytes || strings.Contains(strings.ToLower(sql), "password") {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.add(sql, statements)
}

func (c *cache) add(sql string, statements []Statement) {
	if c.young == nil || c.youngBytes > generationBytes {
		c.old, c.young, c.youngBytes = c.young, map[string][]Statement{}, 0
	}
	c.young[sql] = statements
	c.youngBytes += len(sql) + entryOverheadBytes
}
