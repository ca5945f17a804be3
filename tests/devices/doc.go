// Package devices tests rootward-mote and rootward serve --attach as real processes.
//
// Real motes keep real time, so on a busy machine an epoch may miss some. The
// tests allow that as long as coverage() says so, and wait for a whole epoch.
package devices
