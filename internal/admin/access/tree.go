package access

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"rowgate/internal/admin/itemfile"
)

// Of a group's members that are groups and were listed already, the rest are only counted.
const maxRepeats = 5

// treeWriter lists each group's members once, so that its output grows with the memberships and not with the paths.
type treeWriter struct {
	*bufio.Writer
	listed map[*Principal]bool
}

// WriteTree writes the report for a terminal. Whatever users wrote is quoted.
func (r *Report) WriteTree(out io.Writer) error {
	w := &treeWriter{Writer: bufio.NewWriter(out), listed: map[*Principal]bool{}}
	for i, item := range r.Path {
		relation := "inside"
		if i == 0 && item.IsRow {
			relation = "row"
		} else if i == 0 {
			relation = "item"
		}
		fmt.Fprintln(w, relation, item.ID, itemfile.Excerpt(item.Value))
		for n, share := range item.Shares {
			w.branch("", n == len(item.Shares)-1, share.terms()+": ", share.grantee)
		}
	}

	if r.User != nil {
		r.User.writeSummary(w)
	}
	for _, policy := range r.Policies {
		fmt.Fprintf(w, "note: the restrictive policy %q may narrow this answer; it was not applied\n", policy)
	}
	return w.Flush()
}

func (w *treeWriter) branch(margin string, last bool, terms string, p *Principal) {
	fork, stem := "├─ ", "│  "
	if last {
		fork, stem = "└─ ", "   "
	}
	fmt.Fprint(w, margin, fork, terms, p.label())
	if w.listed[p] {
		fmt.Fprintln(w, " (members above)")
		return
	}
	fmt.Fprintln(w)
	if len(p.members) > 0 {
		w.members(margin+stem, p)
	}
}

func (w *treeWriter) members(margin string, group *Principal) {
	w.listed[group] = true
	repeats := 0
	for n, member := range group.members {
		if w.listed[member] {
			if repeats++; repeats > maxRepeats {
				continue
			}
		}
		w.branch(margin, n == len(group.members)-1 && repeats <= maxRepeats, "", member)
	}
	if repeats > maxRepeats {
		fmt.Fprintf(w, "%s└─ and %d more group(s), listed above\n", margin, repeats-maxRepeats)
	}
}

func (s *Share) terms() string {
	if s.ExpiresAt == nil {
		return s.Permission
	}
	return s.Permission + " until " + s.ExpiresAt.Format(time.RFC3339)
}

func (p *Principal) label() string {
	words := []string{p.Kind}
	switch p.Kind {
	case "public":
		return "the public"
	case "user":
		words = append(words, strconv.Quote(*p.Subject))
	case "group", "link":
		words = append(words, p.ID.String())
	}
	switch {
	case p.Name == nil:
	case p.Kind == "role", p.Kind == "invitation":
		// The name is all that tells these apart, so it stays whole.
		words = append(words, strconv.Quote(*p.Name))
	default:
		words = append(words, itemfile.Excerpt(*p.Name))
	}
	return strings.Join(words, " ")
}

func (u *User) writeSummary(w io.Writer) {
	held := "no access"
	if u.Permission != nil {
		held = *u.Permission
	}
	fmt.Fprintf(w, "%q has %s.\n", u.Subject, held)
	for _, role := range u.Roles {
		fmt.Fprintf(w, "note: a token with the %s would give %s\n", role.label(), role.Best.terms())
	}
	for _, link := range u.Links {
		fmt.Fprintf(w, "note: the secret of the %s would give %s\n", link.label(), link.Best.terms())
	}
}
