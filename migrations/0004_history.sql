-- What happened to each item. Triggers write it, so direct SQL is recorded too.
-- It has no foreign keys: an entry outlives its item and its grantee.

-- +goose Up
-- +goose StatementBegin
create type rowgate.audit_action as enum ('created', 'updated', 'shared', 'unshared', 'deleted');

create table rowgate.history (
  item_id uuid not null,
  -- Counted per item, under the item's lock. A global counter would tell an
  -- owner how busy everyone else is.
  seq bigint not null,
  at timestamptz not null default now(),
  action rowgate.audit_action not null,
  -- Null for an operator who set no claims.
  actor_id uuid default rowgate.caller_id(),
  grantee_id uuid,
  grantee_kind rowgate.principal_kind,
  -- The group's name or the invited address at the time. Users' names are not copied.
  grantee_label text,
  permission rowgate.permission,
  expires_at timestamptz,
  primary key (item_id, seq)
);

create function rowgate_private.last_entry(item uuid) returns table (seq bigint)
language sql stable
begin atomic
  select coalesce(max(h.seq), 0) from rowgate.history h where h.item_id = item;
end;

alter table rowgate.history enable row level security;

create policy select_owner on rowgate.history for select to rowgate_app
  using (exists (select from rowgate.held_shares h where h.item_id = history.item_id and h.is_owner));

grant select on rowgate.history to rowgate_app;
revoke all on function rowgate_private.last_entry from public;
-- +goose StatementEnd
