//go:build linux

package testkit

import (
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// RedisCluster starts three masters that share the slots, and returns their addresses.
func RedisCluster(t testing.TB) []string {
	cli := Program(t, "redis-cli")
	var addrs []string
	for range 3 {
		addrs = append(addrs, Redis(t, "cluster-enabled yes\ncluster-port "+freePort(t)).Addr)
	}
	output, err := exec.Command(cli, append([]string{"--cluster-yes", "--cluster", "create"}, addrs...)...).CombinedOutput()
	require.NoError(t, err, "%s", output)
	for _, addr := range addrs {
		require.Eventually(t, func() bool {
			info, _ := exec.Command(cli, "-u", "redis://"+addr, "cluster", "info").Output()
			return strings.Contains(string(info), "cluster_state:ok")
		}, time.Minute, 50*time.Millisecond)
	}
	return addrs
}
