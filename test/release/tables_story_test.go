//go:build release

package release

import (
	"fmt"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

const rowFields = `{ title sharing { id permission shares { totalCount } } }`

// opening stores every kind of share, owner and history entry on the tale's rows.
func (s *tale) opening() {
	s.ann, s.ben, s.cy, s.dee = s.signIn("ann#"), s.signIn("ben#", "staff#"), s.signIn("cy#"), s.signIn("dee#", "board#")
	s.shareInEveryWay()
	s.changeOwners()
	s.createAndMove()
	// The claims of the recipe name the groups that have been joined since.
	s.ann, s.cy = s.signIn("ann#"), s.signIn("cy#")
}

func (s *tale) shareInEveryWay() {
	team := s.do(s.ann, `createGroup(name: "Team") { id }`)
	s.do(s.ann, `addGroupMember(groupId: %q, member: {subject: "cy#"}) { id }`, team)
	for _, arguments := range []string{
		fmt.Sprintf(`with: {group: %q}, permission: WRITE`, team),
		`with: {role: "staff#"}, expiresAt: "2999-01-01T00:00:00.000001+05:30"`,
		`with: {subject: "stranger#"}`,
		`with: {email: "invited#@example.com"}, permission: WRITE`,
		`with: {email: "eve#@example.com"}`,
	} {
		s.do(s.ann, `shareProject(id: @01, %s) `+rowFields, arguments)
	}
	s.eve = s.signIn("eve#")
	launch := s.sharingID(s.ann, `project(id: @01)`)
	s.do(s.ann, `setSharesVisible(on: %q, visible: true) { sharesVisible }`, launch)
	s.do(s.ann, `shareDocument(id: "~02", with: {user: %q}, permission: WRITE) `+rowFields, s.dee.id)
	s.do(s.ann, `sharePage(slug: "guide#", with: {subject: "dee#"}, permission: WRITE) `+rowFields)
	s.do(s.ann, `shareCrate(id: @01, with: {subject: "eve#"}, permission: OWNER, expiresAt: "2999-01-01") `+rowFields)
	s.do(s.ann, `shareMemo(id: @01, with: {subject: "dee#"}) `+rowFields)
	s.do(s.ben, `shareAccount(region: "eu", number: @01, with: {subject: "ann#"}, permission: WRITE) `+rowFields)
	s.do(s.ben, `shareProject(id: @07, with: {public: true}) `+rowFields)
	// `shares` gave this one, and must not give it again.
	s.do(s.ben, `unshareProject(id: @02, with: {subject: "dee#"}) `+rowFields)

	s.do(s.ben, `shareClient(id: @02, with: {subject: "cy#"}, expiresAt: "2999-01-01") `+rowFields)
	execute(s.t, s.site.conn, `update rowgate.grants set expires_at = '2001-01-01' where item_id = $1 and principal_id = $2`,
		s.sharingID(s.ben, `client(id: @02)`), s.cy.id)

	s.do(s.ann, `deleteShareLink(id: %q)`, s.do(s.ann, `createShareLink(on: %q, name: "Ended") { link { id } }`, launch))
	s.bearer = caller{name: "bearer", link: gatewaytest.Query[struct{ CreateShareLink struct{ Secret string } }](s.t, s.gateway, s.ann.token,
		fmt.Sprintf(`mutation { createShareLink(on: %q, name: "Open", expiresAt: "2999-01-01") { secret } }`, launch), nil).CreateShareLink.Secret}
}

func (s *tale) changeOwners() {
	// The row goes on naming dee, who must stay removed.
	s.do(s.dee, `shareProject(id: @03, with: {subject: "eve#"}, permission: OWNER) `+rowFields)
	s.do(s.eve, `unshareProject(id: @03, with: {subject: "dee#"}) `+rowFields)
	// This one names an owner who is now only a reader.
	s.do(s.cy, `sharePage(slug: "diary#", with: {subject: "ann#"}, permission: OWNER) `+rowFields)
	s.do(s.ann, `sharePage(slug: "diary#", with: {subject: "cy#"}) `+rowFields)

	leaver := s.signIn("leaver#")
	s.do(leaver, `updateDocument(id: "~06", input: {title: "Goodbye#"}) `+rowFields)
	s.build.run(s.t, s.site.keeper, "erase-user", "--sub", leaver.name, "--transfer-to", s.ann.name)

	s.write(`update client set staff_id = @01 where id = @03`)
}

func (s *tale) createAndMove() {
	s.do(s.cy, `createProject(input: {id: @10, title: "Side#", documents: [{id: "~10", title: "Sketch#", comments: [{id: @10, title: "Rough#"}]}]}) `+rowFields)
	s.do(s.cy, `createProject(input: {id: @11, title: "For ben#", ownerSub: "ben#"}) `+rowFields)
	s.do(s.cy, `createDocument(input: {id: "~11", projectId: @01, title: "Minutes#", labelId: 1}) `+rowFields)
	s.do(s.cy, `updateProject(id: @01, input: {title: "Relaunch#"}) `+rowFields)
	s.do(s.cy, `updateDocument(id: "~10", input: {projectId: @01}) `+rowFields)
	s.do(s.dee, `createPage(input: {slug: "tip#", parentSlug: "step#", title: "Tip#"}) `+rowFields)
	s.do(s.ann, `createEntry(input: {id: @10, region: "eu", number: @01, title: "Refund#"}) `+rowFields)
	s.do(s.ann, `createMemo(input: {id: @10, projectId: @01, title: "Torn up#"}) `+rowFields)
	s.do(s.ann, `deleteMemo(id: @10)`)
	s.write(`update memo set project_id = @03 where id = @02`)
	s.write(`update project set stage = 'live' where id in (@01, @02)`)
}

// unpublish keeps the tale's rows out of other tales' answers.
func (s *tale) unpublish() {
	s.do(s.ben, `unshareProject(id: @07, with: {public: true}) `+rowFields)
}

// sequel changes what the opening stored.
func (s *tale) sequel() {
	s.meetRefusals()
	s.writeAsTheApplication()
	s.look()
	s.writeAsCallers()
	s.look()
}

func (s *tale) meetRefusals() {
	s.refuse(s.dee, `updateProject(id: @03, input: {title: "Mine again#"}) { id }`)
	s.refuse(s.cy, `updatePage(slug: "diary#", input: {title: "Mine again#"}) { slug }`)
	s.refuse(s.cy, `updateProject(id: @01, input: {ownerSub: "cy#"}) { id }`)
	s.refuse(s.cy, `shareDocument(id: "~01", with: {subject: "dee#"}) { id }`)
	s.refuse(s.cy, `updateDocument(id: "~01", input: {projectId: @10}) { id }`)
	s.refuse(s.eve, `createComment(input: {id: @20, documentId: "~01", title: "Only a reader#"}) { id }`)
	s.refuse(s.ann, `createDocument(input: {id: "~20", projectId: @04, title: "Unseen parent#"}) { id }`)
	s.refuse(s.ann, `createProject(input: {id: @99, title: "Adopts orphans#"}) { id }`)
	s.refuse(s.ann, `updateProject(id: @01, input: {stage: "done"}) { id }`)
	s.refuse(s.ann, `updateProject(id: @01, input: {title: "Peek#"}) { secret }`)
	s.refuse(s.ann, `updatePage(slug: "home#", input: {parentSlug: "step#"}) { slug }`)
	s.refuse(s.ann, `updateShelf(id: @01, input: {crateId: @02}) { id }`)
	s.refuse(s.ben, `createAccount(input: {region: "eu", number: @20, team: "staff#", title: "At the top#"}) { title }`)
	s.refuseWrite(`update "Wiki"."Page" set "parentSlug" = 'tip#' where slug = 'guide#'`)
	s.refuseWrite(`update crate set shelf_id = @02 where id = @01`)
}

func (s *tale) writeAsTheApplication() {
	// These edits bring back neither the removed owner nor the erased one.
	s.write(`update project set title = 'Still ' || title where id in (@03, @05)`)
	s.write(`update project set owner_sub = 'dee#' where id = @02`)
	s.write(`update project set id = @21 where id = @07`)
	s.write(`update client set staff_id = @02 where id = @01`)
	s.write(`update ledger.account set team = 'board#' where (region, number) = ('eu', @02)`)
	s.write(`update document set project_id = @03 where id = '~02'`)
	s.write(`update document set project_id = @02 where id = '~08'`)
	s.write(`update comment set document_id = '~04' where id = @03`)
	s.write(`update crate set shelf_id = @03 where id = @01`)
	s.write(`update "Wiki"."Page" set slug = 'manual#' where slug = 'guide#'`)
	s.write(`insert into project (id, title, owner_sub) values (@22, 'Fresh#', 'eve#')`)
	s.write(`insert into document values ('~22', @22, 'Blank#'), ('~23', @01, 'Annex#')`)
	s.write(`insert into visit values (@22, '2025-01-01', 'First#')`)
	s.write(`update visit set day = '2025-02-01', project_id = @03 where title = 'Early#'`)
	s.write(`delete from document where id = '~11'`)
	// A key that comes back has none of the old row's shares.
	s.write(`delete from memo where id = @01`)
	s.write(`insert into memo values (@01, @02, 'Call again#')`)
}

func (s *tale) writeAsCallers() {
	absent, invited := s.signIn("absent#"), s.signIn("invited#")
	s.do(absent, `shareDocument(id: "~05", with: {subject: "ann#"}) `+rowFields)
	s.do(invited, `createReaction(input: {commentId: @01, title: "Hello#"}) `+rowFields)
	returned, _ := s.signIn("leaver#").answer(s.t, s.gateway, s.fill(`{ project(id: @05) { id } }`), nil)
	require.Equal(s.t, `200 [] {"project":null}`, returned, "an erased user has nothing")

	s.do(s.ann, `updatePage(slug: "step#", input: {parentSlug: "diary#"}) `+rowFields)
	s.do(s.ann, `updateDocument(id: "~01", input: {projectId: null}) `+rowFields)
	s.do(s.ann, `updateComment(id: @10, input: {documentId: "~06"}) `+rowFields)
	s.do(s.ann, `upsertEntry(input: {id: @01, region: "eu", number: @01, title: "Resale#"}) `+rowFields)
	s.do(s.ann, `unshareProject(id: @01, with: {role: "staff#"}) `+rowFields)
	s.do(s.ben, `updateClient(id: @02, input: {title: "Windmill#"}) `+rowFields)
	s.do(s.ben, `shareShelf(id: @02, with: {subject: "cy#"}, permission: WRITE) `+rowFields)
	s.do(s.cy, `createCrate(input: {id: @20, shelfId: @02, title: "Tiny#"}) `+rowFields)
	s.do(s.eve, `shareProject(id: @03, with: {subject: "dee#"}) `+rowFields)
	s.do(s.eve, `deleteDocument(id: "~04")`)
	s.do(s.dee, `deleteAccount(region: "us", number: @01)`)
}
