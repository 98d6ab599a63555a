package migrate

import (
	"fmt"
	"slices"
)

// Strategy is how rowgate.items is filtered for reading.
type Strategy string

// The strategies. A new database uses Column.
const (
	Column Strategy = "column"
	Table  Strategy = "table"
	View   Strategy = "view"
)

// Strategies lists every strategy.
var Strategies = []Strategy{Column, Table, View}

// ParseStrategy reads a strategy's name. "" stands for the one in use.
func ParseStrategy(text string) (Strategy, error) {
	if strategy := Strategy(text); text == "" || slices.Contains(Strategies, strategy) {
		return strategy, nil
	}
	return "", fmt.Errorf("unknown strategy %q: use column, table or view", text)
}
