package check

import (
	"slices"

	"github.com/tabtrust/tabtrust/internal/checklist"
	"github.com/tabtrust/tabtrust/jwt"
)

// A gap is something that was not checked, said in words and not by the names of checks.
type gap struct {
	checks   []string
	sentence string
}

// gaps lists what these flags leave unchecked. A gap is shown if one of its checks was skipped.
func (o Options) gaps() []gap {
	var gaps []gap
	add := func(applies bool, sentence string, checks ...string) {
		if applies {
			gaps = append(gaps, gap{checks, sentence})
		}
	}
	hasKeys, hasSite := o.Issuer != "" || o.JWKS != "", o.Site != "" || o.Audience != ""
	add(!hasKeys, "The signature was NOT checked. To check it, pass --issuer or --jwks.", "iss_trusted", "key", "signature")
	add(hasKeys, "The signature was NOT checked, because of a fault above.", "key", "signature")
	add(hasKeys && o.Issuer == "", "The issuer was not compared with the registered one. To check it, pass --issuer.", "iss_trusted")
	add(!hasSite, "The audience was checked only for its form. To check it, pass --site or --audience.", "site")
	add(!hasSite && !o.OnDemand, "The token needs a site with on-demand access. If yours has it, pass --on-demand.", "on_demand_feature", "on_demand_license")
	add(len(o.Allow) == 0, "The origin was not looked for in an allow list. To check it, pass --allow.", "origin")
	add(true, "Only the site can tell whether it has the token's groups.", "groups")
	add(true, "Only the site can tell whether it has this user.", "user")
	add(true, "Only the site can tell whether the token was used before.", "replay")
	return gaps
}

// unchecked says in sentences what was not checked.
func (r Result) unchecked() (sentences []string) {
	switch {
	case r.isUnifiedAccessToken():
		return []string{"Nothing else was checked, not even the signature."}
	case !r.passed("form"):
		return []string{"Nothing else was checked, because the token cannot be read."}
	}
	rest := slices.Clone(r.Skipped)
	for _, gap := range r.options.gaps() {
		before := len(rest)
		if rest = slices.DeleteFunc(rest, func(skip jwt.Skip) bool { return slices.Contains(gap.checks, skip.Name) }); len(rest) < before {
			sentences = append(sentences, gap.sentence)
		}
	}
	return append(sentences, checklist.SkipItems(rest)...)
}
