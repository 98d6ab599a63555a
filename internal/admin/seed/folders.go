package seed

import (
	"fmt"
	"slices"

	"github.com/google/uuid"
)

// MaxDepth is the longest chain of items that the database allows, the top included.
const MaxDepth = 64

func (d Dataset) checkFolders() error {
	switch {
	case d.FoldersPerUser < 0 || 2*d.FoldersPerUser > d.ItemsPerUser:
		return fmt.Errorf("folders per user must be from 0 to %d, half the items per user, so that none is empty", d.ItemsPerUser/2)
	case d.FolderDepth < 0 || d.FolderDepth >= MaxDepth:
		return fmt.Errorf("the folder depth must be from 1 to %d", MaxDepth-1)
	}
	return nil
}

// filer puts one user's items into folders, and then the next user's.
type filer struct {
	Dataset
	// paths holds each folder's ancestors and its own id.
	paths [][]uuid.UUID
}

// file places a user's item, counted from zero. The first are the folders, in
// chains of FolderDepth, and the rest are dealt out among them.
func (f *filer) file(item *Item, number int) {
	if number == 0 {
		f.paths = f.paths[:0]
	}
	switch {
	case f.FoldersPerUser == 0:
	case number >= f.FoldersPerUser:
		item.Ancestors = f.paths[number%f.FoldersPerUser]
	default:
		if number%max(f.FolderDepth, 1) > 0 {
			item.Ancestors = f.paths[number-1]
		}
		item.IsFolder = true
		f.paths = append(f.paths, append(slices.Clip(item.Ancestors), item.ID))
	}
}
