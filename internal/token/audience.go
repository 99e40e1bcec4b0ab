package token

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/tabtrust/tabtrust/internal/text"
)

// Tableau Server's audience is a fixed word. Tableau Cloud's is a prefix and the site's LUID.
const (
	ServerAudience = "tableau"
	CloudPrefix    = "tableau:"
)

var uuidPattern = regexp.MustCompile(`^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$`)

// IsUUID reports whether s is a UUID in its usual form, as a LUID is.
func IsUUID(s string) bool { return uuidPattern.MatchString(s) }

// SiteAudience returns the audience of a site that is given by its LUID or by the
// audience itself, and "" if it is given by neither.
func SiteAudience(luid, audience string) (string, error) {
	luid = strings.ToLower(strings.TrimSpace(luid))
	switch {
	case luid != "" && audience != "":
		return "", errors.New("both LUID and Audience are set: give the LUID for Tableau Cloud, or Audience for Tableau Server")
	case audience != strings.TrimSpace(audience):
		return "", fmt.Errorf("the audience %s has space around it: remove that", text.Quote(audience))
	case luid == "":
		return audience, nil
	case IsUUID(strings.TrimPrefix(luid, CloudPrefix)) && !IsUUID(luid):
		return "", fmt.Errorf("the LUID %s is an audience: leave out %q", text.Quote(luid), CloudPrefix)
	case !IsUUID(luid):
		return "", fmt.Errorf("the LUID %s is not a UUID: give the site's ID, which the REST API's Sign In returns, not its name", text.Quote(luid))
	default:
		return CloudPrefix + luid, nil
	}
}
