package strictjson

import (
	"strings"

	"github.com/tabtrust/tabtrust/internal/text"
)

// A RepeatedError is a name that an object has twice.
type RepeatedError string

func (e RepeatedError) Error() string { return "it repeats the name " + text.Quote(string(e)) }

// checkNames looks for a repeat among o's own names.
func (o Object) checkNames() error {
	const few = 24 // up to which comparing every pair is quicker than a map
	if len(o) <= few {
		for i := range o {
			for j := range i {
				if o[j].is(o[i].Name) {
					return RepeatedError(o[i].Name)
				}
			}
		}
		return nil
	}
	seen := make(map[string]bool, len(o))
	for _, member := range o {
		if seen[member.Name] {
			return RepeatedError(member.Name)
		}
		seen[member.Name] = true
	}
	return nil
}

// checkAllNames is checkNames for o and every object inside. The caller bounds the depth.
func (o Object) checkAllNames() error {
	if err := o.checkNames(); err != nil {
		return err
	}
	for i := range o {
		if err := o[i].Value.checkAllNames(); err != nil {
			return err
		}
	}
	return nil
}

func (v Value) checkAllNames() error {
	if v.startsWith('{') {
		var room [8]Member
		members, _ := v.members(room[:0])
		return members.checkAllNames()
	}
	if v.IsList() && strings.Contains(string(v), "{") {
		for item := range v.Items() {
			if err := item.checkAllNames(); err != nil {
				return err
			}
		}
	}
	return nil
}
