-- Schemas, types and pure functions that everything else stands on.
--
-- rowgate_private holds what reads past row security. rowgate_app has no USAGE
-- on it, so it reaches those objects only through policies, triggers, views and
-- BEGIN ATOMIC bodies, which bind them by identity rather than by name.
--
-- Errors raised with an SQLSTATE of class RG have a message meant for clients.

-- +goose Up
-- +goose StatementBegin
create schema rowgate_private;
revoke all on schema rowgate, rowgate_private from public;
grant usage on schema rowgate to rowgate_app;

alter table rowgate.migrations enable row level security;

create extension if not exists pgcrypto with schema rowgate_private;
create extension if not exists pg_trgm with schema rowgate_private;

-- Each includes those before it.
create type rowgate.permission as enum ('read', 'write', 'owner');
create type rowgate.principal_kind as enum ('user', 'group', 'public', 'invitation');

create table rowgate.settings (
  only_row boolean primary key default true check (only_row),
  strategy text check (strategy in ('column', 'table', 'view'))
);
alter table rowgate.settings enable row level security;
insert into rowgate.settings default values;

-- Definer: a serving login may not read the table.
create function rowgate.schema_version() returns bigint
language sql stable security definer set search_path = pg_catalog, pg_temp
return (select max(version_id) from rowgate.migrations where is_applied);

create function rowgate.public_id() returns uuid
language sql immutable parallel safe
return '00000000-0000-0000-0000-000000000000'::uuid;

-- The one reader of the claims. A reused connection reports '' rather than null.
create function rowgate.claimed_ids() returns uuid[]
language sql stable
return string_to_array(rtrim(replace(current_setting('jwt.claims.roles', true), ' ', ''), ','), ',')::uuid[];

-- Null for an anonymous caller.
create function rowgate.caller_id() returns uuid
language sql stable
return (rowgate.claimed_ids())[1];

-- True while an operator's bulk load writes grants, arrays and history itself.
-- Anyone can set the setting, so it counts only for a role above the policies.
create function rowgate_private.is_loading() returns boolean
language sql stable
return coalesce(current_setting('rowgate.loading', true), '') = 'on'
  and not row_security_active('rowgate.settings'::regclass);

do $$
begin
  -- The extension may have been installed before, in any schema.
  execute format($sql$
    create function rowgate_private.sha1(message bytea) returns bytea
    language sql immutable strict parallel safe
    return %s.digest(message, 'sha1')
  $sql$, (select extnamespace::regnamespace from pg_extension where extname = 'pgcrypto'));

  -- ICU knows every script's letter case, whatever the database's locale.
  begin
    create collation rowgate.unicode from pg_catalog."und-x-icu";
  exception when undefined_object then
    -- Built without ICU. The C library's Unicode locales know each single letter's case.
    execute format('create collation rowgate.unicode (provider = libc, locale = %L)', coalesce(
      (select min(collctype collate "C") from pg_collation
       where collprovider = 'c' and collctype ~* '^(C|en_US)\.utf-?8$' and getdatabaseencoding() = 'UTF8'),
      (select datctype from pg_database where datname = current_database())));
  end;
end
$$;

create function rowgate_private.uuid_v5(namespace uuid, name text) returns uuid
language sql immutable strict parallel safe
return (
  select encode(set_byte(set_byte(hash, 6, get_byte(hash, 6) & 15 | 80), 8, get_byte(hash, 8) & 63 | 128), 'hex')::uuid
  from substr(rowgate_private.sha1(uuid_send(namespace) || convert_to(name, 'UTF8')), 1, 16) hash
);

-- The text as an id, if it is a hyphenated UUID.
create function rowgate_private.as_id(candidate text) returns uuid
language sql immutable parallel safe
return case when candidate collate "C" ~ '^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$' then candidate::uuid end;

-- Text with letter case removed. Lowering first brings signs such as Kelvin's
-- to a letter; raising last makes both Greek sigmas one.
create function rowgate.fold_case(original text) returns text
language sql immutable parallel safe
return case
  when octet_length(original) = length(original) then upper(original collate "C")
  else upper(lower(original collate rowgate.unicode)) collate "C"
end;

create function rowgate.contains_text(value text, search text) returns boolean
language sql immutable parallel safe
return strpos(rowgate.fold_case(value), rowgate.fold_case(search)) > 0;

create function rowgate_private.require_name(argument text, name text) returns void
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
create function rowgate_private.refuse_after_wait() returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  raise insufficient_privilege using message = 'the right to make this change was withdrawn while it waited';
end
$$;

revoke all on function rowgate.schema_version, rowgate.public_id, rowgate.claimed_ids, rowgate.caller_id,
  rowgate.fold_case, rowgate.contains_text, rowgate_private.is_loading, rowgate_private.sha1,
  rowgate_private.uuid_v5, rowgate_private.as_id, rowgate_private.require_name,
  rowgate_private.refuse_after_wait from public;
grant execute on function rowgate.public_id, rowgate.claimed_ids, rowgate.caller_id, rowgate.fold_case,
  rowgate.contains_text, rowgate_private.is_loading to rowgate_app;
grant execute on function rowgate.schema_version to rowgate_gateway;
-- +goose StatementEnd
