package compile

import (
	"fmt"
	"strings"

	"rowgate/internal/protect/catalog"
	"rowgate/internal/protect/tablefile"
)

// ownerRule is the file's `owner`, as a query whose arguments are the columns that it reads.
type ownerRule struct {
	// Columns has a generated column's inputs in its place, since a trigger may not see its value.
	Columns   columnList
	generated []*catalog.Column
	// IsColumn is set when it is no more than a column, which cannot fail.
	IsColumn bool
}

// asSQL takes a closing semicolon off what the file gave.
func asSQL(text tablefile.Text) string { return strings.TrimRight(text.Value, "; \n\t") }

func (t *Table) ownerColumn() *catalog.Column {
	c, _ := t.FindColumn(t.Entry.Owner) // Anything else is an expression.
	return c
}

// OwnerQuery selects what `owner` gives, from the table or from what stands in for it.
func (t *Table) OwnerQuery(from string) string {
	expression := asSQL(t.Entry.Owner)
	if c := t.ownerColumn(); c != nil {
		expression = c.SQL
	} else if strings.HasPrefix(expression, "group:") && !strings.HasPrefix(expression, "group::") {
		expression = Literal(expression)
	}
	// The line break ends any comment.
	return "select (" + expression + "\n)::pg_catalog.text from " + from
}

// OwnerQueryAtTop selects it for each row that has no parent.
func (t *Table) OwnerQueryAtTop() string {
	if t.Parent == nil {
		return t.OwnerQuery(t.SQL)
	}
	return fmt.Sprintf("%s where pg_catalog.num_nulls(%s) > 0", t.OwnerQuery(t.SQL), t.Parent.Columns.Named(t.Bare))
}

// OwnerReads takes the numbers of the columns that Postgres finds `owner` to read. It
// returns a query that fails if the expression needs more of the row than those.
func (t *Table) OwnerReads(numbers []int16) string {
	t.Owner = &ownerRule{IsColumn: t.ownerColumn() != nil && !t.ownerColumn().IsGenerated}
	for _, c := range t.Numbered(numbers) {
		read := []*catalog.Column{c}
		if c.IsGenerated {
			read, t.Owner.generated = t.Numbered(c.Inputs), append(t.Owner.generated, c)
		}
		t.Owner.Columns.Columns = t.union(t.Owner.Columns, columnList{Columns: read}).Columns
	}
	t.Owner.Columns.table = t
	return "select " + t.Owner.over(t.Owner.Columns.Nulls()) + " limit 0"
}

func (o *ownerRule) over(values terms) string {
	named := o.Columns.each(func(place int, c *catalog.Column) string { return values[place-1] + " as " + c.SQL })
	from := "select " + named.String()
	if len(o.generated) > 0 {
		computed := columnList{Columns: o.generated}.each(func(_ int, c *catalog.Column) string {
			return fmt.Sprintf("(%s)::%s as %s", c.Generation, c.Declared, c.SQL)
		})
		from = fmt.Sprintf("select *, %s from (%s) inputs", computed, from)
	}
	t := o.Columns.table
	return "(" + t.OwnerQuery("("+from+") "+t.Bare) + ")"
}

func (o *ownerRule) Query() string { return o.over(o.Columns.Arguments()) }

// Name gives whom `owner` names for a row of the view.
func (o *ownerRule) Name(alias string) string {
	if o.IsColumn {
		return fmt.Sprintf(`(%s::text collate "default")`, o.Columns.InView(alias))
	}
	return fmt.Sprintf(`(%s_owner_or_null(%s) collate "default")`, o.Columns.table.Prefix(), o.Columns.InView(alias))
}

// SharesQuery is the file's `shares`.
func (t *Table) SharesQuery() string { return asSQL(t.Shares) }
