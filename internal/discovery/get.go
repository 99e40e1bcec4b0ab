package discovery

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/tabtrust/tabtrust/internal/keyset"
	"github.com/tabtrust/tabtrust/internal/text"
)

// Timeout is the usual limit on one fetch.
const Timeout = 10 * time.Second

const (
	maxRedirects = 3
	userAgent    = "tabtrust (+https://github.com/tabtrust/tabtrust)"
)

var errNotFound = errors.New("it answered 404")

// A NoAnswerError says nothing of what a server publishes: no reply came, or one that
// says the server is in trouble.
type NoAnswerError struct{ error }

func (e NoAnswerError) Unwrap() error { return e.error }

// A Client fetches what an issuer publishes, over HTTPS only.
type Client struct {
	http http.Client
}

// NewClient returns a Client that uses a copy of base, which may be nil.
func NewClient(base *http.Client) *Client {
	c := &Client{}
	if base != nil {
		c.http = *base
	}
	theirs := c.http.CheckRedirect
	c.http.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		if len(via) > maxRedirects {
			return fmt.Errorf("it redirects more than %d times", maxRedirects)
		}
		if err := CheckURL(next.URL.String()); err != nil {
			return fmt.Errorf("it redirects to %s, and %w", text.URL(next.URL.String()), err)
		}
		next.Close = true
		if theirs != nil {
			return theirs(next, via)
		}
		return nil
	}
	return c
}

func (c *Client) get(ctx context.Context, address string) ([]byte, http.Header, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, nil, err
	}
	request.Header.Set("Accept", "application/json, */*;q=0.1")
	request.Header.Set("User-Agent", userAgent)
	// Fetches are minutes apart, and an idle connection would keep goroutines alive.
	request.Close = true

	client := c.http
	// net/http goes on with a dial or a handshake after its request has ended. Closing
	// ends those, and a copy keeps that from the connections of the transport's owner.
	if client.Transport == nil {
		client.Transport = http.DefaultTransport
	}
	if shared, ok := client.Transport.(*http.Transport); ok {
		client.Transport = shared.Clone()
		defer client.CloseIdleConnections()
	}
	response, err := client.Do(request)
	if err != nil {
		if failure, ok := errors.AsType[*url.Error](err); ok {
			err = failure.Err // the caller names the address
		}
		if response != nil { // a redirect that was refused
			return nil, nil, err
		}
		return nil, nil, NoAnswerError{err}
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusNotFound {
		return nil, nil, errNotFound
	}
	if response.StatusCode != http.StatusOK {
		err := fmt.Errorf("it answered %d", response.StatusCode)
		if response.StatusCode >= http.StatusInternalServerError || response.StatusCode == http.StatusTooManyRequests {
			err = NoAnswerError{err}
		}
		return nil, nil, err
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, keyset.MaxBytes+1))
	if err != nil {
		return nil, nil, err
	}
	if len(body) > keyset.MaxBytes {
		return nil, nil, fmt.Errorf("it has more than %d bytes", keyset.MaxBytes)
	}
	return body, response.Header, nil
}

// freshness returns how long a reply may be kept, or fallback if it has no max-age.
func freshness(header http.Header, fallback time.Duration) time.Duration {
	for directive := range strings.SplitSeq(strings.Join(header.Values("Cache-Control"), ","), ",") {
		name, value, _ := strings.Cut(strings.TrimSpace(directive), "=")
		if !strings.EqualFold(name, "max-age") {
			continue
		}
		// Out of range, ParseUint gives its largest value, which is what a cache should take.
		if seconds, err := strconv.ParseUint(strings.Trim(value, `"`), 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
			return time.Duration(seconds) * time.Second
		}
	}
	return fallback
}
