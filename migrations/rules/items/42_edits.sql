-- Patching an item's data, and knowing which items changed last.
--
-- recency (item_id, parent_id, updated_at)
--   A copy of those columns, for the order of last change. An index on items.updated_at
--   would make every edit rewrite the item's entries in all other indexes: one for each
--   grantee, and one for every three letters of its value.

-- A JSON merge patch (RFC 7396). In an UPDATE it works on the row as the lock finds it,
-- so two patches of different keys both count.
create or replace function rowgate.merge_patch(target jsonb, patch jsonb) returns jsonb
language plpgsql immutable parallel safe set search_path = pg_catalog, pg_temp as $$
begin
  if jsonb_typeof(patch) is distinct from 'object' then
    return patch;
  elsif jsonb_typeof(target) is distinct from 'object' then
    target := '{}';
  end if;
  return (
    select coalesce(jsonb_object_agg(key,
      case when jsonb_typeof(given.value) = 'object' then rowgate.merge_patch(kept.value, given.value) else coalesce(given.value, kept.value) end), '{}')
    from jsonb_each(target) kept full join jsonb_each(patch) given using (key)
    where given.value is distinct from 'null');
end
$$;
grant execute on function rowgate.merge_patch to rowgate_app;

alter table rowgate.recency enable row level security;

-- Definer: nobody else may write recency.
create or replace function rowgate_private.keep_recency() returns trigger
language plpgsql security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
begin
  case tg_op
    when 'INSERT' then insert into rowgate.recency (item_id, parent_id, updated_at) select id, parent_id, updated_at from created;
    when 'UPDATE' then update rowgate.recency set item_id = new.id, parent_id = new.parent_id, updated_at = new.updated_at where item_id = old.id;
    when 'DELETE' then delete from rowgate.recency where item_id = old.id;
    else delete from rowgate.recency;
  end case;
  return null;
end
$$;

create trigger recency_after_insert after insert on rowgate.items referencing new table as created for each statement
  execute function rowgate_private.keep_recency();

create trigger recency_after_update after update on rowgate.items for each row
  when (old.updated_at <> new.updated_at or old.parent_id is distinct from new.parent_id or old.id <> new.id)
  execute function rowgate_private.keep_recency();

create trigger recency_after_delete after delete on rowgate.items for each row
  execute function rowgate_private.keep_recency();

create trigger recency_after_truncate after truncate on rowgate.items for each statement
  execute function rowgate_private.keep_recency();
