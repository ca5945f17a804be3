package fragment

import (
	"time"

	"github.com/rootward/rootward/operators/aggregate/summary"
	"github.com/rootward/rootward/types"
)

// Source is one mote's sensors and log.
type Source interface {
	// Read calls yield for each row that the request covers, in time order,
	// until yield returns false. The row is valid only during the call.
	Read(req *Request, yield func(types.Row) bool)
}

// Request asks a mote for its sample or for part of its log.
type Request struct {
	// Columns lays out the rows. A source fills time, x, y and the labels and
	// attributes that it has, and leaves the rest NULL: epoch, nodeid, parent
	// and depth come from the mote's [Place].
	Columns []types.Column
	// Log asks for the readings from From to To inclusive. Otherwise the
	// request is for the sample at To, if there is one.
	Log      bool
	From, To time.Time
	// Now is the epoch's time. A bounded log holds what it held then.
	Now time.Time
	// Row is room for one row, which the source may use.
	Row types.Row
	// Block, unless nil, may be given the rows in place of yield.
	Block *Block
}

// Place is a mote's position in the routing tree.
type Place struct {
	summary.Place
	Parent uint32
}

// Partial is an encoded partial result as one mote sent it.
type Partial struct {
	// Origin tells this message from all others of its wave, for conversion
	// to a duplicate-insensitive form. It is the sender's id.
	Origin    uint64
	Payload   []byte
	Multipath bool // the payload is duplicate-insensitive
	Shares    int  // under fractional routing, how many parents split it; else 0
}
