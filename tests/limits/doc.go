// Package limits tests that the real server refuses what is too large, and
// outlasts clients that stall or vanish. The tests need Linux.
package limits
