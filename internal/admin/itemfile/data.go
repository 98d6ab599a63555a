package itemfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"rowgate/internal/common/jsonvalue"
)

// data adds the other columns to a row's own data, as keys.
func (r rowReader) data(own field, row record) (json.RawMessage, error) {
	value, err := own.decode()
	if err != nil {
		return nil, err
	}
	for _, other := range row.Rest {
		if r.marksEmpty(other.Field, other.Name, row.Line) {
			continue
		}
		if value == nil {
			value = map[string]any{}
		}
		object, isObject := value.(map[string]any)
		if !isObject {
			return nil, fmt.Errorf("is not an object, so %s cannot go into it: pass --column data= to make it a key too", Excerpt(other.Name))
		}
		if _, taken := object[other.Name]; taken {
			return nil, fmt.Errorf("would get the key %s twice: rename one", Excerpt(other.Name))
		}
		if object[other.Name], err = other.Field.decode(); err != nil {
			return nil, fmt.Errorf("would get %s, which %w", Excerpt(other.Name), err)
		}
	}
	if value == nil {
		return nil, nil
	}
	return jsonvalue.Encode(value)
}

// decode returns a field as a JSON value, with every digit of its numbers.
func (f field) decode() (value any, err error) {
	if f.Form == absent {
		return nil, nil
	}
	if f.Form == textForm {
		return f.Text, jsonvalue.CheckText(f.Text)
	}
	if _, err := checkSyntax(f.Text); err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(strings.NewReader(f.Text))
	decoder.UseNumber()
	err = errors.Join(decoder.Decode(&value), checkSurrogates(f.Text))
	return value, err
}
