package signin

import (
	"maps"
	"net/http"
	"strings"
	"time"
)

// A site answers 401002 both when the session has ended and when it lacks a scope. Only a new
// session tells them apart, and these limits keep that from being tried for every call.
const (
	suspectFor  = time.Minute
	maxSuspects = 3
)

// suspects are the endpoints whose 401 led to a sign-in that is not known to have helped, each
// with the time until which its 401 is taken to mean a missing scope.
type suspects map[string]time.Time

// doubt is told of a 401, and reports whether the request should be tried with another session.
func (c *Client) doubt(used *login, req *http.Request) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if used != c.current || used.doubted {
		return true // the new session is there or on its way, and costs nothing more
	}
	now, endpoint := time.Now(), endpointOf(req)
	maps.DeleteFunc(c.suspects, func(_ string, until time.Time) bool { return !now.Before(until) })
	if _, known := c.suspects[endpoint]; known || len(c.suspects) >= maxSuspects {
		return false
	}
	if c.suspects == nil {
		c.suspects = suspects{}
	}
	c.suspects[endpoint], used.doubted = now.Add(suspectFor), true
	return true
}

// acquit is told that a new session cured a request's 401.
func (c *Client) acquit(req *http.Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.suspects, endpointOf(req))
}

// endpointOf returns a request's method and path without IDs, which have no bearing on the scope.
func endpointOf(req *http.Request) string {
	segments := strings.Split(req.URL.Path, "/")
	for i, segment := range segments {
		if strings.ContainsAny(segment, "0123456789") {
			segments[i] = "*"
		}
	}
	return req.Method + " " + strings.Join(segments, "/")
}
