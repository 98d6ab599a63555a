-- How subjects, roles and addresses become principals, and how a caller signs in.
-- Ids are derived here, not passed in, so that nobody can plant a false one.

-- The text as an id, if it is a hyphenated UUID.
create or replace function rowgate_private.as_id(candidate text) returns uuid
language sql immutable parallel safe
return case when candidate collate "C" ~ '^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$' then candidate::uuid end;

create or replace function rowgate_private.user_id(subject text) returns uuid
language sql immutable parallel safe
return coalesce(rowgate_private.as_id(subject), rowgate_private.uuid_v5('d3720d1b-4503-4cbe-a104-be09daf536a0', subject));

create or replace function rowgate_private.role_id(role text) returns uuid
language sql immutable parallel safe
return rowgate_private.uuid_v5('64150d20-30b9-40e9-be6b-0eec8eae13c2', coalesce(rowgate_private.as_id(role)::text, role));

-- Null when the subject's id is taken by a group, the public or another subject.
create or replace function rowgate_private.ensure_user(given text) returns uuid
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  canonical text := coalesce(rowgate_private.as_id(given)::text, given);
  wanted uuid := rowgate_private.user_id(given);
begin
  perform rowgate_private.require_name('subject', given);
  if wanted <> rowgate.public_id()
    and (select subject is distinct from canonical from rowgate_private.pending_principals where id = wanted limit 1) is not true
  then
    insert into rowgate.principals (id, kind, subject, created_by, pending) values (wanted, 'user', canonical, null, true)
      on conflict do nothing;
  end if;
  return (select id from rowgate.principals where id = wanted and subject = canonical);
end
$$;

-- A group's id names that group; any other text, a group that the issuer manages.
create or replace function rowgate_private.ensure_role(role text) returns uuid
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  literal uuid := rowgate_private.as_id(role);
  mapped uuid := rowgate_private.role_id(role);
begin
  perform rowgate_private.require_name('role', role);
  if exists (select from rowgate.principals where id = literal and kind = 'group') then
    return literal;
  end if;
  insert into rowgate.principals (id, kind, name, issuer_managed, created_by)
    values (mapped, 'group', coalesce(literal::text, role), true, null)
    on conflict do nothing;
  return (select id from rowgate.principals where id = mapped and kind = 'group');
end
$$;

create or replace function rowgate_private.ensure_invitation(address text) returns uuid
language plpgsql set search_path = pg_catalog, pg_temp as $$
declare
  folded text := rowgate_private.tidy_address(address);
  wanted uuid;
  stored rowgate.principal_kind;
begin
  if rowgate_private.is_address(folded) is not true then
    raise exception 'email must be one address of at most 320 bytes, such as name@example.com' using errcode = 'RG400';
  end if;
  wanted := rowgate_private.exact_invitation_id(folded);
  -- The lock keeps a sign-in from claiming the invitation until this use of it is committed.
  loop
    insert into rowgate.principals (id, kind, name, created_by) values (wanted, 'invitation', folded, null)
      on conflict do nothing;
    select kind into stored from rowgate.principals where id = wanted for key share;
    exit when found;
  end loop;
  return case when stored = 'invitation' then wanted end;
end
$$;

-- The id of the principal that a 'subject', a 'role' or an 'email' names, made
-- if need be. Definer: the new principal has no profile and no rights, and
-- rowgate_app may not choose ids.
create or replace function rowgate.principal_for(naming text, name text) returns uuid
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  named uuid;
begin
  if not rowgate_private.caller_is_user() then
    raise insufficient_privilege using message = 'only a signed-in user may name a principal';
  end if;
  case naming
    when 'subject' then named := rowgate_private.ensure_user(name);
    when 'role' then named := rowgate_private.ensure_role(name);
    when 'email' then named := rowgate_private.ensure_invitation(name);
    else raise exception 'a principal is named by subject, role or email' using errcode = 'RG400';
  end case;
  if named is null then
    raise exception '% maps to an id that belongs to something else', naming using errcode = 'RG400';
  end if;
  return named;
end
$$;

-- The id that a principal has, or would have, when it is named as a 'user' or a 'group' by its id,
-- or by a 'subject', a 'role' or an 'email'. Null for an id of another kind. It makes nothing.
-- Definer: the caller need not be in the group.
create or replace function rowgate.id_of(naming text, name text) returns uuid
language plpgsql stable security definer set search_path = pg_catalog, pg_temp as $$
declare
  literal uuid := rowgate_private.as_id(name);
  stored text := (select kind from rowgate.principals where id = literal);
begin
  return case naming
    when 'email' then rowgate.invitation_id(name)
    when 'role' then case when stored = 'group' then literal else rowgate_private.role_id(name) end
    when 'subject' then case when stored is null or stored = 'user' then rowgate_private.user_id(name) end
    when stored then literal end;
