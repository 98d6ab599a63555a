package api

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/gertd/go-pluralize"
	"golang.org/x/text/unicode/norm"
)

// words is a name in parts, each of lower-case ASCII letters and digits.
type words []string

var (
	validName = regexp.MustCompile(`^(_?[A-Za-z0-9]|[A-Za-z])[A-Za-z0-9_]*$`)
	// These letters are no other letter with an accent.
	spelledOut = strings.NewReplacer("ß", "ss", "æ", "ae", "Æ", "Ae", "œ", "oe", "Œ", "Oe", "ø", "o", "Ø", "O", "ł", "l", "Ł", "L", "đ", "d", "Đ", "D", "ı", "i")
	// A word ends where letter case rises, and before the last capital of several.
	wordEnds = []*regexp.Regexp{regexp.MustCompile(`([a-z0-9])([A-Z])`), regexp.MustCompile(`([A-Z])([A-Z][a-z])`)}
	english  = sync.OnceValue(pluralize.NewClient)
)

func isValid(name string) bool { return validName.MatchString(name) && !unicode.IsDigit(rune(name[0])) }

// split drops accents, and writes a letter of another script as its number.
func split(name string) words {
	var ascii strings.Builder
	for _, letter := range spelledOut.Replace(name) {
		plain := []rune(norm.NFKD.String(string(letter)))[0]
		switch isWordy := unicode.IsLetter(plain) || unicode.IsDigit(plain); {
		case isWordy && plain < unicode.MaxASCII:
			ascii.WriteRune(plain)
		case isWordy:
			fmt.Fprintf(&ascii, " u%04x ", letter)
		case !unicode.IsMark(plain):
			ascii.WriteByte(' ')
		}
	}
	text := ascii.String()
	for _, end := range wordEnds {
		text = end.ReplaceAllString(text, "$1 $2")
	}
	parts := words(strings.Fields(strings.ToLower(text)))
	if len(parts) > 0 {
		return parts
	}
	for _, sign := range name {
		parts = append(parts, fmt.Sprintf("u%04x", sign))
	}
	if len(parts) == 0 {
		return words{"empty"}
	}
	return parts
}

func startWell(name string) string {
	if unicode.IsDigit(rune(name[0])) {
		return "_" + name
	}
	return name
}

func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

func (w words) joined() (name string) {
	for _, word := range w {
		name += capital(word)
	}
	return name
}

func (w words) pascal() string { return startWell(w.joined()) }
func (w words) camel() string  { return startWell(w[0] + w[1:].joined()) }
func (w words) upper() string  { return startWell(strings.ToUpper(strings.Join(w, "_"))) }

func (w words) and(more ...string) words { return slices.Concat(w, more) }

func (w words) inflected(inflect func(string) string) words {
	last := len(w) - 1
	if changed := inflect(w[last]); changed != "" {
		return w[:last].and(split(changed)...)
	}
	return w
}

func (w words) singular() words { return w.inflected(english().Singular) }

// plural always differs from the singular, since both name a query.
func (w words) plural() words {
	if many := w.inflected(english().Plural); !slices.Equal(many, w) {
		return many
	}
	return w.and("list")
}
