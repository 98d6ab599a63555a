package graph

import "rowgate/graph/generated"

// Resolvers convert, call and return. They hold no state and check no permission.
type (
	resolvers struct{}

	queryResolver                struct{}
	mutationResolver             struct{}
	subscriptionResolver         struct{}
	itemResolver                 struct{}
	sharingResolver              struct{}
	itemStatsResolver            struct{}
	accessPathResolver           struct{}
	groupResolver                struct{}
	viewerResolver               struct{}
	shareConnectionResolver      struct{}
	membershipConnectionResolver struct{}
	groupConnectionResolver      struct{}
	auditConnectionResolver      struct{}
)

func (resolvers) Query() generated.QueryResolver               { return queryResolver{} }
func (resolvers) Mutation() generated.MutationResolver         { return mutationResolver{} }
func (resolvers) Subscription() generated.SubscriptionResolver { return subscriptionResolver{} }
func (resolvers) Item() generated.ItemResolver                 { return itemResolver{} }
func (resolvers) Sharing() generated.SharingResolver           { return sharingResolver{} }
func (resolvers) ItemStats() generated.ItemStatsResolver       { return itemStatsResolver{} }
func (resolvers) AccessPath() generated.AccessPathResolver     { return accessPathResolver{} }
func (resolvers) Group() generated.GroupResolver               { return groupResolver{} }
func (resolvers) Viewer() generated.ViewerResolver             { return viewerResolver{} }

func (resolvers) ShareConnection() generated.ShareConnectionResolver {
	return shareConnectionResolver{}
}

func (resolvers) MembershipConnection() generated.MembershipConnectionResolver {
	return membershipConnectionResolver{}
}

func (resolvers) GroupConnection() generated.GroupConnectionResolver {
	return groupConnectionResolver{}
}

func (resolvers) AuditConnection() generated.AuditConnectionResolver {
	return auditConnectionResolver{}
}
