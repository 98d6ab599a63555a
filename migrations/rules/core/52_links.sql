-- A link is a principal that a secret stands for. It has one grant, which never makes
-- an owner, and it is deleted with that grant. Its id opens nothing.

-- Definer: rowgate_app may not make such a principal. By itself it has no rights.
create or replace function rowgate_private.new_link(key text, name text) returns uuid
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  link uuid := overlay(gen_random_uuid()::text placing '8' from 15);
begin
  if (key collate "C" ~ '^[0-9a-f]{64}$') is not true then
    raise exception 'a link''s key is the SHA-256 of its secret, in lower-case hexadecimal' using errcode = 'RG400';
  end if;
  if name is not null then
    perform rowgate_private.require_name('name', name);
  end if;
  insert into rowgate.principals (id, kind, name, created_by, link_hash)
    values (link, 'link', name, null, sha256(convert_to(key, 'UTF8')));
  return link;
end
$$;

-- Shares an item with whoever presents the key in rowgate.link, and returns the link's id.
-- The grant is the caller's own insert, so only an owner passes.
create or replace function rowgate.create_link(
  item uuid, key text, permission rowgate.permission default 'read', expires_at timestamptz default null, name text default null
) returns uuid
language sql
begin atomic
  with link as materialized (select rowgate_private.new_link(key, name) as id),
  shared as (
    insert into rowgate.grants (item_id, principal_id, permission, expires_at)
    select item, link.id, create_link.permission, create_link.expires_at from link)
  select id from link;
end;

-- The item of a link whose grant the caller sees, lapsed or not. Deleting that grant ends the link.
create or replace function rowgate.link_item(link uuid) returns uuid
language sql stable
return (select item_id from rowgate.grants
  where principal_id = link and (select kind::text from rowgate_private.describe_principal(link)) = 'link');

-- It runs after the policy has passed the row, so only an owner of the item meets it.
-- Definer: the link's own item may be hidden from the caller.
create or replace function rowgate_private.check_link() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  if not exists (select from rowgate.principals where id = new.principal_id and link_hash is not null) then
    return null;
  elsif exists (select from rowgate.grants where principal_id = new.principal_id and item_id <> new.item_id) then
    raise foreign_key_violation using message = 'no such user or group', constraint = 'grants_principal_id_fkey';
  elsif new.permission = 'owner' then
    raise exception 'permission must be READ or WRITE for a link' using errcode = 'RG400';
  end if;
  return null;
end
$$;

-- The condition is may_be_link's, which would be inlined anew for each statement.
create trigger check_link after insert or update of item_id, principal_id, permission on rowgate.grants for each row
  when (get_byte(uuid_send(new.principal_id), 6) >> 4 = 8)
  execute function rowgate_private.check_link();

grant execute on function rowgate.create_link, rowgate.link_item, rowgate_private.new_link to rowgate_app;
