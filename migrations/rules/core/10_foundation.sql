-- Who the caller claims to be, and what everything else stands on.
--
-- rowgate_private holds what reads past row security. rowgate_app has no USAGE
-- on it, so it reaches those objects only through policies, triggers, views and
-- BEGIN ATOMIC bodies, which bind them by identity rather than by name.
--
-- A caller chooses their own search path. So a PL/pgSQL function that a rule relies on pins
-- it, or names each function and operator in full. One that reads items must do the latter,
-- since an operator's policy may rely on the caller's path.
--
-- Errors raised with an SQLSTATE of class RG have a message meant for clients.

revoke all on schema rowgate, rowgate_private from public;
grant usage on schema rowgate to rowgate_app;

alter table rowgate.migrations enable row level security;
alter table rowgate.settings enable row level security;
alter table rowgate.rule_sets enable row level security;
alter table rowgate.installed_rules enable row level security;

-- A gateway checks these as it starts.
create policy select_gateway on rowgate.rule_sets for select to rowgate_gateway using (true);
create policy select_gateway on rowgate.installed_rules for select to rowgate_gateway using (true);
grant select on rowgate.rule_sets, rowgate.installed_rules to rowgate_gateway;

-- Definer: a serving login may not read the table.
create or replace function rowgate.schema_version() returns bigint
language sql stable security definer set search_path = pg_catalog, pg_temp
return (select max(version_id) from rowgate.migrations where is_applied);

-- A constraint of grants calls it for each statement, which costs less in PL/pgSQL.
create or replace function rowgate.public_id() returns uuid
language plpgsql immutable parallel safe as $$
begin
  return '00000000-0000-0000-0000-000000000000'::pg_catalog.uuid;
end
$$;

-- The one reader of the claims. A reused connection reports '' rather than null.
create or replace function rowgate.claimed_ids() returns uuid[]
language sql stable
return string_to_array(rtrim(replace(current_setting('jwt.claims.roles', true), ' ', ''), ','), ',')::uuid[];

-- Null for an anonymous caller.
create or replace function rowgate.caller_id() returns uuid
language sql stable
return (rowgate.claimed_ids())[1];

-- True while an operator's bulk load writes grants, arrays and history itself.
-- Anyone can set the setting, so it counts only for a role above the policies.
-- It is PL/pgSQL because a trigger's WHEN would inline an SQL function anew for each statement.
create or replace function rowgate_private.is_loading() returns boolean
language plpgsql stable as $$
begin
  return pg_catalog.texteq(pg_catalog.current_setting('rowgate.loading', true), 'on') is true
    and not pg_catalog.row_security_active('rowgate.settings'::pg_catalog.regclass);
end
$$;

-- The setting has another value while a trigger writes what only follows from another
-- write. That is no change by itself, so other triggers sit it out.
create or replace function rowgate_private.is_copying() returns boolean
language plpgsql stable as $$
begin
  return pg_catalog.texteq(pg_catalog.current_setting('rowgate.loading', true), 'copying') is true
    and not pg_catalog.row_security_active('rowgate.settings'::pg_catalog.regclass);
end
$$;

create or replace function rowgate_private.require_name(argument text, name text) returns void
language plpgsql immutable set search_path = pg_catalog, pg_temp as $$
begin
  if name is null or name !~ '\S' then
    raise exception '% must not be blank', argument using errcode = 'RG400';
  elsif octet_length(name) > 1024 then
    raise exception '% is longer than the limit of 1024 bytes', argument using errcode = 'RG413';
  end if;
end
$$;

-- For a right that a policy saw, and that was gone once the row's lock was won.
create or replace function rowgate_private.refuse_after_wait() returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  raise insufficient_privilege using message = 'the right to make this change was withdrawn while it waited';
end
$$;

grant execute on function rowgate.public_id, rowgate.claimed_ids, rowgate.caller_id, rowgate_private.is_loading,
  rowgate_private.is_copying to rowgate_app;
grant execute on function rowgate.schema_version to rowgate_gateway;
