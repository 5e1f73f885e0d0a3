package solve

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/newel-solver/newel/internal/base/tracker"
)

// WatchMemory cancels ctx once the process holds more than limit bytes that it cannot give back.
func WatchMemory(ctx context.Context, limit int64, cancel context.CancelCauseFunc) {
	const interval = 20 * time.Millisecond
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if residentBytes() <= limit {
			continue
		}
		// Garbage does not count, but there is no time to collect it if the excess is large.
		if residentBytes() < limit+limit/8 {
			debug.FreeOSMemory()
		}
		if residentBytes() > limit {
			cancel(tracker.ErrMemoryLimit)
		}
	}
}

// MemoryIsTight reports whether the process holds more than half of a limit, of which 0 means none.
func MemoryIsTight(limit int64) bool { return limit > 0 && residentBytes() > limit/2 }

// searchMemory leaves room for the model and for garbage.
func (c *Config) searchMemory() int64 {
	if c.Memory == 0 {
		return 0
	}
	return max((c.Memory-residentBytes())/2, 1<<20)
}

// residentBytes includes HiGHS's memory on Linux. Elsewhere it knows only Go's.
func residentBytes() int64 {
	if statm, err := os.ReadFile("/proc/self/statm"); err == nil {
		var size, resident int64
		if _, err := fmt.Sscan(string(statm), &size, &resident); err == nil {
			return resident * int64(os.Getpagesize())
		}
	}
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
