package main

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/newel-solver/newel/internal/base/atomicfile"
	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/solve"
)

const (
	// quickWrite is the longest time of a write that needs no room within the limits.
	quickWrite = 100 * time.Millisecond
	// restFactor is how many times as long as a write has taken the next one waits.
	restFactor = 9
)

// keeper keeps the best solution in files. It writes in the background, so that a slow file does not hold up the search,
// and within the limits: it leaves out a write for which time or memory is short, and ends the search in time for the last.
type keeper struct {
	deadline    time.Time // zero if there is none
	mostReserve time.Duration
	afterwards  time.Duration // for outputs that follow those of the keeper
	memoryLimit int64
	endSearch   func()

	writers sync.WaitGroup
	closing chan struct{}

	mutex  sync.Mutex // guards the rest, and each file's duration
	files  []*keptFile
	latest []float64
	alarm  *time.Timer // calls endSearch
}

// keptFile is one output of a keeper.
type keptFile struct {
	path     string
	write    func(path string, x []float64) error
	duration time.Duration // of the last write, or a guess before the first
	offered  chan struct{} // has a value while a better solution waits

	written []float64
	err     error // of the last write
}

// newKeeper returns a keeper, and the context for the search.
func newKeeper(ctx context.Context, memoryLimit int64, afterwards time.Duration) (*keeper, context.Context) {
	search, cancel := context.WithCancelCause(ctx)
	k := &keeper{memoryLimit: memoryLimit, afterwards: afterwards, closing: make(chan struct{})}
	k.endSearch = func() { cancel(context.DeadlineExceeded) }
	if deadline, limited := ctx.Deadline(); limited {
		k.deadline, k.mostReserve = deadline, time.Until(deadline)/2
	}
	return k, search
}

// A write takes about this share of the time that reading the model has taken, as measured on a table of 200,000 rows.
const (
	workbookShare = 0.5
	textShare     = 0.25 // a plan in text, or a report
)

func share(part float64, of time.Duration) time.Duration { return time.Duration(part * float64(of)) }

// guessDuration tells how long a write takes. A solution that is no table has only the non-zeros, and takes next to nothing.
func guessDuration(path string, reading time.Duration) time.Duration {
	switch format := formats.FormatOf(path); {
	case format == formats.XLSX:
		return share(workbookShare, reading)
	case format.IsTable():
		return share(textShare, reading)
	}
	return 0
}

// add adds a file, unless its path is "". It must come before the first offer.
func (k *keeper) add(path string, guess time.Duration, write func(path string, x []float64) error) {
	if path == "" {
		return
	}
	file := &keptFile{path: path, write: write, duration: guess, offered: make(chan struct{}, 1)}
	k.files = append(k.files, file)
	// A pipe cannot be rewritten, so it gets the last solution only.
	if !atomicfile.IsStream(path) {
		k.writers.Go(func() { k.follow(file) })
	}
}

// offer takes a better solution.
func (k *keeper) offer(x []float64) {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.latest = x
	k.setAlarm()
	for _, file := range k.files {
		select {
		case file.offered <- struct{}{}:
		default:
		}
	}
}

// reserve is the time before the deadline that the last writes need. The mutex must be held.
func (k *keeper) reserve() time.Duration {
	sum := k.afterwards
	for _, file := range k.files {
		sum += file.duration
	}
	const margin = 1.25
	return min(share(margin, sum), k.mostReserve)
}

// setAlarm has the search end when only the reserve is left. The mutex must be held.
func (k *keeper) setAlarm() {
	if k.alarm != nil {
		k.alarm.Stop()
	}
	if reserve := k.reserve(); reserve > quickWrite {
		k.alarm = time.AfterFunc(time.Until(k.deadline)-reserve, k.endSearch)
	}
}

// follow writes better solutions until the keeper closes.
func (k *keeper) follow(file *keptFile) {
	for {
		select {
		case <-file.offered:
		case <-k.closing:
			return
		}
		x := k.affordable(file)
		if x == nil {
			continue
		}
		took := file.update(x)
		k.mutex.Lock()
		file.duration = took
		k.setAlarm()
		k.mutex.Unlock()
		select {
		case <-time.After(restFactor * took):
		case <-k.closing:
			return
		}
	}
}

// affordable returns the latest solution if the file lacks it and can get it beside the search, and otherwise nil.
func (k *keeper) affordable(file *keptFile) []float64 {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	late := !k.deadline.IsZero() && time.Until(k.deadline) < file.duration+k.reserve()
	if file.has(k.latest) || file.duration > quickWrite && (late || solve.MemoryIsTight(k.memoryLimit)) {
		return nil
	}
	return k.latest
}

func (f *keptFile) has(x []float64) bool {
	return f.written != nil && f.err == nil && slices.Equal(f.written, x)
}

func (f *keptFile) update(x []float64) time.Duration {
	began := time.Now()
	f.written, f.err = x, f.write(f.path, x)
	return time.Since(began)
}

// close writes the last solution, or if that is nil, as after a failure, the latest that was offered. No offer may follow.
func (k *keeper) close(last []float64) error {
	close(k.closing)
	k.writers.Wait()
	if k.alarm != nil {
		k.alarm.Stop()
	}
	k.endSearch()
	if last == nil {
		last = k.latest
	}
	var faults []error
	for _, file := range k.files {
		switch {
		case last == nil:
			warn("there is no solution, so " + file.path + " was not written")
		case !file.has(last):
			if file.duration > quickWrite && solve.MemoryIsTight(k.memoryLimit) {
				debug.FreeOSMemory() // the search's
			}
			file.update(last)
		}
		faults = append(faults, file.err)
	}
	return errors.Join(faults...)
}
