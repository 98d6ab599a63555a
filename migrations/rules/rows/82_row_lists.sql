-- What gateways need to serve protected tables, beside each table's own functions.

-- The visible shared rows among some ids.
create or replace function rowgate.sharings(ids uuid[])
returns table (id uuid, permission rowgate.permission, is_public boolean, shares_visible boolean)
language sql stable
begin atomic
  select wanted, held.permission, held.is_public, (select true from rowgate_private.items_showing_shares where id = wanted limit 1) is not null
  from unnest(ids) wanted, lateral (
    select max(h.permission) as permission, bool_or(h.is_public) as is_public from rowgate.held_shares h where h.item_id = wanted and not h.is_item) held
  where held.permission is not null;
end;

-- Reading a row by its key costs about twenty times what passing it in a scan does.
create or replace function rowgate_private.few_rows_of(relation regclass) returns integer
language sql stable
return (select least(greatest(reltuples / 20, 100), 200000)::integer from pg_class where oid = relation);

-- When the next of the caller's shares ends, on a row of these tables that may hold others.
-- Definer: a policy of the application's may hide that row, and yet show what is inside.
create or replace function rowgate.next_holder_expiry(tables integer[]) returns timestamptz
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  return (select min(expires_at) from rowgate.grants
    where table_id = any (tables) and principal_id = any ((select rowgate.caller_principals())::uuid[]) and expires_at > now());
end
$$;

-- The rows that some of the caller's groups give them, with all inside those, or null if there are more than the most wanted.
-- Definer: the rows on the way down may be hidden.
create or replace function rowgate_private.rows_given(tables integer[], groups uuid[], most integer) returns uuid[]
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
declare
  given uuid[] := array(
    select reached.id from rowgate.grants g, lateral (select item_id union all select id from rowgate_private.rows_inside(g.table_id, item_id, most)) reached (id)
    where principal_id = any (groups) and principal_id = any ((select rowgate.caller_principals())::uuid[])
      and item_created_at is null and table_id = any (tables) and (expires_at is null or expires_at > now()) limit most + 1);
begin
  return case when cardinality(given) <= most then given end;
end
$$;

-- The visible ones among those. If they are too many, it gives the public's id that many times and once more.
create or replace function rowgate.rows_through(tables integer[], groups uuid[], most integer) returns setof uuid
language sql stable
begin atomic
  select id from unnest(coalesce(rowgate_private.rows_given(tables, groups, most), array_fill(rowgate.public_id(), array[most + 1]))) id
  where id = rowgate.public_id() or rowgate.permission_on(id) is not null;
end;

-- The shared tables that have restrictive policies of the application's, each with a text that changes when those do.
create or replace view rowgate.table_restrictions with (security_invoker) as
  select t.id as table_id, string_agg(p.xmin::text, ',' order by p.oid) as policies
  from rowgate.tables t join pg_policy p on p.polrelid = t.relation
  where t.access = 'shared' and not p.polpermissive and p.polcmd in ('r', '*') and p.polname <> 'rowgate_select' group by t.id;

grant select on rowgate.table_restrictions to rowgate_gateway;
grant execute on function rowgate.sharings, rowgate.next_holder_expiry, rowgate.rows_through, rowgate_private.rows_given to rowgate_app;
