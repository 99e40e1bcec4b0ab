package advice

import (
	"fmt"
	"time"

	"github.com/tabtrust/tabtrust/internal/text"
)

const (
	// smallSkew is the most that is put down to clocks that drift.
	smallSkew = 2 * time.Minute
	// Dates above this are after the year 5000 in seconds, and after 1973 in milliseconds.
	millisecondDates = 1e11
	furthestZone     = 14
)

func (e *Evidence) ExpiredHint() string {
	late := e.Now.Sub(e.Claims.ExpiresAt)
	const fresh = "Get a fresh token just before each sign-in."
	if seconds, _ := e.Token.Claims.Get("exp").Number(); seconds > 0 && seconds < 1e6 {
		return "exp looks like a lifetime. It is a date: now plus the lifetime, in seconds since 1970."
	}
	if hours := e.zoneOffset(e.Claims.ExpiresAt); hours != 0 {
		return fresh + " " + zoneHint(hours)
	}
	if late <= smallSkew {
		return fresh + " " + skewHint(late)
	}
	return fresh
}

func (e *Evidence) EarlyHint() string {
	early := e.Claims.NotBefore.Sub(e.Now)
	if hint := e.millisecondsHint("nbf"); hint != "" {
		return hint
	}
	if hours := e.zoneOffset(e.Claims.NotBefore); hours != 0 {
		return zoneHint(hours)
	}
	if early <= smallSkew {
		return skewHint(early)
	}
	return "Set nbf to the time of issue, or leave it out."
}

func (e *Evidence) LifetimeHint() string {
	shorten := "Have the issuer give tokens that live for " + text.Span(e.MaxLifetime) + " at most."
	if hint := e.millisecondsHint("exp"); hint != "" {
		return hint
	}
	// By its own dates the token lives too long, whatever the clocks say.
	if !e.Claims.IssuedAt.IsZero() && e.Claims.ExpiresAt.Sub(e.Claims.IssuedAt) > e.MaxLifetime {
		return shorten
	}
	if over := e.Claims.ExpiresAt.Sub(e.Now) - e.MaxLifetime; over <= smallSkew {
		return shorten + " " + skewHint(over)
	}
	// With exp just short of whole hours, it is the life that is whole hours.
	if hours := e.zoneOffset(e.Claims.ExpiresAt); hours != 0 && e.Claims.ExpiresAt.Sub(e.Now) > time.Duration(hours)*time.Hour {
		return shorten + " " + zoneHint(hours)
	}
	return shorten
}

func (e *Evidence) millisecondsHint(claim string) string {
	if number, _ := e.Token.Claims.Get(claim).Number(); number > millisecondDates && number < 1000*millisecondDates {
		return claim + " looks like milliseconds. Write it in seconds since 1970."
	}
	return ""
}

// zoneOffset returns the whole hours by which a new token's date would be off, or 0.
func (e *Evidence) zoneOffset(date time.Time) int {
	for hours := -furthestZone; hours <= furthestZone; hours++ {
		ahead := date.Add(-time.Duration(hours) * time.Hour).Sub(e.Now)
		if ahead > -smallSkew && ahead <= min(e.MaxLifetime, 15*time.Minute)+smallSkew {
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
