package tablefile

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

var (
	// unseen has what YAML forbids, and the line breaks of 1.1, which the library keeps and 1.2 does not.
	unseen = regexp.MustCompile(`[\x00-\x08\x0b-\x1f\x7f-\x9f\x{2028}\x{2029}\x{fffe}\x{ffff}]`)
	// version12 is a directive that the library refuses. Scalars are read as written, so the versions mean the same here.
	version12   = regexp.MustCompile(`\A((?:[ \t]*(?:#.*)?\n)*%YAML[ \t]+1\.)2\b`)
	tabIndented = regexp.MustCompile(`^ *\t`)
	oddSpace    = regexp.MustCompile(`^(?: *|[^#]*?:)[^\P{Zs} ]`)
	plainTags   = []string{"!", "!!map", "!!seq", "!!str", "!!null", "!!bool", "!!int", "!!float", "!!timestamp", "!!merge"}
)

// parseYAML returns the text's one document, or nil if it has none.
func parseYAML(text string) (body *yaml.Node, err error) {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if found := unseen.FindStringIndex(line); found != nil {
			character, _ := utf8.DecodeRuneInString(line[found[0]:])
			return nil, Text{Line: i + 1, Column: utf8.RuneCountInString(line[:found[0]]) + 1}.Mistake(
				`this is the unseen character %U: remove it, or write \u%04x inside double quotes`, character, character)
		}
	}
	loader, err := yaml.NewLoader(strings.NewReader(version12.ReplaceAllString(text, "${1}1")))
	if err != nil {
		return nil, err
	}
	for {
		var document yaml.Node
		switch err := loader.Load(&document); {
		case errors.Is(err, io.EOF):
			return body, nil
		case err != nil:
			return nil, explainSyntax(err, lines)
		case resolve(document.Content[0]) == nil:
			continue
		case body != nil:
			return nil, at(document.Content[0]).Mistake("a second document starts here: list every table under one `tables:`")
		}
		body = document.Content[0]
		if err := checkTags(body); err != nil {
			return nil, err
		}
	}
}

func explainSyntax(err error, lines []string) error {
	syntax, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return err
	}
	place := Text{Line: max(syntax.Mark.Line, 1), Column: max(syntax.Mark.Column, 1)}
	if place.Line > len(lines) || syntax.Mark.Index >= utf8.RuneCountInString(strings.Join(lines, "\n")) || strings.HasPrefix(syntax.Message, "could not find") {
		// The library notices only later that something was left open.
		place = Text{Line: max(syntax.ContextMark.Line, 1), Column: max(syntax.ContextMark.Column, 1)}
	}
	before := lines[:min(place.Line, len(lines))]
	line, odd := before[len(before)-1], slices.IndexFunc(before, oddSpace.MatchString)
	switch indent := tabIndented.FindString(line); {
	case strings.HasPrefix(syntax.Message, "unknown anchor"):
		return place.Mistake("%s: define it further up, or put quotes around the value", syntax.Message)
	case indent != "":
		return Text{Line: place.Line, Column: len(indent)}.Mistake("YAML is not indented with tabs: use spaces")
	case strings.HasPrefix(line, "```"):
		return place.Mistake("this is Markdown's fence, not YAML: remove the line")
	case odd >= 0:
		return Text{Line: odd + 1, Column: utf8.RuneCountInString(oddSpace.FindString(lines[odd]))}.Mistake("this is a no-break or wide space: type a plain one")
	}
	return place.Mistake("%s: check the indentation, and put quotes around a value that holds a colon or starts with a sign", syntax.Message)
}

// checkTags refuses a tag such as !include, since the value under it is not what its writer meant.
func checkTags(node *yaml.Node) error {
	if node.Style&yaml.TaggedStyle != 0 && !slices.Contains(plainTags, node.Tag) {
		return at(node).Mistake("the tag %s means nothing here: remove it, or put quotes around the value", node.Tag)
	}
	for _, inner := range node.Content {
		if err := checkTags(inner); err != nil {
			return err
		}
	}
	return nil
}
