package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"
)

// The clock of these tests is synctest's, so they take no time and are exact.
func TestSlowFilesKeepTheLimits(t *testing.T) {
	const limit, plenty, tight = 100 * time.Second, 0, 1
	for _, c := range []struct {
		name            string
		guess, duration time.Duration
		memoryLimit     int64
		writes          int
		searched        time.Duration
	}{
		{"a quick file gets every solution", 0, time.Millisecond, tight, 100, limit},
		{"a slow one takes a tenth of the time", 0, 4 * time.Second, plenty, 4, 95 * time.Second},
		{"a guess that is too high is corrected", 20 * time.Second, 4 * time.Second, plenty, 4, 95 * time.Second},
		{"it waits for the end if memory is tight", 4 * time.Second, 4 * time.Second, tight, 1, 95 * time.Second},
		{"the search keeps half of the time", 60 * time.Second, 45 * time.Second, plenty, 1, 50 * time.Second},
	} {
		t.Run(c.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				began := time.Now()
				ctx, cancel := context.WithTimeout(t.Context(), limit)
				defer cancel()
				k, search := newKeeper(ctx, c.memoryLimit, 0)
				var written []float64
				k.add(filepath.Join(t.TempDir(), "plan"), c.guess, func(_ string, x []float64) error {
					time.Sleep(c.duration)
					written = append(written, x[0])
					return nil
				})
				best := improveUntilEnd(search, k)
				searched := time.Since(began)
				if err := k.close([]float64{best}); err != nil || !errors.Is(context.Cause(search), context.DeadlineExceeded) {
					t.Errorf("got %v and %v", err, context.Cause(search))
				}
				if searched != c.searched || time.Since(began) > limit || len(written) != c.writes || written[len(written)-1] != best {
					t.Errorf("searched for %v, ended after %v, and wrote %v of %v", searched, time.Since(began), written, best)
				}
			})
		})
	}
}

// improveUntilEnd offers a solution in the middle of each second, and returns the last.
func improveUntilEnd(search context.Context, k *keeper) (best float64) {
	for wait := time.Second / 2; ; wait = time.Second {
		select {
		case <-time.After(wait):
			best++
			k.offer([]float64{best})
		case <-search.Done():
			return best
		}
	}
}

func TestAFailedWriteIsTriedAgainAtTheEnd(t *testing.T) {
	for failures, want := range []string{"<nil>", "<nil>", "full"} {
		synctest.Test(t, func(t *testing.T) {
			k, _ := newKeeper(t.Context(), 0, 0)
			k.add(filepath.Join(t.TempDir(), "best"), 0, func(string, []float64) error {
				failures--
				if failures >= 0 {
					return errors.New("full")
				}
				return nil
			})
			k.offer([]float64{1})
			synctest.Wait()
			if got := fmt.Sprint(k.close(nil)); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}
