// Package bench measures tabtrust against the bare signature check and other
// libraries. It is a module of its own, so that users do not depend on those.
//
//	go test -C internal/bench -bench . -benchtime 1x -timeout 1h
//
// Each benchmark runs its own rounds, in which every contender takes a turn. The
// figures are medians over the rounds.
package bench

import (
	"math/rand/v2"
	"runtime"
	"slices"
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

// A race has the time that each contender took for one operation, in each round.
type race map[string][]float64

const rounds = 21

// once runs a benchmark that has rounds of its own, whatever -benchtime says.
func once(b *testing.B) {
	for b.Loop() {
		runtime.Gosched()
	}
	b.ReportMetric(0, "ns/op")
}

// run lets the contenders take turns of this many operations, in a new order each round.
// A first round warms them up, and is not counted.
func run(b *testing.B, operations int, contenders ...contender) race {
	once(b)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	times := make(race)
	for round := range 1 + rounds {
		for _, i := range rand.Perm(len(contenders)) {
			c := contenders[i]
			if took := c.turn(b, round*operations, operations); round > 0 {
				times[c.name] = append(times[c.name], took)
			}
		}
	}
	return times
}

func (c contender) turn(b *testing.B, first, operations int) float64 {
	cores := max(c.cores, 1)
	runtime.GOMAXPROCS(cores)
	runtime.GC() // so that each pays for its own garbage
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

// ratios compares two contenders round by round, so that a slow spell of the machine cancels out.
func ratios(a, b []float64) []float64 {
	each := make([]float64, len(a))
	for i := range a {
		each[i] = a[i] / b[i]
	}
	return each
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func (r race) ratio(name, to string) float64 { return median(ratios(r[name], r[to])) }
