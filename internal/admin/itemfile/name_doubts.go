package itemfile

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// noValueMarks are what programs write for an empty cell, in the very spelling that they use.
var noValueMarks = []string{
	"NULL", "null", `\N`, "(null)", "(NULL)", "<null>", "<NULL>", "[null]", "[NULL]", "␀",
	"None", "NaN", "NaT", "<NA>", "<nil>", "undefined",
	"N/A", "n/a", "(blank)", "(empty)", "(none)", "-", "--", "---", "–", "—",
}

// Each of these words, in any case, may be a sub too: there are people named Nan.
var (
	wordsForNobody = strings.Fields(`null nil none na nan n/a n.a. n.a n/d n.d. k.a. undefined nothing empty blank missing void
		nobody noone no-one unknown unassigned unset tbd tba tbc deleted redacted anonymous private true false yes no array
		keine keiner niemand aucun personne ninguno nadie nessuno nenhum нет 无 なし`)
	wordsForEverybody = strings.Fields(`* all any anyone anybody everyone everybody public world`)
)

var (
	spreadsheetError = regexp.MustCompile(`^(?:#[\pL\d/_ .¡¿]*[!?]|#[\p{Lu}/_.]+|#+|Err:\d+)$`)
	zeroOrLess       = regexp.MustCompile(`^(?:0+|-\d+)$`)
	wholeAsDecimal   = regexp.MustCompile(`^([1-9]\d{0,14})\.0$`)
	withExponent     = regexp.MustCompile(`^[+-]?(?:\d*[.,]\d+[eE][+-]?\d+|\d+[eE][+-]\d+|\d[eE]\d\d?)$`)
	// A spreadsheet keeps 15 digits of a number, and JavaScript 17.
	roundedNumber = regexp.MustCompile(`^[1-9](?:\d{14}0+|\d{16}0{3,})$`)
	numberOrDate  = regexp.MustCompile(`^(?i:\d*\.\d+|\d{1,4}(?:[-/.]\d{1,4}){2}(?:T\d\d:.*)?|\d\d?(?::\d\d)+|\d\d?[-/]\d\d?|` +
		`(?:\d\d?-` + shortMonth + `(?:-\d+)?|` + shortMonth + `-\d\d))$`)

	// Auth0 puts a bar after the kind of connection.
	auth0Subject = regexp.MustCompile(`^(?:(?:auth0|google-oauth2|google-apps|github|facebook|apple|windowslive|linkedin|twitter|amazon|` +
		`bitbucket|salesforce|line|email|sms|oauth2|oidc|samlp|okta|waad|adfs|ad|pingfederate)\|[^\s,]+|[a-z][a-z-]*\|\d{6,})$`)
	urlSubject     = regexp.MustCompile(`^https?://[^\s|]+$`)
	windowsAccount = regexp.MustCompile(`^[A-Z][A-Z\d.-]*\\[\pL\d._-]+$`)
	ordinaryName   = regexp.MustCompile(`^[\pL\pN_+-](?:[\pL\pM\pN_+.:/'#$%~-]*[\pL\pM\pN_-])?={0,2}$`)
	joinedNames    = regexp.MustCompile(`[\s|&·•]|^\pL[\pL._-]*\d{0,3}(?:[/+]\pL[\pL._-]*\d{0,3})+$|.(?i:group:)`)
	foreignSyntax  = regexp.MustCompile(`^(?i:groups|grp|roles?|teams?|users?|sub|e-?mail|mailto):|_x00[0-9A-F]{2}_`)
)

const shortMonth = `(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`

// unseen reports a character that leaves no mark on a screen.
func unseen(r rune) bool {
	const blankBraille = '\u2800'
	if r <= unicode.MaxASCII {
		return r == ' ' || r >= '\t' && r <= '\r'
	}
	return r == blankBraille || unicode.In(r, unicode.White_Space, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

func hidesCharacters(text string) bool {
	return strings.Trim(text, " ") != text || strings.ContainsFunc(text, func(r rune) bool {
		return r != ' ' && (unseen(r) || unicode.IsControl(r) || r == unicode.ReplacementChar)
	})
}

func mayMeanNobody(text string) bool {
	return slices.Contains(noValueMarks, text) || slices.Contains(wordsForNobody, strings.ToLower(text)) || zeroOrLess.MatchString(text) ||
		!strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.L, unicode.N, unicode.So) })
}

// doubtMeaning refuses a text that stands for something else, however it is quoted.
func doubtMeaning(text string) error {
	switch {
	case slices.Contains(wordsForEverybody, strings.ToLower(text)):
		return errors.New("may mean everyone: use the column public for that, or pass --subject with it if it is a token's sub")
	case spreadsheetError.MatchString(text):
		return errors.New("is a spreadsheet's error: mend the cell, or pass --no-value with it to read it as nobody")
	case mayMeanNobody(text):
		return errors.New("may mean nobody: pass --no-value with it if it does, or --subject with it if it is a token's sub")
	case withExponent.MatchString(text):
		return errors.New("is a number that may have lost digits: save the column as text, or pass --subject with it if it is a token's sub")
	}
	return nil
}

var errSeveralNames = errors.New(`may be one name or several: separate names with commas, or pass --name-separator; write one such name in a list, as in ["a;b"]`)

// doubtBounds refuses what is left of a list that was not cut where its writer meant.
func doubtBounds(text string) error {
	switch {
	case strings.ContainsAny(text, ",;\r\n\t，；、،؛"):
		return errSeveralNames
	case strings.ContainsAny(text, `{}[]<>"“”‘`) || strings.Trim(text, "'") != text || strings.Count(text, "(") != strings.Count(text, ")"):
		return errors.New(`holds quotes or brackets that make no list: write alice, bob or ["alice", "bob"], or pass --subject with it if it is a token's sub`)
	}
	return nil
}

// doubtShape refuses a text that no usual issuer gives as a sub.
func doubtShape(text string) error {
	const ifExact = "or pass --exact-names if your tokens have such subs"
	switch {
	case auth0Subject.MatchString(text), urlSubject.MatchString(text), windowsAccount.MatchString(text):
		return nil
	case joinedNames.MatchString(text):
		return errors.New("may be one name or several: pass --name-separator with what stands between them, " + ifExact)
	case roundedNumber.MatchString(text):
		return errors.New("ends in zeros, as a long number does that a spreadsheet has rounded: save the column as text, " + ifExact)
	case numberOrDate.MatchString(text):
		return errors.New("looks like a number or a date that a spreadsheet has formatted: save the column as text, " + ifExact)
	case !norm.NFKC.IsNormalString(text):
		return errors.New("has letters in a form that only looks like the usual one, such as a separate accent: type it again, " + ifExact)
	case !ordinaryName.MatchString(text), foreignSyntax.MatchString(text):
		return errors.New("does not look like a name: write a token's sub, or group: and a role, " + ifExact)
	}
	return nil
}

// doubtRole allows the spaces and signs that roles often have.
func doubtRole(role string) error {
	if slices.Contains(noValueMarks, role) || spreadsheetError.MatchString(role) || strings.Contains(strings.ToLower(role), groupPrefix) {
		return errors.New("may not be one role: mend it, pass --no-value with it if it means nobody, or pass --exact-names")
	}
	return nil
}
