-- Sharing for the application's own tables. The rules explain each column.

-- +goose Up
-- +goose StatementBegin
create schema rowgate_rows;
create schema rowgate_tables;

create table rowgate.tables (
  id integer primary key generated always as identity,
  relation regclass not null unique,
  name text not null,
  access text not null check (access in ('shared', 'follows', 'lookup')),
  parent_id integer,
  entry jsonb not null,
  protected_by text not null default current_user,
  search_path text not null,
  rules_checksum text not null default '',
  secured regclass[] not null default '{}',
  former_grants text[] not null default '{}',
  sequences regclass[] not null default '{}',
  schemas text[] not null default '{}',
  api jsonb
);

create table rowgate.table_rules (
  table_id integer not null references rowgate.tables on delete cascade,
  kind text not null,
  name text not null,
  stored text not null,
  printed text not null,
  printed_by integer not null default current_setting('server_version_num')::integer / 10000,
  primary key (table_id, kind, name)
);

create table rowgate.shared_rows (
  id uuid primary key,
  table_id integer not null,
  parent_id uuid references rowgate.shared_rows on delete set null,
  ancestors uuid[],
  may_hold boolean not null default false,
  shares_visible boolean not null default false,
  named_owner uuid,
  constraint shared_rows_by_table unique (table_id, id)
);
create index shared_rows_by_parent on rowgate.shared_rows (parent_id) where parent_id is not null;

alter table rowgate.grants
  add table_id integer,
  alter item_created_at drop not null,
  add constraint grants_row_fkey foreign key (table_id, item_id) references rowgate.shared_rows (table_id, id) on delete cascade,
  add constraint grant_is_on_an_item_or_a_row check ((item_created_at is null) <> (table_id is null));
drop index rowgate.grants_on_folders;
create index grants_on_folders on rowgate.grants (principal_id, table_id, item_id) include (permission, expires_at, on_folder) where on_folder;

create index users_by_subject on rowgate.principals (subject) where subject is not null;
create index roles_by_name on rowgate.principals (name) where issuer_managed;

alter table rowgate.history add table_id integer;

alter type rowgate_private.change_kind add value if not exists 'touched';
alter table rowgate_private.changes add table_id integer;
drop function if exists rowgate.changes_after cascade;
-- +goose StatementEnd
