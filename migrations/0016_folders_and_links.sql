-- Items inside items, and shares that a secret holds. The rules explain each column.

-- +goose Up
-- +goose StatementBegin
alter type rowgate.audit_action add value if not exists 'moved';
alter type rowgate.principal_kind add value if not exists 'link';

alter table rowgate.items
  add parent_id uuid constraint items_parent_fkey references rowgate.items,
  add shares_visible boolean not null default false,
  add ancestors uuid[],
  add is_folder boolean not null default false;
create index items_by_parent on rowgate.items (parent_id, created_at, id) where parent_id is not null;

create table rowgate.ancestry (
  ancestor_id uuid not null,
  item_created_at timestamptz not null,
  item_id uuid not null,
  primary key (item_id, ancestor_id)
);
create index ancestry_by_ancestor on rowgate.ancestry (ancestor_id, item_created_at, item_id);

alter table rowgate.grants add on_folder boolean not null default false;
create index grants_on_folders on rowgate.grants (principal_id, item_id) include (permission, expires_at, on_folder) where on_folder;

alter table rowgate.principals
  add link_hash bytea,
  add constraint link_has_hash check ((link_hash is not null) = (kind::text = 'link')),
  add constraint link_id_is_version_8 check (link_hash is null or get_byte(uuid_send(id), 6) >> 4 = 8);
create unique index links_by_hash on rowgate.principals (link_hash) where link_hash is not null;

-- Postgres has no array of arrays, but it has an array of these.
create domain rowgate_private.id_chunk as uuid[];
-- +goose StatementEnd
