package itemfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// jsonRecords reads objects: one a line, spread over lines, or in one array.
type jsonRecords struct {
	text    *Text
	options Options
	unmet   unmet
	// hasRows is false for an empty array, which lacks no key.
	hasRows bool
	// line holds what is left of the current line.
	line Line
	// arrayLine is where the open array began, or 0.
	arrayLine int
}

func (j *jsonRecords) next() (record, error) {
	for {
		rest := strings.TrimLeft(j.line.Text, " \t,\u00a0"+byteOrderMark+endOfFileMark)
		switch {
		case rest == "" || isRemark(rest):
			var err error
			if j.line, err = j.text.Next(); errors.Is(err, io.EOF) && j.arrayLine != 0 {
				return record{}, lineError(j.arrayLine, "the array is never closed: check that the file is whole")
			} else if errors.Is(err, io.EOF) && j.hasRows {
				return record{}, cmp.Or(j.unmet.check(), err)
			} else if err != nil {
				return record{}, err
			}
		case rest[0] == '[' && j.arrayLine == 0:
			j.arrayLine, j.line.Text = j.line.Number, rest[1:]
		case rest[0] == ']' && j.arrayLine != 0:
			j.arrayLine, j.line.Text = 0, rest[1:]
		case rest[0] == '{':
			j.line.Text, j.hasRows = rest, true
			return j.object()
		default:
			return record{}, &Error{Line: j.line.Number, Value: rest, Problem: errors.New(`is not a JSON object: write each item as {"value": "..."}`)}
		}
	}
}

// object finds the brace that closes the one at the start of the line.
func (j *jsonRecords) object() (record, error) {
	var earlier strings.Builder
	first, depth := j.line.Number, 0
	for {
		text, inString := j.line.Text, false
		for i := 0; i < len(text); i++ {
			switch c := text[i]; {
			case inString && c == '\\':
				i++
			case c == '"':
				inString = !inString
			case !inString && c == '{':
				depth++
			case !inString && c == '}':
				if depth--; depth == 0 {
					j.line.Text = text[i+1:]
					return j.record(first, earlier.String()+text[:i+1])
				}
			}
		}
		earlier.WriteString(text + "\n")
		var err error
		if j.line, err = j.text.Next(); inString || errors.Is(err, io.EOF) || earlier.Len() > maxRecordBytes {
			return record{}, lineError(first, "the object is never closed: check its quotes and braces, and that the file is whole")
		} else if err != nil {
			return record{}, err
		}
	}
}

func (j *jsonRecords) record(line int, object string) (record, error) {
	if offset, err := checkSyntax(object); err != nil {
		return record{}, &Error{Line: line + strings.Count(object[:offset], "\n"), Problem: err}
	}
	row := record{Line: line}
	var seen [columnCount]bool
	// Key by key, since a map would hide one that is given twice.
	decoder := json.NewDecoder(strings.NewReader(object))
	if _, err := decoder.Token(); err != nil {
		return record{}, err
	}
	for decoder.More() {
		token, err := decoder.Token()
		var raw json.RawMessage
		if err := errors.Join(err, decoder.Decode(&raw)); err != nil {
			return record{}, err
		}
		key, _ := token.(string)
		j.unmet.meet(key)
		switch named := j.options.Columns.column(key); {
		case named == unknownColumn:
			noteLeftParent(&j.text.notes, j.options, line, key)
			err = reportUnknown(&j.text.notes, j.options, line, "key "+Excerpt(key))
			if j.options.RestAsData {
				row.Rest = append(row.Rest, namedField{key, field{Form: jsonForm, Text: string(raw)}})
			}
		case seen[named]:
			err = lineError(line, "the key %s is given twice: remove one", named)
		default:
			seen[named] = true
			if row.Fields[named], err = jsonField(named, raw); err != nil {
				err = &Error{Line: line, Column: named.String(), Value: string(raw), Problem: err}
			}
		}
		if err != nil {
			return record{}, err
		}
	}
	return row, nil
}

func jsonField(named column, raw json.RawMessage) (field, error) {
	switch {
	case string(raw) == "null":
		return field{}, nil
	case named == dataColumn, raw[0] == '{', raw[0] == '[':
		return field{Form: jsonForm, Text: string(raw)}, nil
	case raw[0] == '"':
		text := field{Form: textForm}
		err := errors.Join(json.Unmarshal(raw, &text.Text), checkSurrogates(string(raw)))
		return text, err
	case named != publicColumn && (raw[0] == 't' || raw[0] == 'f'):
		return field{}, errors.New("must be text")
	default:
		// A number keeps its spelling.
		return field{Form: textForm, Text: string(raw)}, nil
	}
}

// checkSyntax returns the offset of the first fault in a JSON text.
func checkSyntax(text string) (int, error) {
	if json.Valid([]byte(text)) {
		return 0, nil
	}
	err := json.Unmarshal([]byte(text), new(json.RawMessage))
	offset := 0
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = max(int(syntax.Offset)-1, 0)
	}
	const context = 20
	near := strings.ToValidUTF8(text[max(offset-context, 0):min(offset+context, len(text))], "")
	return offset, fmt.Errorf("is not valid JSON near %q (%w): JSON has text in double quotes, and no NaN or trailing comma", near, err)
}

// escape matches a surrogate pair, or half of one as its group, or any other escape.
var escape = regexp.MustCompile(`\\(?:u[dD][89abAB]..\\u[dD][c-fC-F]..|(u[dD][89a-fA-F]..)|.)`)

// checkSurrogates refuses half a character, which encoding/json would replace unasked.
func checkSurrogates(text string) error {
	if !strings.Contains(text, `\ud`) && !strings.Contains(text, `\uD`) {
		return nil
	}
	for _, match := range escape.FindAllStringSubmatch(text, -1) {
		if match[1] != "" {
			return fmt.Errorf("holds %s, which is half a character: complete or remove it", match[0])
		}
	}
	return nil
}
