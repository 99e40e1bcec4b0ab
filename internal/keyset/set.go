// Package keyset reads a JWK Set, judges each key in it, and finds a token's keys.
package keyset

import (
	"crypto"
	"errors"
	"fmt"

	taberrors "github.com/tabtrust/tabtrust/errors"
	"github.com/tabtrust/tabtrust/internal/algorithm"
	"github.com/tabtrust/tabtrust/internal/refusal"
	"github.com/tabtrust/tabtrust/internal/text"
)

// A Set is an issuer's keys. It does not change once made.
type Set struct {
	Keys []Key
	byID map[string][]*Key // one kid may name several keys
}

// New indexes keys.
func New(keys []Key) *Set {
	set := &Set{Keys: keys, byID: make(map[string][]*Key, len(keys))}
	for i, key := range keys {
		set.byID[key.ID] = append(set.byID[key.ID], &keys[i])
	}
	return set
}

// Has reports whether any key, usable or not, has this kid. A nil Set has none.
func (s *Set) Has(kid string) bool { return s != nil && len(s.byID[kid]) > 0 }

// UsableIDs returns the kid of each usable key.
func (s *Set) UsableIDs() []string {
	var ids []string
	for _, key := range s.Keys {
		if key.Problem == nil {
			ids = append(ids, key.ID)
		}
	}
	return ids
}

// Find returns every usable key with this kid that fits the algorithm, or says why
// there is none.
func (s *Set) Find(kid string, alg *algorithm.Algorithm) ([]crypto.PublicKey, error) {
	var found []crypto.PublicKey
	for _, key := range s.byID[kid] {
		if key.Problem == nil && key.fits(alg) {
			found = append(found, key.Public)
		}
	}
	if found == nil {
		return nil, s.whyNone(kid, alg)
	}
	return found, nil
}

func (s *Set) whyNone(kid string, alg *algorithm.Algorithm) error {
	named := s.byID[kid]
	if len(named) == 0 {
		have := "it has no usable keys"
		if ids := s.UsableIDs(); len(ids) > 0 {
			have = "it has " + text.List(ids)
		}
		return refusal.New(taberrors.ReasonKeyNotFound,
			fmt.Sprintf("the issuer's key set has no key with kid %s; %s", text.Quote(kid), have), "")
	}
	closest, reason := named[0], taberrors.ReasonKeyNotFound
	for _, key := range named {
		if errors.Is(key.Problem, ErrSize) && key.fits(alg) {
			closest, reason = key, taberrors.ReasonKeySize
		}
	}
	if closest.Problem != nil {
		return refusal.New(reason, fmt.Sprintf("key %s cannot be used: %v", text.Quote(kid), closest.Problem), "")
	}
	return refusal.New(reason,
		fmt.Sprintf("key %s is %v, and does not fit the token's %s", text.Quote(kid), closest, alg.Name),
		"Sign with the algorithm that the key is published for, or name the right key in kid.")
}

// CheckUsable fails, with the first key's problem, if no key of the set is usable.
func (s *Set) CheckUsable() error {
	switch {
	case len(s.UsableIDs()) > 0:
		return nil
	case len(s.Keys) == 0:
		return errors.New("it has no keys")
	default:
		return fmt.Errorf("it has no usable key; the first, %s: %w", text.Quote(s.Keys[0].ID), s.Keys[0].Problem)
	}
}
