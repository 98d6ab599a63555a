//go:build release

package release

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var (
	usageLine      = regexp.MustCompile(`(?m)^Usage:\n(.*)`)
	argument       = regexp.MustCompile(` [A-Z]+\b`)
	subcommandList = regexp.MustCompile(`(?m)^(?:.* )?Commands:\n((?:  .*\n)+)`)
	flagList       = regexp.MustCompile(`(?m)^(?:.* )?Flags:\n((?:  .*\n)+)`)
	flagLine       = regexp.MustCompile(`^ +(?:-(\w), )?--(\S+)(?: (\S+))?  +(.*)`)
)

// command is what --help says of one.
type command struct {
	words []string
	// arguments counts those that must be given.
	arguments int
	flags     []flag
}

type flag struct{ name, letter, placeholder, usage string }

func (c command) String() string { return strings.Join(append([]string{"gateway"}, c.words...), " ") }

// commands returns a command and all those beneath it.
func commands(t *testing.T, b build, words ...string) []command {
	t.Helper()
	help := b.run(t, nil, slices.Concat(words, []string{"--help"})...)
	usage := usageLine.FindStringSubmatch(help)
	require.NotNil(t, usage, help)
	c := command{words: words, arguments: len(argument.FindAllString(usage[1], -1))}
	for _, line := range listed(flagList, help) {
		if parts := flagLine.FindStringSubmatch(line); parts != nil {
			c.flags = append(c.flags, flag{letter: parts[1], name: parts[2], placeholder: parts[3], usage: parts[4]})
		}
	}
	all := []command{c}
	for _, line := range listed(subcommandList, help) {
		all = append(all, commands(t, b, slices.Concat(words, strings.Fields(line)[:1])...)...)
	}
	return all
}

func listed(list *regexp.Regexp, help string) (lines []string) {
	for _, section := range list.FindAllStringSubmatch(help, -1) {
		lines = slices.AppendSeq(lines, strings.Lines(section[1]))
	}
	return lines
}

// kind is what a flag takes. Other placeholders, such as URL, are only names for text.
func (f flag) kind() string {
	switch {
	case f.placeholder == "":
		return "switch"
	case strings.Contains(f.placeholder, "|"):
		return "choice"
	case slices.Contains([]string{"int", "float", "duration", "size"}, f.placeholder):
		return f.placeholder
	}
	return "text"
}

func commandSurface(t *testing.T, b, _ build) surface {
	s := surface{}
	for _, c := range commands(t, b) {
		s[c.String()] = fmt.Sprint(c.arguments, " arguments")
		for _, f := range c.flags {
			name := c.String() + " --" + f.name
			s[name] = f.kind()
			if f.letter != "" {
				s[c.String()+" -"+f.letter] = "--" + f.name
			}
			if strings.Contains(f.usage, "repeatable") {
				s[name+", repeated"] = present
			}
			if f.kind() == "choice" {
				for choice := range strings.SplitSeq(f.placeholder, "|") {
					s[name+" "+choice] = present
				}
			}
		}
	}
	return s
}
