package signin

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"time"

	"github.com/tabtrust/tabtrust/internal/restapi"
	"github.com/tabtrust/tabtrust/internal/text"
)

// RoundTrip sends a request with the session in its X-Tableau-Auth header. It signs in first
// if it must, as [Client.SignIn] does, and returns the same errors.
//
// If the site answers 401, the session may have ended. RoundTrip then signs in again and
// repeats the request once, provided that the request has no body or has GetBody. Otherwise
// the caller gets the 401, and the next request signs in. A site also answers 401 when the
// JWT lacked a scope. So if a new session does not fix an endpoint's 401, that endpoint
// causes no further sign-in for a minute.
//
// A request to any server other than Config.URL is an error. If the site redirects a request
// to another server, the redirected request is sent without the session.
func (c *Client) RoundTrip(req *http.Request) (*http.Response, error) {
	if req.Response != nil && c.hasLeft(req) {
		return c.send(req, req.Body, nil)
	}
	if !c.server.Owns(req.URL) {
		closeBody(req)
		return nil, fmt.Errorf("signin: the request is not for %s, the only server that this Client calls", text.Quote(c.server.URL))
	}
	used, err := c.login(req.Context())
	if err != nil {
		return c.sendWithOldSession(req, err)
	}
	response, err := c.send(req, req.Body, used)
	if err != nil || response.StatusCode != http.StatusUnauthorized {
		return response, err
	}
	hasBody := req.Body != nil && req.Body != http.NoBody
	if !c.doubt(used, req) || hasBody && req.GetBody == nil {
		return response, nil
	}
	return c.repeat(req, response)
}

// repeat sends a request again with a new session, after its first response was 401.
func (c *Client) repeat(req *http.Request, first *http.Response) (*http.Response, error) {
	again := *req
	if req.GetBody != nil {
		var err error
		if again.Body, err = req.GetBody(); err != nil {
			return first, nil
		}
	}
	discard(first) // before signing in, which may need its connection
	renewed, err := c.login(req.Context())
	if err != nil {
		closeBody(&again)
		return nil, err
	}
	response, err := c.send(req, again.Body, renewed)
	if err == nil && response.StatusCode != http.StatusUnauthorized {
		c.acquit(req)
	}
	return response, err
}

// sendWithOldSession is for when a session could not be renewed. It may well be alive, and
// one call that lacks a scope must not fail all the others while the issuer is down.
func (c *Client) sendWithOldSession(req *http.Request, signInErr error) (*http.Response, error) {
	c.mu.Lock()
	old := c.current
	c.mu.Unlock()
	if old == nil || req.Context().Err() != nil {
		closeBody(req)
		return nil, signInErr
	}
	response, err := c.send(req, req.Body, old)
	if err == nil && response.StatusCode == http.StatusUnauthorized {
		discard(response)
		return nil, signInErr
	}
	return response, err
}

// send sends a copy of a request with this body, and with the session of l unless that is nil.
func (c *Client) send(req *http.Request, body io.ReadCloser, l *login) (*http.Response, error) {
	out := *req
	out.Body, out.Header = body, make(http.Header, len(req.Header)+1)
	maps.Copy(out.Header, req.Header)
	maps.DeleteFunc(out.Header, func(name string, _ []string) bool { return strings.EqualFold(name, restapi.AuthHeader) })
	if l != nil {
		out.Header.Set(restapi.AuthHeader, l.session.Token)
		out.Host = "" // a proxy would route by it
	}
	response, err := c.server.Transport.RoundTrip(&out)
	if err != nil {
		return nil, err
	}
	response.Request = req // so that whoever logs the response does not log the session
	return response, nil
}

// hasLeft reports whether a chain of redirects has been to another server. It gets no session
// even if it comes back, since that server chose the address.
func (c *Client) hasLeft(req *http.Request) bool {
	for req != nil && c.server.Owns(req.URL) {
		if req.Response == nil {
			return false
		}
		req = req.Response.Request
	}
	return true
}

// discard reads a short body to its end, so that the end of a session does not also cost a new
// connection for each call.
func discard(response *http.Response) {
	timer := time.AfterFunc(time.Second, func() { _ = response.Body.Close() })
	_, _ = io.CopyN(io.Discard, response.Body, 4<<10)
	if timer.Stop() {
		_ = response.Body.Close()
	}
}

func closeBody(req *http.Request) {
	if req.Body != nil {
		_ = req.Body.Close()
	}
}
