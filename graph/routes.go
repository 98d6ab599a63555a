package graph

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/db"
)

// maxRoutes bounds the paths listed for one share. A dense graph has exponentially many.
const maxRoutes = 100

// routes is the graph of groups above one user.
type routes struct {
	user   uuid.UUID
	groups map[uuid.UUID]*model.Group
	// members lists, for each group, those of its members that lead to the user, nearest first.
	members map[uuid.UUID][]uuid.UUID
}

func newRoutes(user uuid.UUID, links []db.Link, siblings *model.Siblings) *routes {
	r := &routes{user: user, groups: map[uuid.UUID]*model.Group{}, members: map[uuid.UUID][]uuid.UUID{}}
	parents := map[uuid.UUID][]uuid.UUID{}
	for _, link := range links {
		group := link.Group.ID
		if r.groups[group] == nil {
			r.groups[group] = toGroup(link.Group, siblings)
		}
		r.members[group] = append(r.members[group], link.Member)
		parents[link.Member] = append(parents[link.Member], group)
	}

	distance := map[uuid.UUID]int{user: 0}
	for queue := []uuid.UUID{user}; len(queue) > 0; queue = queue[1:] {
		for _, parent := range parents[queue[0]] {
			if _, seen := distance[parent]; !seen {
				distance[parent] = distance[queue[0]] + 1
				queue = append(queue, parent)
			}
		}
	}
	for _, members := range r.members {
		slices.SortStableFunc(members, func(a, b uuid.UUID) int { return cmp.Compare(distance[a], distance[b]) })
	}
	return r
}

// to lists paths from the user to a grantee, a shortest one first. It walks down
// from the grantee, where every branch ends at the user, so no work is wasted.
func (r *routes) to(grantee uuid.UUID) [][]*model.Group {
	if r.groups[grantee] == nil {
		return [][]*model.Group{{}}
	}
	var (
		found   [][]*model.Group
		descend func(id uuid.UUID, above []*model.Group)
	)
	descend = func(id uuid.UUID, above []*model.Group) {
		if id == r.user {
			path := slices.Clone(above)
			slices.Reverse(path)
			found = append(found, path)
			return
		}
		above = append(above, r.groups[id])
		for _, member := range r.members[id] {
			if len(found) == maxRoutes {
				return
			}
			descend(member, above)
		}
	}
	descend(grantee, nil)
	return found
}
