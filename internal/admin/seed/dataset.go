// Package seed fills an empty database with the data set of Caleb Brewer's
// article on row-level security: users arrive one by one, each is given read
// access to a random 1% of the items that exist by then, and writes their own.
package seed

import (
	"encoding/binary"
	"iter"
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/google/uuid"

	"rowgate/internal/auth"
)

// ArticleShareRate is the part of the existing items that an arriving user may read.
const ArticleShareRate = 0.01

// MaxItems keeps a mistyped size from filling the disk.
const MaxItems = 100_000_000

const itemInterval = 20 * time.Second

var (
	firstItemAt = time.Date(2018, time.January, 1, 0, 0, 0, 0, time.UTC)
	kinds       = []string{"note", "note", "note", "note", "task", "task", "link", "document"}
)

// Dataset is a size of the article's data. Equal sizes give equal rows, ids and times.
type Dataset struct {
	Users, ItemsPerUser int
	ShareRate           float64
	// FoldersPerUser of each user's items hold the rest. They stand inside each
	// other in chains of FolderDepth, for which 0 is 1.
	FoldersPerUser, FolderDepth int
}

// Item is an item with its shares.
type Item struct {
	ID          uuid.UUID
	CreatedAt   time.Time
	Value, Kind string
	// Owner is the creator, who has a share only of an item at the top.
	Owner uuid.UUID
	// Readers leaves out the owner.
	Readers []Reader
	// Ancestors run from the top down to the parent.
	Ancestors []uuid.UUID
	// IsFolder must be set for an item that holds others.
	IsFolder bool
}

// Reader is a share to read. A zero ExpiresAt never comes.
type Reader struct {
	Principal uuid.UUID
	ExpiresAt time.Time
}

// Subject returns the token subject of a user, counted from one.
func Subject(user int) string { return "user-" + strconv.Itoa(user) }

// UserID returns the id of a user, counted from one.
func UserID(user int) uuid.UUID {
	id, _ := auth.UserID(Subject(user))
	return id
}

// Size returns the number of items.
func (d Dataset) Size() int { return d.Users * d.ItemsPerUser }

// Items yields the items with their places, oldest first. Readers is reused from one to the next.
func (d Dataset) Items() iter.Seq2[int, Item] {
	return func(yield func(int, Item) bool) {
		users := make([]uuid.UUID, d.Users)
		for i := range users {
			users[i] = UserID(i + 1)
		}
		random := rand.New(rand.NewPCG(2018, 1))
		var readers []Reader
		folders := filer{Dataset: d}
		for place := range d.Size() {
			author := place / d.ItemsPerUser
			readers = readers[:0]
			for user := author + d.gap(random); user < d.Users; user += d.gap(random) {
				readers = append(readers, Reader{Principal: users[user]})
			}
			jitter := time.Duration(random.Int64N(itemInterval.Microseconds())) * time.Microsecond
			item := Item{
				ID:        randomID(random),
				CreatedAt: firstItemAt.Add(time.Duration(place)*itemInterval + jitter),
				Value:     randomValue(random),
				Kind:      kinds[random.IntN(len(kinds))],
				Owner:     users[author],
				Readers:   readers,
			}
			folders.file(&item, place%d.ItemsPerUser)
			if !yield(place, item) {
				return
			}
		}
	}
}

// gap draws the distance to an item's next reader, which spares a draw for every user between.
func (d Dataset) gap(random *rand.Rand) int {
	if d.ShareRate <= 0 {
		return d.Users
	}
	return 1 + int(math.Log1p(-random.Float64())/math.Log1p(-d.ShareRate))
}

// randomID is a version 4 UUID, scattered through an index as the database's own would be.
func randomID(random *rand.Rand) (id uuid.UUID) {
	binary.BigEndian.PutUint64(id[:8], random.Uint64())
	binary.BigEndian.PutUint64(id[8:], random.Uint64())
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80
	return id
}
