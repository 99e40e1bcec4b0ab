package jwt

import (
	"fmt"
	"time"
)

const (
	// smallSkew is the most that is put down to clocks that drift.
	smallSkew = 2 * time.Minute
	// Dates above this are after the year 5000 in seconds, and after 1973 in milliseconds.
	millisecondDates = 1e11
	furthestZone     = 14
)

func (t *trial) expiredHint() string {
	late := t.now().Sub(t.claims.ExpiresAt)
	const fresh = "Get a fresh token just before each sign-in."
	if seconds, _ := t.token.Claims.Get("exp").Number(); seconds > 0 && seconds < 1e6 {
		return "exp looks like a lifetime. It is a date: now plus the lifetime, in seconds since 1970."
	}
	if hours := t.zoneOffset(t.claims.ExpiresAt); hours != 0 {
		return fresh + " " + zoneHint(hours)
	}
	if late <= smallSkew {
		return fresh + " " + skewHint(late)
	}
	return fresh
}

func (t *trial) earlyHint() string {
	early := t.claims.NotBefore.Sub(t.now())
	if hint := t.millisecondsHint("nbf"); hint != "" {
		return hint
	}
	if hours := t.zoneOffset(t.claims.NotBefore); hours != 0 {
		return zoneHint(hours)
	}
	if early <= smallSkew {
		return skewHint(early)
	}
	return "Set nbf to the time of issue, or leave it out."
}

func (t *trial) lifetimeHint() string {
	shorten := "Have the issuer give tokens that live for " + span(t.cfg.MaxLifetime) + " at most."
	if hint := t.millisecondsHint("exp"); hint != "" {
		return hint
	}
	// By its own dates the token lives too long, whatever the clocks say.
	if !t.claims.IssuedAt.IsZero() && t.claims.ExpiresAt.Sub(t.claims.IssuedAt) > t.cfg.MaxLifetime {
		return shorten
	}
	if over := t.claims.ExpiresAt.Sub(t.now()) - t.cfg.MaxLifetime; over <= smallSkew {
		return shorten + " " + skewHint(over)
	}
	// With exp just short of whole hours, it is the life that is whole hours.
	if hours := t.zoneOffset(t.claims.ExpiresAt); hours != 0 && t.claims.ExpiresAt.Sub(t.now()) > time.Duration(hours)*time.Hour {
		return shorten + " " + zoneHint(hours)
	}
	return shorten
}

func (t *trial) millisecondsHint(claim string) string {
	if number, _ := t.token.Claims.Get(claim).Number(); number > millisecondDates && number < 1000*millisecondDates {
		return claim + " looks like milliseconds. Write it in seconds since 1970."
	}
	return ""
}

// zoneOffset returns the whole hours by which a new token's date would be off, or 0.
func (t *trial) zoneOffset(date time.Time) int {
	for hours := -furthestZone; hours <= furthestZone; hours++ {
		ahead := date.Add(-time.Duration(hours) * time.Hour).Sub(t.now())
		if ahead > -smallSkew && ahead <= min(t.cfg.MaxLifetime, 15*time.Minute)+smallSkew {
			return hours
		}
	}
	return 0
}

func zoneHint(hours int) string {
	return fmt.Sprintf("If the token is new, its times are off by whole hours (%+dh), as when local time is taken for UTC.", hours)
}

func skewHint(off time.Duration) string {
	seconds, unit := (off+time.Second-1)/time.Second, "seconds"
	if seconds == 1 {
		unit = "second"
	}
	return fmt.Sprintf("It misses by %d %s: if the clocks differ, set them right, or allow for it with Config.Leeway.", seconds, unit)
}
