-- What happened to each item. Triggers write it, so direct SQL is recorded too.
--
-- history (item_id, seq, at, action, actor_id, grantee_id, grantee_kind, grantee_label, permission, expires_at, table_id)
--   It has no foreign keys: an entry outlives its item and its grantee. seq is
--   counted for each item, under the item's lock, since a global counter would tell
--   an owner how busy everyone else is. actor_id is null for an operator who set no
--   claims. grantee_label is a group's name or an invited address at the time; users'
--   names are not copied. table_id is set for a row of a protected table, whose seq only
--   grows: a write to the row takes it from the clock, and so waits for no lock.

create or replace function rowgate_private.last_entry(item uuid) returns table (seq bigint)
language sql stable
begin atomic
  select coalesce(max(h.seq), 0) from rowgate.history h where h.item_id = item;
end;

alter table rowgate.history enable row level security;

create policy select_owner on rowgate.history for select to rowgate_app
  using (exists (select from rowgate.held_shares h where h.item_id = history.item_id and h.is_owner));

grant select on rowgate.history to rowgate_app;
