-- More orders and filters, who edited last, and keys that make a mutation safe to repeat.
-- The rules explain each column.

-- +goose Up
-- +goose StatementBegin
alter table rowgate.items add updated_by uuid;
update rowgate.items i set updated_by = (
  select actor_id from rowgate.history where item_id = i.id and action = 'updated' order by seq desc limit 1)
where version > 1;

create table rowgate.recency (item_id uuid not null, parent_id uuid, updated_at timestamptz not null);
insert into rowgate.recency select id, parent_id, updated_at from rowgate.items;
alter table rowgate.recency add primary key (item_id);
create index recency_by_time on rowgate.recency (updated_at, item_id);
create index recency_by_parent on rowgate.recency (parent_id, updated_at, item_id) where parent_id is not null;

drop index rowgate.items_by_creator;
create index items_by_creator on rowgate.items (created_by, created_at, id);
create index items_by_kind on rowgate.items (kind, created_at, id) where kind is not null;
create index folders_by_parent on rowgate.items (parent_id, id) where parent_id is not null and is_folder;

do $$
begin
  if (select collprovider from pg_collation where oid = 'rowgate.unicode'::regcollation) = 'i' then
    create collation rowgate.by_name (provider = icu, locale = 'und-u-kn-true');
  else
    create collation rowgate.by_name from pg_catalog."C";
  end if;
end
$$;

create type rowgate_private.item_walk as (
  sort text, descending boolean,
  after_at timestamptz, after_key text, after_id uuid, before_at timestamptz, before_key text, before_id uuid,
  ids uuid[], kinds text[], creator uuid, created_after timestamptz, created_before timestamptz, updated_after timestamptz,
  search text, parent uuid, within uuid, shared_with uuid,
  at_least rowgate.permission, only_public boolean, with_inherited boolean,
  size integer, round integer
);

-- Nothing recorded a first sign-in. A user counts as waiting for it if a share made them, and they have left no trace since.
alter table rowgate.principals add pending boolean not null default false;
update rowgate.principals p set pending = true
where kind = 'user' and name is null and email is null
  and exists (select from rowgate.history h where h.grantee_id = p.id and h.at = p.created_at)
  and not exists (select from rowgate.history h where h.actor_id = p.id)
  and not exists (select from rowgate.items i where i.created_by = p.id);

create table rowgate.answers (
  user_id uuid not null references rowgate.principals on delete cascade,
  key text collate "C" not null,
  request bytea not null,
  answer bytea,
  repeated boolean not null default false,
  at timestamptz not null default now(),
  primary key (user_id, key)
);
create index answers_by_time on rowgate.answers (at);

alter type rowgate_private.change_kind add value if not exists 'moved';
alter table rowgate_private.changes add folders uuid[];
-- +goose StatementEnd
