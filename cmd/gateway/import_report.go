package main

import (
	"fmt"
	"strings"

	"rowgate/internal/admin/itemfile"
	"rowgate/internal/admin/transfer"
)

func importSummary(imported transfer.Imported, dryRun bool) string {
	outcome := "Imported."
	if dryRun {
		outcome = "The file would import; nothing was changed."
	}
	if imported.FromExport {
		return fmt.Sprintf("%s Principals: %d. Memberships: %d. Items: %d. Shares: %d. History entries: %d.",
			outcome, imported.Principals, imported.Memberships, imported.Items, imported.Grants, imported.History)
	}
	summary := fmt.Sprintf("%s Items: %d. Shares, owners' included: %d. New users: %d. New groups: %d.",
		outcome, imported.Items, imported.Grants, imported.NewUsers.Count, imported.NewGroups.Count)
	if imported.Nested > 0 {
		summary += fmt.Sprintf(" Items inside others: %d.", imported.Nested)
	}
	if count := imported.NewInvitations.Count; count > 0 {
		summary += fmt.Sprintf(" New invitations: %d.", count)
	}
	return summary
}

// newcomerNotes name whom an import made, so that a misspelt name shows.
func newcomerNotes(imported transfer.Imported) (notes []string) {
	add := func(kind string, found transfer.Newcomers) {
		var names []string
		for _, name := range found.Names {
			names = append(names, itemfile.Excerpt(name))
		}
		if more := found.Count - int64(len(names)); more > 0 {
			names = append(names, fmt.Sprintf("and %d more", more))
		}
		if len(names) > 0 {
			notes = append(notes, "new "+kind+": "+strings.Join(names, ", "))
		}
	}
	add("users", imported.NewUsers)
	add("groups", imported.NewGroups)
	add("invitations", imported.NewInvitations)
	return notes
}
