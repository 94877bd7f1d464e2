package plugin

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agext/levenshtein"
)

// String describes the option in one line.
func (o Option) String() string {
	line := fmt.Sprintf("%s=%s  %s", o.Name, o.Default, o.Help)
	if len(o.Choices) > 0 {
		line += " (" + strings.Join(o.Choices, ", ") + ")"
	}
	return strings.TrimSpace(line)
}

// settle checks the user's options against the declared ones, and adds the defaults.
func settle(declared []Option, given map[string]string) (map[string]string, error) {
	values := map[string]string{}
	for _, option := range declared {
		values[option.Name] = option.Default
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		at := slices.IndexFunc(declared, func(o Option) bool { return o.Name == name })
		if at < 0 {
			return nil, fmt.Errorf("unknown option %q%s", name, alternatives(name, slices.Sorted(maps.Keys(values))))
		}
		if choices := declared[at].Choices; len(choices) > 0 && !slices.Contains(choices, given[name]) {
			return nil, fmt.Errorf("option %s cannot be %q%s", name, given[name], alternatives(given[name], choices))
		}
		values[name] = encodeText(given[name])
	}
	return values, nil
}

// alternatives ends a message about a wrong name with the right ones.
func alternatives(wrong string, right []string) string {
	if len(right) == 0 {
		return "; there are none"
	}
	all := "; choose from " + strings.Join(right, ", ")
	distance := func(name string) int { return levenshtein.Distance(strings.ToLower(wrong), strings.ToLower(name), nil) }
	nearest := slices.MinFunc(right, func(a, b string) int { return distance(a) - distance(b) })
	if distance(nearest) > max(1, (len(nearest)+1)/3) {
		return all
	}
	return fmt.Sprintf(" (did you mean %q?)%s", nearest, all)
}
