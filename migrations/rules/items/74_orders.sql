-- The orders in which items can be listed: 'created', 'updated' and 'value'. The id breaks ties.

-- What the order of values compares, under the collation rowgate.by_name. Only a value's first
-- 128 characters count, so that it fits an index and a cursor. ICU puts letter case and accents
-- last. Without it the collation is C, and the key starts with a copy that has neither.
do $outer$
begin
  execute format($sql$
create or replace function rowgate.sort_key(value text) returns text
language sql immutable parallel safe
return %s
$sql$, case
    when (select collprovider from pg_collation where oid = 'rowgate.by_name'::regcollation) = 'i'
      then 'case when octet_length(value) <= 128 then value else left(value, 128) end'
    when getdatabaseencoding() <> 'UTF8' then 'lower(left(value, 128) collate rowgate.unicode) collate "C" || chr(1) || left(value, 128)'
    else $sql$left(regexp_replace(normalize(lower(left(value, 128) collate rowgate.unicode), nfd) collate "C", U&'[\0300-\036F]', '', 'g'), 128)
      || chr(1) || left(value, 128)$sql$ end);

  if to_regclass('rowgate.items_by_value') is null then
    create index items_by_value on rowgate.items ((rowgate.sort_key(value) collate rowgate.by_name), id);
  end if;
  if to_regclass('rowgate.children_by_value') is null then
    create index children_by_value on rowgate.items (parent_id, (rowgate.sort_key(value) collate rowgate.by_name), id) where parent_id is not null;
  end if;
end
$outer$;

-- Whether an item lies strictly between two positions in an order. A null id is no bound.
create or replace function rowgate_private.is_between(
  sort text, id uuid, created_at timestamptz, updated_at timestamptz, value text,
  after_at timestamptz, after_key text, after_id uuid, before_at timestamptz, before_key text, before_id uuid
) returns boolean
language sql immutable parallel safe
return (after_id is null or case sort
    when 'created' then (created_at, id) > (after_at, after_id)
    when 'updated' then (updated_at, id) > (after_at, after_id)
    else (rowgate.sort_key(value) collate rowgate.by_name, id) > (after_key, after_id) end)
  and (before_id is null or case sort
    when 'created' then (created_at, id) < (before_at, before_id)
    when 'updated' then (updated_at, id) < (before_at, before_id)
    else (rowgate.sort_key(value) collate rowgate.by_name, id) < (before_key, before_id) end);

grant execute on function rowgate.sort_key, rowgate_private.is_between to rowgate_app;

-- The first entries of one index on a time, between a walk's bounds and in its direction. The source is a constant.
create or replace function rowgate_private.first_by_time(walk rowgate_private.item_walk, source text, of_id uuid, of_kind text)
returns table (at timestamptz, id uuid)
language sql stable
begin atomic
  with between_bounds as not materialized (
    select at, id from (
      select 'items'::text as relation, created_at, id, parent_id, created_by, kind from rowgate_private.all_items
      union all
      select 'recency'::text as relation, updated_at, item_id, parent_id, null::uuid as created_by, null::text as kind from rowgate.recency
    ) entries (relation, at, id, parent_id, created_by, kind)
    where relation = case when source in ('recency', 'recency in parent') then 'recency' else 'items' end
      and case source when 'recency' then true when 'kind' then kind = of_kind when 'creator' then created_by = of_id else parent_id = of_id end
      and (at, id) > ((walk).after_at, (walk).after_id) and (at, id) < ((walk).before_at, (walk).before_id)
  )
  (select * from between_bounds where (walk).descending order by 1 desc, 2 desc limit (walk).size)
  union all
  (select * from between_bounds where not (walk).descending order by 1, 2 limit (walk).size);
end;

-- The same by value.
create or replace function rowgate_private.first_by_value(walk rowgate_private.item_walk, in_parent boolean)
returns table (key text, id uuid)
language sql stable
begin atomic
  with between_bounds as not materialized (
    select key, id from (select rowgate.sort_key(value) collate rowgate.by_name as key, id, parent_id from rowgate_private.all_items) i
    where (not in_parent or parent_id = (walk).parent)
      and (key, id) > ((walk).after_key, (walk).after_id) and (key, id) < ((walk).before_key, (walk).before_id)
  )
  (select * from between_bounds where (walk).descending order by 1 desc, 2 desc limit (walk).size)
  union all
  (select * from between_bounds where not (walk).descending order by 1, 2 limit (walk).size);
end;
