package tables

import (
	"rowgate/internal/engine"
	"rowgate/internal/tables/api"
)

// relation is a foreign key whose other end is served too. It has what the kinds of field that follow one share.
type relation struct {
	*api.Relation
	target *table
}

func relationFields(t *table) (fields []field) {
	for _, r := range t.relations {
		if r.IsMany {
			fields = append(fields, toMany{r})
		} else {
			fields = append(fields, toOne{r})
		}
	}
	return fields
}

func (rel *relation) name() string { return rel.Field.Text }

// join says that the other row is at the far end.
func (rel *relation) join(r, other *row) (conditions []string) {
	for _, pair := range rel.Pairs {
		referred, referring := other.joinable(pair.Theirs), r.joinable(pair.Own)
		if rel.IsMany {
			referred, referring = referring, referred
		}
		if pair.Collation != "" {
			referring += " collate " + pair.Collation
		}
		conditions = append(conditions, referred+" "+pair.Operator+" "+referring)
	}
	return conditions
}

func (r *row) joinable(name string) string {
	if c := r.Column(name); c.Type.Kind == api.Enumerated {
		return r.compared(c)
	}
	return r.column(r.Column(name))
}

// exists says that a visible row at the far end matches a filter.
func (rel *relation) exists(s *statement, r *row, filter any, path string) (string, error) {
	other, err := s.scan(rel.target)
	if err == nil {
		err = engine.PayForAggregate(s.ctx)
	}
	if err != nil {
		return "", err
	}
	conditions, err := s.filter(other, filter, path)
	return "exists (select from " + other.from() + where(append(rel.join(r, other), conditions...)...) + ")", err
}
