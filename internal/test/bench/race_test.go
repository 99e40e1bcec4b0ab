// Package bench measures tabtrust against the bare signature check and other
// libraries. It is a module of its own, so that users do not depend on those.
//
//	go test -C internal/test/bench -bench . -benchtime 1x -timeout 1h
//
// Each benchmark runs its own rounds, in which every contender takes a short turn, so
// that a slow spell of the machine falls on all alike. The figures come from total times,
// which include garbage collection.
package bench

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"
	"time"
)

// A contender does one operation, given a number that is new each time.
type contender struct {
	name  string
	cores int
	do    func(n int) error
}

// A race has the mean time that each contender took for one operation, in nanoseconds.
type race map[string]float64

func (r race) ratio(name, to string) float64 { return r[name] / r[to] }

// once runs a benchmark that has rounds of its own, whatever -benchtime says.
func once(b *testing.B) {
	for b.Loop() {
		runtime.Gosched()
	}
	b.ReportMetric(0, "ns/op")
}

// run lets the contenders take turns of this many operations, in a new order each round.
// A first round warms them up, and is not counted.
func run(b *testing.B, rounds, operations int, contenders ...contender) race {
	once(b)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	times := make(race)
	for round := range 1 + rounds {
		for _, i := range rand.Perm(len(contenders)) {
			c := contenders[i]
			if took := c.turn(b, round*operations, operations); round > 0 {
				times[c.name] += took / float64(rounds)
			}
		}
	}
	return times
}

func (c contender) turn(b *testing.B, first, operations int) float64 {
	cores := max(c.cores, 1)
	runtime.GOMAXPROCS(cores)
	var workers sync.WaitGroup
	began := time.Now()
	for core := range cores {
		workers.Go(func() {
			for n := first + core; n < first+operations; n += cores {
				if err := c.do(n); err != nil {
					b.Errorf("%s: %v", c.name, err)
					return
				}
			}
		})
	}
	workers.Wait()
	return float64(time.Since(began)) / float64(operations)
}
