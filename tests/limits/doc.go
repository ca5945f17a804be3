// Package limits tests that the real server refuses what is too large, outlasts
// clients that stall or vanish, and answers small queries as fast as PostgreSQL.
// The tests need Linux.
package limits
