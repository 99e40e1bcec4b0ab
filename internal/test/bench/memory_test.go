package bench

import (
	"context"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/test/testkit"
	"github.com/tabtrust/tabtrust/jti"
)

func fill(b *testing.B, store *jti.Memory, from, to int, ttl time.Duration) *jti.Memory {
	for i := from; i < to; i++ {
		if err := store.Use(context.Background(), "earlier", strconv.Itoa(i), ttl); err != nil {
			b.Fatal(err)
		}
	}
	return store
}

// BenchmarkMemoryUse takes each store from 3/4 to 3/2 of its size. That is one doubling, so
// both pay for growing alike.
func BenchmarkMemoryUse(b *testing.B) {
	const unit, turn = 200_000, 500
	holding := func(units int) contender {
		store := fill(b, jti.NewMemory(jti.MemoryConfig{}), -units*unit*3/4, 0, time.Hour)
		return contender{strconv.Itoa(units), 1, func(n int) error {
			fill(b, store, n*units, (n+1)*units, time.Hour)
			return nil
		}}
	}
	times := run(b, unit*3/4/turn, turn, holding(1), holding(10))
	b.ReportMetric(times["1"], "200k-ns")
	b.ReportMetric(times["10"]/10, "2M-ns")
	b.ReportMetric(times.ratio("10", "1")/10, "2M/200k")
}

func BenchmarkMemorySize(b *testing.B) {
	once(b)
	// A burst, which then expires one step at a time.
	const step, steps, apart = 50_000, 40, 2 * time.Second
	empty, first := testkit.LiveHeap(), time.Now().Add(15*time.Second)
	expiry := func(i int) time.Time { return first.Add(time.Duration(i) * apart) }
	store, worst := fill(b, jti.NewMemory(jti.MemoryConfig{}), -1, 0, time.Hour), 0.0
	for i := range steps {
		fill(b, store, i*step, (i+1)*step, time.Until(expiry(i)))
		worst = max(worst, (testkit.LiveHeap()-empty)/float64((i+1)*step))
	}
	require.True(b, time.Now().Before(first), "ids expired while they were being counted")
	b.ReportMetric(worst, "filling-worst-B/id")
	b.ReportMetric((testkit.LiveHeap()-empty)/1e6, "2M-MB")
	worst = 0
	for gone := 1; gone < steps; gone++ {
		time.Sleep(time.Until(expiry(gone).Add(-apart / 4)))
		worst = max(worst, (testkit.LiveHeap()-empty)/float64((steps-gone)*step))
	}
	b.ReportMetric(worst, "draining-worst-B/id")
	time.Sleep(time.Until(expiry(steps + 1)))
	b.ReportMetric((testkit.LiveHeap()-empty)/1e6, "after-MB")
	runtime.KeepAlive(store)

	// Steady traffic, in which ids expire as fast as they come.
	const perTick, tick, life = 1000, 10 * time.Millisecond, 5 * time.Second
	empty, worst = testkit.LiveHeap(), 0
	var added []time.Time
	for ticks := time.Tick(tick); len(added) < int(5*life/tick); <-ticks {
		fill(b, store, len(added)*perTick, (len(added)+1)*perTick, life)
		if added = append(added, time.Now()); len(added) > int(life/tick) && len(added)%47 == 0 {
			oldest, _ := slices.BinarySearchFunc(added, time.Now().Add(-life), time.Time.Compare)
			worst = max(worst, (testkit.LiveHeap()-empty)/float64((len(added)-oldest)*perTick))
		}
	}
	b.ReportMetric(worst, "steady-worst-B/id")
}
