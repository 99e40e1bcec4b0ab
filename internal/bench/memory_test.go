package bench

import (
	"context"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tabtrust/tabtrust/internal/testkit"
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

func liveHeap() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func BenchmarkMemoryUse(b *testing.B) {
	holding := func(ids int) contender {
		store := fill(b, jti.NewMemory(jti.MemoryConfig{}), 0, ids, time.Hour)
		return contender{strconv.Itoa(ids), 1, func(n int) error { return store.Use(context.Background(), testkit.Issuer, strconv.Itoa(n), time.Hour) }}
	}
	times := run(b, 100, 500, holding(200_000), holding(2_000_000)) // 50,000 more in each
	b.ReportMetric(times["200000"], "200k-ns")
	b.ReportMetric(times["2000000"], "2M-ns")
	b.ReportMetric(times.ratio("2000000", "200000"), "2M/200k")
}

func BenchmarkMemorySize(b *testing.B) {
	once(b)
	const step, burst, ttl = 50_000, 2_000_000, 15 * time.Second
	empty, began := liveHeap(), time.Now()
	store, worst := fill(b, jti.NewMemory(jti.MemoryConfig{}), -1, 0, time.Hour), 0.0
	for held := step; held <= burst; held += step {
		fill(b, store, held-step, held, ttl)
		worst = max(worst, (liveHeap()-empty)/float64(held))
	}
	require.Less(b, time.Since(began), ttl, "ids expired while they were being counted")
	b.ReportMetric(worst, "worst-B/id")
	b.ReportMetric((liveHeap()-empty)/1e6, "2M-MB")
	time.Sleep(ttl + 3*time.Second)
	b.ReportMetric((liveHeap()-empty)/1e6, "after-MB")
	runtime.KeepAlive(store)

	// Steady traffic, in which ids expire as fast as they come.
	const perTick, tick, life = 1000, 10 * time.Millisecond, 5 * time.Second
	empty, worst = liveHeap(), 0
	var added []time.Time
	for ticks := time.Tick(tick); len(added) < int(5*life/tick); <-ticks {
		fill(b, store, len(added)*perTick, (len(added)+1)*perTick, life)
		if added = append(added, time.Now()); len(added) > int(life/tick) && len(added)%47 == 0 {
			oldest, _ := slices.BinarySearchFunc(added, time.Now().Add(-life), time.Time.Compare)
			worst = max(worst, (liveHeap()-empty)/float64((len(added)-oldest)*perTick))
		}
	}
	b.ReportMetric(worst, "steady-worst-B/id")
}
