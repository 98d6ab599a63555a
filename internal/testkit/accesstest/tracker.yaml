tables:
  public.project:
    access: shared
    owner: owner_sub
    shares: select project_id, user_sub, role from project_member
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
  public.sheet:
    access: shared
    owner: owner_sub
    readonly: [owner_sub]
  Wiki.Page:
    access: shared
    parent: parentSlug
    owner: Author
  ledger.account:
    access: shared
    owner: holder
  ledger.entry:
    access: follows
    parent: [region, number]
  public.visit:
    access: follows
    parent: {columns: [project_id], references: public.project}
  public.label:
    access: lookup
  public.country:
    access: lookup
    public: true
