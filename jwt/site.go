package jwt

import (
	"context"
	"slices"

	"github.com/tabtrust/tabtrust/internal/token"
)

// A Site is what a Tableau site's settings say about who may sign in.
type Site struct {
	// LUID is the site's ID, a UUID in any letter case. With OAuth 2.0 trust, a token's
	// aud must hold "tableau:" and the LUID in lower case, as Tableau Cloud requires.
	LUID string
	// Audience is what aud must hold, instead of a LUID. Tableau Server documents "tableau".
	Audience string
	// Users holds the site's user names. If nil, any sub is accepted.
	Users Directory
	// Groups holds the site's group names. Verified claims keep only the groups that
	// it has. If nil, every group is kept.
	Groups Directory
	// OnDemandAccess and UsageBasedLicense must both be set to accept on-demand tokens.
	OnDemandAccess    bool
	UsageBasedLicense bool
	// RestrictEmbedding limits embedding requests to AllowList, and to nobody if that
	// is empty. It is Tableau's unrestrictedEmbedding=false. It applies to OAuth 2.0
	// trust only, because a direct-trust app has an allow list of its own.
	RestrictEmbedding bool
	// AllowList has up to 1,000 entries such as "example.com", "*.example.com"
	// (subdomains only), "example.com:8080", "example.com:*", "https://example.com"
	// and "https:". One string may hold several, separated by spaces.
	AllowList []string
}

func (s Site) clone() Site {
	s.LUID = token.NormalLUID(s.LUID)
	s.AllowList = slices.Clone(s.AllowList)
	return s
}

// A Directory holds a site's users or its groups.
type Directory interface {
	// Has reports whether the name exists. An error means that it cannot tell, and
	// the token is refused as temporary. It is called concurrently, once for the
	// user and once for each group. Verify passes it only names from a token with a
	// good signature; Inspect passes it any token's.
	Has(ctx context.Context, name string) (bool, error)
}

// Names returns a [Directory] of exactly these names, case-sensitive.
func Names(names ...string) Directory {
	set := make(nameSet, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

type nameSet map[string]bool

func (s nameSet) Has(_ context.Context, name string) (bool, error) { return s[name], nil }