end
$$;

create or replace function rowgate_private.claim_invitation(invitation uuid, claimant uuid) returns void
language plpgsql set search_path = pg_catalog, pg_temp as $$
begin
  perform from rowgate.principals where id = invitation and kind = 'invitation' for update;
  if not found then
    return;
  end if;

  perform rowgate_private.lock_principals(
    claimant || array(select group_id from rowgate.memberships where member_id = invitation));
  perform rowgate_private.lock_items(array(select item_id from rowgate.grants where principal_id = invitation));

  -- The higher permission wins; between equals, the later expiry.
  with withdrawn as (delete from rowgate.grants where principal_id = invitation returning *)
  insert into rowgate.grants as held (item_id, principal_id, item_created_at, permission, expires_at)
    select item_id, claimant, item_created_at, permission, expires_at from withdrawn
    where expires_at is null or expires_at > now()
    on conflict (item_id, principal_id) do update set permission = excluded.permission, expires_at = excluded.expires_at
    where held.expires_at <= now()
      or (excluded.permission, coalesce(excluded.expires_at, 'infinity')) > (held.permission, coalesce(held.expires_at, 'infinity'));

  update rowgate.memberships held set admin = true from rowgate.memberships invited
    where invited.member_id = invitation and invited.admin
      and held.group_id = invited.group_id and held.member_id = claimant;
  insert into rowgate.memberships (group_id, member_id, admin)
    select group_id, claimant, admin from rowgate.memberships invited
    where member_id = invitation
      and not exists (select from rowgate.memberships where group_id = invited.group_id and member_id = claimant)
    order by group_id limit greatest(rowgate_private.room_to_join(claimant), 0);
  delete from rowgate.memberships where member_id = invitation;

  delete from rowgate.principals where id = invitation;
end
$$;

-- Brings a caller's user, profile, token groups and invitations up to date.
-- A null name or address leaves the stored one. Definer, and not for
-- rowgate_app, which could otherwise claim any address.
create or replace function rowgate.sign_in(subject text, name text, email text, email_verified boolean, roles text[]) returns uuid
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  caller uuid := rowgate_private.ensure_user(subject);
  claims_before text := current_setting('jwt.claims.roles', true);
begin
  if caller is null then
    raise exception 'the token''s sub is the id of a group, of the public or of another user' using errcode = 'RG401';
  end if;

  -- In one order, so that two first requests cannot deadlock.
  perform rowgate_private.ensure_role(role) from (select unnest(roles) collate "C" as role order by 1) sorted;

  if email_verified then
    -- History names the claimant as the actor.
    perform set_config('jwt.claims.roles', caller::text, true);
    perform rowgate_private.claim_invitation(rowgate_private.exact_invitation_id(email), caller);
    perform set_config('jwt.claims.roles', coalesce(claims_before, ''), true);
  end if;

  update rowgate.principals p set name = coalesce(sign_in.name, p.name), email = coalesce(sign_in.email, p.email), pending = false
  where p.id = caller and (p.name, p.email, p.pending) is distinct from (coalesce(sign_in.name, p.name), coalesce(sign_in.email, p.email), false);
  return caller;
end
$$;

-- Raises RG428 when sign_in has work to do. It rides in a request's first round
-- trip, so the usual request pays for no other. The two arrays are each role's
-- mapped id, and the role itself where it is a UUID. A null email_verified lets a
-- pending user pass, for a database that takes no writes.
-- Definer: it reads invitations.
create or replace function rowgate.require_signed_in(
  caller uuid, subject text, name text, email text, email_verified boolean, mapped_roles uuid[], literal_roles uuid[]
) returns void
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan as $$
declare
  up_to_date boolean;
begin
  perform from rowgate.principals p
  where p.id = caller and p.subject = require_signed_in.subject and (not p.pending or email_verified is null)
    and (require_signed_in.name is null or p.name = require_signed_in.name)
    and (require_signed_in.email is null or p.email = require_signed_in.email);
  up_to_date := found;

  if up_to_date and email_verified then
    perform from rowgate.principals p where p.kind = 'invitation' and p.name = rowgate_private.fold_address(require_signed_in.email) collate "default";
    up_to_date := not found;
  end if;

  if up_to_date and cardinality(mapped_roles) > 0 then
    perform from unnest(mapped_roles, literal_roles) role (mapped, literal)
    where coalesce(
      (select true from rowgate.principals p where p.id = role.literal and p.kind = 'group'),
      (select true from rowgate.principals p where p.id = role.mapped)) is null;
    up_to_date := not found;
  end if;

  if not up_to_date then
    raise exception 'sign-in is due' using errcode = 'RG428';
  end if;
end
$$;

grant execute on function rowgate.principal_for, rowgate.id_of to rowgate_app;
grant execute on function rowgate.sign_in, rowgate.require_signed_in to rowgate_gateway;
