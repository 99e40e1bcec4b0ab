package issuer

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/tabtrust/tabtrust/internal/discovery"
	"github.com/tabtrust/tabtrust/internal/keyset"
)

// ServeHTTP serves the key set and both well-known documents at [Issuer.Paths], and
// 404 elsewhere. It goes by the whole path, so do not put it behind http.StripPrefix.
func (i *Issuer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	document, ok := i.documents[r.URL.Path]
	switch {
	case !ok:
		http.NotFound(w, r)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "method not allowed", http.StatusMethodNotAllowed)
	default:
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Cache-Control", "public, max-age=300")
		_, _ = w.Write(document)
	}
}

// Paths returns every path that must be routed to the Issuer, in URL form. For an
// issuer with a path, one of them lies outside it (RFC 8414, section 3.1).
func (i *Issuer) Paths() []string {
	var paths []string
	for _, path := range slices.Sorted(maps.Keys(i.documents)) {
		paths = append(paths, (&url.URL{Path: path}).EscapedPath())
	}
	return paths
}

// JWKS returns the key set as it is served, for eas.Server.JWKS or a static host.
func (i *Issuer) JWKS() []byte { return slices.Clone(i.keySet) }

func documentsOf(issuer string, extra map[string]any, keySet []byte) (map[string][]byte, error) {
	keysURL := strings.TrimSuffix(issuer, "/") + discovery.KeysPath
	if err := discovery.CheckURL(keysURL); err != nil {
		return nil, fmt.Errorf("issuer: Config.Issuer gives no address for the key set: %w", err)
	}
	members := map[string]any{"issuer": issuer, "jwks_uri": keysURL}
	for name, value := range extra {
		if _, taken := members[name]; taken {
			return nil, errors.New("issuer: leave " + name + " out of Config.Metadata: it follows from Config.Issuer")
		}
		members[name] = value
	}
	metadata, err := json.Marshal(members)
	if err != nil {
		return nil, fmt.Errorf("issuer: Config.Metadata: %w", err)
	}
	if len(metadata) > keyset.MaxBytes {
		return nil, fmt.Errorf("issuer: Config.Metadata has more than %d bytes", keyset.MaxBytes)
	}
	documents := map[string][]byte{pathOf(keysURL): keySet}
	for _, address := range append(discovery.Addresses(issuer, discovery.OpenID), discovery.Addresses(issuer, discovery.OAuth)...) {
		documents[pathOf(address)] = metadata
	}
	return documents, nil
}

func pathOf(address string) string {
	parsed, _ := url.Parse(address) // made from an issuer that has been checked
	return parsed.Path
}
