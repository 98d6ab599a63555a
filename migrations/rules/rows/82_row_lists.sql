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
    where on_folder and table_id = any (tables) and principal_id = any ((select rowgate.caller_principals())::uuid[]) and expires_at > now());
end
$$;

-- The shared tables that have restrictive policies of the application's, each with a text that changes when those do.
create or replace view rowgate.table_restrictions with (security_invoker) as
  select t.id as table_id, string_agg(p.xmin::text, ',' order by p.oid) as policies
  from rowgate.tables t join pg_policy p on p.polrelid = t.relation
  where t.access = 'shared' and not p.polpermissive and p.polcmd in ('r', '*') and p.polname <> 'rowgate_select' group by t.id;

grant select on rowgate.table_restrictions to rowgate_gateway;
grant execute on function rowgate.sharings, rowgate.next_holder_expiry to rowgate_app;
