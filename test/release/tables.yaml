tables:
  public.label:
    access: lookup
  public.country:
    access: lookup
    public: true
  public.project:
    access: shared
    owner: owner_sub
    shares: select project_id, name, permission from project_member
    hide: [secret]
    readonly: [stage]
  public.document:
    access: shared
    parent: project_id
  public.comment:
    access: follows
    parent: document_id
    hide: [author_ip]
  public.reaction:
    access: follows
    parent: comment_id
  public.memo:
    access: shared
    parent: {columns: [project_id], references: public.project}
  public.visit:
    access: follows
    parent: {columns: [project_id], references: public.project}
  Wiki.Page:
    access: shared
    parent: parentSlug
    owner: Author
  public.shelf:
    access: shared
    parent: crate_id
    owner: keeper
  public.crate:
    access: shared
    parent: shelf_id
  ledger.account:
    access: shared
    owner: "'group:' || team"
    create: false
  ledger.entry:
    access: follows
    parent: [region, number]
  public.client:
    access: shared
    owner: (select sub from staff where staff.id = client.staff_id)
  public.badge:
    access: shared
    owner: holder
