package engine

import "rowgate/internal/common/fault"

// The sizes of every schema's pages and batches. Resolvers enforce them.
const (
	DefaultPageSize = 50
	MaxPageSize     = 1000
	MaxBatchSize    = 1000
)

// PageSize reads an argument such as first.
func PageSize(argument string, size *int) (int, error) {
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
