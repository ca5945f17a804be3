// Package durability tests that the real server keeps what clients have seen,
// through crashes, a full disk and mistakes with its data folder. The tests
// need Linux.
package durability
