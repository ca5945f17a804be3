// Package speed holds the benchmarks that run the built server beside a real
// PostgreSQL. docs/speed.md has their results.
package speed
