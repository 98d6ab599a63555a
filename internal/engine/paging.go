package engine

import (
	"encoding/base64"

	"rowgate/internal/common/fault"
)

// The sizes of every schema's pages and batches. Resolvers enforce them.
const (
	DefaultPageSize = 50
	MaxPageSize     = 1000
	MaxBatchSize    = 1000
)

// CursorEncoding spells every cursor. What is inside is each list's own.
var CursorEncoding = base64.RawURLEncoding.Strict()

// PageArguments are Relay's. One that was not given is nil.
type PageArguments struct {
	First, Last   *int
	After, Before *string
}

// Page is the part of a list to read, in the direction in which it is read.
type Page[Position any] struct {
	Size int
	// IsBackward is set when the page is taken from the end, as it is when only before is given.
	IsBackward  bool
	From, Until Position
}

// ReadPage checks the arguments. Decode reads a cursor, and gives the zero Position for nil.
func ReadPage[Position any](given PageArguments, decode func(argument string, cursor *string) (Position, error)) (page Page[Position], err error) {
	if given.First != nil && given.Last != nil {
		return page, fault.New(fault.BadUserInput, "give first or last, not both")
	}
	if page.From, err = decode("after", given.After); err != nil {
		return page, err
	}
	if page.Until, err = decode("before", given.Before); err != nil {
		return page, err
	}
	if page.IsBackward = given.Last != nil || given.First == nil && given.After == nil && given.Before != nil; page.IsBackward {
		page.From, page.Until = page.Until, page.From
		page.Size, err = pageSize("last", given.Last)
	} else {
		page.Size, err = pageSize("first", given.First)
	}
	return page, err
}

// Orient turns next and previous into ahead and behind in the direction of reading, and those back again.
func (p Page[Position]) Orient(next, previous bool) (ahead, behind bool) {
	if p.IsBackward {
		return previous, next
	}
	return next, previous
}

func pageSize(argument string, size *int) (int, error) {
	switch {
	case size == nil:
		return DefaultPageSize, nil
	case *size < 0:
		return 0, fault.New(fault.BadUserInput, "%s must not be negative", argument)
	case *size > MaxPageSize:
		return 0, fault.New(fault.LimitExceeded, "%s is larger than the page limit of %d", argument, MaxPageSize)
	}
	return *size, nil
}

// CheckBatchSize refuses a list that is too long.
func CheckBatchSize(argument string, size int) error {
	if size > MaxBatchSize {
		return fault.New(fault.LimitExceeded, "%s has more entries than the batch limit of %d", argument, MaxBatchSize)
	}
	return nil
}
