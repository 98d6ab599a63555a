package engine

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/lexer"

	"rowgate/internal/common/fault"
)

// controlMask stands for a control character while the text is parsed. The lexer refuses
// those in strings and comments, where GraphQL allows them, but it takes this one.
const controlMask = "\x7f"

var (
	wholeEscapes  = regexp.MustCompile(`(?i)\\\\|\\uD[89AB]..\\uD[C-F]..`)
	surrogateHalf = regexp.MustCompile(`(?i)\\uD[89A-F]`)
	controls      = regexp.MustCompile(`[\x00-\x1f]`)
	lineEnds      = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

func maskControls(query string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' {
			return rune(controlMask[0])
		}
		return r
	}, query)
}

// rereadStrings goes back to the query's text for the strings that the lexer may have changed. It counts
// a block's first line towards the indentation, and turns half a surrogate pair into U+FFFD.
func rereadStrings(query string, values []*ast.Value) *fault.Error {
	var doubtful []*ast.Value
	for _, value := range values {
		if value.Kind == ast.BlockValue || value.Kind == ast.StringValue && strings.ContainsAny(value.Raw, controlMask+"\uFFFD") {
			doubtful = append(doubtful, value)
		}
	}
	slices.SortFunc(doubtful, func(a, b *ast.Value) int { return a.Position.Start - b.Position.Start })

	rest, passed := query, 0
	for _, value := range doubtful {
		_, rest = cutRunes(rest, value.Position.Start-passed)
		passed = value.Position.Start
		text, after := cutRunes(rest, value.Position.End-passed)
		switch {
		case value.Kind == ast.BlockValue:
			// The lexer takes quotes just before the closing three for text, and leaves them out of the position.
			quotes := len(after) - len(strings.TrimLeft(after, `"`))
			value.Raw = blockString(rest[len(`"""`) : len(text)+quotes-len(`"""`)])
		case surrogateHalf.MatchString(wholeEscapes.ReplaceAllLiteralString(text, "_")):
			return fault.New(fault.BadUserInput, "a string in the query holds half of a surrogate pair")
		default:
			value.Raw = quotedString(text)
		}
	}
	return nil
}

func cutRunes(text string, count int) (before, after string) {
	end := 0
	for range count {
		_, size := utf8.DecodeRuneInString(text[end:])
		end += size
	}
	return text[:end], text[end:]
}

func quotedString(text string) string {
	escaped := controls.ReplaceAllStringFunc(text, func(control string) string {
		return `\u{` + strconv.FormatInt(int64(control[0]), 16) + `}`
	})
	tokens := lexer.New(&ast.Source{Input: escaped})
	token, _ := tokens.ReadToken() // It has been read once, masked.
	return token.Value
}

// blockString is the specification's BlockStringValue.
func blockString(raw string) string {
	const blanks = " \t"
	first, rest, _ := strings.Cut(lineEnds.Replace(strings.ReplaceAll(raw, `\"""`, `"""`)), "\n")
	indent := math.MaxInt
	for line := range strings.SplitSeq(rest, "\n") {
		if text := strings.TrimLeft(line, blanks); text != "" {
			indent = min(indent, len(line)-len(text))
		}
	}

	var block strings.Builder
	end := 0
	add := func(line string) {
		blank := strings.TrimLeft(line, blanks) == ""
		if blank && end == 0 {
			return
		}
		if block.WriteString(line); !blank {
			end = block.Len()
		}
		block.WriteByte('\n')
	}
	add(first)
	for line := range strings.SplitSeq(rest, "\n") {
		add(line[min(indent, len(line)):])
	}
	return block.String()[:end]
}
