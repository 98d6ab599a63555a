-- Which of the application's own tables are protected, and who counts as a request there.
--
-- `gateway protect` writes the rules of table number 7 as rowgate_rows.t7_*, which rowgate_app
-- cannot name, and rowgate_tables.t7_*, which it can.
--
-- tables (id, relation, name, access, parent_id, entry, protected_by, search_path, rules_checksum, is_filling, awaits_shares, ..., api)
--   entry is what the file said of it. The checksum is empty while its rules are set aside, and while it
--   is filling: closed to requests until `gateway protect` has reached every row. secured, former_grants,
--   sequences and schemas are what `gateway unprotect` undoes. api is what gateways serve.
-- table_rules (table_id, kind, name, stored, printed, printed_by)
--   As installed_rules, for what was written for each table.
-- shared_rows (id, table_id, shares_visible, named_owner, former_permission, former_expiry, has_shares, released_in)
--   One for each row of a shared table. named_owner is whom `owner` last named, or the public if that user was
--   erased, and the former share is what they had before. Unless has_shares is set, theirs is the only grant.
--   released_in is a transaction in which an owner of the row's parent deletes that, or a row above it.

revoke all on schema rowgate_rows, rowgate_tables from public;
grant usage on schema rowgate_tables to rowgate_app;

alter table rowgate.tables enable row level security;
alter table rowgate.table_rules enable row level security;
alter table rowgate.shared_rows enable row level security;

create policy select_gateway on rowgate.tables for select to rowgate_gateway using (true);
create policy select_gateway on rowgate.table_rules for select to rowgate_gateway using (true);
grant select on rowgate.tables, rowgate.table_rules to rowgate_gateway;

-- Policies for rowgate_app bind its members too, and the login that migrates is one. This is
-- declared immutable so that their plans hold none of the rules. Postgres plans again when
-- the role changes, and a plan that it kept by mistake would meet the next function, and show nothing.
create or replace function rowgate_private.plans_a_request() returns boolean
language sql immutable parallel safe
return current_user = 'rowgate_app';

-- Whether the role had this privilege before rowgate_app was given it.
create or replace function rowgate_private.has_own_privilege(relation regclass, privilege text) returns boolean
language plpgsql stable parallel safe set search_path = pg_catalog, pg_temp as $$
begin
  return current_user <> 'rowgate_app' and (
    not pg_has_role('rowgate_app', 'USAGE')
    or pg_has_role(case privilege when 'SELECT' then 'pg_read_all_data' else 'pg_write_all_data' end, 'USAGE')
    or exists (
      select from (
        select relacl from pg_class where oid = relation
        union all
        select attacl from pg_attribute where attrelid = relation and attacl is not null
      ) lists, aclexplode(relacl) acl
      where acl.privilege_type = privilege
        and case acl.grantee when 0 then true when 'rowgate_app'::regrole then false else pg_has_role(acl.grantee, 'USAGE') end));
end
$$;

-- True also in what a request sets off with other rights: a cascade, or a SECURITY DEFINER function.
create or replace function rowgate_private.in_request() returns boolean
language sql stable
return 'rowgate_app' in (current_setting('role'), session_user);

-- The caller's `sub`, for a column's default. Null for the application's own writes.
-- Definer: rowgate_app may not read subjects.
create or replace function rowgate.caller_subject() returns text
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  if not rowgate_private.in_request() then
    return null;
  end if;
  return coalesce((select subject from rowgate.principals where id = rowgate.caller_id()),
    (select subject from rowgate_private.pending_principals where id = rowgate.caller_id() limit 1));
end
$$;

-- Whether a policy of the application's own may hide a row of one of these tables from someone who holds it.
create or replace function rowgate_private.are_restricted(relations regclass[]) returns boolean
language plpgsql stable set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
begin
  return exists (select from pg_policy
    where polrelid = any (relations::oid[]) and not polpermissive and polcmd in ('r', '*') and polname <> 'rowgate_select');
end
$$;

-- The row's table, if that is so of it. Definer, like the next two: rowgate_app may not read our tables.
create or replace function rowgate_private.restricted_table_of(shared_row uuid) returns integer
language plpgsql stable strict security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  its rowgate.tables;
begin
  select id, relation into its.id, its.relation from rowgate.tables where id = (select table_id from rowgate.shared_rows where id = shared_row);
  return case when rowgate_private.are_restricted(array[its.relation]) then its.id end;
end
$$;

create or replace function rowgate_private.find_table(wanted regclass) returns integer
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
begin
  return (select id from rowgate.tables where relation = wanted and access <> 'lookup');
end
$$;

create or replace function rowgate_private.stored_table_of(shared_row uuid) returns integer
language plpgsql stable strict security definer set search_path = pg_catalog, pg_temp as $$
begin
  return (select table_id from rowgate.shared_rows where id = shared_row);
end
$$;

-- Whether the caller can read the row in its own table.
create or replace function rowgate_private.passes_policies(its_table integer, shared_row uuid) returns boolean
language plpgsql stable strict as $$
declare
  passes boolean;
begin
  execute pg_catalog.format('select rowgate_tables.t%s_shows($1)', its_table) into passes using shared_row;
  return passes;
end
$$;

create or replace function rowgate_private.call_sharing_id(its_table integer, relation regclass, key text[]) returns uuid
language plpgsql stable as $$
declare
  id pg_catalog.uuid;
begin
  if its_table is null then
    raise exception '% is not protected as shared or follows', relation using errcode = 'RG400';
  end if;
  execute pg_catalog.format('select rowgate_tables.t%s_sharing_id($1)', its_table) into id using key;
  return id;
end
$$;

-- The id that grants, shares, history and permission_on know a row by; for one that follows, that of
-- the shared row that governs it. Null for a hidden row and a missing one alike.
create or replace function rowgate.sharing_id(relation regclass, variadic key text[]) returns uuid
language sql stable
return rowgate_private.call_sharing_id(rowgate_private.find_table(relation), relation, key);

grant execute on function rowgate.sharing_id, rowgate_private.in_request, rowgate_private.are_restricted, rowgate_private.restricted_table_of,
  rowgate_private.find_table, rowgate_private.stored_table_of, rowgate_private.passes_policies, rowgate_private.call_sharing_id to rowgate_app;
