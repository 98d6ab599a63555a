package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

// errInvalid needs no detail: the user is shown the value's Expected text.
var errInvalid = errors.New("invalid value")

// choiceFlag adds a flag that takes one of a few words, and completes them in the shell.
func choiceFlag[T ~string](command *cobra.Command, target *T, name string, choices []T, usage string) {
	value := choice[T]{target: target}
	for _, word := range choices {
		value.words = append(value.words, string(word))
	}
	command.Flags().Var(value, name, usage)
	cobra.CheckErr(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(value.words, cobra.ShellCompDirectiveNoFileComp)))
}

type choice[T ~string] struct {
	target *T
	words  []string
}

func (c choice[T]) String() string   { return string(*c.target) }
func (c choice[T]) Type() string     { return strings.Join(c.words, "|") }
func (c choice[T]) Expected() string { return "one of " + strings.Join(c.words, ", ") }

func (c choice[T]) Set(text string) error {
	word := strings.ToLower(text)
	if !slices.Contains(c.words, word) {
		return errInvalid
	}
	*c.target = T(word)
	return nil
}

// count is a whole number with a lower bound.
type count struct {
	target *int
	least  int
}

func (c count) String() string { return strconv.Itoa(*c.target) }
func (c count) Type() string   { return "int" }
func (c count) Expected() string {
	return fmt.Sprintf("a whole number from %d to %d", c.least, math.MaxInt32)
}

func (c count) Set(text string) error {
	number, err := strconv.ParseInt(text, 10, 32)
	if err != nil || int(number) < c.least {
		return errInvalid
	}
	*c.target = int(number)
	return nil
}

// span is a duration above zero.
type span struct{ target *time.Duration }

func (s span) String() string   { return s.target.String() }
func (s span) Type() string     { return "duration" }
func (s span) Expected() string { return "a duration above zero, with its unit, such as 30s or 2h" }

func (s span) Set(text string) error {
	duration, err := time.ParseDuration(text)
	if err != nil || duration <= 0 {
		return errInvalid
	}
	*s.target = duration
	return nil
}

// size is a number of bytes above zero, with an optional unit.
type size struct{ target *int64 }

var sizeUnits = []struct {
	name  string
	bytes int64
}{{"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10}, {"", 1}}

func (s size) Type() string     { return "size" }
func (s size) Expected() string { return "a size above zero, such as 65536, 512KiB or 4MiB" }

func (s size) String() string {
	for _, unit := range sizeUnits {
		if *s.target >= unit.bytes && *s.target%unit.bytes == 0 {
			return strconv.FormatInt(*s.target/unit.bytes, 10) + unit.name
		}
	}
	return "0"
}

func (s size) Set(text string) error {
	for _, unit := range sizeUnits {
		digits, found := strings.CutSuffix(strings.ToLower(text), strings.ToLower(unit.name))
		if number, err := strconv.ParseInt(strings.TrimSpace(digits), 10, 32); found && err == nil && number > 0 {
			*s.target = number * unit.bytes
			return nil
		}
	}
	return errInvalid
}
