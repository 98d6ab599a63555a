# A proposal from the foreign keys. As it stands, it lets no request read or write a row.
# Settle each DECIDE, then run: gateway protect rowgate.yaml --dry-run
#
#   access: shared    each row has owners, who share it with users, groups or the public
#   access: follows   a row is part of its parent row, and whoever has that has this
#   access: lookup    every signed-in caller reads it, and no request writes it
#
# A table that is left out is out of every request's reach.
# For completion in an editor, run: gateway protect --json-schema > rowgate.schema.json
tables:

  '"Wiki"."Page"':
    access: shared
    # DECIDE: who owns each row? This must give a token's sub. Until it is set, nobody does.
    # owner: '"Author"'
    # DECIDE: remove this to let anyone signed in add a row, which they then own.
    create: false
    # DECIDE: is a row inside the one that it refers to, and shared with all who have that?
    # parent: parentSlug

  ledger.account:
    access: shared
    # DECIDE: who owns each row? This must give a token's sub. Until it is set, nobody does.
    # owner: holder
    # DECIDE: remove this to let anyone signed in add a row, which they then own.
    create: false

  ledger.entry:
    access: follows
    parent: [number, region]

  'public."odd: #name"':
    access: shared
    # DECIDE: who owns each row? This must give a token's sub. Until it is set, nobody does.
    # owner: '(select email from public.users who where who.id = "odd: #name".user_id)'
    # DECIDE: remove this to let anyone signed in add a row, which they then own.
    create: false
    readonly: [id]
    hide: [api_token]

  public.project:
    access: shared
    # DECIDE: who owns each row? This must give a token's sub. Until it is set, nobody does.
    # owner: owner_sub
    # DECIDE: remove this to let anyone signed in add a row, which they then own.
    create: false
    readonly: [id]

  # DECIDE: no caller would see a row whose parent is null. If there are such rows, make it shared.
  # public.document:
  #   access: follows
  #   parent: project_id

  # DECIDE: no caller would see a row whose parent is null. If there are such rows, make it shared.
  # public.comment:
  #   access: follows
  #   parent: document_id
  #   readonly: [id]

  # DECIDE: it follows public.comment, once that is settled.
  # public.reaction:
  #   access: follows
  #   parent: comment_id

  public.sheet:
    access: shared
    # DECIDE: who owns each row? This must give a token's sub. Until it is set, nobody does.
    # owner: owner_sub
    # DECIDE: remove this to let anyone signed in add a row, which they then own.
    create: false
    # DECIDE: is a row inside the one that it refers to, and shared with all who have that?
    # parent: project_id

  # DECIDE: may everyone signed in read all of it? If its rows have owners, make it shared.
  # public.country:
  #   access: lookup

  # DECIDE: may everyone signed in read all of it? If its rows have owners, make it shared.
  # public.label:
  #   access: lookup

  # DECIDE: may everyone signed in read all of it? If its rows have owners, make it shared.
  # public.project_member:
  #   access: lookup

  # DECIDE: this looks like people. As a lookup, everyone signed in would read all that is not hidden.
  # public.users:
  #   access: lookup
  #   hide: [password_hash]

  # DECIDE: may everyone signed in read all of it? If its rows have owners, make it shared.
  # public.visit:
  #   access: lookup
