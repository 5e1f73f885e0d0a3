package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector sets how much garbage may pile up, unless GOGC does.
//
// Most solves are short and their heaps small, so the default would collect all the time, on a core
// that the search needs. A large heap is mostly tables without pointers, which cost nothing to
// trace, and there the default would double the memory.
func paceCollector() {
	const smallHeapPercent, largeHeapPercent, slackBytes = 800, 40, 128 << 20
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := 100 * slackBytes / (live[0].Value.Uint64() + 1)
	debug.SetGCPercent(int(min(max(percent, largeHeapPercent), smallHeapPercent)))
	// The next collection finds this object unreachable, and so calls again.
	runtime.AddCleanup(new(*int), func(struct{}) { paceCollector() }, struct{}{})
}
