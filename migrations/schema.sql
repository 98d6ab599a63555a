-- The schema that the migrations build, under the default strategy, as Postgres 15
-- prints it. It is for reading and review; `make schema` writes it.

CREATE SCHEMA rowgate;

CREATE SCHEMA rowgate_private;

CREATE SCHEMA rowgate_rows;

CREATE SCHEMA rowgate_tables;

CREATE COLLATION rowgate.by_name (provider = icu, locale = 'und-u-kn-true');

CREATE COLLATION rowgate.unicode (provider = icu, locale = 'und');

CREATE EXTENSION IF NOT EXISTS pg_trgm WITH SCHEMA public;

COMMENT ON EXTENSION pg_trgm IS 'text similarity measurement and index searching based on trigrams';

CREATE TYPE rowgate.audit_action AS ENUM (
    'created',
    'updated',
    'shared',
    'unshared',
    'deleted',
    'moved'
);

CREATE TYPE rowgate.permission AS ENUM (
    'read',
    'write',
    'owner'
);

CREATE TYPE rowgate.principal_kind AS ENUM (
    'user',
    'group',
    'public',
    'invitation',
    'link'
);

CREATE TYPE rowgate_private.change_kind AS ENUM (
    'shared',
    'unshared',
    'edited',
    'joined',
    'left',
    'many',
    'moved',
    'touched'
);

CREATE TYPE rowgate_private.grant_change AS (
	place integer,
	item_id uuid,
	principal_id uuid,
	pending_name text,
	permission rowgate.permission,
	expires_at timestamp with time zone,
	old_permission rowgate.permission,
	old_expiry timestamp with time zone,
	is_gain boolean,
	location tid
);

CREATE DOMAIN rowgate_private.id_chunk AS uuid[];

CREATE TYPE rowgate_private.item_walk AS (
	sort text,
	descending boolean,
	after_at timestamp with time zone,
	after_key text,
	after_id uuid,
	before_at timestamp with time zone,
	before_key text,
	before_id uuid,
	ids uuid[],
	kinds text[],
	creator uuid,
	created_after timestamp with time zone,
	created_before timestamp with time zone,
	updated_after timestamp with time zone,
	search text,
	parent uuid,
	within uuid,
	shared_with uuid,
	at_least rowgate.permission,
	only_public boolean,
	with_inherited boolean,
	size integer,
	round integer
);

CREATE FUNCTION rowgate.administers(group_id uuid) RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
begin
  return exists (
    select from rowgate.memberships m
    where m.group_id = administers.group_id and m.member_id = rowgate.caller_id() and m.admin);
end
$$;

CREATE FUNCTION rowgate.claimed_ids() RETURNS uuid[]
    LANGUAGE sql STABLE
    RETURN (string_to_array(rtrim(replace(current_setting('jwt.claims.roles'::text, true), ' '::text, ''::text), ','::text), ','::text))::uuid[];

CREATE FUNCTION rowgate.caller_id() RETURNS uuid
    LANGUAGE sql STABLE
    RETURN (rowgate.claimed_ids())[1];

CREATE FUNCTION rowgate.permission_on(item uuid) RETURNS rowgate.permission
    LANGUAGE plpgsql STABLE STRICT
    AS $$
declare
  focus_before pg_catalog.text := coalesce(pg_catalog.current_setting('rowgate.focus', true), '');
  focus pg_catalog.text := pg_catalog.set_config('rowgate.focus', item::pg_catalog.text, true);
  held rowgate.permission := (select pg_catalog.max(permission) from rowgate.held_shares where item_id operator(pg_catalog.=) item);
begin
  focus := pg_catalog.set_config('rowgate.focus', focus_before, true);
  return held;
end
$$;

CREATE FUNCTION rowgate_private.row_ancestors(its_table integer, shared_row uuid) RETURNS uuid[]
    LANGUAGE plpgsql STABLE STRICT SECURITY DEFINER COST 500
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
declare
  ancestors uuid[];
begin
  if exists (select from rowgate.tables where id = its_table and parent_id is not null and rules_checksum <> '') then
    execute format('select rowgate_rows.t%s_ancestors_of($1)', its_table) into ancestors using shared_row;
  end if;
  return nullif(ancestors, '{}');
end
$_$;

CREATE TABLE rowgate.items (
    id uuid DEFAULT ((OVERLAY(lpad(to_hex(((EXTRACT(epoch FROM clock_timestamp()) * (4096000)::numeric))::bigint), 15, '0'::text) PLACING '7'::text FROM 13 FOR 0) || "right"((gen_random_uuid())::text, 17)))::uuid NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL,
    created_by uuid DEFAULT rowgate.caller_id(),
    version integer DEFAULT 1 NOT NULL,
    value text NOT NULL,
    kind text,
    data jsonb,
    readers uuid[] DEFAULT '{}'::uuid[] NOT NULL,
    expiries timestamp with time zone[],
    parent_id uuid,
    shares_visible boolean DEFAULT false NOT NULL,
    ancestors uuid[],
    is_folder boolean DEFAULT false NOT NULL,
    updated_by uuid
);

CREATE TABLE rowgate.shared_rows (
    id uuid NOT NULL,
    table_id integer NOT NULL,
    shares_visible boolean DEFAULT false NOT NULL,
    named_owner uuid,
    former_permission rowgate.permission,
    former_expiry timestamp with time zone,
    has_shares boolean DEFAULT true NOT NULL,
    released_in xid8
);

CREATE VIEW rowgate_private.shareables AS
 SELECT items.id,
    NULL::integer AS table_id,
    items.created_at,
    items.parent_id,
    items.ancestors,
    items.is_folder,
    items.is_folder AS may_hold,
    items.shares_visible
   FROM rowgate.items
UNION ALL
 SELECT shared_rows.id,
    shared_rows.table_id,
    '-infinity'::timestamp with time zone AS created_at,
    ( SELECT above.above[cardinality(above.above)] AS above
           FROM rowgate_private.row_ancestors(shared_rows.table_id, shared_rows.id) above(above)) AS parent_id,
    rowgate_private.row_ancestors(shared_rows.table_id, shared_rows.id) AS ancestors,
    false AS is_folder,
    false AS may_hold,
    shared_rows.shares_visible
   FROM rowgate.shared_rows;

CREATE VIEW rowgate_private.shareable_ancestors AS
 SELECT i.id AS item_id,
    above.id,
    ((cardinality(i.ancestors) + 1) - (above.place)::integer) AS distance,
    (i.table_id IS NULL) AS is_item
   FROM rowgate_private.shareables i,
    LATERAL unnest(i.ancestors) WITH ORDINALITY above(id, place);

CREATE VIEW rowgate_private.visible_items WITH (security_invoker='true') AS
 SELECT items.id,
    items.created_at,
    items.updated_at,
    items.created_by,
    items.version,
    items.value,
    items.kind,
    items.data,
    items.parent_id,
    items.shares_visible,
    items.updated_by
   FROM rowgate.items;

CREATE FUNCTION rowgate.ancestors_of(item uuid) RETURNS TABLE(id uuid, distance integer)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT above.id,
     above.distance
    FROM ( SELECT a.id,
             a.distance,
             bool_and((
                 CASE
                     WHEN a.is_item THEN ( SELECT true
                        FROM rowgate_private.visible_items i
                       WHERE (i.id = a.id))
                     ELSE (rowgate.permission_on(a.id) >= 'read'::rowgate.permission)
                 END IS TRUE)) OVER (ORDER BY a.distance) AS unbroken
            FROM rowgate_private.shareable_ancestors a
           WHERE ((a.item_id = ancestors_of.item) AND
                 CASE
                     WHEN a.is_item THEN ( SELECT true
                        FROM rowgate_private.visible_items i
                       WHERE (i.id = ancestors_of.item))
                     ELSE (rowgate.permission_on(ancestors_of.item) >= 'read'::rowgate.permission)
                 END)) above
   WHERE above.unbroken;
END;

CREATE FUNCTION rowgate.caller_principals() RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  claimed uuid[] := rowgate.claimed_ids();
  anyones uuid[] := array[rowgate.public_id()];
  groups uuid[];
begin
  if current_setting('rowgate.link', true) <> '' then
    anyones := array_remove(anyones || rowgate.link_id(), null);
  end if;
  if claimed[1] is null then
    return anyones;
  elsif rowgate_private.may_be_link(claimed[1]) then
    -- Only its secret opens a link.
    if exists (select from rowgate.principals where id = claimed[1] and link_hash is not null) then
      return anyones;
    end if;
  end if;

  groups := array(select group_id from rowgate.memberships where member_id = claimed[1]);
  if cardinality(claimed) > 1 then
    groups := groups || array(select id from rowgate.principals where id = any (claimed[2:]) and kind = 'group');
  end if;

  if cardinality(groups) > 0 then
    if exists (select from rowgate.memberships where member_kind = 'group' and member_id = any (groups)) then
      groups := array(
        with recursive reached (id) as (
          select unnest(groups)
          union
          select link.group_id from reached, lateral (
            select group_id from rowgate.memberships where member_kind = 'group' and member_id = reached.id offset 0
          ) link
        )
        select id from reached);
    end if;
  end if;
  return claimed[1] || anyones || groups;
end
$$;

CREATE FUNCTION rowgate.caller_subject() RETURNS text
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if not rowgate_private.in_request() then
    return null;
  end if;
  return coalesce((select subject from rowgate.principals where id = rowgate.caller_id()),
    (select subject from rowgate_private.pending_principals where id = rowgate.caller_id() limit 1));
end
$$;

CREATE FUNCTION rowgate.change_position(since pg_snapshot) RETURNS TABLE(snapshot pg_snapshot, epoch uuid, restrictions text, overtaken boolean)
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 1
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return query
    select pg_current_snapshot(), h.epoch,
      (select coalesce(string_agg(p.xmin::text, ',' order by p.oid), '') from pg_policy p
        where not p.polpermissive and p.polcmd in ('r', '*')
          and p.polrelid in (to_regclass('rowgate.items'), to_regclass('rowgate.item_rows'))),
      coalesce(pg_snapshot_xmax(h.pruned) <= pg_snapshot_xmax(pg_current_snapshot())
        and (pg_snapshot_xmax(h.pruned) > pg_snapshot_xmax(since)
          or exists (select from pg_snapshot_xip(since) running where pg_visible_in_snapshot(running, h.pruned))), false)
        or rowgate_private.changes_overflow()
    from rowgate_private.change_horizon h;
end
$$;

CREATE FUNCTION rowgate.changes_after(since pg_snapshot, most integer) RETURNS TABLE(xid xid8, kind text, subject uuid, principals uuid[], others uuid[], lapses_at timestamp with time zone, folders uuid[], table_id integer)
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
declare
  until xid8 := pg_snapshot_xmax(pg_current_snapshot());
  running xid8[] := array(select pg_snapshot_xip(since));
begin
  return query
    with written as (
      select c.* from rowgate_private.changes c where c.xid = any (running)
      union all
      select c.* from rowgate_private.changes c where c.xid >= pg_snapshot_xmax(since) and c.xid < until
    ), fresh as (
      select w.xid, w.kind::text, w.subject, w.principals, w.others, w.lapses_at, w.folders, w.table_id from written w where w.kind <> 'touched'
      union all
      select r.xid, r.kind, r.subject, r.principals, r.others, r.lapses_at, null, r.table_id
      from rowgate_private.explain_row_changes(array(select w::rowgate_private.changes from written w where w.kind = 'touched' limit most + 1), most) r
    ), size as (select count(*) > most as too_many from fresh)
    select f.* from fresh f where not (select too_many from size)
    union all
    select until, 'many', null, array(select distinct unnest(f.principals) from fresh f), null, null, null, null from size where too_many;
end
$$;

CREATE FUNCTION rowgate.changes_lock() RETURNS bigint
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN '32210706055657061'::bigint;

CREATE FUNCTION rowgate.changes_since(since pg_snapshot, most integer) RETURNS TABLE(xid xid8, kind text, subject uuid, principals uuid[], others uuid[], lapses_at timestamp with time zone)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT c.xid,
     c.kind,
     c.subject,
     c.principals,
     c.others,
     c.lapses_at
    FROM rowgate.changes_after(changes_since.since, changes_since.most) c(xid, kind, subject, principals, others, lapses_at, folders, table_id)
   WHERE ((c.kind <> 'moved'::text) AND (c.table_id IS NULL));
END;

CREATE FUNCTION rowgate.claim_key(key text, request bytea, OUT repeated boolean, OUT answer bytea) RETURNS record
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  stored rowgate.answers;
begin
  if not rowgate_private.caller_is_user() then
    raise insufficient_privilege using message = 'only a signed-in user has keys';
  end if;
  insert into rowgate.answers (user_id, key, request) values (rowgate.caller_id(), claim_key.key, claim_key.request)
    on conflict on constraint answers_pkey do update set repeated = true returning * into stored;
  if stored.request <> claim_key.request then
    raise exception 'this Idempotency-Key was used for another request: make a new key for each' using errcode = 'RG400';
  elsif not stored.repeated then
    perform rowgate_private.forget_answers(4);
  end if;
  repeated := stored.repeated;
  answer := stored.answer;
end
$$;

CREATE FUNCTION rowgate.fold_case(original text) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN (octet_length(original) = length(original)) THEN upper((original COLLATE "C")) ELSE (replace(NORMALIZE(upper(lower((NORMALIZE(translate(original, '‘’“”­​‎‏⁠︎️﻿'::text, '''''""'::text), NFKC) COLLATE rowgate.unicode))), NFC), 'İ'::text, 'I'::text) COLLATE "C") END;

CREATE FUNCTION rowgate.contains_text(value text, search text) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (strpos(rowgate.fold_case(value), rowgate.fold_case(search)) > 0);

CREATE FUNCTION rowgate.public_id() RETURNS uuid
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE
    AS $$
begin
  return '00000000-0000-0000-0000-000000000000'::pg_catalog.uuid;
end
$$;

CREATE FUNCTION rowgate_private.new_link(key text, name text) RETURNS uuid
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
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
$_$;

CREATE TABLE rowgate.grants (
    item_id uuid NOT NULL,
    principal_id uuid NOT NULL,
    item_created_at timestamp with time zone,
    permission rowgate.permission DEFAULT 'read'::rowgate.permission NOT NULL,
    expires_at timestamp with time zone,
    on_folder boolean DEFAULT false NOT NULL,
    table_id integer,
    principal_is_stored boolean DEFAULT true,
    pending_name text,
    CONSTRAINT expiry_has_four_digit_year CHECK ((expires_at < '10000-01-01 00:00:00+00'::timestamp with time zone)),
    CONSTRAINT grant_is_on_an_item_or_a_row CHECK (((item_created_at IS NULL) <> (table_id IS NULL))),
    CONSTRAINT public_only_reads CHECK (((principal_id <> rowgate.public_id()) OR (permission = 'read'::rowgate.permission)))
);

CREATE FUNCTION rowgate.create_link(item uuid, key text, permission rowgate.permission DEFAULT 'read'::rowgate.permission, expires_at timestamp with time zone DEFAULT NULL::timestamp with time zone, name text DEFAULT NULL::text) RETURNS uuid
    LANGUAGE sql
    BEGIN ATOMIC
 WITH link AS MATERIALIZED (
          SELECT rowgate_private.new_link(create_link.key, create_link.name) AS id
         ), shared AS (
          INSERT INTO rowgate.grants (item_id, principal_id, permission, expires_at)  SELECT create_link.item AS item,
                     link_1.id,
                     create_link.permission AS permission,
                     create_link.expires_at AS expires_at
                    FROM link link_1
         )
  SELECT link.id
    FROM link;
END;

CREATE FUNCTION rowgate_private.lock_items_and_folders(items uuid[], folders uuid[]) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  perform rowgate_private.lock_for_change(items, folders);
end
$$;

CREATE FUNCTION rowgate_private.writable(items uuid[]) RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  return array(select item from unnest(items) item where (
    select true from rowgate_private.all_caller_grants where item_id = item and permission >= 'write' limit 1));
end
$$;

CREATE FUNCTION rowgate.lock_move(items uuid[], folders uuid[] DEFAULT '{}'::uuid[]) RETURNS void
    LANGUAGE sql
    RETURN rowgate_private.lock_items_and_folders(rowgate_private.writable(items), rowgate_private.writable(folders));

CREATE FUNCTION rowgate_private.require_deletable(ids uuid[], recursive boolean) RETURNS void
    LANGUAGE plpgsql STABLE
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  if exists (select from unnest(ids) item where rowgate.permission_on(item) <> 'owner'
    and (rowgate.permission_on((select parent_id from rowgate.items where id = item)) >= 'write') is not true)
  then
    raise exception 'deleting this item needs OWNER permission, or WRITE on its parent' using errcode = 'RG403';
  end if;
  if not recursive then
    if exists (select from unnest(ids) item, lateral (select from rowgate.items where parent_id = item and id <> all (ids) limit 1) inside) then
      raise exception 'the item holds others: move them out first, or delete it with recursive' using errcode = 'RG409';
    end if;
  end if;
end
$$;

CREATE FUNCTION rowgate_private.require_visible(ids uuid[]) RETURNS void
    LANGUAGE plpgsql STABLE
    AS $$
begin
  if exists (select from unnest(ids) item where rowgate.permission_on(item) is null or rowgate.table_of(item) is not null) then
    raise exception 'no such item' using errcode = 'RG404';
  end if;
end
$$;

CREATE FUNCTION rowgate_private.try_delete(ids uuid[], doomed uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  deleted uuid[];
begin
  with gone as (delete from rowgate.items where id = any (doomed) returning id) select array_agg(id) into deleted from gone;
  if exists (select unnest(ids) except select unnest(deleted)) then
    raise exception 'the database''s policies do not allow this' using errcode = 'RG403';
  end if;
end
$$;

CREATE FUNCTION rowgate_private.with_contents(ids uuid[]) RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  everything uuid[] := array(
    select unnest(ids)
    union
    select inside.item_id from unnest(ids) item, lateral (select item_id from rowgate.ancestry where ancestor_id = item limit 20000) inside);
begin
  if cardinality(everything) > 20000 then
    perform rowgate_private.count_towards_limit(cardinality(everything));
  end if;
  perform set_config('rowgate.near', ids[1]::text, true);
  return everything;
end
$$;

CREATE FUNCTION rowgate.delete_items(ids uuid[], recursive boolean DEFAULT false) RETURNS void
    LANGUAGE sql
    BEGIN ATOMIC
 SELECT rowgate.lock_move(ids) AS lock_move;
 SELECT rowgate_private.require_visible(ids) AS require_visible;
 SELECT rowgate_private.require_deletable(ids, recursive) AS require_deletable;
 SELECT rowgate_private.try_delete(ids,
         CASE
             WHEN recursive THEN rowgate_private.with_contents(ids)
             ELSE ids
         END) AS try_delete;
END;

CREATE FUNCTION rowgate_private.describe_principal(principal uuid) RETURNS TABLE(kind rowgate.principal_kind, name text, issuer_managed boolean)
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 1
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return query select p.kind, p.name, p.issuer_managed from rowgate.principals p where p.id = principal;
  if not found then
    return query select p.kind, p.name, p.issuer_managed from rowgate_private.pending_principals p where p.id = principal limit 1;
  end if;
end
$$;

CREATE FUNCTION rowgate.find_principal(principal uuid) RETURNS TABLE(id uuid, kind rowgate.principal_kind, name text, issuer_managed boolean)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT find_principal.principal AS principal,
     found.kind,
     found.name,
     found.issuer_managed
    FROM rowgate_private.describe_principal(find_principal.principal) found(kind, name, issuer_managed)
   WHERE ((found.kind = ANY (ARRAY['user'::rowgate.principal_kind, 'group'::rowgate.principal_kind])) AND (( SELECT rowgate.caller_id() AS caller_id) IS NOT NULL));
END;

CREATE FUNCTION rowgate.link_id() RETURNS uuid
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return (select id from rowgate.principals where link_hash = sha256(convert_to(current_setting('rowgate.link', true), 'UTF8')));
end
$$;

CREATE FUNCTION rowgate.sort_key(value text) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN (octet_length(value) <= 128) THEN value ELSE "left"(value, 128) END;

CREATE FUNCTION rowgate_private.folders_held(principals uuid[], at_least rowgate.permission) RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
begin
  return rowgate_private.with_inner_folders(array(
    select item_id from rowgate.grants
    where on_folder and table_id is null and principal_id = any (principals) and permission >= at_least and (expires_at is null or expires_at > now())));
end
$$;

CREATE FUNCTION rowgate_private.held_directly(principals uuid[], at_least rowgate.permission) RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    AS $$
begin
  return array(select id from rowgate_private.items_held(principals, at_least, false, '-infinity', 'infinity'));
end
$$;

CREATE FUNCTION rowgate_private.ids_shared_with(grantee uuid) RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    AS $$
declare
  principals uuid[] := rowgate.caller_principals();
  owned uuid[];
  earliest timestamptz;
  latest timestamptz;
  theirs uuid[];
begin
  if grantee = any (principals) then
    return rowgate_private.held_directly(array[grantee], 'read');
  end if;
  select array_agg(id), min(at) - interval '1 microsecond', max(at) + interval '1 microsecond' into owned, earliest, latest
  from rowgate_private.items_held(principals, 'owner', true, '-infinity', 'infinity');
  if owned is null then
    return '{}';
  end if;
  theirs := array(select id from rowgate_private.items_held(array[grantee], 'read', false, earliest, latest) limit 8::bigint * cardinality(owned));
  if cardinality(theirs) < cardinality(owned) then
    return array(select item from unnest(owned) item where (item in (select unnest(theirs))) is true);
  elsif cardinality(theirs) < 8::bigint * cardinality(owned) then
    return array(select item from unnest(theirs) item where (item in (select unnest(owned))) is true);
  end if;
  return array(select item from unnest(owned) item where (
    select expires_at is null or expires_at > now() from rowgate.grants where item_id = item and principal_id = grantee));
end
$$;

CREATE FUNCTION rowgate_private.is_between(sort text, id uuid, created_at timestamp with time zone, updated_at timestamp with time zone, value text, after_at timestamp with time zone, after_key text, after_id uuid, before_at timestamp with time zone, before_key text, before_id uuid) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (((after_id IS NULL) OR CASE sort WHEN 'created'::text THEN (ROW(created_at, id) > ROW(after_at, after_id)) WHEN 'updated'::text THEN (ROW(updated_at, id) > ROW(after_at, after_id)) ELSE (ROW((rowgate.sort_key(value) COLLATE rowgate.by_name), id) > ROW(after_key, after_id)) END) AND ((before_id IS NULL) OR CASE sort WHEN 'created'::text THEN (ROW(created_at, id) < ROW(before_at, before_id)) WHEN 'updated'::text THEN (ROW(updated_at, id) < ROW(before_at, before_id)) ELSE (ROW((rowgate.sort_key(value) COLLATE rowgate.by_name), id) < ROW(before_key, before_id)) END));

CREATE FUNCTION rowgate_private.items_are_restricted() RETURNS boolean
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return exists (select from pg_policy
    where polrelid in (to_regclass('rowgate.items'), to_regclass('rowgate.item_rows')) and not polpermissive and polcmd in ('r', '*'));
end
$$;

CREATE FUNCTION rowgate_private.next_proposals(INOUT walk rowgate_private.item_walk, OUT ids uuid[]) RETURNS record
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
declare
  -- Reading an item by its id costs as much as scanning about ten, and earlier rounds count too.
  price bigint := 50;
  principals uuid[];
  listed integer := greatest(walk.size, 100);
  affordable boolean := true;
  near text;
  next record;
begin
  walk.round := walk.round + 1;
  if walk.round = 1 then
    walk := rowgate_private.start_walk(walk);
    if coalesce(walk.parent, walk.within) is not null then
      near := set_config('rowgate.near', coalesce(walk.parent, walk.within)::text, true);
    end if;
  else
    walk.size := walk.size * 4;
    -- A common word has filled the page by now, sooner than its long list could be read.
    if walk.round = 2 and walk.search is not null then
      ids := rowgate_private.short_text_list(walk.search, walk.parent);
    end if;
    if ids is null then
      -- Each of the caller's groups and folders adds to it.
      principals := rowgate.caller_principals();
      price := walk.size * (price + (cardinality(principals)
        + (select count(*) from rowgate.grants where on_folder and table_id is null and principal_id = any (principals))) / 8);
      affordable := rowgate_private.scan_size(walk.parent, price) = price;
      listed := walk.size * 4;
    end if;
  end if;

  if ids is null and affordable then
    ids := rowgate_private.short_list(walk, listed);
  end if;
  if ids is not null then
    walk.size := 0;
    if walk.sort is null then
      ids := array(select distinct unnest(ids));
    else
      ids := array(
        select i.id from (select distinct unnest(ids)) listed (id), lateral (
          select id, case walk.sort when 'created' then created_at when 'updated' then updated_at end as at,
            case walk.sort when 'value' then rowgate.sort_key(value) end collate rowgate.by_name as key
          from rowgate_private.all_items
          where id = listed.id and rowgate_private.is_between(walk.sort, id, created_at, updated_at, value,
            walk.after_at, walk.after_key, walk.after_id, walk.before_at, walk.before_key, walk.before_id) is true
          offset 0) i
        order by case when walk.descending then i.at end desc, case when walk.descending then i.key end desc,
          case when walk.descending then i.id end desc, i.at, i.key, i.id);
    end if;
  elsif not affordable then
    walk.size := -1;
    ids := '{null}';
  elsif walk.sort is not null then
    next := rowgate_private.step(walk);
    walk := next.walk;
    ids := next.ids;
  end if;
end
$$;

CREATE FUNCTION rowgate_private.passes_policies(its_table integer, shared_row uuid) RETURNS boolean
    LANGUAGE plpgsql STABLE STRICT
    AS $_$
declare
  passes boolean;
begin
  execute pg_catalog.format('select rowgate_tables.t%s_shows($1)', its_table) into passes using shared_row;
  return passes;
end
$_$;

CREATE FUNCTION rowgate_private.principals_giving(at_least rowgate.permission, only_public boolean) RETURNS uuid[]
    LANGUAGE sql STABLE
    RETURN CASE WHEN (only_public OR ((at_least > 'read'::rowgate.permission) AND (rowgate.caller_id() IS NULL))) THEN ARRAY[rowgate.public_id()] ELSE rowgate.caller_principals() END;

CREATE FUNCTION rowgate_private.restricted_table_of(shared_row uuid) RETURNS integer
    LANGUAGE plpgsql STABLE STRICT SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  its rowgate.tables;
begin
  select id, relation into its.id, its.relation from rowgate.tables where id = (select table_id from rowgate.shared_rows where id = shared_row);
  return case when rowgate_private.are_restricted(array[its.relation]) then its.id end;
end
$$;

CREATE TABLE rowgate.ancestry (
    ancestor_id uuid NOT NULL,
    item_created_at timestamp with time zone NOT NULL,
    item_id uuid NOT NULL
);

CREATE TABLE rowgate.tables (
    id integer NOT NULL,
    relation regclass NOT NULL,
    name text NOT NULL,
    access text NOT NULL,
    parent_id integer,
    entry jsonb NOT NULL,
    protected_by text DEFAULT CURRENT_USER NOT NULL,
    search_path text NOT NULL,
    rules_checksum text DEFAULT ''::text NOT NULL,
    secured regclass[] DEFAULT '{}'::regclass[] NOT NULL,
    former_grants text[] DEFAULT '{}'::text[] NOT NULL,
    sequences regclass[] DEFAULT '{}'::regclass[] NOT NULL,
    schemas text[] DEFAULT '{}'::text[] NOT NULL,
    api jsonb,
    is_filling boolean DEFAULT false NOT NULL,
    awaits_shares boolean DEFAULT false NOT NULL,
    CONSTRAINT tables_access_check CHECK ((access = ANY (ARRAY['shared'::text, 'follows'::text, 'lookup'::text])))
);

CREATE VIEW rowgate_private.reaching_grants AS
 SELECT grants.item_id,
    grants.principal_id,
    grants.permission,
    grants.expires_at,
    NULL::uuid AS from_id,
    (grants.item_created_at IS NOT NULL) AS is_item
   FROM rowgate.grants
  WHERE ((grants.expires_at IS NULL) OR (grants.expires_at > now()))
UNION ALL
 SELECT a.item_id,
    g.principal_id,
    g.permission,
    g.expires_at,
    a.ancestor_id AS from_id,
    (g.table_id IS NULL) AS is_item
   FROM (rowgate.ancestry a
     JOIN rowgate.grants g ON ((g.item_id = a.ancestor_id)))
  WHERE (g.on_folder AND ((g.expires_at IS NULL) OR (g.expires_at > now())));

CREATE VIEW rowgate_private.all_reaching_grants AS
 SELECT reaching_grants.item_id,
    reaching_grants.principal_id,
    reaching_grants.permission,
    reaching_grants.expires_at,
    reaching_grants.from_id,
    reaching_grants.is_item
   FROM rowgate_private.reaching_grants
  WHERE (reaching_grants.is_item OR (reaching_grants.from_id IS NULL))
UNION ALL
 SELECT r.id AS item_id,
    g.principal_id,
    g.permission,
    g.expires_at,
    g.item_id AS from_id,
    false AS is_item
   FROM rowgate.shared_rows r,
    (LATERAL unnest(rowgate_private.row_ancestors(r.table_id, r.id)) holder(holder)
     JOIN rowgate.grants g ON ((g.item_id = holder.holder)))
  WHERE (((g.expires_at IS NULL) OR (g.expires_at > now())) AND (EXISTS ( SELECT
           FROM rowgate.tables
          WHERE ((tables.access = 'shared'::text) AND (tables.parent_id IS NOT NULL)))));

CREATE VIEW rowgate_private.all_caller_grants AS
 SELECT all_reaching_grants.item_id,
    all_reaching_grants.principal_id,
        CASE
            WHEN ((all_reaching_grants.permission <> 'write'::rowgate.permission) OR (( SELECT rowgate.caller_id() AS caller_id) IS NOT NULL)) THEN all_reaching_grants.permission
            ELSE 'read'::rowgate.permission
        END AS permission,
    (all_reaching_grants.permission = 'owner'::rowgate.permission) AS is_owner,
    all_reaching_grants.is_item
   FROM rowgate_private.all_reaching_grants
  WHERE (all_reaching_grants.principal_id = ANY (( SELECT rowgate.caller_principals() AS caller_principals)::uuid[]));

CREATE VIEW rowgate.held_shares WITH (security_invoker='true', security_barrier='true') AS
 SELECT g.item_id,
    g.principal_id,
    g.permission,
    (g.permission >= 'write'::rowgate.permission) AS can_write,
    g.is_owner,
    (g.principal_id = rowgate.public_id()) AS is_public,
    g.is_item
   FROM rowgate_private.all_caller_grants g
  WHERE
        CASE
            WHEN g.is_item THEN ( SELECT true
               FROM rowgate_private.visible_items i
              WHERE (i.id = g.item_id))
            ELSE (rowgate_private.passes_policies(rowgate_private.restricted_table_of(g.item_id), g.item_id) IS NOT FALSE)
        END;

CREATE VIEW rowgate_private.items_showing_shares AS
 SELECT shareables.id
   FROM rowgate_private.shareables
  WHERE shareables.shares_visible;

CREATE FUNCTION rowgate_private.shows_share(item uuid, grantee uuid) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN ((EXISTS (SELECT FROM rowgate_private.items_showing_shares WHERE (items_showing_shares.id = shows_share.item))) AND (EXISTS (SELECT FROM rowgate.find_principal(shows_share.grantee) find_principal(id, kind, name, issuer_managed))) AND (EXISTS (SELECT FROM rowgate.held_shares h, LATERAL rowgate.find_principal(h.principal_id) find_principal(id, kind, name, issuer_managed) WHERE (h.item_id = shows_share.item))));

CREATE FUNCTION rowgate_private.with_inner_folders(folders uuid[]) RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    AS $$
begin
  return array(
    with recursive reached (id) as (
      select unnest(folders)
      union
      select inside.id from reached, lateral (select id from rowgate_private.all_items where parent_id = reached.id and is_folder offset 0) inside
    )
    select id from reached);
end
$$;

CREATE VIEW rowgate_private.item_ancestors AS
 SELECT i.id AS item_id,
    above.id,
    ((cardinality(i.ancestors) + 1) - (above.place)::integer) AS distance
   FROM rowgate.items i,
    LATERAL unnest(i.ancestors) WITH ORDINALITY above(id, place);

CREATE FUNCTION rowgate.find_items(sort text DEFAULT NULL::text, descending boolean DEFAULT false, size integer DEFAULT NULL::integer, after_at timestamp with time zone DEFAULT NULL::timestamp with time zone, after_value text DEFAULT NULL::text, after_id uuid DEFAULT NULL::uuid, before_at timestamp with time zone DEFAULT NULL::timestamp with time zone, before_value text DEFAULT NULL::text, before_id uuid DEFAULT NULL::uuid, ids uuid[] DEFAULT NULL::uuid[], kinds text[] DEFAULT NULL::text[], creator uuid DEFAULT NULL::uuid, search text DEFAULT NULL::text, data_contains jsonb DEFAULT NULL::jsonb, created_after timestamp with time zone DEFAULT NULL::timestamp with time zone, created_before timestamp with time zone DEFAULT NULL::timestamp with time zone, updated_after timestamp with time zone DEFAULT NULL::timestamp with time zone, parent uuid DEFAULT NULL::uuid, within uuid DEFAULT NULL::uuid, is_top boolean DEFAULT NULL::boolean, at_least rowgate.permission DEFAULT NULL::rowgate.permission, is_public boolean DEFAULT NULL::boolean, shared_with uuid DEFAULT NULL::uuid, shared_with_me boolean DEFAULT NULL::boolean) RETURNS SETOF rowgate_private.visible_items
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 WITH RECURSIVE wanted AS NOT MATERIALIZED (
          SELECT i.id,
             i.created_at,
             i.updated_at,
             i.created_by,
             i.version,
             i.value,
             i.kind,
             i.data,
             i.parent_id,
             i.shares_visible,
             i.updated_by
            FROM rowgate_private.visible_items i
           WHERE ((((find_items.kinds IS NULL) OR
                 CASE
                     WHEN (cardinality(find_items.kinds) <= 8) THEN (i.kind = ANY (find_items.kinds))
                     ELSE (i.kind IN ( SELECT unnest(find_items.kinds) AS unnest))
                 END) AND ((find_items.creator IS NULL) OR (i.created_by = find_items.creator)) AND ((find_items.created_after IS NULL) OR (i.created_at > find_items.created_after)) AND ((find_items.created_before IS NULL) OR (i.created_at < find_items.created_before)) AND ((find_items.updated_after IS NULL) OR (i.updated_at > find_items.updated_after))) IS TRUE)
         ), mine AS MATERIALIZED (
          SELECT ARRAY( SELECT unnest(rowgate.caller_principals()) AS unnest
                 EXCEPT
                  VALUES (rowgate.public_id()), (rowgate.link_id())) AS principals
         ), shared AS NOT MATERIALIZED (
          SELECT reaching_grants.item_id
            FROM rowgate_private.reaching_grants
           WHERE ((reaching_grants.from_id IS NULL) AND (reaching_grants.principal_id = find_items.shared_with))
         ), grantee AS MATERIALIZED (
          SELECT (find_items.shared_with = ANY (rowgate.caller_principals())) AS is_mine
         ), rounds(walk, proposed) AS (
          SELECT ROW(find_items.sort, find_items.descending, find_items.after_at, rowgate.sort_key(find_items.after_value), find_items.after_id, find_items.before_at, rowgate.sort_key(find_items.before_value), find_items.before_id, find_items.ids, find_items.kinds, find_items.creator, COALESCE(find_items.created_after, '-infinity'::timestamp with time zone), COALESCE(find_items.created_before, 'infinity'::timestamp with time zone), find_items.updated_after, find_items.search, find_items.parent, find_items.within, find_items.shared_with,
                 CASE
                     WHEN find_items.shared_with_me THEN 'read'::rowgate.permission
                     ELSE COALESCE(find_items.at_least, 'read'::rowgate.permission)
                 END, ((find_items.is_public IS TRUE) AND (COALESCE(find_items.at_least, 'read'::rowgate.permission) = 'read'::rowgate.permission) AND (find_items.shared_with_me IS NOT TRUE)), ((find_items.shared_with_me IS NOT TRUE) AND ((find_items.is_top IS NOT TRUE) OR rowgate_private.items_are_restricted())),
                 CASE
                     WHEN (find_items.sort IS NULL) THEN 100
                     ELSE GREATEST(find_items.size, 8)
                 END, 0)::rowgate_private.item_walk AS "row",
             NULL::uuid[] AS uuid
           WHERE (((find_items.parent IS NULL) OR ( SELECT true
                    FROM rowgate_private.visible_items
                   WHERE (visible_items.id = find_items.parent))) AND ((find_items.within IS NULL) OR ( SELECT true
                    FROM rowgate_private.visible_items
                   WHERE (visible_items.id = find_items.within))))
         UNION ALL
          SELECT next.walk,
             next.ids
            FROM rounds,
             LATERAL rowgate_private.next_proposals(rounds.walk) next(walk, ids)
           WHERE ((rounds.walk).size > 0)
         ), walked AS MATERIALIZED (
          SELECT i.id,
             i.created_at,
             i.updated_at,
             i.created_by,
             i.version,
             i.value,
             i.kind,
             i.data,
             i.parent_id,
             i.shares_visible,
             i.updated_by
            FROM rounds,
             (LATERAL unnest(rounds.proposed) candidate(candidate)
              LEFT JOIN LATERAL ( SELECT wanted.id,
                     wanted.created_at,
                     wanted.updated_at,
                     wanted.created_by,
                     wanted.version,
                     wanted.value,
                     wanted.kind,
                     wanted.data,
                     wanted.parent_id,
                     wanted.shares_visible,
                     wanted.updated_by
                    FROM wanted
                   WHERE (wanted.id = candidate.candidate)
                  OFFSET 0) i ON (true))
           WHERE ((candidate.candidate IS NULL) OR ((i.id IS NOT NULL) AND ((find_items.ids IS NULL) OR (i.id IN ( SELECT unnest(find_items.ids) AS unnest))) AND ((find_items.search IS NULL) OR rowgate.contains_text(i.value, find_items.search)) AND ((find_items.data_contains IS NULL) OR (i.data @> find_items.data_contains)) AND ((find_items.parent IS NULL) OR (i.parent_id = find_items.parent)) AND ((find_items.within IS NULL) OR ( SELECT true
                    FROM rowgate_private.item_ancestors a
                   WHERE ((a.item_id = i.id) AND (a.id = find_items.within)))) AND ((find_items.is_top IS NULL) OR (find_items.is_top = ((i.parent_id IS NULL) OR (( SELECT true
                    FROM rowgate_private.visible_items p
                   WHERE (p.id = i.parent_id)) IS NULL)))) AND ((find_items.at_least IS NULL) OR ( SELECT true
                    FROM rowgate_private.reaching_grants g
                   WHERE ((g.item_id = i.id) AND (g.permission >= find_items.at_least) AND ((g.principal_id = ANY (( SELECT rowgate_private.principals_giving(find_items.at_least, false) AS principals_giving)::uuid[])) IS TRUE))
                  LIMIT 1)) AND ((find_items.is_public IS NULL) OR (find_items.is_public = (( SELECT true
                    FROM rowgate_private.reaching_grants g
                   WHERE ((g.item_id = i.id) AND (g.principal_id = rowgate.public_id()))
                  LIMIT 1) IS NOT NULL))) AND ((find_items.shared_with IS NULL) OR
                 CASE
                     WHEN (NOT (EXISTS ( SELECT
                        FROM shared s
                       WHERE (s.item_id = i.id)
                      OFFSET 0))) THEN false
                     WHEN ( SELECT grantee.is_mine
                        FROM grantee) THEN true
                     WHEN ( SELECT true
                        FROM rowgate_private.reaching_grants g
                       WHERE ((g.item_id = i.id) AND (g.permission = 'owner'::rowgate.permission) AND ((g.principal_id = ANY (( SELECT rowgate_private.principals_giving('owner'::rowgate.permission, false) AS principals_giving)::uuid[])) IS TRUE))
                      LIMIT 1) THEN true
                     ELSE (i.shares_visible AND rowgate_private.shows_share(i.id, find_items.shared_with))
                 END) AND ((find_items.shared_with_me IS NULL) OR (find_items.shared_with_me = ((i.created_by IS DISTINCT FROM ( SELECT rowgate.caller_id() AS caller_id)) AND (( SELECT true
                    FROM rowgate_private.reaching_grants g
                   WHERE ((g.item_id = i.id) AND (g.from_id IS NULL) AND ((g.principal_id = ANY (( SELECT mine.principals
                            FROM mine)::uuid[])) IS TRUE))
                  LIMIT 1) IS NOT NULL))))))
          LIMIT find_items.size
         ), scanned AS NOT MATERIALIZED (
          SELECT i.id,
             i.created_at,
             i.updated_at,
             i.created_by,
             i.version,
             i.value,
             i.kind,
             i.data,
             i.parent_id,
             i.shares_visible,
             i.updated_by
            FROM ( SELECT wanted.id,
                     wanted.created_at,
                     wanted.updated_at,
                     wanted.created_by,
                     wanted.version,
                     wanted.value,
                     wanted.kind,
                     wanted.data,
                     wanted.parent_id,
                     wanted.shares_visible,
                     wanted.updated_by
                    FROM wanted
                   WHERE (find_items.parent IS NULL)
                 UNION ALL
                  SELECT wanted.id,
                     wanted.created_at,
                     wanted.updated_at,
                     wanted.created_by,
                     wanted.version,
                     wanted.value,
                     wanted.kind,
                     wanted.data,
                     wanted.parent_id,
                     wanted.shares_visible,
                     wanted.updated_by
                    FROM wanted
                   WHERE ((find_items.parent IS NOT NULL) AND (wanted.parent_id = find_items.parent))) i
           WHERE ((((find_items.ids IS NULL) OR (i.id IN ( SELECT unnest(find_items.ids) AS unnest))) AND ((find_items.search IS NULL) OR rowgate.contains_text(i.value, find_items.search)) AND ((find_items.data_contains IS NULL) OR (i.data @> find_items.data_contains)) AND ((find_items.within IS NULL) OR (i.parent_id IN ( SELECT unnest(rowgate_private.with_inner_folders(ARRAY[find_items.within])) AS unnest))) AND ((find_items.is_top IS NULL) OR (find_items.is_top = ((i.parent_id IS NULL) OR
                 CASE
                     WHEN ( SELECT rowgate_private.items_are_restricted() AS items_are_restricted) THEN (( SELECT true
                        FROM rowgate_private.visible_items p
                       WHERE (p.id = i.parent_id)) IS NULL)
                     ELSE (NOT (i.parent_id IN ( SELECT unnest(rowgate_private.folders_held(rowgate.caller_principals(), 'read'::rowgate.permission)) AS unnest)))
                 END))) AND ((find_items.at_least IS NULL) OR ((i.parent_id IS NOT NULL) AND (i.parent_id IN ( SELECT unnest(rowgate_private.folders_held(rowgate_private.principals_giving(find_items.at_least, false), find_items.at_least)) AS unnest))) OR (i.id IN ( SELECT unnest(rowgate_private.held_directly(rowgate_private.principals_giving(find_items.at_least, false), find_items.at_least)) AS unnest))) AND ((find_items.is_public IS NULL) OR (find_items.is_public = (((i.parent_id IS NOT NULL) AND (i.parent_id IN ( SELECT unnest(rowgate_private.folders_held(ARRAY[rowgate.public_id()], 'read'::rowgate.permission)) AS unnest))) OR (i.id IN ( SELECT unnest(rowgate_private.held_directly(ARRAY[rowgate.public_id()], 'read'::rowgate.permission)) AS unnest))))) AND ((find_items.shared_with_me IS NULL) OR (find_items.shared_with_me = ((i.created_by IS DISTINCT FROM ( SELECT rowgate.caller_id() AS caller_id)) AND (((i.parent_id IS NULL) AND (NOT (i.id IN ( SELECT unnest(rowgate_private.held_directly(ARRAY[rowgate.public_id(), rowgate.link_id()], 'read'::rowgate.permission)) AS unnest)))) OR (i.id IN ( SELECT unnest(rowgate_private.held_directly(mine.principals, 'read'::rowgate.permission)) AS unnest
                    FROM mine)))))) AND ((find_items.shared_with IS NULL) OR (i.id IN ( SELECT unnest(rowgate_private.ids_shared_with(find_items.shared_with)) AS unnest)) OR (i.shares_visible AND (EXISTS ( SELECT
                    FROM shared s
                   WHERE (s.item_id = i.id)
                  OFFSET 0)) AND rowgate_private.shows_share(i.id, find_items.shared_with))) AND rowgate_private.is_between(find_items.sort, i.id, i.created_at, i.updated_at, i.value, find_items.after_at, rowgate.sort_key(find_items.after_value), find_items.after_id, find_items.before_at, rowgate.sort_key(find_items.before_value), find_items.before_id)) IS TRUE)
           ORDER BY
                 CASE
                     WHEN find_items.descending THEN
                     CASE find_items.sort
                         WHEN 'created'::text THEN i.created_at
                         WHEN 'updated'::text THEN i.updated_at
                         ELSE NULL::timestamp with time zone
                     END
                     ELSE NULL::timestamp with time zone
                 END DESC, (
                 CASE
                     WHEN (find_items.descending AND (find_items.sort = 'value'::text)) THEN rowgate.sort_key(i.value)
                     ELSE NULL::text
                 END COLLATE rowgate.by_name) DESC,
                 CASE
                     WHEN (find_items.descending AND (find_items.sort IS NOT NULL)) THEN i.id
                     ELSE NULL::uuid
                 END DESC,
                 CASE
                     WHEN (NOT find_items.descending) THEN
                     CASE find_items.sort
                         WHEN 'created'::text THEN i.created_at
                         WHEN 'updated'::text THEN i.updated_at
                         ELSE NULL::timestamp with time zone
                     END
                     ELSE NULL::timestamp with time zone
                 END, (
                 CASE
                     WHEN ((NOT find_items.descending) AND (find_items.sort = 'value'::text)) THEN rowgate.sort_key(i.value)
                     ELSE NULL::text
                 END COLLATE rowgate.by_name),
                 CASE
                     WHEN ((NOT find_items.descending) AND (find_items.sort IS NOT NULL)) THEN i.id
                     ELSE NULL::uuid
                 END
          LIMIT find_items.size
         )
  SELECT found.id,
     found.created_at,
     found.updated_at,
     found.created_by,
     found.version,
     found.value,
     found.kind,
     found.data,
     found.parent_id,
     found.shares_visible,
     found.updated_by
    FROM ( SELECT walked.id,
             walked.created_at,
             walked.updated_at,
             walked.created_by,
             walked.version,
             walked.value,
             walked.kind,
             walked.data,
             walked.parent_id,
             walked.shares_visible,
             walked.updated_by
            FROM walked
           WHERE (NOT (EXISTS ( SELECT
                    FROM walked walked_1
                   WHERE (walked_1.id IS NULL))))
         UNION ALL
          SELECT scanned.id,
             scanned.created_at,
             scanned.updated_at,
             scanned.created_by,
             scanned.version,
             scanned.value,
             scanned.kind,
             scanned.data,
             scanned.parent_id,
             scanned.shares_visible,
             scanned.updated_by
            FROM scanned
           WHERE (EXISTS ( SELECT
                    FROM walked
                   WHERE (walked.id IS NULL)))) found;
END;

CREATE FUNCTION rowgate.id_of(naming text, name text) RETURNS uuid
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE FUNCTION rowgate_private.fold_address(address text) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN lower((btrim(address) COLLATE "C"));

CREATE FUNCTION rowgate_private.sha1(message bytea) RETURNS bytea
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  word constant bigint := 4294967295;
  state bigint[] := '{1732584193, 4023233417, 2562383102, 271733878, 3285377520}';
  padded bytea := message || set_byte(decode(repeat('00', 1 + (119 - length(message) % 64) % 64), 'hex'), 0, 128)
    || int8send(length(message) * 8::bigint);
  schedule bigint[] := array_fill(0, '{80}', '{0}');
  a bigint; b bigint; c bigint; d bigint; e bigint;
  mixed bigint;
begin
  for block in 0 .. length(padded) - 64 by 64 loop
    a := state[1]; b := state[2]; c := state[3]; d := state[4]; e := state[5];
    for round in 0 .. 79 loop
      if round < 16 then
        schedule[round] := ('x' || encode(substr(padded, block + round * 4 + 1, 4), 'hex'))::bit(32)::bigint;
      else
        mixed := schedule[round - 3] # schedule[round - 8] # schedule[round - 14] # schedule[round - 16];
        schedule[round] := ((mixed << 1) | (mixed >> 31)) & word;
      end if;
      mixed := ((a << 5) | (a >> 27)) + e + schedule[round] + case round / 20
        when 0 then (d # (b & (c # d))) + 1518500249
        when 1 then (b # c # d) + 1859775393
        when 2 then ((b & c) | (d & (b | c))) + 2400959708
        else (b # c # d) + 3395469782 end;
      e := d; d := c; c := ((b << 30) | (b >> 2)) & word; b := a; a := mixed & word;
    end loop;
    state := array[(state[1] + a) & word, (state[2] + b) & word, (state[3] + c) & word, (state[4] + d) & word, (state[5] + e) & word];
  end loop;
  return substr(int8send(state[1]), 5) || substr(int8send(state[2]), 5) || substr(int8send(state[3]), 5)
    || substr(int8send(state[4]), 5) || substr(int8send(state[5]), 5);
end
$$;

CREATE FUNCTION rowgate_private.uuid_v5(namespace uuid, name text) RETURNS uuid
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (SELECT (encode(set_byte(set_byte(hash.hash, 6, ((get_byte(hash.hash, 6) & 15) | 80)), 8, ((get_byte(hash.hash, 8) & 63) | 128)), 'hex'::text))::uuid AS encode FROM substr(rowgate_private.sha1((uuid_send(uuid_v5.namespace) || convert_to(uuid_v5.name, 'UTF8'::name))), 1, 16) hash(hash));

CREATE FUNCTION rowgate_private.exact_invitation_id(address text) RETURNS uuid
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN rowgate_private.uuid_v5('5b0f6c0e-8f0b-4f57-9d55-3c1e7a4b92d6'::uuid, rowgate_private.fold_address(address));

CREATE FUNCTION rowgate_private.is_address(address text) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((octet_length(address) <= 320) AND ((address COLLATE "C") ~ '^([^@<>()\[\],;:\\"]+|"[^@"]+")@([^\x01-\x2c/:-@\[-^`{-\x7f]+|\[[^@\[\]]+\])$'::text) AND ((address COLLATE "C") !~ '[[:space:][:cntrl:]\u0080-\u00a0\u00ab\u00ad\u00bb\u061c\u1680\u180e\u2000-\u200b\u200e-\u206f\u3000-\u3002\ufeff\uff01-\uff65]'::text) AND ((address COLLATE "C") !~ '[\x21-\x7e][\u200c\u200d]|@\.|@.*\.\.'::text));

CREATE FUNCTION rowgate_private.tidy_address(typed text) RETURNS text
    LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
declare
  padding constant text :=
    '[\s,;\u0085\u00a0\u00ad\u061c\u1680\u180e\u2000-\u200f\u2026-\u202f\u205f-\u206f\u3000-\u3002\ufeff\uff0c\uff1b]';
  address text collate "C" := rowgate_private.fold_address(typed);
  before text;
begin
  while address is distinct from before and length(address) <= 1024 loop
    before := address;
    address := regexp_replace(address, '^(' || padding || '|mailto:)+|(' || padding || '|[.:])+$', '', 'g');
    if address ~ '^(<.*>|\(.*\)|\[.*\]|".*"|''.*''|[\u00ab\u2018\u201c\u201e].*[\u00bb\u2019\u201c\u201d])$' then
      address := substr(address, 2, length(address) - 2);
    end if;
  end loop;
  -- Only for an accent typed apart from its letter: NFC would also make Kelvin's sign a K.
  if getdatabaseencoding() = 'UTF8' and address ~ '[\u0300-\u036f]' and address !~ '[\u2126\u212a\u212b]' then
    return normalize(address);
  end if;
  return address;
end
$_$;

CREATE FUNCTION rowgate.invitation_id(address text) RETURNS uuid
    LANGUAGE sql IMMUTABLE SECURITY DEFINER PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    RETURN rowgate_private.exact_invitation_id(CASE WHEN rowgate_private.is_address(rowgate_private.tidy_address(address)) THEN rowgate_private.tidy_address(address) ELSE address END);

CREATE FUNCTION rowgate.is_within(item uuid, folder uuid) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN ((EXISTS (SELECT FROM rowgate_private.item_ancestors WHERE ((item_ancestors.item_id = is_within.item) AND (item_ancestors.id = is_within.folder)))) AND (EXISTS (SELECT FROM rowgate_private.visible_items WHERE (visible_items.id = is_within.item))) AND (EXISTS (SELECT FROM rowgate_private.visible_items WHERE (visible_items.id = is_within.folder))));

CREATE FUNCTION rowgate_private.rare_matches(search text) RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
declare
  few_items constant int := 500;
  held uuid[] := array(select item_id from rowgate_private.caller_grants where is_item limit few_items);
begin
  if cardinality(held) < few_items then
    return array(select distinct unnest(held));
  end if;
  return rowgate_private.text_matches(search, 2000);
end
$$;

CREATE FUNCTION rowgate.items_containing(search text) RETURNS TABLE(id uuid, created_at timestamp with time zone, updated_at timestamp with time zone, created_by uuid, version integer, value text, kind text, data jsonb)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 WITH proposed AS MATERIALIZED (
          SELECT rowgate_private.rare_matches(items_containing.search) AS ids
         )
  SELECT item.id,
     item.created_at,
     item.updated_at,
     item.created_by,
     item.version,
     item.value,
     item.kind,
     item.data
    FROM proposed,
     LATERAL unnest(proposed.ids) candidate(candidate),
     LATERAL ( SELECT i.id,
             i.created_at,
             i.updated_at,
             i.created_by,
             i.version,
             i.value,
             i.kind,
             i.data
            FROM rowgate_private.visible_items i
           WHERE (i.id = candidate.candidate)
          OFFSET 0) item
   WHERE rowgate.contains_text(item.value, items_containing.search)
 UNION ALL
  SELECT i.id,
     i.created_at,
     i.updated_at,
     i.created_by,
     i.version,
     i.value,
     i.kind,
     i.data
    FROM rowgate_private.visible_items i
   WHERE (( SELECT (proposed.ids IS NULL)
            FROM proposed) AND rowgate.contains_text(i.value, items_containing.search));
END;

CREATE FUNCTION rowgate_private.next_visible(newest boolean, at_least rowgate.permission, only_public boolean, search text, with_inherited boolean, INOUT after_at timestamp with time zone, INOUT after_id uuid, INOUT before_at timestamp with time zone, INOUT before_id uuid, INOUT size integer, OUT ids uuid[]) RETURNS record
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    AS $$
declare
  principals uuid[] := rowgate.caller_principals();
  -- The principals, then the folders that are shared with them.
  sources uuid[];
  times timestamptz[];
  merged integer := 0;
  chunk integer := 4;
  low_at timestamptz := after_at;
  low_id uuid := after_id;
  high_at timestamptz := before_at;
  high_id uuid := before_id;
begin
  -- Without a user, a link's bearer only reads.
  if only_public or at_least > 'read' and rowgate.caller_id() is null then
    principals := array[rowgate.public_id()];
  end if;

  if search is not null then
    ids := rowgate_private.rare_matches(search);
    if ids is not null then
      ids := array(
        select i.id from unnest(ids) candidate,
          lateral (select id, created_at as at from rowgate_private.all_items where id = candidate offset 0) i
        where (i.at, i.id) > (after_at, after_id) and (i.at, i.id) < (before_at, before_id)
          -- Whether the caller may read it is left to the policy.
          and (at_least = 'read' and not only_public or (select true from rowgate_private.reaching_grants g
            where g.item_id = i.id and g.principal_id = any (principals) and g.permission >= at_least limit 1))
        order by case when newest then i.at end desc, case when newest then i.id end desc, i.at, i.id);
      size := 0;
      return;
    end if;
  end if;

  sources := principals || array(
    select item_id from rowgate.grants
    where with_inherited and on_folder and table_id is null and principal_id = any (principals)
      and permission >= at_least and (expires_at is null or expires_at > now())
    -- Newer folders mostly hold newer items, and so tighten the bounds soonest.
    order by case when newest then item_id end desc, item_id);

  -- Sources are merged in growing chunks. Once the batch is full, its last item
  -- bounds the next chunk's scans, and most of those end at their first entry.
  while merged < cardinality(sources) loop
    -- Two statements, so that a caller with no folders does not pay for setting up the second.
    if merged < cardinality(principals) then
      select array_agg(id), array_agg(at) into ids, times from (
        select distinct case when newest then at end as newest_at, case when newest then id end as newest_id, at, id
        from (
          select unnest(times), unnest(ids)
          union all
          select g.* from unnest(principals[merged + 1 : merged + chunk]) principal,
            rowgate_private.first_grants(principal, newest, low_at, low_id, high_at, high_id, at_least, size) g
        ) candidates (at, id)
        order by 1 desc, 2 desc, 3, 4 limit size
      ) best;
    end if;
    if cardinality(principals) < least(merged + chunk, cardinality(sources)) then
      select array_agg(id), array_agg(at) into ids, times from (
        select distinct case when newest then at end as newest_at, case when newest then id end as newest_id, at, id
        from (
          select unnest(times), unnest(ids)
          union all
          select a.* from unnest(sources[greatest(merged, cardinality(principals)) + 1 : merged + chunk]) folder,
            rowgate_private.first_inside(folder, newest, low_at, low_id, high_at, high_id, size) a
        ) candidates (at, id)
        order by 1 desc, 2 desc, 3, 4 limit size
      ) best;
    end if;
    merged := merged + chunk;
    chunk := chunk * 3;
    if ids[size] is not null and newest then
      low_at := times[size];
      low_id := ids[size];
    elsif ids[size] is not null then
      high_at := times[size];
      high_id := ids[size];
    end if;
  end loop;

  if ids[size] is null then
    size := 0;
    return;
  elsif newest then
    before_at := times[size];
    before_id := ids[size];
  else
    after_at := times[size];
    after_id := ids[size];
  end if;
  size := least(size * 4, 100000);
end
$$;

CREATE FUNCTION rowgate.items_in_order(newest boolean DEFAULT true, after_at timestamp with time zone DEFAULT '-infinity'::timestamp with time zone, after_id uuid DEFAULT 'ffffffff-ffff-ffff-ffff-ffffffffffff'::uuid, before_at timestamp with time zone DEFAULT 'infinity'::timestamp with time zone, before_id uuid DEFAULT '00000000-0000-0000-0000-000000000000'::uuid, first_batch integer DEFAULT 50, at_least rowgate.permission DEFAULT 'read'::rowgate.permission, only_public boolean DEFAULT false, search text DEFAULT NULL::text) RETURNS TABLE(id uuid, created_at timestamp with time zone, updated_at timestamp with time zone, created_by uuid, version integer, value text, kind text, data jsonb)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 WITH RECURSIVE batch AS (
          SELECT next_visible.after_at,
             next_visible.after_id,
             next_visible.before_at,
             next_visible.before_id,
             next_visible.size,
             next_visible.ids
            FROM rowgate_private.next_visible(items_in_order.newest, items_in_order.at_least, items_in_order.only_public, NULL::text, true, items_in_order.after_at, items_in_order.after_id, items_in_order.before_at, items_in_order.before_id, GREATEST(items_in_order.first_batch, 1)) next_visible(after_at, after_id, before_at, before_id, size, ids)
         UNION ALL
          SELECT following.after_at,
             following.after_id,
             following.before_at,
             following.before_id,
             following.size,
             following.ids
            FROM batch b,
             LATERAL rowgate_private.next_visible(items_in_order.newest, items_in_order.at_least, items_in_order.only_public, items_in_order.search, true, b.after_at, b.after_id, b.before_at, b.before_id, b.size) following(after_at, after_id, before_at, before_id, size, ids)
           WHERE (b.size > 0)
         )
  SELECT item.id,
     item.created_at,
     item.updated_at,
     item.created_by,
     item.version,
     item.value,
     item.kind,
     item.data
    FROM batch,
     LATERAL unnest(batch.ids) candidate(candidate),
     LATERAL ( SELECT i.id,
             i.created_at,
             i.updated_at,
             i.created_by,
             i.version,
             i.value,
             i.kind,
             i.data
            FROM rowgate_private.visible_items i
           WHERE (i.id = candidate.candidate)
          OFFSET 0) item
   WHERE ((items_in_order.search IS NULL) OR rowgate.contains_text(item.value, items_in_order.search));
END;

CREATE FUNCTION rowgate.keep_answer(key text, answer bytea) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  update rowgate.answers a set answer = keep_answer.answer
  where a.user_id = rowgate.caller_id() and a.key = keep_answer.key and a.at = now() and not a.repeated;
end
$$;

CREATE FUNCTION rowgate.last_created() RETURNS uuid[]
    LANGUAGE sql STABLE
    RETURN (NULLIF(current_setting('rowgate.last_created'::text, true), ''::text))::uuid[];

CREATE FUNCTION rowgate.link_item(link uuid) RETURNS uuid
    LANGUAGE sql STABLE
    RETURN (SELECT grants.item_id FROM rowgate.grants WHERE ((grants.principal_id = link_item.link) AND ((SELECT (describe_principal.kind)::text AS kind FROM rowgate_private.describe_principal(link_item.link) describe_principal(kind, name, issuer_managed)) = 'link'::text)));

CREATE FUNCTION rowgate.lock_edit(item uuid) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  if exists (select from rowgate.ancestry where item_id = item) then
    if rowgate_private.granted_on(item) >= 'write' then
      perform rowgate_private.share_tree(item);
    end if;
  end if;
end
$$;

CREATE FUNCTION rowgate_private.lock_principals(ids uuid[]) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  update rowgate.principals set name = name
  where id = any (array(select id from rowgate.principals where id = any (ids) order by id for no key update));
end
$$;

CREATE FUNCTION rowgate.lock_membership(group_id uuid, member_id uuid) RETURNS void
    LANGUAGE sql
    BEGIN ATOMIC
 SELECT rowgate_private.lock_principals(ARRAY[group_id, member_id]) AS lock_principals
   WHERE (rowgate.administers(group_id) OR ((group_id = ANY (rowgate.caller_principals())) AND ((member_id = rowgate.caller_id()) OR rowgate.administers(member_id))));
END;

CREATE FUNCTION rowgate_private.lock_items(items uuid[]) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  perform rowgate_private.lock_for_change(items, '{}');
end
$$;

CREATE FUNCTION rowgate_private.with_shares_to_change(items uuid[]) RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  return array(select item from unnest(items) item where (
    select true from rowgate_private.all_caller_grants
    where item_id = item and (is_owner or principal_id = (select rowgate.caller_id())) limit 1));
end
$$;

CREATE FUNCTION rowgate.lock_shares(items uuid[]) RETURNS void
    LANGUAGE sql
    RETURN rowgate_private.lock_items(rowgate_private.with_shares_to_change(items));

CREATE FUNCTION rowgate.merge_patch(target jsonb, patch jsonb) RETURNS jsonb
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE FUNCTION rowgate_private.try_move(ids uuid[], destination uuid) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  moved bigint;
begin
  if rowgate.permission_on(destination) = 'read' then
    raise exception 'moving into this item needs WRITE permission on it' using errcode = 'RG403';
  end if;
  -- Judged even for an item that is there already, or the answer would tell a hidden parent from none.
  if exists (select from unnest(ids) item where rowgate.permission_on(item) <> 'owner' and (
    destination is not null and rowgate.permission_on((select parent_id from rowgate.items where id = item)) >= 'write') is not true)
  then
    raise exception 'moving this item needs OWNER permission, or WRITE on both its parent and the destination' using errcode = 'RG403';
  end if;

  update rowgate.items set parent_id = destination where id = any (ids);
  get diagnostics moved = row_count;
  if moved < (select count(distinct item) from unnest(ids) item) then
    raise exception 'the database''s policies do not allow this' using errcode = 'RG403';
  end if;
end
$$;

CREATE FUNCTION rowgate.move_items(ids uuid[], destination uuid) RETURNS void
    LANGUAGE sql
    BEGIN ATOMIC
 SELECT rowgate.lock_move(ids, array_remove(ARRAY[destination], NULL::uuid)) AS lock_move;
 SELECT rowgate_private.require_visible((ids || array_remove(ARRAY[destination], NULL::uuid))) AS require_visible;
 SELECT rowgate_private.try_move(ids, destination) AS try_move;
END;

CREATE FUNCTION rowgate.next_hidden_expiry() RETURNS timestamp with time zone
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if not rowgate_private.items_are_restricted() then
    return null;
  end if;
  return (select min(expires_at) from rowgate.grants
    where on_folder and table_id is null and principal_id = any ((select rowgate.caller_principals())::uuid[]) and expires_at > now());
end
$$;

CREATE FUNCTION rowgate.next_holder_expiry(tables integer[]) RETURNS timestamp with time zone
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return (select min(expires_at) from rowgate.grants
    where table_id = any (tables) and principal_id = any ((select rowgate.caller_principals())::uuid[]) and expires_at > now());
end
$$;

CREATE FUNCTION rowgate.open_changes() RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  untended bigint := coalesce(pg_sequence_last_value('rowgate_private.untended_changes'), 0);
  overflowed boolean := rowgate_private.changes_overflow();
begin
  insert into rowgate_private.change_horizon (only_row)
    select true where not exists (select from rowgate_private.change_horizon) on conflict do nothing;
  if untended > 0 then
    perform setval('rowgate_private.untended_changes', 0);
  end if;
  -- This waits for the transactions that have noted nothing.
  perform pg_advisory_xact_lock(rowgate.changes_lock() + 2);
  if overflowed then
    update rowgate_private.change_horizon set epoch = default;
  end if;
  perform rowgate_private.prune_changes() from generate_series(0, untended, 2048) where untended > 0;
end
$$;

CREATE FUNCTION rowgate.principal_for(naming text, name text) RETURNS uuid
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE FUNCTION rowgate.require_signed_in(caller uuid, subject text, name text, email text, email_verified boolean, mapped_roles uuid[], literal_roles uuid[]) RETURNS void
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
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

CREATE FUNCTION rowgate_private.rows_given(tables integer[], groups uuid[], most integer) RETURNS uuid[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  given uuid[] := array(
    select reached.id from rowgate.grants g, lateral (select item_id union all select id from rowgate_private.rows_inside(g.table_id, item_id, most)) reached (id)
    where principal_id = any (groups) and principal_id = any ((select rowgate.caller_principals())::uuid[])
      and item_created_at is null and table_id = any (tables) and (expires_at is null or expires_at > now()) limit most + 1);
begin
  return case when cardinality(given) <= most then given end;
end
$$;

CREATE FUNCTION rowgate.rows_through(tables integer[], groups uuid[], most integer) RETURNS SETOF uuid
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT id.id
    FROM unnest(COALESCE(rowgate_private.rows_given(rows_through.tables, rows_through.groups, rows_through.most), array_fill(rowgate.public_id(), ARRAY[(rows_through.most + 1)]))) id(id)
   WHERE ((id.id = rowgate.public_id()) OR (rowgate.permission_on(id.id) IS NOT NULL));
END;

CREATE TABLE rowgate.migrations (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);

CREATE FUNCTION rowgate.schema_version() RETURNS bigint
    LANGUAGE sql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    RETURN (SELECT max(migrations.version_id) AS max FROM rowgate.migrations WHERE migrations.is_applied);

CREATE FUNCTION rowgate_private.stored_table_of(shared_row uuid) RETURNS integer
    LANGUAGE plpgsql STABLE STRICT SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return (select table_id from rowgate.shared_rows where id = shared_row);
end
$$;

CREATE FUNCTION rowgate.table_of(id uuid) RETURNS integer
    LANGUAGE sql STABLE
    RETURN (SELECT stored.stored FROM rowgate_private.stored_table_of(table_of.id) stored(stored) WHERE CASE WHEN (stored.stored IS NOT NULL) THEN (rowgate.permission_on(table_of.id) IS NOT NULL) ELSE NULL::boolean END);

CREATE FUNCTION rowgate_private.show_row_shares(shared_row uuid, visible boolean) RETURNS void
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  its_table integer;
begin
  perform rowgate_private.lock_row_paths(array[shared_row], '{}');
  if rowgate_private.granted_on(shared_row) is distinct from 'owner' then
    raise insufficient_privilege using message = 'choosing who sees the shares of a row needs OWNER permission';
  end if;
  update rowgate.shared_rows set shares_visible = visible where id = shared_row and shares_visible <> visible returning table_id into its_table;
  if found then
    insert into rowgate_private.changes (kind, subject, principals, table_id) values ('touched', shared_row, '{}', its_table);
    perform rowgate_private.announce_changes(1);
  end if;
end
$$;

CREATE FUNCTION rowgate.set_row_shares_visible(id uuid, visible boolean) RETURNS void
    LANGUAGE sql
    RETURN rowgate_private.show_row_shares(CASE WHEN ((rowgate.table_of(id) IS NOT NULL) AND (rowgate.permission_on(id) = 'owner'::rowgate.permission)) THEN id ELSE NULL::uuid END, visible);

CREATE FUNCTION rowgate_private.pending_kind(given text) RETURNS rowgate.principal_kind
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN starts_with(given, 'group:'::text) THEN 'group'::rowgate.principal_kind ELSE 'user'::rowgate.principal_kind END;

CREATE FUNCTION rowgate_private.pending_role(given text) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN starts_with(given, 'group:'::text) THEN substr(given, 7) ELSE NULL::text END;

CREATE TABLE rowgate.principals (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    kind rowgate.principal_kind DEFAULT 'group'::rowgate.principal_kind NOT NULL,
    name text,
    subject text,
    email text,
    issuer_managed boolean DEFAULT false NOT NULL,
    created_by uuid DEFAULT rowgate.caller_id(),
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    link_hash bytea,
    pending boolean DEFAULT false NOT NULL,
    is_stored boolean DEFAULT true NOT NULL,
    CONSTRAINT link_has_hash CHECK (((link_hash IS NOT NULL) = ((kind)::text = 'link'::text))),
    CONSTRAINT link_id_is_version_8 CHECK (((link_hash IS NULL) OR ((get_byte(uuid_send(id), 6) >> 4) = 8))),
    CONSTRAINT principals_check CHECK (((subject IS NOT NULL) = (kind = 'user'::rowgate.principal_kind))),
    CONSTRAINT principals_check1 CHECK (((email IS NULL) OR (kind = 'user'::rowgate.principal_kind))),
    CONSTRAINT principals_check2 CHECK (((NOT issuer_managed) OR (kind = 'group'::rowgate.principal_kind))),
    CONSTRAINT principals_check3 CHECK (((kind = 'public'::rowgate.principal_kind) = (id = rowgate.public_id())))
);

CREATE VIEW rowgate_private.pending_principals AS
 SELECT grants.principal_id AS id,
    rowgate_private.pending_kind(grants.pending_name) AS kind,
    rowgate_private.pending_role(grants.pending_name) AS name,
        CASE
            WHEN (NOT starts_with(grants.pending_name, 'group:'::text)) THEN grants.pending_name
            ELSE NULL::text
        END AS subject,
    starts_with(grants.pending_name, 'group:'::text) AS issuer_managed
   FROM rowgate.grants
  WHERE ((grants.pending_name IS NOT NULL) AND (( SELECT true
           FROM rowgate.principals
          WHERE (principals.id = grants.principal_id)) IS NULL));

CREATE VIEW rowgate_private.pending_users AS
 SELECT principals.id,
    principals.subject
   FROM rowgate.principals
  WHERE principals.pending
UNION ALL
 SELECT pending_principals.id,
    pending_principals.subject
   FROM rowgate_private.pending_principals;

CREATE VIEW rowgate.shares WITH (security_invoker='true') AS
 SELECT g.item_id,
    g.principal_id,
    g.permission,
    g.expires_at,
    ( SELECT describe_principal.kind
           FROM rowgate_private.describe_principal(g.principal_id) describe_principal(kind, name, issuer_managed)) AS principal_kind,
    ( SELECT describe_principal.name
           FROM rowgate_private.describe_principal(g.principal_id) describe_principal(kind, name, issuer_managed)) AS principal_name,
    ( SELECT pending_users.subject
           FROM rowgate_private.pending_users
          WHERE ((pending_users.id = g.principal_id) AND
                CASE
                    WHEN (pending_users.id IS NOT NULL) THEN (rowgate.permission_on(g.item_id) = 'owner'::rowgate.permission)
                    ELSE NULL::boolean
                END)
         LIMIT 1) AS pending_subject
   FROM rowgate.grants g
  WHERE ((g.expires_at IS NULL) OR (g.expires_at > now()));

CREATE FUNCTION rowgate.shares_above(item uuid, only_owned boolean DEFAULT false) RETURNS SETOF rowgate.shares
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT s.item_id,
     s.principal_id,
     s.permission,
     s.expires_at,
     s.principal_kind,
     s.principal_name,
     s.pending_subject
    FROM rowgate_private.shareable_ancestors a,
     LATERAL ( SELECT s_1.item_id,
             s_1.principal_id,
             s_1.permission,
             s_1.expires_at,
             s_1.principal_kind,
             s_1.principal_name,
             s_1.pending_subject
            FROM rowgate.shares s_1
           WHERE ((s_1.item_id = a.id) AND ((NOT shares_above.only_owned) OR (rowgate.permission_on(a.id) = 'owner'::rowgate.permission)))) s
   WHERE ((a.item_id = shares_above.item) AND
         CASE
             WHEN a.is_item THEN ( SELECT true
                FROM rowgate_private.visible_items i
               WHERE (i.id = shares_above.item))
             ELSE (rowgate.permission_on(shares_above.item) >= 'read'::rowgate.permission)
         END)
   ORDER BY a.distance;
END;

CREATE FUNCTION rowgate_private.call_sharing_id(its_table integer, relation regclass, key text[]) RETURNS uuid
    LANGUAGE plpgsql STABLE
    AS $_$
declare
  id pg_catalog.uuid;
begin
  if its_table is null then
    raise exception '% is not protected as shared or follows', relation using errcode = 'RG400';
  end if;
  execute pg_catalog.format('select rowgate_tables.t%s_sharing_id($1)', its_table) into id using key;
  return id;
end
$_$;

CREATE FUNCTION rowgate_private.find_table(wanted regclass) RETURNS integer
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return (select id from rowgate.tables where relation = wanted and access <> 'lookup');
end
$$;

CREATE FUNCTION rowgate.sharing_id(relation regclass, VARIADIC key text[]) RETURNS uuid
    LANGUAGE sql STABLE
    RETURN rowgate_private.call_sharing_id(rowgate_private.find_table(relation), relation, key);

CREATE FUNCTION rowgate.sharings(ids uuid[]) RETURNS TABLE(id uuid, permission rowgate.permission, is_public boolean, shares_visible boolean)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT wanted.wanted,
     held.permission,
     held.is_public,
     (( SELECT true
            FROM rowgate_private.items_showing_shares
           WHERE (items_showing_shares.id = wanted.wanted)
          LIMIT 1) IS NOT NULL)
    FROM unnest(sharings.ids) wanted(wanted),
     LATERAL ( SELECT max(h.permission) AS permission,
             bool_or(h.is_public) AS is_public
            FROM rowgate.held_shares h
           WHERE ((h.item_id = wanted.wanted) AND (NOT h.is_item))) held
   WHERE (held.permission IS NOT NULL);
END;

CREATE FUNCTION rowgate.sign_in(subject text, name text, email text, email_verified boolean, roles text[]) RETURNS uuid
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE FUNCTION rowgate.unshare_items(ids uuid[], grantee uuid) RETURNS void
    LANGUAGE plpgsql
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  is_mine boolean := cardinality(ids) > 1 and grantee = any (rowgate.caller_principals());
  level uuid[];
begin
  for level in
    select array_agg(item) from (select item, case when is_mine then (select count(*) from rowgate.ancestors_of(item)) end as depth from unnest(ids) item) placed
    group by depth order by depth desc
  loop
    delete from rowgate.grants where item_id = any (level) and principal_id = grantee;
  end loop;
end
$$;

CREATE FUNCTION rowgate.user_item_stats() RETURNS TABLE(user_id uuid, subject text, item_count bigint, elapsed interval)
    LANGUAGE plpgsql
    AS $$
declare
  role_before text := current_setting('role');
  claims_before text := current_setting('jwt.claims.roles', true);
  started timestamptz;
begin
  select p.id, p.subject into user_id, subject from rowgate.principals p where p.kind = 'user' order by random() limit 1;
  if not found then
    return;
  end if;

  perform set_config('jwt.claims.roles', user_id::text, true), set_config('role', 'rowgate_app', true);
  started := clock_timestamp();
  select count(*) into item_count from rowgate.items;
  elapsed := clock_timestamp() - started;
  perform set_config('jwt.claims.roles', coalesce(claims_before, ''), true), set_config('role', role_before, true);
  return next;
end
$$;

CREATE FUNCTION rowgate_private.actor() RETURNS uuid
    LANGUAGE plpgsql STABLE
    AS $$
begin
  if not rowgate_private.in_request() then
    return null;
  end if;
  return rowgate.caller_id();
end
$$;

CREATE PROCEDURE rowgate_private.allow_item_access(IN relation regclass, IN grantee regrole)
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  execute format(
    'grant select (id, created_at, updated_at, created_by, version, value, kind, data, parent_id, shares_visible, updated_by),
       insert (value, kind, data, parent_id, shares_visible), update (value, kind, data, parent_id, shares_visible),
       delete on %s to %s', relation, grantee);
end
$$;

CREATE FUNCTION rowgate_private.announce_changes(written bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
begin
  if (case when pg_try_advisory_lock(rowgate.changes_lock()) then not pg_advisory_unlock(rowgate.changes_lock()) else true end) then
    -- A transaction that has notified cannot be prepared, and the application may commit in two phases.
    perform pg_notify('rowgate_changes', '') where rowgate_private.in_request() or current_setting('max_prepared_transactions') = '0';
  end if;
  if random() * 256 < written then
    perform rowgate_private.prune_changes();
  end if;
end
$$;

CREATE FUNCTION rowgate_private.are_restricted(relations regclass[]) RETURNS boolean
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  return exists (select from pg_policy
    where polrelid = any (relations::oid[]) and not polpermissive and polcmd in ('r', '*') and polname <> 'rowgate_select');
end
$$;

CREATE FUNCTION rowgate_private.as_id(candidate text) RETURNS uuid
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN ((candidate COLLATE "C") ~ '^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$'::text) THEN (candidate)::uuid ELSE NULL::uuid END;

CREATE FUNCTION rowgate_private.caller_is_user() RETURNS boolean
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if exists (select from rowgate.principals where id = rowgate.caller_id() and kind = 'user') then
    return true;
  end if;
  return exists (select from rowgate_private.pending_principals where id = rowgate.caller_id() and kind = 'user');
end
$$;

CREATE FUNCTION rowgate_private.can_be_name(given text) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((regexp_replace(given, '^group:'::text, ''::text) ~ '\S'::text) AND (octet_length(regexp_replace(given, '^group:'::text, ''::text)) <= 1024));

CREATE FUNCTION rowgate_private.carry_subtree(item uuid, above uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
declare
  was_above uuid[];
  subtree uuid[];
  deepest integer;
  left_behind uuid[];
  entered uuid[];
begin
  if item = any (above) then
    raise exception 'an item cannot be inside itself, directly or through other items' using errcode = 'RG409';
  end if;

  was_above := (select coalesce(ancestors, '{}') from rowgate_private.all_items where id = item);
  subtree := item || array(select item_id from rowgate.ancestry where ancestor_id = item);
  if cardinality(above) > cardinality(was_above) then
    deepest := (select max(coalesce(cardinality(ancestors), 0)) from rowgate_private.all_items where id = any (subtree));
    perform rowgate_private.require_depth(deepest - cardinality(was_above) + cardinality(above));
  end if;

  left_behind := rowgate_private.only_in(was_above, above);
  entered := rowgate_private.only_in(above, was_above);
  update rowgate_private.all_items set ancestors = nullif(above || ancestors[cardinality(was_above) + 1:], '{}') where id = any (subtree);
  insert into rowgate.ancestry (ancestor_id, item_created_at, item_id)
    select unnest(entered), created_at, id from rowgate_private.all_items where id = any (subtree);
  delete from rowgate.ancestry where item_id = any (subtree) and (ancestor_id = any (left_behind)) is true;

  insert into rowgate.history (item_id, seq, action) select item, last.seq + 1, 'moved' from rowgate_private.last_entry(item) last;
  perform rowgate_private.track_move(subtree, left_behind, entered, was_above || above);
end
$$;

CREATE SEQUENCE rowgate_private.untended_changes
    START WITH 0
    INCREMENT BY 1
    MINVALUE 0
    NO MAXVALUE
    CACHE 1;

CREATE FUNCTION rowgate_private.changes_overflow() RETURNS boolean
    LANGUAGE sql
    RETURN (COALESCE(pg_sequence_last_value('rowgate_private.untended_changes'::regclass), (0)::bigint) > 250000);

CREATE FUNCTION rowgate_private.check_content() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
declare
  out_of_range boolean;
  digits bigint;
begin
  if octet_length(new.value) > 65536 then
    raise exception 'value is longer than the limit of 65536 bytes' using errcode = 'RG413';
  elsif octet_length(new.kind) > 1024 then
    raise exception 'kind is longer than the limit of 1024 bytes' using errcode = 'RG413';
  end if;

  new.data := nullif(new.data, 'null');
  if new.data is null then
    return new;
  end if;

  if new.data @? 'strict $.**{100} ? (@.type() == "array" || @.type() == "object")' then
    raise exception 'data is nested deeper than the limit of 100' using errcode = 'RG413';
  end if;

  -- Numbers are judged before anything is printed: 1e131071 takes 131 kB.
  if new.data @? 'strict $.** ? (@.type() == "number" && (@.abs() >= 1e401 || @ != 0 && @.abs() < 1e-400))' then
    out_of_range := true;
  else
    select bool_or(number = 0 and scale(number) > 400), sum(length(number::text)) into out_of_range, digits
    from jsonb_path_query(new.data, 'strict $.** ? (@.type() == "number")') element, cast(element as numeric) number;
  end if;
  if out_of_range then
    raise exception 'data holds a number whose exponent is beyond the limit of 400' using errcode = 'RG413';
  end if;

  if digits > 1048576 or octet_length(new.data::text) > 1048576 then
    raise exception 'data is larger than the limit of 1048576 bytes' using errcode = 'RG413';
  end if;
  return new;
end
$_$;

CREATE FUNCTION rowgate_private.check_group() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if tg_op <> 'INSERT' and not rowgate.administers(old.id) then
    perform rowgate_private.refuse_after_wait();
  end if;
  if tg_op <> 'DELETE' then
    perform rowgate_private.require_name('name', new.name);
  end if;
  if tg_op = 'INSERT' then
    perform rowgate_private.lock_principals(array[new.created_by]);
    if (select count(*) from rowgate.principals where created_by = new.created_by) >= 2000 then
      raise exception 'one user may create at most 2000 groups: delete one first' using errcode = 'RG413';
    end if;
  end if;
  return coalesce(new, old);
end
$$;

CREATE FUNCTION rowgate_private.check_link() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE FUNCTION rowgate_private.check_nesting() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  max_depth constant int := 32;
  depth int := 0;
  level uuid[];
begin
  update rowgate.settings set only_row = true;

  level := array[new.group_id];
  while cardinality(level) > 0 and depth <= max_depth loop
    if new.member_id = any (level) then
      raise exception 'a group cannot be inside itself, directly or through other groups' using errcode = 'RG409';
    end if;
    depth := depth + 1;
    level := array(select distinct group_id from rowgate.memberships where member_kind = 'group' and member_id = any (level));
  end loop;

  level := array[new.member_id];
  while cardinality(level) > 0 and depth <= max_depth loop
    depth := depth + 1;
    level := array(select distinct member_id from rowgate.memberships where member_kind = 'group' and group_id = any (level));
  end loop;

  if depth > max_depth then
    raise exception 'groups may be nested at most % deep', max_depth using errcode = 'RG413';
  end if;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.check_references() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
declare
  reference record;
  answer boolean;
begin
  for reference in select * from rowgate_tables.references_to_check(tg_relid, tg_argv[0], pg_catalog.texteq(tg_when, 'AFTER')) loop
    execute reference.is_set into answer using new, old, pg_catalog.texteq(tg_op, 'INSERT');
    continue when not answer;
    execute reference.is_visible into answer using new;
    if not answer then
      perform rowgate_tables.refuse_reference(tg_relid, reference.name);
    end if;
  end loop;
  return new;
end
$$;

CREATE FUNCTION rowgate_private.claim_invitation(invitation uuid, claimant uuid) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE FUNCTION rowgate_private.claim_rows(its_table integer, ids uuid[], OUT locations tid[], OUT grants rowgate_private.grant_change[]) RETURNS record
    LANGUAGE plpgsql
    AS $$
declare
  owners uuid[];
  are_shared boolean[];
begin
  with claimed as (
    insert into rowgate.shared_rows as r (id, table_id, has_shares) select unnest(ids), its_table, false
    on conflict (id) do update set has_shares = r.has_shares returning ctid as location, named_owner, has_shares)
  select array_agg(location), array_agg(named_owner), array_agg(has_shares) into locations, owners, are_shared from claimed;

  grants := array(
    select row(place, id, held.principal_id, null, held.permission, held.expires_at, null, null, null, null)::rowgate_private.grant_change
    from unnest(ids, owners, are_shared) with ordinality claimed (id, owner, is_shared, place), lateral (
      select owner, 'owner'::rowgate.permission, null::timestamptz where not is_shared and owner <> rowgate.public_id()
      union all
      select principal_id, permission, expires_at from rowgate.grants where is_shared and item_id = id offset 0) held (principal_id, permission, expires_at));
end
$$;

CREATE FUNCTION rowgate_private.copy_item_time() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  select created_at, is_folder into new.item_created_at, new.on_folder from rowgate_private.all_items where id = new.item_id;
  if not found then
    select table_id into new.table_id from rowgate.shared_rows where id = new.item_id;
    new.on_folder := false;
  end if;
  perform rowgate_private.store_pending(new.principal_id);
  return new;
end
$$;

CREATE FUNCTION rowgate_private.copy_member_kind() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  perform rowgate_private.store_pending(new.member_id);
  -- A link can be no member, and is refused as a missing principal is.
  new.member_kind := (select kind from rowgate.principals where id = new.member_id and link_hash is null);
  return new;
end
$$;

CREATE FUNCTION rowgate_private.count_changes(written bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
begin
  if rowgate_private.in_request() then
    perform rowgate_private.announce_changes(written);
  elsif current_setting('transaction_isolation') = 'serializable' then
    perform setval('rowgate_private.untended_changes', nextval('rowgate_private.untended_changes') + written - 1);
  elsif random() * 256 < written then
    perform rowgate_private.prune_changes() from generate_series(0, written, 2048);
  end if;
end
$$;

CREATE FUNCTION rowgate_private.count_move(item uuid) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  perform rowgate_private.count_towards_limit(1 + (select count(*) from (select from rowgate.ancestry where ancestor_id = item limit 20000) inside));
end
$$;

CREATE FUNCTION rowgate_private.count_probe(restart boolean) RETURNS boolean
    LANGUAGE plpgsql STABLE COST 1
    AS $$
declare
  left_over integer := case when restart then 100 else pg_catalog.int4mi(pg_catalog.current_setting('rowgate.probes')::integer, 1) end;
begin
  return pg_catalog.set_config('rowgate.probes', case when pg_catalog.int4gt(left_over, 0) then left_over::pg_catalog.text else '' end, true) is not null;
end
$$;

CREATE FUNCTION rowgate_private.count_towards_limit(items bigint) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  total bigint := coalesce(nullif(current_setting('rowgate.moved_or_deleted', true), ''), '0')::bigint + items;
  kept text;
begin
  if total > 20000 then
    raise exception 'one request may move or delete at most 20000 items, counting all that is inside them: do it in parts'
      using errcode = 'RG413';
  end if;
  kept := set_config('rowgate.moved_or_deleted', total::text, true);
end
$$;

CREATE FUNCTION rowgate_private.count_version() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  -- As text, because 1.0 and 1.00 are equal as jsonb and read back differently.
  if (new.value, new.kind, new.data::text) is distinct from (old.value, old.kind, old.data::text) then
    new.version := old.version + 1;
    new.updated_at := greatest(now(), old.updated_at + interval '1 microsecond');
    new.updated_by := rowgate.caller_id();
  end if;
  return new;
end
$$;

CREATE FUNCTION rowgate_private.describe_row(shared_row uuid) RETURNS text
    LANGUAGE plpgsql STABLE STRICT
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
declare
  its rowgate.tables := (select t from rowgate.tables t join rowgate.shared_rows r on r.table_id = t.id where r.id = shared_row);
  key text;
begin
  if its.id is null then
    return null;
  end if;
  execute format($sql$
    select string_agg(value, ', ' order by place)
    from rowgate_rows.t%s_keys k, json_each_text(to_json(k)) with ordinality part (name, value, place) where id = $1 and name ~ '^k\d'
  $sql$, its.id) into key using shared_row;
  return format('%s (%s)', its.relation, key);
end
$_$;

CREATE FUNCTION rowgate_private.empty_grant_copies() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  its_table integer;
begin
  update rowgate.shared_rows set has_shares = true where not has_shares;
  for its_table in select id from rowgate.tables where access = 'shared' loop
    execute format('delete from rowgate_rows.t%s_grants', its_table);
  end loop;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.end_writing() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  perform pg_catalog.set_config('rowgate.writing', '', true);
  return null;
end
$$;

CREATE FUNCTION rowgate_private.ensure_invitation(address text) RETURNS uuid
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE FUNCTION rowgate_private.ensure_named(given text) RETURNS uuid
    LANGUAGE plpgsql STRICT
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  known uuid := rowgate_private.find_named(given);
begin
  if known is not null or not rowgate_private.can_be_name(given) then
    return known;
  end if;
  return case when starts_with(given, 'group:') then rowgate_private.ensure_role(substr(given, 7)) else rowgate_private.ensure_user(given) end;
end
$$;

CREATE FUNCTION rowgate_private.ensure_role(role text) RETURNS uuid
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE FUNCTION rowgate_private.ensure_user(given text) RETURNS uuid
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE UNLOGGED TABLE rowgate_private.changes (
    xid xid8 DEFAULT pg_current_xact_id() NOT NULL,
    kind rowgate_private.change_kind NOT NULL,
    subject uuid,
    principals uuid[] NOT NULL,
    others uuid[],
    lapses_at timestamp with time zone,
    folders uuid[],
    table_id integer,
    act text,
    origin jsonb,
    destination jsonb,
    is_quiet boolean
);

CREATE FUNCTION rowgate_private.explain_row_changes(notes rowgate_private.changes[], most integer) RETURNS TABLE(xid xid8, kind text, subject uuid, principals uuid[], others uuid[], lapses_at timestamp with time zone, table_id integer)
    LANGUAGE plpgsql STABLE
    SET enable_nestloop TO 'off'
    AS $$
#variable_conflict use_column
begin
  if cardinality(notes) = 0 then
    return;
  elsif cardinality(notes) > most then
    return query select (select max(xid) from unnest(notes)), 'many', null::uuid, array[rowgate.public_id()], null::uuid[], null::timestamptz, null::integer;
    return;
  end if;

  return query
  with recursive note as (select n.ordinality as number, n.* from unnest(notes) with ordinality n),
  parent as (select * from rowgate_private.parents_of_notes(notes)),
  -- A deleted row's parent is known only from its note.
  above (note, is_gain, id) as (
    select parent.* from parent join note on number = parent.note where act is not null
    union
    select above.note, above.is_gain, parent.id from above join note gone on gone.subject = above.id and gone.act = 'deleted' join parent on parent.note = gone.number
  ),
  path as (
    select distinct note, is_gain, step as id
    from above join (select id, unnest(rowgate_private.path_to(id) || id) as step from (select distinct id from above) each_one) steps using (id)
  ),
  -- A move changes nothing for what is above the row both before and after.
  passed as (select note, id, bool_and(is_gain) as is_gain from path group by note, id having count(*) = 1),
  holder as (
    select id, principal_id, expires_at from (select distinct id from path) each_one,
      lateral (select principal_id, expires_at from rowgate.grants where item_id = id and (expires_at is null or expires_at > now()) offset 0) held
    union all
    select subject, unnest(principals), lapses_at from note where act = 'deleted'
  ),
  gain_or_loss as (
    select note, is_gain, array_agg(principal_id) as principals, min(expires_at) as lapses_at from (
      select note, is_gain, principal_id, expires_at from passed join holder using (id)
      union all
      select number, act in ('created', 'shared'), unnest(principals), lapses_at from note) each_one
    group by note, is_gain
  ),
  spreading as (
    select number, subject, table_id, count(*) over () > 1000 as is_among_many from note
    where act in ('moved', 'shared', 'unshared') and table_id = any (array(select parent_id from rowgate.tables where access = 'shared'))
  ),
  inside as (
    select number, found.id, found.table_id, count(*) over (partition by number) > 100 as is_among_many
    from spreading, rowgate_private.rows_inside(spreading.table_id, subject, 101) found where not is_among_many
  ),
  unsure as (
    select unnest(array[path.note, other.number]) as note
    from path join note own on own.number = path.note join note other on other.subject = path.id and other.act in ('moved', 'shared', 'unshared')
    where (own.act <> 'created' or other.act <> 'shared') and (own.is_quiet is not true or own.number in (select number from inside))
    union
    select note from parent group by note, is_gain having count(*) > 1
    union
    select number from spreading where is_among_many
    union
    select number from inside where is_among_many
  ),
  event as (
    select xid, case when is_gain then 'shared' else 'unshared' end as kind, reached.id, reached.table_id, g.principals, g.lapses_at, act
    from gain_or_loss g join note on number = g.note join (
      select number, subject as id, table_id from note where is_quiet is not true
      union all
      select number, id, table_id from inside where not is_among_many) reached using (number)
    union all
    select distinct xid, 'edited', coalesce(subject, parent.id), case when subject is null then rowgate_private.stored_table_of(parent.id) else table_id end,
      null::uuid[], null::timestamptz, null
    from note left join parent on parent.note = number where act is null
  ),
  -- Who holds each row now. If several transactions gave shares of it, that does not say who held it before each.
  reaching as (
    select id, gains, held.* from (
      select id, count(distinct xid::text) filter (where kind = 'shared') as gains from event
      where kind <> 'unshared' and act is distinct from 'created' group by id) each_one,
      rowgate_private.holders_of(id) held
  )
  select xid, kind, id, coalesce(event.principals, reaching.principals),
    case when act = 'created' then event.principals when kind = 'shared' and gains = 1 then reaching.principals end,
    least(event.lapses_at, case when kind <> 'unshared' then reaching.lapses_at end), table_id
  from event left join reaching using (id) where coalesce(event.principals, reaching.principals) is not null
  union all
  select xid, 'many', null, g.principals, null, null, null from unsure join gain_or_loss g using (note) join note n on n.number = g.note;
end
$$;

CREATE FUNCTION rowgate_private.few_rows_of(relation regclass) RETURNS integer
    LANGUAGE sql STABLE
    RETURN (SELECT (LEAST(GREATEST((pg_class.reltuples / (20)::double precision), (100)::double precision), (200000)::double precision))::integer AS "least" FROM pg_class WHERE (pg_class.oid = (few_rows_of.relation)::oid));

CREATE FUNCTION rowgate_private.find_named(given text) RETURNS uuid
    LANGUAGE plpgsql STABLE STRICT
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  role text := case when starts_with(given, 'group:') then substr(given, 7) end;
begin
  if role is null then
    return (select id from rowgate.principals where subject = coalesce(rowgate_private.as_id(given)::text, given) collate "default");
  end if;
  return coalesce(
    (select id from rowgate.principals where id = rowgate_private.as_id(role) and kind = 'group'),
    (select id from rowgate.principals where issuer_managed and name = coalesce(rowgate_private.as_id(role)::text, role) collate "default" limit 1));
end
$$;

CREATE FUNCTION rowgate_private.finish_move() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
begin
  if new.is_folder and current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    -- Its snapshot would miss what others have created inside since.
    raise exception 'a folder can be moved only in a READ COMMITTED transaction' using errcode = 'RG400';
  end if;
  perform rowgate_private.lock_for_change(array[new.id], array_remove(array[new.parent_id], null));
  if new.parent_id is null then
    perform rowgate_private.carry_subtree(new.id, '{}');
    perform rowgate_private.give_to_mover(new.id);
  else
    perform rowgate_private.carry_subtree(new.id, rowgate_private.open_folder(new.parent_id));
  end if;
  return null;
end
$$;

CREATE TABLE rowgate.recency (
    item_id uuid NOT NULL,
    parent_id uuid,
    updated_at timestamp with time zone NOT NULL
);

CREATE VIEW rowgate_private.all_items AS
 SELECT items.id,
    items.created_at,
    items.updated_at,
    items.created_by,
    items.version,
    items.value,
    items.kind,
    items.data,
    items.parent_id,
    items.shares_visible,
    items.ancestors,
    items.is_folder,
    items.updated_by
   FROM rowgate.items;

CREATE FUNCTION rowgate_private.first_by_time(walk rowgate_private.item_walk, source text, of_id uuid, of_kind text) RETURNS TABLE(at timestamp with time zone, id uuid)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 WITH between_bounds AS NOT MATERIALIZED (
          SELECT entries.at,
             entries.id
            FROM ( SELECT 'items'::text AS relation,
                     all_items.created_at,
                     all_items.id,
                     all_items.parent_id,
                     all_items.created_by,
                     all_items.kind
                    FROM rowgate_private.all_items
                 UNION ALL
                  SELECT 'recency'::text AS relation,
                     recency.updated_at,
                     recency.item_id,
                     recency.parent_id,
                     NULL::uuid AS created_by,
                     NULL::text AS kind
                    FROM rowgate.recency) entries(relation, at, id, parent_id, created_by, kind)
           WHERE ((entries.relation =
                 CASE
                     WHEN (first_by_time.source = ANY (ARRAY['recency'::text, 'recency in parent'::text])) THEN 'recency'::text
                     ELSE 'items'::text
                 END) AND
                 CASE first_by_time.source
                     WHEN 'recency'::text THEN true
                     WHEN 'kind'::text THEN (entries.kind = first_by_time.of_kind)
                     WHEN 'creator'::text THEN (entries.created_by = first_by_time.of_id)
                     ELSE (entries.parent_id = first_by_time.of_id)
                 END AND (ROW(entries.at, entries.id) > ROW((first_by_time.walk).after_at, (first_by_time.walk).after_id)) AND (ROW(entries.at, entries.id) < ROW((first_by_time.walk).before_at, (first_by_time.walk).before_id)))
         )
 ( SELECT between_bounds.at,
     between_bounds.id
    FROM between_bounds
   WHERE (first_by_time.walk).descending
   ORDER BY between_bounds.at DESC, between_bounds.id DESC
  LIMIT (first_by_time.walk).size)
 UNION ALL
 ( SELECT between_bounds.at,
     between_bounds.id
    FROM between_bounds
   WHERE (NOT (first_by_time.walk).descending)
   ORDER BY between_bounds.at, between_bounds.id
  LIMIT (first_by_time.walk).size);
END;

CREATE FUNCTION rowgate_private.first_by_value(walk rowgate_private.item_walk, in_parent boolean) RETURNS TABLE(key text, id uuid)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 WITH between_bounds AS NOT MATERIALIZED (
          SELECT i.key,
             i.id
            FROM ( SELECT (rowgate.sort_key(all_items.value) COLLATE rowgate.by_name) AS key,
                     all_items.id,
                     all_items.parent_id
                    FROM rowgate_private.all_items) i
           WHERE (((NOT first_by_value.in_parent) OR (i.parent_id = (first_by_value.walk).parent)) AND (ROW(i.key, i.id) > ROW((first_by_value.walk).after_key, (first_by_value.walk).after_id)) AND (ROW(i.key, i.id) < ROW((first_by_value.walk).before_key, (first_by_value.walk).before_id)))
         )
 ( SELECT between_bounds.key,
     between_bounds.id
    FROM between_bounds
   WHERE (first_by_value.walk).descending
   ORDER BY between_bounds.key DESC, between_bounds.id DESC
  LIMIT (first_by_value.walk).size)
 UNION ALL
 ( SELECT between_bounds.key,
     between_bounds.id
    FROM between_bounds
   WHERE (NOT (first_by_value.walk).descending)
   ORDER BY between_bounds.key, between_bounds.id
  LIMIT (first_by_value.walk).size);
END;

CREATE FUNCTION rowgate_private.first_grants(principal uuid, newest boolean, after_at timestamp with time zone, after_id uuid, before_at timestamp with time zone, before_id uuid, at_least rowgate.permission, size integer) RETURNS TABLE(at timestamp with time zone, id uuid)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 WITH between_bounds AS NOT MATERIALIZED (
          SELECT g.item_created_at,
             g.item_id
            FROM rowgate.grants g
           WHERE ((g.principal_id = first_grants.principal) AND (ROW(g.item_created_at, g.item_id) > ROW(first_grants.after_at, first_grants.after_id)) AND (ROW(g.item_created_at, g.item_id) < ROW(first_grants.before_at, first_grants.before_id)) AND (g.permission >= first_grants.at_least) AND ((g.expires_at IS NULL) OR (g.expires_at > now())))
         )
 ( SELECT between_bounds.item_created_at,
     between_bounds.item_id
    FROM between_bounds
   WHERE first_grants.newest
   ORDER BY between_bounds.item_created_at DESC, between_bounds.item_id DESC
  LIMIT first_grants.size)
 UNION ALL
 ( SELECT between_bounds.item_created_at,
     between_bounds.item_id
    FROM between_bounds
   WHERE (NOT first_grants.newest)
   ORDER BY between_bounds.item_created_at, between_bounds.item_id
  LIMIT first_grants.size);
END;

CREATE FUNCTION rowgate_private.first_inside(folder uuid, newest boolean, after_at timestamp with time zone, after_id uuid, before_at timestamp with time zone, before_id uuid, size integer) RETURNS TABLE(at timestamp with time zone, id uuid)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 WITH between_bounds AS NOT MATERIALIZED (
          SELECT a.item_created_at,
             a.item_id
            FROM rowgate.ancestry a
           WHERE ((a.ancestor_id = first_inside.folder) AND (ROW(a.item_created_at, a.item_id) > ROW(first_inside.after_at, first_inside.after_id)) AND (ROW(a.item_created_at, a.item_id) < ROW(first_inside.before_at, first_inside.before_id)))
         )
 ( SELECT between_bounds.item_created_at,
     between_bounds.item_id
    FROM between_bounds
   WHERE first_inside.newest
   ORDER BY between_bounds.item_created_at DESC, between_bounds.item_id DESC
  LIMIT first_inside.size)
 UNION ALL
 ( SELECT between_bounds.item_created_at,
     between_bounds.item_id
    FROM between_bounds
   WHERE (NOT first_inside.newest)
   ORDER BY between_bounds.item_created_at, between_bounds.item_id
  LIMIT first_inside.size);
END;

CREATE FUNCTION rowgate_private.folder_chunks() RETURNS rowgate_private.id_chunk[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
declare
  focus text := nullif(current_setting('rowgate.focus', true), '');
  near uuid := nullif(current_setting('rowgate.near', true), '');
  principals uuid[];
  folders uuid[];
begin
  if focus is null then
    principals := rowgate.caller_principals();
    folders := array(
      select item_id from rowgate.grants
      where on_folder and table_id is null and principal_id = any (principals) and (expires_at is null or expires_at > now()));
    if near is not null and cardinality(folders) > 64 then
      folders := array(select coalesce(from_id, item_id) from rowgate_private.caller_grants where item_id = near limit 1) || folders;
    end if;
  else
    folders := array(select held.* from unnest(string_to_array(focus, ',')::uuid[]) item, lateral (
      select coalesce(from_id, item_id) from rowgate_private.caller_grants where item_id = item limit 1) held);
  end if;
  return rowgate_private.in_chunks(folders);
end
$$;

CREATE FUNCTION rowgate_private.follow_item() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
begin
  case tg_op
    when 'DELETE' then delete from rowgate.ancestry where item_id = old.id;
    when 'UPDATE' then update rowgate.ancestry set item_id = new.id, item_created_at = new.created_at where item_id = old.id;
    else delete from rowgate.ancestry;
  end case;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.follow_row_grant() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $_$
begin
  if tg_op <> 'INSERT' and exists (select from rowgate.shared_rows where id = old.item_id) then
    execute format('select rowgate_rows.t%s_copy_grant($1, $2)', old.table_id) using old.item_id, old.principal_id;
    if old.permission = 'owner' and old.expires_at is null and rowgate.caller_id() is not null
      and not exists (select from rowgate.principals where id = old.principal_id and kind = 'invitation')
    then
      perform rowgate_private.require_owners(array[old.item_id]);
    end if;
  end if;
  if new.table_id is not null and (new.item_id, new.principal_id) is distinct from (old.item_id, old.principal_id) then
    execute format('select rowgate_rows.t%s_copy_grant($1, $2)', new.table_id) using new.item_id, new.principal_id;
  end if;
  return null;
end
$_$;

CREATE FUNCTION rowgate_private.foreign_keys(relation regclass) RETURNS TABLE(name text, target regclass, on_update "char", on_delete "char", is_generated boolean, fields text, matches text, matches_itself text)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT (c.conname)::text AS conname,
     (c.confrelid)::regclass AS confrelid,
     c.confupdtype,
     c.confdeltype,
     bool_or((own.attgenerated <> ''::"char")) AS bool_or,
     string_agg(format('($1).%I'::text, own.attname), ', '::text) AS string_agg,
     string_agg(format('target.%I operator(%s.%s) ($1).%I%s'::text, theirs.attname, (o.oprnamespace)::regnamespace, o.oprname, own.attname, (' collate '::text || (NULLIF(NULLIF(theirs.attcollation, (0)::oid), own.attcollation))::regcollation)), ' and '::text) AS string_agg,
         CASE
             WHEN (c.confrelid = c.conrelid) THEN string_agg(format('($1).%I operator(%s.%s) ($1).%I'::text, theirs.attname, (o.oprnamespace)::regnamespace, o.oprname, own.attname), ' and '::text)
             ELSE NULL::text
         END AS "case"
    FROM pg_constraint c,
     LATERAL UNNEST(c.conkey, c.confkey, c.conpfeqop) pair(own_number, their_number, operator),
     pg_attribute own,
     pg_attribute theirs,
     pg_operator o
   WHERE ((c.conrelid = ANY ((ARRAY( SELECT (pg_partition_ancestors(foreign_keys.relation))::oid AS pg_partition_ancestors) || (foreign_keys.relation)::oid))) AND (c.contype = 'f'::"char") AND (c.conparentid = (0)::oid) AND (own.attrelid = c.conrelid) AND (own.attnum = pair.own_number) AND (theirs.attrelid = c.confrelid) AND (theirs.attnum = pair.their_number) AND (o.oid = pair.operator))
   GROUP BY c.conname, c.conrelid, c.confrelid, c.confupdtype, c.confdeltype;
END;

CREATE FUNCTION rowgate_private.forget_answers(most integer) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
begin
  delete from rowgate.answers where ctid = any (array(
    select ctid from rowgate.answers where at < now() - interval '25 hours' order by at limit most for update skip locked));
end
$$;

CREATE FUNCTION rowgate_private.forget_rows(its_table integer, ids uuid[], origins jsonb[], quiet boolean) RETURNS rowgate_private.grant_change[]
    LANGUAGE plpgsql
    AS $$
declare
  claimed record := rowgate_private.claim_rows(its_table, ids);
  locations tid[];
  last_seq bigint := rowgate_private.next_row_seq();
begin
  with held as (
    insert into rowgate.grants (item_id, principal_id, table_id, principal_is_stored) select item_id, principal_id, its_table, null from unnest(claimed.grants)
    on conflict (item_id, principal_id) do update set principal_is_stored = null returning ctid as location)
  select array_agg(location) into locations from held;

  with unshared as (delete from rowgate.grants where ctid = any (locations)),
  forgotten as (delete from rowgate.shared_rows where ctid = any (claimed.locations)),
  recorded as (
    insert into rowgate.history (item_id, seq, action, actor_id, table_id) select unnest(ids), last_seq, 'deleted', (select rowgate_private.actor()), its_table)
  insert into rowgate_private.changes (kind, act, subject, principals, lapses_at, origin, table_id, is_quiet)
    select 'touched', 'deleted', ids[place], array_remove(array_agg(principal_id), null), min(expires_at), origins[place], its_table, quiet
    from (
      select place, principal_id, expires_at from unnest(claimed.grants) where expires_at is null or expires_at > now()
      union all
      select generate_subscripts(ids, 1), null, null) lost
    where (select rowgate_private.has_room_for_changes()) group by place;
  perform rowgate_private.count_changes(cardinality(ids));
  perform rowgate_private.forget_unused_invitations(array(select distinct principal_id from unnest(claimed.grants)));
  return claimed.grants;
end
$$;

CREATE FUNCTION rowgate_private.forget_unused_invitations(candidates uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  -- A locked one is being used or claimed. The delete is a statement of its own
  -- so that it sees whatever was committed before the lock.
  candidates := array(
    select id from rowgate.principals where id = any (candidates) and (kind = 'invitation' or link_hash is not null)
    for update skip locked);
  if cardinality(candidates) > 0 then
    delete from rowgate.principals p where id = any (candidates)
      and not exists (select from rowgate.grants where principal_id = p.id)
      and not exists (select from rowgate.memberships where member_id = p.id);
  end if;
end
$$;

CREATE FUNCTION rowgate_private.give_items_to_creators() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  was_loading text := current_setting('rowgate.loading', true);
  ownerless boolean;
  at_top boolean;
  nested boolean;
  items uuid[];
  noted text;
begin
  select bool_or(parent_id is null and created_by is null), bool_or(parent_id is null), bool_or(parent_id is not null), array_agg(id)
    into ownerless, at_top, nested, items from created;
  if ownerless then
    raise exception 'an item needs an owner: set jwt.claims.roles or give created_by' using errcode = 'RG409';
  end if;

  if nested then
    -- A move finds what is inside a folder by ancestry, so one that has ended meanwhile missed these.
    if exists (select from created where parent_id is not null
      and ancestors <> (select folder.ancestors || folder.id from rowgate_private.all_items folder where folder.id = created.parent_id))
    then
      raise exception 'one statement cannot both move an item and create inside it: use two' using errcode = 'RG409';
    end if;
    insert into rowgate.ancestry (ancestor_id, item_created_at, item_id) select unnest(ancestors), created_at, id from created;
  end if;

  if at_top then
    -- This grant is part of the creation, not a share, so the triggers on grants sit it out.
    perform set_config('rowgate.loading', 'copying', true);
    insert into rowgate.grants (item_id, principal_id, item_created_at, permission, on_folder)
      select id, created_by, created_at, 'owner',
        nested and (select i.is_folder from rowgate_private.all_items i where i.id = created.id)
      from created where parent_id is null;
    perform set_config('rowgate.loading', coalesce(was_loading, ''), true);
  end if;

  insert into rowgate.history (item_id, seq, action)
    select id, last.seq + 1, 'created' from created, rowgate_private.last_entry(id) last;
  perform rowgate_private.track_arrivals(items);
  if pg_trigger_depth() = 1 then
    noted := set_config('rowgate.last_created', coalesce(items, '{}')::text, true);
  end if;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.give_to_mover(item uuid) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  if not exists (select from rowgate_private.lasting_owners where item_id = item) then
    if not rowgate_private.caller_is_user() then
      raise exception 'an item at the top needs an owner of its own: add one first' using errcode = 'RG409';
    end if;
    insert into rowgate.grants (item_id, principal_id, permission) values (item, rowgate.caller_id(), 'owner')
      on conflict (item_id, principal_id) do update set permission = 'owner', expires_at = null;
  end if;
end
$$;

CREATE FUNCTION rowgate_private.granted_along(path uuid[]) RETURNS rowgate.permission
    LANGUAGE plpgsql STABLE STRICT
    AS $$
begin
  return (select max(permission) from rowgate_private.caller_grants where item_id = any (path) and from_id is null);
end
$$;

CREATE FUNCTION rowgate_private.granted_on(item uuid) RETURNS rowgate.permission
    LANGUAGE plpgsql STRICT
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  return (select max(permission) from rowgate_private.all_caller_grants where item_id = item);
end
$$;

CREATE FUNCTION rowgate_private.has_own_privilege(relation regclass, privilege text) RETURNS boolean
    LANGUAGE plpgsql STABLE PARALLEL SAFE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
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

CREATE FUNCTION rowgate_private.has_room_for_changes() RETURNS boolean
    LANGUAGE plpgsql
    AS $$
begin
  if pg_catalog.textne(pg_catalog.current_setting('transaction_isolation'), 'serializable') then
    return true;
  end if;
  return not (rowgate_private.changes_overflow() and pg_catalog.pg_try_advisory_xact_lock_shared(pg_catalog.int84pl(rowgate.changes_lock(), 2)));
end
$$;

CREATE FUNCTION rowgate_private.holders_of(shared_row uuid, OUT principals uuid[], OUT lapses_at timestamp with time zone) RETURNS record
    LANGUAGE plpgsql STABLE
    SET enable_nestloop TO 'on'
    AS $$
declare
  path uuid[] := rowgate_private.path_to(shared_row);
begin
  select array_agg(principal_id), min(expires_at) into principals, lapses_at
  from rowgate.grants where item_id = any (path) and (expires_at is null or expires_at > now());
end
$$;

CREATE FUNCTION rowgate_private.in_chunks(ids uuid[]) RETURNS rowgate_private.id_chunk[]
    LANGUAGE plpgsql IMMUTABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if cardinality(ids) = 0 then
    return '{}';
  elsif cardinality(ids) <= 16 then
    return array[ids::rowgate_private.id_chunk];
  end if;
  -- The copy is flat. Each slice of a variable would first copy the whole of it.
  return (
    with flat as materialized (select ids[:] as list)
    select array(select list[first : first + 15]::rowgate_private.id_chunk from generate_series(1, cardinality(list), 16) first) from flat);
end
$$;

CREATE FUNCTION rowgate_private.in_request() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN ('rowgate_app'::text = ANY (ARRAY[current_setting('role'::text), (SESSION_USER)::text]));

CREATE FUNCTION rowgate_private.is_cascade(relation regclass, parent_key text, written anyelement, was anyelement, deleting boolean) RETURNS boolean
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
declare
  reference record;
  answer boolean;
  emptied boolean;
  cascades boolean := false;
begin
  for reference in select * from rowgate_private.foreign_keys(relation) loop
    continue when case when deleting then reference.on_delete <> 'c' else reference.on_update in ('a', 'r') and reference.on_delete not in ('n', 'd') end;
    execute format('select num_nulls(%s) = 0 and ($3 or record_image_ne(row(%1$s), row(%s))), num_nulls(%2$s) > 0',
      reference.fields, replace(reference.fields, '($1).', '($2).')) into answer, emptied using was, written, deleting;
    continue when not answer;
    if has_table_privilege(reference.target, 'SELECT') then
      execute format('select exists (select from %s target where %s and not rowgate_private.is_own_write(target.xmin))', reference.target, reference.matches)
        into answer using was;
      continue when answer;
    end if;
    cascades := cascades or reference.name <> parent_key or not deleting and (emptied or 'd' in (reference.on_update, reference.on_delete));
  end loop;
  return cascades;
end
$_$;

CREATE FUNCTION rowgate_private.is_copying() RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
begin
  return pg_catalog.texteq(pg_catalog.current_setting('rowgate.loading', true), 'copying') is true
    and not pg_catalog.row_security_active('rowgate.settings'::pg_catalog.regclass);
end
$$;

CREATE FUNCTION rowgate_private.is_loading() RETURNS boolean
    LANGUAGE plpgsql STABLE
    AS $$
begin
  return pg_catalog.texteq(pg_catalog.current_setting('rowgate.loading', true), 'on') is true
    and not pg_catalog.row_security_active('rowgate.settings'::pg_catalog.regclass);
end
$$;

CREATE FUNCTION rowgate_private.is_own_write(written_by xid) RETURNS boolean
    LANGUAGE plpgsql STABLE STRICT
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  mine bigint := pg_current_xact_id_if_assigned()::text;
  later bigint := (written_by::text::bigint - mine) & 4294967295;
begin
  if (later < 2147483648) is not true then
    return false;
  elsif later = 0 then
    return true;
  end if;
  begin
    return pg_xact_status((mine + later)::text::xid8) = 'in progress';
  exception when invalid_parameter_value then
    return false; -- So old that its number has come round again.
  end;
end
$$;

CREATE FUNCTION rowgate_private.is_writing() RETURNS boolean
    LANGUAGE sql STABLE
    RETURN (COALESCE(current_setting('rowgate.writing'::text, true), ''::text) = 'on'::text);

CREATE FUNCTION rowgate_private.item_arrays(item uuid) RETURNS TABLE(readers uuid[], expiries timestamp with time zone[])
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT COALESCE(array_agg(grants.principal_id ORDER BY grants.expires_at DESC, grants.permission DESC, grants.principal_id), '{}'::uuid[]) AS "coalesce",
     array_agg(grants.expires_at ORDER BY grants.expires_at) FILTER (WHERE (grants.expires_at IS NOT NULL)) AS array_agg
    FROM rowgate.grants
   WHERE (grants.item_id = item_arrays.item);
END;

CREATE FUNCTION rowgate_private.items_held(principals uuid[], at_least rowgate.permission, with_inherited boolean, after_at timestamp with time zone, before_at timestamp with time zone) RETURNS TABLE(id uuid, at timestamp with time zone)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 WITH held AS NOT MATERIALIZED (
          SELECT grants.item_id,
             grants.item_created_at,
             grants.on_folder,
             grants.table_id
            FROM rowgate.grants
           WHERE ((grants.principal_id = ANY (items_held.principals)) AND (grants.permission >= items_held.at_least) AND ((grants.expires_at IS NULL) OR (grants.expires_at > now())))
         )
  SELECT held.item_id,
     held.item_created_at
    FROM held
   WHERE ((held.item_created_at > items_held.after_at) AND (held.item_created_at < items_held.before_at))
 UNION ALL
  SELECT inside.item_id,
     inside.item_created_at
    FROM held,
     LATERAL ( SELECT ancestry.item_id,
             ancestry.item_created_at
            FROM rowgate.ancestry
           WHERE ((ancestry.ancestor_id = held.item_id) AND (ancestry.item_created_at > items_held.after_at) AND (ancestry.item_created_at < items_held.before_at))
          OFFSET 0) inside
   WHERE (items_held.with_inherited AND held.on_folder AND (held.table_id IS NULL));
END;

CREATE FUNCTION rowgate_private.keep_recency() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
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

CREATE TABLE rowgate.history (
    item_id uuid NOT NULL,
    seq bigint NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL,
    action rowgate.audit_action NOT NULL,
    actor_id uuid DEFAULT rowgate.caller_id(),
    grantee_id uuid,
    grantee_kind rowgate.principal_kind,
    grantee_label text,
    permission rowgate.permission,
    expires_at timestamp with time zone,
    table_id integer
);

CREATE FUNCTION rowgate_private.last_entry(item uuid) RETURNS TABLE(seq bigint)
    LANGUAGE sql STABLE
    BEGIN ATOMIC
 SELECT COALESCE(max(h.seq), (0)::bigint) AS "coalesce"
    FROM rowgate.history h
   WHERE (h.item_id = last_entry.item);
END;

CREATE FUNCTION rowgate_private.listed_and_owned() RETURNS uuid[]
    LANGUAGE plpgsql STABLE
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  listed pg_catalog.uuid[] := nullif(pg_catalog.current_setting('rowgate.listing', true), '');
begin
  if listed is null then
    return '{}';
  end if;
  return array(select item from pg_catalog.unnest(listed) item
    where (select true from rowgate.held_shares where item_id operator(pg_catalog.=) item and is_owner limit 1));
end
$$;

CREATE FUNCTION rowgate_private.lock_for_change(changed uuid[], entered uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  involved uuid[] := changed || entered;
  locked integer;
  wanted record;
  held_shared bigint[] := '{}';
  held_alone bigint[] := '{}';
  rows_locked boolean := false;
  settled boolean;
begin
  perform from rowgate_private.all_items
  where id = any (involved) and parent_id is null and not is_folder order by id for no key update;
  get diagnostics locked = row_count;
  if locked = cardinality(changed) and cardinality(entered) = 0 then
    return;
  end if;
  if locked < cardinality(involved) and rowgate_private.lock_row_paths(changed, entered) = cardinality(involved) then
    return;
  end if;

  -- While we wait, an item may move to another tree or become a folder.
  loop
    settled := rows_locked;
    for wanted in
      select rowgate_private.tree_lock(coalesce(ancestors[1], id)) as tree, bool_or(is_folder and id = any (changed)) as alone
      from rowgate_private.all_items
      where id = any (involved) and (parent_id is not null or ancestors is not null or is_folder or id = any (entered))
      group by 1 order by 1
    loop
      continue when wanted.tree = any (held_alone) or not wanted.alone and wanted.tree = any (held_shared);
      settled := false;
      if wanted.alone then
        perform pg_advisory_xact_lock(wanted.tree);
        held_alone := held_alone || wanted.tree;
      else
        perform pg_advisory_xact_lock_shared(wanted.tree);
        held_shared := held_shared || wanted.tree;
      end if;
    end loop;
    exit when settled;

    -- Something is about to make a folder of an entered item that is none yet.
    perform from rowgate_private.all_items
    where id = any (involved) and (not is_folder or id = any (changed)) order by id for no key update;
    rows_locked := true;
  end loop;
  perform rowgate_private.refuse_old_snapshot(involved);
end
$$;

CREATE FUNCTION rowgate_private.lock_row_paths(changed uuid[], entered uuid[]) RETURNS integer
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
declare
  found_rows integer;
  paths uuid[];
  locked uuid[] := '{}';
begin
  -- While we wait, a row may move.
  loop
    select count(*) filter (where step = r.id), array_agg(step) into found_rows, paths
    from rowgate.shared_rows r, unnest(rowgate_private.row_ancestors(table_id, id) || id) step where id = any (changed || entered);
    exit when paths is null or paths = locked;
    perform rowgate_private.lock_rows(changed, paths);
    exit when cardinality(paths) = found_rows;
    locked := paths;
  end loop;
  return found_rows;
end
$$;

CREATE FUNCTION rowgate_private.lock_rows(changed uuid[], relied_on uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
declare
  wanted record;
begin
  if cardinality(changed) = 0 then
    perform from rowgate.shared_rows where id = any (relied_on) order by id for key share;
    return;
  end if;
  for wanted in
    select id, bool_or(is_changed) as is_changed from (select unnest(changed), true union all select unnest(relied_on), false) named (id, is_changed)
    group by id order by id
  loop
    if wanted.is_changed then
      perform from rowgate.shared_rows where id = wanted.id for update;
    else
      perform from rowgate.shared_rows where id = wanted.id for key share;
    end if;
  end loop;
end
$$;

CREATE FUNCTION rowgate_private.make_creator_admin() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  insert into rowgate.memberships (group_id, member_id, admin) values (new.id, new.created_by, true);
  return null;
end
$$;

CREATE FUNCTION rowgate_private.mark_grants_on_folders(folders uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  was_loading text := current_setting('rowgate.loading', true);
begin
  if exists (select from rowgate.grants where item_id = any (folders) and not on_folder) then
    perform set_config('rowgate.loading', 'copying', true);
    update rowgate.grants set on_folder = true where item_id = any (folders) and not on_folder;
    perform set_config('rowgate.loading', coalesce(was_loading, ''), true);
  end if;
end
$$;

CREATE FUNCTION rowgate_private.may_be_link(principal uuid) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ((get_byte(uuid_send(principal), 6) >> 4) = 8);

CREATE FUNCTION rowgate_private.may_delete(item uuid, parent uuid) RETURNS boolean
    LANGUAGE sql
    RETURN (((rowgate_private.granted_on(parent) >= 'write'::rowgate.permission) OR (rowgate_private.granted_on(item) = 'owner'::rowgate.permission)) IS TRUE);

CREATE FUNCTION rowgate_private.mend_trees() RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  stale uuid[];
begin
  lock rowgate_private.all_items, rowgate.grants, rowgate.ancestry, rowgate.recency in exclusive mode;
  stale := array(select distinct item_id from rowgate_private.stale_copies);

  update rowgate_private.all_items i set ancestors = paths.ancestors
  from unnest(stale) item left join rowgate_private.true_paths paths on paths.id = item
  where i.id = item and i.ancestors is distinct from paths.ancestors;
  delete from rowgate.ancestry where item_id = any (stale);
  insert into rowgate.ancestry (ancestor_id, item_created_at, item_id)
    select unnest(ancestors), created_at, id from rowgate_private.all_items where id = any (stale);
  delete from rowgate.recency where item_id = any (stale);
  insert into rowgate.recency (item_id, parent_id, updated_at) select id, parent_id, updated_at from rowgate_private.all_items where id = any (stale);

  update rowgate_private.all_items i set is_folder = true
  where id = any (stale) and not is_folder and exists (select from rowgate_private.all_items child where child.parent_id = i.id);
  perform rowgate_private.mark_grants_on_folders(array(select id from rowgate_private.all_items where id = any (stale) and is_folder));
  perform rowgate_private.note_many(array[rowgate.public_id()]);
end
$$;

CREATE FUNCTION rowgate_private.new_row_id() RETURNS uuid
    LANGUAGE sql
    RETURN ((OVERLAY(lpad(to_hex(((date_part('epoch'::text, clock_timestamp()) * (4096000)::double precision))::bigint), 15, '0'::text) PLACING '7'::text FROM 13 FOR 0) || "right"((gen_random_uuid())::text, 17)))::uuid;

CREATE FUNCTION rowgate_private.next_created(walk rowgate_private.item_walk, OUT ids uuid[], OUT last_at timestamp with time zone) RETURNS record
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    AS $$
declare
  source text;
  list uuid[];
  times timestamptz[];
  reached timestamptz;
begin
  foreach source in array array_remove(array[
    case when walk.parent is not null then 'parent' end,
    case when walk.within is not null then 'within' end,
    case when walk.kinds is not null then 'kinds' end,
    case when walk.creator is not null then 'creator' end,
    case when walk.shared_with is not null then 'grantee' end,
    -- Whoever sees a folder holds all that is in it.
    case when coalesce(walk.parent, walk.within) is null or walk.at_least > 'read' or walk.only_public or not walk.with_inherited
      then 'caller' end], null)
  loop
    case source
      when 'parent' then
        select array_agg(id), array_agg(at) into list, times from rowgate_private.first_by_time(walk, 'parent', walk.parent, null);
      when 'within' then
        select array_agg(id), array_agg(at) into list, times from rowgate_private.first_inside(
          walk.within, walk.descending, walk.after_at, walk.after_id, walk.before_at, walk.before_id, walk.size);
      when 'kinds' then
        select array_agg(id), array_agg(at) into list, times from (
          select e.* from (select distinct unnest(walk.kinds)) wanted (kind), rowgate_private.first_by_time(walk, 'kind', null, wanted.kind) e
          order by case when walk.descending then at end desc, case when walk.descending then id end desc, at, id limit walk.size) merged;
      when 'creator' then
        select array_agg(id), array_agg(at) into list, times from rowgate_private.first_by_time(walk, 'creator', walk.creator, null);
      when 'grantee' then
        select array_agg(id), array_agg(at) into list, times from rowgate_private.first_grants(
          walk.shared_with, walk.descending, walk.after_at, walk.after_id, walk.before_at, walk.before_id, 'read', walk.size);
      else
        select next.ids, case when walk.descending then next.before_at else next.after_at end into list, reached
        from rowgate_private.next_visible(walk.descending, walk.at_least, walk.only_public, null, walk.with_inherited,
          walk.after_at, walk.after_id, walk.before_at, walk.before_id, walk.size) next;
    end case;
    if source <> 'caller' then
      reached := times[walk.size];
    end if;

    if list[walk.size] is null then
      if ids is null or coalesce(cardinality(list), 0) < cardinality(ids) then
        ids := coalesce(list, '{}');
      end if;
      exit when cardinality(ids) <= 32;
    elsif ids is null or cardinality(ids) = walk.size and (case when walk.descending then reached < last_at else reached > last_at end) then
      ids := list;
      last_at := reached;
    end if;
  end loop;
end
$$;

CREATE FUNCTION rowgate_private.next_row_seq() RETURNS bigint
    LANGUAGE sql
    RETURN (((date_part('epoch'::text, clock_timestamp()) * (1000000)::double precision))::bigint * 1000);

CREATE FUNCTION rowgate_private.note_grants(kind rowgate_private.change_kind, items uuid[], principals uuid[], expiries timestamp with time zone[], folders uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  too_many boolean := cardinality(items) > 1000;
begin
  if too_many then
    too_many := (select count(distinct item) > 1000 from unnest(items) item);
  end if;
  if folders is not null and not too_many then
    -- An older snapshot may not show all that is inside.
    too_many := current_setting('transaction_isolation') <> 'read committed' or (
      select count(*) from (select from unnest(folders) folder, lateral (
        select from rowgate.ancestry where ancestor_id = folder limit 101) inside limit 101) found) > 100;
    if not too_many then
      select items || array_agg(a.item_id), principals || array_agg(c.principal_id), expiries || array_agg(c.expires_at)
      into items, principals, expiries
      from unnest(items, principals, expiries) c (item_id, principal_id, expires_at),
        lateral (select item_id from rowgate.ancestry where ancestor_id = c.item_id offset 0) a
      where c.item_id = any (folders);
    end if;
  end if;

  if too_many then
    perform rowgate_private.note_many(array(select distinct unnest(principals)));
  elsif items is not null then
    perform rowgate_private.note_reach(kind, items, principals, expiries);
  end if;
end
$$;

CREATE FUNCTION rowgate_private.note_many(principals uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if cardinality(principals) > 0 then
    insert into rowgate_private.changes (kind, principals) values ('many', principals);
    perform rowgate_private.announce_changes(256);
  end if;
end
$$;

CREATE FUNCTION rowgate_private.note_reach(kind rowgate_private.change_kind, items uuid[], principals uuid[], expiries timestamp with time zone[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
declare
  written bigint;
begin
  insert into rowgate_private.changes (kind, subject, principals, others, lapses_at, folders)
    select note_reach.kind, c.item_id, c.principals, held.principals, least(c.lapses_at, held.lapses_at), placed.ancestors
    from (
      select item_id, array_agg(principal_id) as principals, min(expires_at) as lapses_at
      from unnest(items, note_reach.principals, expiries) reach (item_id, principal_id, expires_at) group by item_id
    ) c left join lateral (select ancestors from rowgate_private.all_items where id = c.item_id limit 1) placed on true, lateral (
      select array_agg(principal_id) as principals, min(expires_at) as lapses_at from rowgate_private.reaching_grants g
      where note_reach.kind = 'shared' and g.item_id = c.item_id
    ) held;
  get diagnostics written = row_count;
  if written > 0 then
    perform rowgate_private.announce_changes(written);
  end if;
end
$$;

CREATE FUNCTION rowgate_private.note_write(its_table integer, act text, others text[]) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
declare
  setting text := 'rowgate.written_' || its_table;
  stamp text := date_part('epoch', statement_timestamp())::numeric(20, 6);
  earlier text[] := string_to_array(current_setting(setting, true), ' ');
begin
  if earlier[1] is distinct from stamp then
    earlier := array[stamp];
  end if;
  if act <> all (earlier) then
    setting := set_config(setting, array_to_string(earlier || act, ' '), true);
  end if;
  return earlier && others;
end
$$;

CREATE FUNCTION rowgate_private.only_in(path uuid[], other uuid[]) RETURNS uuid[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY(SELECT folder.folder FROM unnest(only_in.path) folder(folder) WHERE (folder.folder <> ALL (COALESCE(only_in.other, '{}'::uuid[]))));

CREATE FUNCTION rowgate_private.open_folder(folder uuid) RETURNS uuid[]
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  if (select is_folder from rowgate_private.all_items where id = folder) is not true then
    perform rowgate_private.lock_for_change('{}', array[folder]);
    update rowgate_private.all_items set is_folder = true where id = folder and not is_folder;
    perform rowgate_private.mark_grants_on_folders(array[folder]);
  end if;
  return rowgate_private.share_tree(folder) || folder;
end
$$;

CREATE FUNCTION rowgate_private.owner_named(given text, OUT id uuid, OUT pending_name text) RETURNS record
    LANGUAGE plpgsql STABLE
    AS $$
declare
  is_role boolean := starts_with(given, 'group:');
  bare text := case when is_role then substr(given, 7) else given end;
begin
  id := rowgate_private.find_named(given);
  if id is null and rowgate_private.can_be_name(given) then
    id := case when is_role then rowgate_private.role_id(bare) else rowgate_private.user_id(bare) end;
    pending_name := case when is_role then 'group:' else '' end || coalesce(rowgate_private.as_id(bare)::text, bare);
    if exists (select from rowgate.principals p where p.id = owner_named.id) then
      id := null;
      pending_name := null;
    end if;
  end if;
end
$$;

CREATE FUNCTION rowgate_private.parents_of_notes(notes rowgate_private.changes[]) RETURNS TABLE(note bigint, is_gain boolean, id uuid)
    LANGUAGE plpgsql STABLE
    AS $_$
declare
  each_table record;
begin
  for each_table in
    select table_id, array_agg(place) as places, array_agg(side.is_gain) as gains, array_agg(columns) as columns,
      (select parent_id from rowgate.tables t where t.id = table_id and rules_checksum <> '') as parent_table
    from unnest(notes) with ordinality n, cast(n.ordinality as bigint) place, lateral (values (false, origin), (true, destination)) side (is_gain, columns)
    where columns is not null and act is distinct from 'rekeyed' group by table_id
  loop
    continue when each_table.parent_table is null;
    return query execute format($sql$
      select $1[place], $2[place], found.id
      from (select array_agg(subject) as ids, array_agg(origin) as origins from unnest($4) where table_id = $5 and act in ('deleted', 'rekeyed')) former,
        rowgate_rows.t%s_parents_of($3, former.ids, former.origins) found$sql$, each_table.table_id)
    using each_table.places, each_table.gains, each_table.columns, notes, each_table.parent_table;
  end loop;
end
$_$;

CREATE FUNCTION rowgate_private.partitions_of(relation regclass) RETURNS regclass[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return array(with recursive tree (id) as (select relation::oid union all select inhrelid from tree join pg_inherits on inhparent = id) select id::regclass from tree);
end
$$;

CREATE FUNCTION rowgate_private.pass_ownership(its_table integer, ids uuid[], names text[], at_top boolean[], is_renamed boolean[], quiet boolean) RETURNS rowgate_private.grant_change[]
    LANGUAGE plpgsql
    SET enable_nestloop TO 'off'
    AS $$
declare
  changes rowgate_private.grant_change[];
  first_seq bigint := rowgate_private.next_row_seq();
begin
  with named as (
    select place::integer, ids[place] as id, owner.id as principal_id, owner.pending_name
    from (select name, array_agg(place) as places from unnest(names) with ordinality given (name, place) group by name) given,
      rowgate_private.owner_named(name) owner, unnest(places) place
  ), claimed as (
    insert into rowgate.shared_rows as r (id, table_id, has_shares) select unnest(ids), its_table, false
    on conflict (id) do update set has_shares = r.has_shares returning id, named_owner, former_permission, former_expiry
  ), wanted as (
    select place, id as item_id, side.* from named join claimed using (id), lateral (values
      (true, principal_id, pending_name, 'owner'::rowgate.permission, null::timestamptz),
      (false, nullif(named_owner, rowgate.public_id()), null, former_permission, former_expiry)) side (is_gain, principal_id, pending_name, permission, expires_at)
    where named.principal_id is distinct from named_owner
      and case when named_owner is null then at_top[place] else coalesce(is_renamed[place], named_owner <> rowgate.public_id()) end
  ), held as (
    -- Where there is no grant, one that ended at -infinity stands in.
    insert into rowgate.grants (item_id, principal_id, table_id, principal_is_stored, pending_name, expires_at)
      select item_id, principal_id, its_table, null, pending_name, '-infinity' from wanted where principal_id is not null
    on conflict (item_id, principal_id) do update set principal_is_stored = null
    returning item_id, principal_id, pending_name, case when expires_at is distinct from '-infinity' then permission end as permission, expires_at, ctid as location
  )
  select array_agg(row(place, item_id, principal_id, held.pending_name,
    -- An owner whom someone has removed or lowered is left so.
    case when is_gain or held.permission = 'owner' then wanted.permission else held.permission end,
    case when is_gain or held.permission = 'owner' then wanted.expires_at else held.expires_at end,
    held.permission, held.expires_at, is_gain, location)::rowgate_private.grant_change)
  into changes from wanted left join held using (item_id, principal_id) where is_gain or principal_id is not null;
  if changes is null then
    return '{}';
  end if;

  with change as (select * from unnest(changes)),
  effective as (
    select * from change
    where principal_id is not null and coalesce(permission, old_permission) is not null and (permission, expires_at) is distinct from (old_permission, old_expiry)
  ), renamed as (
    insert into rowgate.shared_rows (id, table_id, named_owner, former_permission, former_expiry)
      select item_id, its_table, principal_id, old_permission, nullif(old_expiry, '-infinity') from change where is_gain
    on conflict (id) do update set named_owner = excluded.named_owner, former_permission = excluded.former_permission, former_expiry = excluded.former_expiry
  ), removed as (
    delete from rowgate.grants where ctid = any (array(select location from change where permission is null))
  ), given as (
    insert into rowgate.grants (item_id, principal_id, table_id, permission, expires_at)
      select item_id, principal_id, its_table, permission, expires_at from effective where permission is not null
    on conflict (item_id, principal_id) do update set permission = excluded.permission, expires_at = excluded.expires_at
  ), recorded as (
    insert into rowgate.history (item_id, seq, action, actor_id, grantee_id, grantee_kind, grantee_label, permission, expires_at, table_id)
      select item_id, first_seq + (not is_gain)::integer, case when permission is null then 'unshared' else 'shared' end::rowgate.audit_action,
        (select rowgate_private.actor()), principal_id, coalesce(p.kind, rowgate_private.pending_kind(pending_name)),
        case when p.kind <> 'user' then p.name else rowgate_private.pending_role(pending_name) end,
        coalesce(permission, old_permission), case when permission is null then old_expiry else expires_at end, its_table
      from effective left join lateral (select kind, name from rowgate.principals where id = principal_id offset 0) p on true
  )
  insert into rowgate_private.changes (kind, act, subject, principals, lapses_at, table_id, is_quiet)
    select 'touched', act, item_id, array[principal_id], ends, its_table, quiet
    from effective, lateral (values ('unshared', old_permission, old_expiry), ('shared', permission, expires_at)) side (act, held, ends)
    where held is not null and (ends is null or ends > now()) and (select rowgate_private.has_room_for_changes());
  perform rowgate_private.count_changes(cardinality(changes));

  if rowgate_private.actor() is not null then
    perform rowgate_private.require_owners(array(select item_id from unnest(changes) where not is_gain and old_permission = 'owner' and old_expiry is null));
  end if;
  return array(select change from unnest(changes) change where principal_id is not null);
end
$$;

CREATE FUNCTION rowgate_private.path_to(item uuid) RETURNS uuid[]
    LANGUAGE plpgsql STABLE STRICT
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  return (select ancestors || id from rowgate_private.shareables where id = item);
end
$$;

CREATE FUNCTION rowgate_private.place_new_item() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  needed rowgate.permission := case when new.shares_visible then 'owner' else 'write' end;
begin
  new.ancestors := rowgate_private.open_folder(new.parent_id);
  if tg_argv[0] = 'recheck' then
    if (rowgate_private.granted_on(new.parent_id) >= needed) is not true then
      perform rowgate_private.refuse_after_wait();
    end if;
  elsif not exists (select from rowgate_private.all_items where id = new.parent_id) then
    raise foreign_key_violation using message = 'parent_id names no item: insert a folder before what is inside it';
  end if;
  perform rowgate_private.require_depth(cardinality(new.ancestors));
  return new;
end
$$;

CREATE FUNCTION rowgate_private.plans_a_request() RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (CURRENT_USER = 'rowgate_app'::name);

CREATE FUNCTION rowgate_private.price_of_hashing() RETURNS SETOF boolean
    LANGUAGE plpgsql STABLE COST 200000 ROWS 1
    AS $$
begin
end
$$;

CREATE FUNCTION rowgate_private.principal_chunks() RETURNS rowgate_private.id_chunk[]
    LANGUAGE plpgsql STABLE SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  perform from rowgate.settings where strategy = 'column';
  if not found then
    raise serialization_failure using message = 'the access strategy changed during this transaction';
  end if;
  return rowgate_private.in_chunks(rowgate.caller_principals());
end
$$;

CREATE FUNCTION rowgate_private.prune_changes() RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    SET jit TO 'off'
    AS $$
declare
  horizon rowgate_private.change_horizon;
begin
  if current_setting('transaction_isolation') = 'serializable' or not pg_try_advisory_xact_lock(rowgate.changes_lock() + 1) then
    return;
  end if;
  insert into rowgate_private.change_horizon (only_row)
    select true where not exists (select from rowgate_private.change_horizon) on conflict do nothing;
  select * into horizon from rowgate_private.change_horizon for update skip locked;
  if not found then
    return;
  end if;

  if pg_snapshot_xmax(horizon.marked) > pg_snapshot_xmax(pg_current_snapshot()) then
    -- Restored from a cluster that had counted further.
    delete from rowgate_private.changes where xid >= pg_snapshot_xmax(pg_current_snapshot()) and xid <> pg_current_xact_id();
    update rowgate_private.change_horizon set pruned = default, marked = default, marked_at = default;
    return;
  elsif horizon.marked_at < clock_timestamp() - interval '1 minute' then
    update rowgate_private.change_horizon set pruned = marked, marked = default, marked_at = default returning * into horizon;
  end if;

  delete from rowgate_private.changes where ctid = any (array(
    select ctid from rowgate_private.changes
    where xid < pg_snapshot_xmax(horizon.pruned) and pg_visible_in_snapshot(xid, horizon.pruned)
    order by xid limit 4096));
  perform rowgate_private.forget_answers(256);
exception when serialization_failure then
  null; -- Another has pruned since this transaction's snapshot.
end
$$;

CREATE FUNCTION rowgate_private.recheck_delete_right() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if old.parent_id is not null or old.is_folder then
    perform rowgate_private.count_towards_limit(1);
  end if;
  if old.is_folder then
    perform rowgate_private.lock_for_change(array[old.id], '{}');
  elsif old.parent_id is not null then
    perform rowgate_private.share_tree_above(old.ancestors);
  end if;
  -- The parent may be gone already, in this statement. Its grants go at the end.
  if not rowgate_private.may_delete(old.id, old.parent_id) then
    perform rowgate_private.refuse_after_wait();
  end if;
  return old;
end
$$;

CREATE FUNCTION rowgate_private.recheck_grant_right() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  item uuid := coalesce(new.item_id, old.item_id);
begin
  if new.expires_at <= now() then
    raise exception 'expiresAt must be in the future' using errcode = 'RG400';
  end if;

  perform rowgate_private.lock_for_change(array[item], '{}');
  if tg_op = 'DELETE' and old.principal_id = rowgate.caller_id() then
    return old;
  end if;
  if rowgate_private.granted_on(item) is distinct from 'owner' then
    perform rowgate_private.refuse_after_wait();
  end if;
  return coalesce(new, old);
end
$$;

CREATE FUNCTION rowgate_private.recheck_item_right() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if old.parent_id is not null then
    perform rowgate_private.share_tree_above(old.ancestors);
  end if;
  if (rowgate_private.granted_on(old.id) >= case when new.shares_visible = old.shares_visible then 'write' else 'owner' end::rowgate.permission)
    is not true
  then
    raise insufficient_privilege using message = 'the caller lacks the right to make this change, or lost it while it waited';
  end if;
  return new;
end
$$;

CREATE FUNCTION rowgate_private.recheck_membership_right() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  link rowgate.memberships := coalesce(new, old);
  allowed boolean;
begin
  perform rowgate_private.lock_principals(array[link.group_id, link.member_id]);
  allowed := case
    when tg_op = 'DELETE' then link.member_id = rowgate.caller_id()
      or rowgate.administers(link.group_id) or rowgate.administers(link.member_id)
    when tg_op = 'INSERT' and link.member_kind = 'group' then
      rowgate.administers(link.group_id) and rowgate.administers(link.member_id)
    else rowgate.administers(link.group_id)
  end;
  if allowed is not true then
    perform rowgate_private.refuse_after_wait();
  end if;

  if tg_op = 'INSERT' and rowgate_private.room_to_join(link.member_id) <= 0 and not exists (
    select from rowgate.memberships where group_id = link.group_id and member_id = link.member_id
  ) then
    raise exception 'a member may be added to at most 2000 groups' using errcode = 'RG413';
  end if;
  return link;
end
$$;

CREATE FUNCTION rowgate_private.recheck_move_right() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  perform rowgate_private.lock_for_change(array[old.id], array_remove(array[new.parent_id], null));
  perform rowgate_private.require_right_to_move(old.id, old.ancestors,
    case when new.parent_id is not null then coalesce(rowgate_private.path_to(new.parent_id), array[new.parent_id]) end);
  perform rowgate_private.count_move(old.id);
  return new;
end
$$;

CREATE FUNCTION rowgate_private.record_edits(its_table integer, ids uuid[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
declare
  seq bigint := rowgate_private.next_row_seq();
  actor uuid := rowgate_private.actor();
  has_room boolean := rowgate_private.has_room_for_changes();
begin
  with recorded as (
    insert into rowgate.history (item_id, seq, action, actor_id, table_id) select id, seq, 'updated', actor, its_table from unnest(ids) id where id is not null)
  insert into rowgate_private.changes (kind, subject, principals, table_id) select 'touched', id, '{}', its_table from unnest(ids) id where id is not null and has_room;
  perform rowgate_private.count_changes(cardinality(ids));
end
$$;

CREATE FUNCTION rowgate_private.record_item_change() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  insert into rowgate.history (item_id, seq, action)
    select old.id, last.seq + 1, tg_argv[0]::rowgate.audit_action from rowgate_private.last_entry(old.id) last;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.record_moves(its_table integer, ids uuid[]) RETURNS void
    LANGUAGE plpgsql
    AS $$
declare
  moved_at bigint := rowgate_private.next_row_seq();
  actor uuid := rowgate_private.actor();
begin
  if actor is not null then
    -- A caller who moves a row to the top is given it beforehand, for the sake of the statement's other rows. That follows from the move.
    update rowgate.history set seq = moved_at + 1 where ctid = any (array(
      select last.ctid from unnest(ids) id, lateral (select ctid, xmin, * from rowgate.history where item_id = id order by seq desc limit 1) last
      where action = 'shared' and grantee_id = actor and permission = 'owner' and rowgate_private.is_own_write(last.xmin)));
  end if;
  insert into rowgate.history (item_id, seq, action, actor_id, table_id) select unnest(ids), moved_at, 'moved', actor, its_table;
end
$$;

CREATE FUNCTION rowgate_private.refresh_items(ids uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  update rowgate.items i set (readers, expiries) = (select * from rowgate_private.item_arrays(i.id))
  where id = any (ids);
end
$$;

CREATE FUNCTION rowgate_private.refuse_after_wait() RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  raise insufficient_privilege using message = 'the right to make this change was withdrawn while it waited';
end
$$;

CREATE FUNCTION rowgate_private.refuse_cascade() RETURNS void
    LANGUAGE plpgsql
    AS $$
begin
  raise exception 'other rows refer to this one, and the caller may not change them' using errcode = 'RG409';
end
$$;

CREATE FUNCTION rowgate_private.refuse_leftovers(foreign_key text) RETURNS void
    LANGUAGE plpgsql
    AS $$
begin
  raise foreign_key_violation using constraint = foreign_key, message = 'other rows are still part of this one: delete or move them first';
end
$$;

CREATE FUNCTION rowgate_private.refuse_move() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  raise insufficient_privilege using message = 'a move needs WRITE on the destination, and OWNER on the item or WRITE on its parent';
end
$$;

CREATE FUNCTION rowgate_private.refuse_old_snapshot(items uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  paths uuid[];
begin
  if current_setting('transaction_isolation') in ('repeatable read', 'serializable') then
    paths := array(select unnest(id || ancestors) from rowgate_private.all_items where id = any (items));
    perform from rowgate_private.all_items where id = any (paths) order by id for share;
  end if;
end
$$;

CREATE FUNCTION rowgate_private.refuse_orphans() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if exists (select from rowgate_private.all_items where parent_id = old.id) then
    raise exception 'the item holds others, which must be deleted with it or moved out first' using errcode = 'RG409';
  end if;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.refuse_truncation() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
begin
  raise insufficient_privilege using message = 'a request cannot truncate a table';
end
$$;

CREATE FUNCTION rowgate_private.require_depth(ancestors integer) RETURNS void
    LANGUAGE plpgsql IMMUTABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if ancestors >= 64 then
    raise exception 'items may be nested at most 64 deep' using errcode = 'RG413';
  end if;
end
$$;

CREATE FUNCTION rowgate_private.require_name(argument text, name text) RETURNS void
    LANGUAGE plpgsql IMMUTABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  if name is null or name !~ '\S' then
    raise exception '% must not be blank', argument using errcode = 'RG400';
  elsif octet_length(name) > 1024 then
    raise exception '% is longer than the limit of 1024 bytes', argument using errcode = 'RG413';
  end if;
end
$$;

CREATE FUNCTION rowgate_private.require_owners(items uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  if exists (
    select from rowgate_private.shareables i where id = any (items) and parent_id is null
      and (select true from rowgate_private.lasting_owners where item_id = i.id limit 1) is null
  ) then
    raise exception 'an item must keep an owner whose share does not expire: add another owner first' using errcode = 'RG409';
  end if;
end
$$;

CREATE FUNCTION rowgate_private.require_right_to_move(item uuid, was_above uuid[], path uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  old_parent uuid := was_above[cardinality(was_above)];
begin
  if path is not null and (rowgate_private.granted_on(path[cardinality(path)]) >= 'write') is not true then
    perform rowgate_private.refuse_after_wait();
  end if;
  if rowgate_private.granted_on(coalesce(item, old_parent)) = 'owner' then
    return;
  end if;

  if (path[1] = was_above[1] and rowgate_private.granted_on(old_parent) >= 'write') is not true or (
    (item = any (path)) is not true and exists (
      select from rowgate.grants
      where item_id = any (rowgate_private.only_in(path, was_above) || rowgate_private.only_in(was_above, path))
        -- A transaction that began before an owner's share ended still holds it, and could take what comes in.
        and (expires_at is null or expires_at > now() or permission = 'owner' and item_id = any (path))))
  then
    raise insufficient_privilege using message = 'without OWNER, a move must stay in one tree, and neither leave nor enter a shared item';
  end if;
  -- The path that was just judged is not where the item would end up.
  if exists (select from rowgate_private.all_items where id = any (path) and parent_id is distinct from ancestors[cardinality(ancestors)]) then
    raise exception 'the destination is, or is inside, an item that the same statement moves' using errcode = 'RG409';
  end if;
end
$$;

CREATE FUNCTION rowgate_private.require_sound_tree(its_table integer, shared_row uuid, ancestors uuid[], is_deeper boolean) RETURNS void
    LANGUAGE plpgsql STABLE
    AS $$
begin
  if shared_row = any (ancestors) then
    raise exception 'a row cannot be inside itself, directly or through other rows' using errcode = 'RG409';
  end if;
  perform rowgate_private.require_depth(cardinality(ancestors) + case when is_deeper then (
    select coalesce(max(depth), 0) from rowgate_private.rows_inside(its_table, shared_row, 2147483647)) else 0 end);
end
$$;

CREATE FUNCTION rowgate_private.reset_readers() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  perform rowgate_private.refresh_items(array[new.id]);
  return null;
end
$$;

CREATE FUNCTION rowgate_private.role_id(role text) RETURNS uuid
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN rowgate_private.uuid_v5('64150d20-30b9-40e9-be6b-0eec8eae13c2'::uuid, COALESCE((rowgate_private.as_id(role))::text, role));

CREATE FUNCTION rowgate_private.room_to_join(member uuid) RETURNS bigint
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return 2000 - (
    select count(*) from rowgate.memberships m
    where m.member_id = member
      and (select created_by from rowgate.principals where id = m.group_id) is distinct from member);
end
$$;

CREATE FUNCTION rowgate_private.rows_inside(its_table integer, shared_row uuid, most integer) RETURNS TABLE(id uuid, table_id integer, depth integer)
    LANGUAGE plpgsql STABLE STRICT
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
declare
  -- Lists of one table's rows whose children are yet to be found.
  lists rowgate_private.id_chunk[] := array[array[shared_row]::rowgate_private.id_chunk];
  list_tables integer[] := array[its_table];
  list_depths integer[] := '{0}';
  children uuid[];
  turn integer := 1;
begin
  while turn <= cardinality(lists) loop
    depth := list_depths[turn] + 1;
    for table_id in select t.id from rowgate.tables t where parent_id = list_tables[turn] and access = 'shared' and rules_checksum <> '' loop
      execute format('select rowgate_rows.t%s_children_of($1, $2)', table_id) into children using lists[turn]::uuid[], most;
      -- A cycle can only lead back to the start.
      children := array_remove(children, shared_row);
      continue when cardinality(children) = 0;
      return query select unnest(children), table_id, depth;
      most := most - cardinality(children);
      if most <= 0 then
        return;
      end if;
      lists := lists || array[children::rowgate_private.id_chunk];
      list_tables := list_tables || table_id;
      list_depths := list_depths || depth;
    end loop;
    turn := turn + 1;
  end loop;
end
$_$;

CREATE FUNCTION rowgate_private.scan_size(parent uuid, most bigint) RETURNS bigint
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    AS $$
declare
  principals uuid[];
begin
  if parent is not null then
    return (select count(*) from (select from rowgate_private.all_items where parent_id = parent limit most) children);
  elsif (select strategy from rowgate.settings) = 'table' and (select reltuples from pg_class where oid = 'rowgate.items'::regclass) >= most then
    return most;
  end if;
  principals := rowgate.caller_principals();
  return (select count(*) from (
    select from rowgate.grants where principal_id = any (principals) and item_created_at is not null
    union all
    select from rowgate.grants g, lateral (select from rowgate.ancestry where ancestor_id = g.item_id offset 0) inside
    where g.on_folder and g.table_id is null and g.principal_id = any (principals)
    limit most) held);
end
$$;

CREATE FUNCTION rowgate_private.settle_grants() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  items uuid[];
  protected_rows uuid[];
  in_trees boolean;
begin
  select array_agg(distinct item_id) filter (where table_id is null), array_agg(distinct item_id) filter (where table_id is not null)
    into items, protected_rows from changed;
  if items is null and protected_rows is null then
    return null;
  end if;

  if items is not null then
    -- Deleted items drop out here.
    select array_agg(id), bool_or(parent_id is not null or is_folder) into items, in_trees
    from (select id, parent_id, is_folder from rowgate_private.all_items where id = any (items) order by id for no key update) locked;
    if in_trees then
      perform rowgate_private.lock_for_change(items, '{}');
      -- An item may have become a folder while its new grant waited for the lock.
      perform rowgate_private.mark_grants_on_folders(array(select id from rowgate_private.all_items where id = any (items) and is_folder));
    end if;
    perform rowgate_private.refresh_items(items);
    if tg_op <> 'INSERT' then
      perform rowgate_private.require_owners(items);
    end if;
  end if;
  if protected_rows is not null then
    perform rowgate_private.lock_rows(protected_rows, '{}');
    -- As in refresh_items, the write fails a transaction that has an older snapshot. A choice about the
    -- share that `owner` gave replaces the one that it covered.
    update rowgate.shared_rows set has_shares = true,
      former_permission = case when former_permission is not null
        and not exists (select from changed where item_id = id and principal_id = named_owner) then former_permission end
    where id = any (protected_rows);
  end if;

  insert into rowgate.history (item_id, seq, action, grantee_id, grantee_kind, grantee_label, permission, expires_at, table_id)
    select c.item_id, last.seq + row_number() over (partition by c.item_id order by c.principal_id),
      tg_argv[0]::rowgate.audit_action, p.id, p.kind, case when p.kind <> 'user' then p.name end,
      c.permission, c.expires_at, c.table_id
    from changed c
      cross join rowgate_private.last_entry(c.item_id) last
      left join lateral (
        select id, kind, name from rowgate.principals where id = c.principal_id
        union all
        select c.principal_id, rowgate_private.pending_kind(c.pending_name), rowgate_private.pending_role(c.pending_name) where c.pending_name is not null
        limit 1) p on true
    where (select true from rowgate_private.shareables where id = c.item_id limit 1);

  if tg_op = 'DELETE' then
    perform rowgate_private.forget_unused_invitations(array(select distinct principal_id from changed));
  end if;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.settle_memberships() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  groups uuid[] := array(select distinct group_id from changed where admin and member_kind = 'user');
begin
  if cardinality(groups) > 0 then
    perform rowgate_private.lock_principals(groups);
    if exists (
      select from rowgate.principals g where id = any (groups)
        and (select true from rowgate.memberships where group_id = g.id and admin and member_kind = 'user' limit 1) is null
    ) then
      raise exception 'a group must keep an admin: add another admin first, or delete the group' using errcode = 'RG409';
    end if;
  end if;

  if tg_op = 'DELETE' then
    perform rowgate_private.forget_unused_invitations(array(select member_id from changed where member_kind = 'invitation'));
  end if;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.share_tree(item uuid) RETURNS uuid[]
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
declare
  above uuid[];
  locked uuid;
begin
  loop
    above := (select ancestors from rowgate_private.all_items where id = item);
    exit when locked = coalesce(above[1], item);
    locked := coalesce(above[1], item);
    perform pg_advisory_xact_lock_shared(rowgate_private.tree_lock(locked));
  end loop;
  if current_setting('transaction_isolation') <> 'read committed' then
    perform rowgate_private.refuse_old_snapshot(array[item]);
  end if;
  return above;
end
$$;

CREATE FUNCTION rowgate_private.share_tree_above(ancestors uuid[]) RETURNS void
    LANGUAGE plpgsql STRICT
    AS $$
begin
  perform pg_advisory_xact_lock_shared(rowgate_private.tree_lock(ancestors[1]));
  if current_setting('transaction_isolation') <> 'read committed' then
    perform rowgate_private.refuse_old_snapshot(ancestors[cardinality(ancestors):]);
  end if;
end
$$;

CREATE FUNCTION rowgate_private.short_list(walk rowgate_private.item_walk, most integer) RETURNS uuid[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    AS $$
declare
  source text;
  list uuid[];
  shortest uuid[];
  principals uuid[];
begin
  foreach source in array array_remove(array[
    case when walk.ids is not null then 'ids' end,
    case when walk.updated_after is not null then 'recency' end,
    case when walk.kinds is not null then 'kinds' end,
    case when walk.creator is not null then 'creator' end,
    case when walk.shared_with is not null then 'grantee' end,
    case when walk.parent is not null then 'parent' end,
    case when walk.within is not null then 'within' end,
    'caller'], null)
  loop
    -- In the order of creation, a walk along one of the last three ends by itself if it is short.
    exit when walk.sort = 'created' and source in ('parent', 'within', 'caller') or cardinality(shortest) <= 32;
    case source
      when 'ids' then list := walk.ids;
      when 'recency' then list := array(select item_id from rowgate.recency where updated_at > walk.updated_after limit most);
      when 'parent' then list := array(select id from rowgate_private.all_items
        where parent_id = walk.parent and created_at > walk.created_after and created_at < walk.created_before limit most);
      when 'within' then list := array(select item_id from rowgate.ancestry
        where ancestor_id = walk.within and item_created_at > walk.created_after and item_created_at < walk.created_before limit most);
      when 'kinds' then list := array(select id from rowgate_private.all_items
        where kind = any (walk.kinds) and created_at > walk.created_after and created_at < walk.created_before limit most);
      when 'creator' then list := array(select id from rowgate_private.all_items
        where created_by = walk.creator and created_at > walk.created_after and created_at < walk.created_before limit most);
      when 'grantee' then list := array(select item_id from rowgate.grants
        where principal_id = walk.shared_with and item_created_at > walk.created_after and item_created_at < walk.created_before limit most);
      else
        principals := rowgate_private.principals_giving(walk.at_least, walk.only_public);
        list := array(select id from rowgate_private.items_held(
          principals, walk.at_least, walk.with_inherited, walk.created_after, walk.created_before) limit most);
    end case;
    if cardinality(list) < most then
      shortest := list;
      most := cardinality(list);
    end if;
  end loop;
  return shortest;
end
$$;

CREATE FUNCTION rowgate_private.short_text_list(search text, parent uuid) RETURNS uuid[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  everything real := (select reltuples from pg_class where oid = coalesce(to_regclass('rowgate.item_rows'), 'rowgate.items'::regclass));
  worthwhile integer := greatest(500, least(everything / 250, 5000));
  matches uuid[];
begin
  if rowgate_private.scan_size(parent, worthwhile) < worthwhile then
    return null;
  end if;
  -- The index gathers every match before it gives the first, so a sample looks for a common word.
  if everything > 100000 then
    if (select count(*) > 1 from (select value from rowgate_private.all_items order by created_at limit 300) oldest
      where rowgate.contains_text(value, search))
    then
      return null;
    end if;
  end if;
  matches := rowgate_private.text_matches(search, 2000);
  if cardinality(matches) > 125 and rowgate_private.scan_size(parent, 4 * cardinality(matches)) < 4 * cardinality(matches) then
    return null;
  end if;
  return matches;
end
$$;

CREATE FUNCTION rowgate_private.start_readers() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  new.readers := array_remove(array[new.created_by], null);
  return new;
end
$$;

CREATE FUNCTION rowgate_private.start_walk(INOUT walk rowgate_private.item_walk) RETURNS rowgate_private.item_walk
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET enable_seqscan TO 'off'
    AS $$
declare
  least_id constant uuid := '00000000-0000-0000-0000-000000000000';
  greatest_id constant uuid := 'ffffffff-ffff-ffff-ffff-ffffffffffff';
  earliest timestamptz := case walk.sort when 'created' then walk.created_after else coalesce(walk.updated_after, '-infinity') end;
  latest timestamptz := case walk.sort when 'created' then walk.created_before else 'infinity' end;
begin
  if walk.sort = 'value' then
    if walk.after_id is null then
      walk.after_key := '';
      walk.after_id := least_id;
    end if;
    if walk.before_id is null then
      walk.before_key := (select max(rowgate.sort_key(value) collate rowgate.by_name) from rowgate_private.all_items);
      walk.before_id := greatest_id;
    end if;
    return;
  end if;
  if walk.after_id is null or walk.after_at <= earliest then
    walk.after_at := earliest;
    walk.after_id := greatest_id;
  end if;
  if walk.before_id is null or walk.before_at >= latest then
    walk.before_at := latest;
    walk.before_id := least_id;
  end if;
end
$$;

CREATE FUNCTION rowgate_private.starts_insert(setting text, command cid) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
begin
  if pg_catalog.texteq(pg_catalog.current_setting(setting, true), command::pg_catalog.text) then
    return false;
  end if;
  return pg_catalog.set_config(setting, command::pg_catalog.text, true) is not null;
end
$$;

CREATE FUNCTION rowgate_private.step(INOUT walk rowgate_private.item_walk, OUT ids uuid[]) RETURNS record
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'off'
    SET enable_sort TO 'off'
    AS $$
declare
  last_at timestamptz;
  keys text[];
begin
  if walk.sort = 'created' then
    select * into ids, last_at from rowgate_private.next_created(walk);
  elsif walk.sort = 'updated' and walk.parent is null then
    select array_agg(id), (array_agg(at))[walk.size] into ids, last_at from rowgate_private.first_by_time(walk, 'recency', null, null);
  elsif walk.sort = 'updated' then
    select array_agg(id), (array_agg(at))[walk.size] into ids, last_at from rowgate_private.first_by_time(walk, 'recency in parent', walk.parent, null);
  elsif walk.parent is null then
    select array_agg(id), array_agg(key) into ids, keys from rowgate_private.first_by_value(walk, false);
  else
    select array_agg(id), array_agg(key) into ids, keys from rowgate_private.first_by_value(walk, true);
  end if;

  if ids[walk.size] is null then
    walk.size := 0;
  elsif walk.descending then
    walk.before_at := last_at;
    walk.before_key := keys[walk.size];
    walk.before_id := ids[walk.size];
  else
    walk.after_at := last_at;
    walk.after_key := keys[walk.size];
    walk.after_id := ids[walk.size];
  end if;
end
$$;

CREATE FUNCTION rowgate_private.store_pending(principal uuid) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  perform rowgate_private.ensure_named(pending_name) from rowgate.grants where principal_id = principal and pending_name is not null limit 1;
end
$$;

CREATE FUNCTION rowgate_private.text_matches(search text, too_many integer) RETURNS uuid[]
    LANGUAGE plpgsql STABLE
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    SET enable_bitmapscan TO 'on'
    AS $$
declare
  pattern text := '%' || regexp_replace(rowgate.fold_case(search), '[\\%_]', '\\\&', 'g') || '%';
  matches uuid[];
begin
  -- With no trigram to look for, the index would be read whole.
  if pattern !~ '[[:alnum:]]{3}' then
    return null;
  end if;
  matches := array(select id from rowgate_private.all_items where rowgate.fold_case(value) like pattern limit too_many);
  return case when cardinality(matches) < too_many then matches end;
end
$$;

CREATE FUNCTION rowgate_private.track_arrivals(items uuid[]) RETURNS void
    LANGUAGE plpgsql STRICT
    AS $$
begin
  if cardinality(items) > 1000 then
    perform rowgate_private.note_many(array(
      select distinct principal_id from rowgate.grants
      where item_id = any (items || array(select distinct ancestor_id from rowgate.ancestry where item_id = any (items)))
        and (expires_at is null or expires_at > now())));
    return;
  end if;
  insert into rowgate_private.changes (kind, subject, principals, lapses_at, folders)
    select 'shared', item, held.*, (select array_agg(ancestor_id) from rowgate.ancestry where item_id = item) from unnest(items) item, lateral (
      select array_agg(principal_id), min(expires_at) from rowgate_private.reaching_grants where item_id = item having count(*) > 0) held;
  perform rowgate_private.announce_changes(cardinality(items));
end
$$;

CREATE FUNCTION rowgate_private.track_departure() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  perform pg_advisory_xact_lock_shared(rowgate_private.tree_lock(old.ancestors[1]));
  insert into rowgate_private.changes (kind, subject, principals, lapses_at, folders)
    select 'unshared', old.id, array_agg(principal_id), min(expires_at), old.ancestors from rowgate.grants
    where item_id = any (old.ancestors) and (expires_at is null or expires_at > now()) having count(*) > 0;
  perform rowgate_private.announce_changes(1);
  return old;
end
$$;

CREATE FUNCTION rowgate_private.track_edit() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  if new.parent_id is not null then
    perform rowgate_private.share_tree_above(new.ancestors);
  end if;
  insert into rowgate_private.changes (kind, subject, principals, lapses_at, folders)
    select 'edited', new.id, coalesce(array_agg(principal_id), '{}'), min(expires_at), new.ancestors
    from rowgate_private.reaching_grants where item_id = new.id;
  perform rowgate_private.announce_changes(1);
  return null;
end
$$;

CREATE FUNCTION rowgate_private.track_everything() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  insert into rowgate_private.changes (kind, principals)
    select 'many', array[rowgate.public_id()] where not exists (
      select from rowgate_private.changes
      where xid = pg_current_xact_id() and kind = 'many' and principals = array[rowgate.public_id()]);
  perform rowgate_private.announce_changes(1);
  return null;
end
$$;

CREATE FUNCTION rowgate_private.track_grants() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  -- An upsert fires the triggers of the arm that it did not take, too.
  if exists (select from changed where table_id is null) then
    -- A deleted folder's contents have been noted, each as it was deleted.
    perform rowgate_private.note_grants(tg_argv[0]::rowgate_private.change_kind, array_agg(item_id), array_agg(principal_id), array_agg(expires_at),
      array_agg(item_id) filter (where (select is_folder from rowgate_private.all_items where id = item_id)))
    from changed where (expires_at is null or expires_at > now()) and table_id is null;
  end if;
  if exists (select from changed where table_id is not null) then
    insert into rowgate_private.changes (kind, act, subject, principals, lapses_at, table_id)
      select 'touched', tg_argv[0], item_id, array_agg(principal_id), min(expires_at), table_id from changed
      where (expires_at is null or expires_at > now()) and (select true from rowgate.shared_rows where id = item_id) group by item_id, table_id;
    perform rowgate_private.announce_changes(1);
  end if;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.track_memberships() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET jit TO 'off'
    AS $$
declare
  written bigint;
begin
  insert into rowgate_private.changes (kind, subject, principals, lapses_at)
    select tg_argv[0]::rowgate_private.change_kind, c.group_id, array_agg(c.member_id), case when tg_op = 'INSERT' then (
      with recursive reached (id) as (
        select c.group_id
        union
        select link.group_id from reached, lateral (
          select group_id from rowgate.memberships where member_kind = 'group' and member_id = reached.id offset 0
        ) link
      )
      select min((select min(expires_at) from rowgate.grants where principal_id = reached.id and expires_at > now())) from reached
    ) end
    from changed c group by c.group_id;
  get diagnostics written = row_count;
  if written > 0 then
    perform rowgate_private.announce_changes(written);
  end if;
  return null;
end
$$;

CREATE FUNCTION rowgate_private.track_move(subtree uuid[], left_behind uuid[], entered uuid[], both_paths uuid[]) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
begin
  if cardinality(subtree) > 101 then
    perform rowgate_private.note_many(array(
      select distinct principal_id from rowgate.grants
      where item_id = any (left_behind || entered) and (expires_at is null or expires_at > now())));
  else
    perform rowgate_private.note_reach(kind, array_agg(item), array_agg(principal_id), array_agg(expires_at))
    from (values ('unshared'::rowgate_private.change_kind, left_behind), ('shared', entered)) side (kind, folders),
      lateral (select principal_id, expires_at from rowgate.grants where item_id = any (folders) offset 0) g, unnest(subtree) item
    where expires_at is null or expires_at > now()
    group by kind;
  end if;

  insert into rowgate_private.changes (kind, subject, principals, lapses_at, folders)
    select noted.kind, noted.subject, held.*, noted.folders
    from (
      select array_agg(principal_id), min(expires_at) from rowgate.grants
      where item_id = any (both_paths) and (expires_at is null or expires_at > now()) having count(*) > 0
    ) held, (
      select 'edited'::rowgate_private.change_kind, subtree[1], both_paths
      union all
      select 'moved', unnest(case when cardinality(subtree) > 101 then '{null}' else subtree end), left_behind || entered
    ) noted (kind, subject, folders);
  perform rowgate_private.announce_changes(1);
end
$$;

CREATE FUNCTION rowgate_private.tree_lock(top uuid) RETURNS bigint
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (((1919907700)::bigint << 32) | ((uuid_hash(top) & 1023))::bigint);

CREATE FUNCTION rowgate_private.unshare_from_principal() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  perform rowgate_private.lock_items(array(select item_id from rowgate.grants where principal_id = old.id));
  delete from rowgate.grants where principal_id = old.id;
  return old;
end
$$;

CREATE FUNCTION rowgate_private.user_id(subject text) RETURNS uuid
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN COALESCE(rowgate_private.as_id(subject), rowgate_private.uuid_v5('d3720d1b-4503-4cbe-a104-be09daf536a0'::uuid, subject));

CREATE FUNCTION rowgate_private.was_folder_at(path uuid[]) RETURNS boolean
    LANGUAGE plpgsql STABLE STRICT SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
begin
  return exists (select from rowgate_private.all_items where id = path[cardinality(path)] and is_folder and ancestors || id = path);
end
$$;

CREATE FUNCTION rowgate_tables.references_to_check(relation regclass, parent_key text, after_write boolean) RETURNS TABLE(name text, is_set text, is_visible text)
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 1
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $_$
begin
  if not exists (select from pg_constraint where conrelid = any (array(select pg_partition_ancestors(relation)::oid) || relation::oid) and contype = 'f') then
    return;
  end if;
  return query
    select k.name,
      format('select pg_catalog.int4eq(pg_catalog.num_nulls(%s), 0) and ($3 or pg_catalog.record_image_ne(row(%1$s), row(%s)))', fields, replace(fields, '($1).', '($2).')),
      format('select exists (select from %s target where %s) or coalesce(%s, false)', target, matches, coalesce(matches_itself, 'false'))
    from rowgate_private.foreign_keys(references_to_check.relation) k
      join rowgate.tables t on t.relation = coalesce(pg_partition_root(target), target)
    where is_generated = after_write and (t.access <> 'lookup' and k.name <> parent_key or rowgate_private.are_restricted(array[t.relation]));
end
$_$;

CREATE FUNCTION rowgate_tables.refuse_reference(relation regclass, foreign_key text) RETURNS void
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
  written record;
begin
  select nspname, relname into written from pg_class c join pg_namespace n on n.oid = relnamespace where c.oid = relation;
  raise foreign_key_violation using schema = written.nspname, table = written.relname, constraint = foreign_key,
    message = format('insert or update on table "%s" violates foreign key constraint "%s"', written.relname, foreign_key);
end
$$;

CREATE TABLE rowgate.answers (
    user_id uuid NOT NULL,
    key text NOT NULL COLLATE pg_catalog."C",
    request bytea NOT NULL,
    answer bytea,
    repeated boolean DEFAULT false NOT NULL,
    at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE VIEW rowgate.groups WITH (security_invoker='true') AS
 SELECT principals.id,
    principals.name,
    principals.issuer_managed
   FROM rowgate.principals
  WHERE (principals.kind = 'group'::rowgate.principal_kind);

CREATE TABLE rowgate.installed_rules (
    kind text NOT NULL,
    name text NOT NULL,
    stored text NOT NULL,
    printed text,
    printed_by integer DEFAULT ((current_setting('server_version_num'::text))::integer / 10000) NOT NULL
);

CREATE TABLE rowgate.memberships (
    group_id uuid NOT NULL,
    member_id uuid NOT NULL,
    member_kind rowgate.principal_kind NOT NULL,
    admin boolean DEFAULT false NOT NULL,
    CONSTRAINT group_is_no_admin CHECK (((member_kind <> 'group'::rowgate.principal_kind) OR (NOT admin))),
    CONSTRAINT public_is_no_member CHECK ((member_kind <> 'public'::rowgate.principal_kind))
);

CREATE VIEW rowgate.members WITH (security_invoker='true') AS
 SELECT m.group_id,
    m.member_id,
    m.member_kind,
    m.admin,
    ( SELECT describe_principal.name
           FROM rowgate_private.describe_principal(m.member_id) describe_principal(kind, name, issuer_managed)) AS member_name
   FROM rowgate.memberships m;

ALTER TABLE rowgate.migrations ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME rowgate.migrations_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rowgate.rule_sets (
    "position" integer NOT NULL,
    checksum text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);

CREATE TABLE rowgate.settings (
    only_row boolean DEFAULT true NOT NULL,
    strategy text,
    CONSTRAINT settings_only_row_check CHECK (only_row),
    CONSTRAINT settings_strategy_check CHECK ((strategy = ANY (ARRAY['column'::text, 'table'::text, 'view'::text])))
);

CREATE VIEW rowgate.table_restrictions WITH (security_invoker='true') AS
 SELECT t.id AS table_id,
    string_agg((p.xmin)::text, ','::text ORDER BY p.oid) AS policies
   FROM (rowgate.tables t
     JOIN pg_policy p ON ((p.polrelid = (t.relation)::oid)))
  WHERE ((t.access = 'shared'::text) AND (NOT p.polpermissive) AND (p.polcmd = ANY (ARRAY['r'::"char", '*'::"char"])) AND (p.polname <> 'rowgate_select'::name))
  GROUP BY t.id;

CREATE TABLE rowgate.table_rules (
    table_id integer NOT NULL,
    kind text NOT NULL,
    name text NOT NULL,
    stored text NOT NULL,
    printed text NOT NULL,
    printed_by integer DEFAULT ((current_setting('server_version_num'::text))::integer / 10000) NOT NULL
);

ALTER TABLE rowgate.tables ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME rowgate.tables_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE VIEW rowgate_private.administered_groups AS
 SELECT memberships.group_id
   FROM rowgate.memberships
  WHERE ((memberships.member_id = ( SELECT rowgate.caller_id() AS caller_id)) AND memberships.admin);

CREATE VIEW rowgate_private.caller_grants AS
 SELECT reaching_grants.item_id,
    reaching_grants.principal_id,
        CASE
            WHEN ((reaching_grants.permission <> 'write'::rowgate.permission) OR (( SELECT rowgate.caller_id() AS caller_id) IS NOT NULL)) THEN reaching_grants.permission
            ELSE 'read'::rowgate.permission
        END AS permission,
    reaching_grants.from_id,
    (reaching_grants.permission = 'owner'::rowgate.permission) AS is_owner,
    reaching_grants.is_item
   FROM rowgate_private.reaching_grants
  WHERE (reaching_grants.principal_id = ANY (( SELECT rowgate.caller_principals() AS caller_principals)::uuid[]));

CREATE UNLOGGED TABLE rowgate_private.change_horizon (
    only_row boolean DEFAULT true NOT NULL,
    epoch uuid DEFAULT gen_random_uuid() NOT NULL,
    pruned pg_snapshot DEFAULT '1:1:'::pg_snapshot NOT NULL,
    marked pg_snapshot DEFAULT pg_current_snapshot() NOT NULL,
    marked_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    CONSTRAINT change_horizon_only_row_check CHECK (only_row)
);

CREATE VIEW rowgate_private.lasting_owners AS
 SELECT g.item_id,
    g.principal_id
   FROM rowgate.grants g
  WHERE ((g.permission = 'owner'::rowgate.permission) AND (g.expires_at IS NULL) AND (( SELECT p.kind
           FROM rowgate.principals p
          WHERE (p.id = g.principal_id)) IS DISTINCT FROM 'invitation'::rowgate.principal_kind));

CREATE VIEW rowgate_private.true_paths AS
 WITH RECURSIVE placed(id, created_at, ancestors) AS (
         SELECT child.id,
            child.created_at,
            ARRAY[top.id] AS "array"
           FROM (rowgate.items child
             JOIN rowgate.items top ON ((top.id = child.parent_id)))
          WHERE (top.parent_id IS NULL)
        UNION ALL
         SELECT child.id,
            child.created_at,
            (placed_1.ancestors || placed_1.id)
           FROM (placed placed_1
             JOIN rowgate.items child ON ((child.parent_id = placed_1.id)))
        )
 SELECT placed.id,
    placed.created_at,
    placed.ancestors
   FROM placed;

CREATE VIEW rowgate_private.stale_copies AS
 WITH paths AS MATERIALIZED (
         SELECT true_paths.id,
            true_paths.created_at,
            true_paths.ancestors
           FROM rowgate_private.true_paths
        )
 SELECT i.id AS item_id,
        CASE
            WHEN ((i.parent_id IS NOT NULL) AND (paths.id IS NULL)) THEN 'parent_id'::text
            ELSE 'ancestors'::text
        END AS copy
   FROM (rowgate.items i
     LEFT JOIN paths ON ((paths.id = i.id)))
  WHERE ((i.ancestors IS DISTINCT FROM paths.ancestors) OR ((i.parent_id IS NOT NULL) AND (paths.id IS NULL)))
UNION ALL
 SELECT COALESCE(a.item_id, expected.id) AS item_id,
    'ancestry'::text AS copy
   FROM (( SELECT ancestry.item_id,
            ancestry.ancestor_id,
            ancestry.item_created_at
           FROM rowgate.ancestry
          WHERE ((ancestry.item_created_at > '-infinity'::timestamp with time zone) OR (EXISTS ( SELECT
                   FROM rowgate.items
                  WHERE (items.id = ancestry.item_id))))) a
     FULL JOIN ( SELECT paths.id,
            paths.created_at,
            unnest(paths.ancestors) AS ancestor_id
           FROM paths) expected ON (((expected.id = a.item_id) AND (expected.ancestor_id = a.ancestor_id) AND (expected.created_at = a.item_created_at))))
  WHERE ((a.item_id IS NULL) OR (expected.id IS NULL))
UNION ALL
 SELECT i.id AS item_id,
    'is_folder'::text AS copy
   FROM rowgate.items i
  WHERE ((NOT i.is_folder) AND (i.id IN ( SELECT child.parent_id
           FROM rowgate.items child)))
UNION ALL
 SELECT g.item_id,
    'on_folder'::text AS copy
   FROM (rowgate.grants g
     JOIN rowgate.items i ON ((i.id = g.item_id)))
  WHERE (i.is_folder AND (NOT g.on_folder))
UNION ALL
 SELECT COALESCE(i.id, r.item_id) AS item_id,
    'recency'::text AS copy
   FROM (rowgate.items i
     FULL JOIN rowgate.recency r ON ((r.item_id = i.id)))
  WHERE ((r.parent_id IS DISTINCT FROM i.parent_id) OR (r.updated_at IS DISTINCT FROM i.updated_at));

CREATE VIEW rowgate_private.stored_principals AS
 SELECT principals.id,
    principals.kind
   FROM rowgate.principals;

ALTER TABLE ONLY rowgate.ancestry
    ADD CONSTRAINT ancestry_pkey PRIMARY KEY (item_id, ancestor_id);

ALTER TABLE ONLY rowgate.answers
    ADD CONSTRAINT answers_pkey PRIMARY KEY (user_id, key);

ALTER TABLE ONLY rowgate.grants
    ADD CONSTRAINT grants_pkey PRIMARY KEY (item_id, principal_id);

ALTER TABLE ONLY rowgate.history
    ADD CONSTRAINT history_pkey PRIMARY KEY (item_id, seq);

ALTER TABLE ONLY rowgate.installed_rules
    ADD CONSTRAINT installed_rules_pkey PRIMARY KEY (kind, name);

ALTER TABLE ONLY rowgate.items
    ADD CONSTRAINT items_by_time UNIQUE (created_at, id);

ALTER TABLE ONLY rowgate.items
    ADD CONSTRAINT items_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rowgate.memberships
    ADD CONSTRAINT memberships_pkey PRIMARY KEY (group_id, member_id);

ALTER TABLE ONLY rowgate.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rowgate.principals
    ADD CONSTRAINT principals_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rowgate.principals
    ADD CONSTRAINT principals_stored UNIQUE (id, is_stored);

ALTER TABLE ONLY rowgate.recency
    ADD CONSTRAINT recency_pkey PRIMARY KEY (item_id);

ALTER TABLE ONLY rowgate.rule_sets
    ADD CONSTRAINT rule_sets_pkey PRIMARY KEY ("position");

ALTER TABLE ONLY rowgate.settings
    ADD CONSTRAINT settings_pkey PRIMARY KEY (only_row);

ALTER TABLE ONLY rowgate.shared_rows
    ADD CONSTRAINT shared_rows_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rowgate.table_rules
    ADD CONSTRAINT table_rules_pkey PRIMARY KEY (table_id, kind, name);

ALTER TABLE ONLY rowgate.tables
    ADD CONSTRAINT tables_pkey PRIMARY KEY (id);

ALTER TABLE ONLY rowgate.tables
    ADD CONSTRAINT tables_relation_key UNIQUE (relation);

ALTER TABLE ONLY rowgate_private.change_horizon
    ADD CONSTRAINT change_horizon_pkey PRIMARY KEY (only_row);

CREATE INDEX ancestry_by_ancestor ON rowgate.ancestry USING btree (ancestor_id, item_created_at, item_id);

CREATE INDEX answers_by_time ON rowgate.answers USING btree (at);

CREATE INDEX children_by_value ON rowgate.items USING btree (parent_id, rowgate.sort_key(value) COLLATE rowgate.by_name, id) WHERE (parent_id IS NOT NULL);

CREATE INDEX folders_by_parent ON rowgate.items USING btree (parent_id, id) WHERE ((parent_id IS NOT NULL) AND is_folder);

CREATE INDEX grants_by_expiry ON rowgate.grants USING btree (principal_id, expires_at) WHERE (expires_at IS NOT NULL);

CREATE INDEX grants_by_principal ON rowgate.grants USING btree (principal_id, item_created_at, item_id) INCLUDE (permission, expires_at);

CREATE INDEX grants_of_owners ON rowgate.grants USING btree (item_id) WHERE (permission = 'owner'::rowgate.permission);

CREATE INDEX grants_of_pending ON rowgate.grants USING btree (principal_id) WHERE (pending_name IS NOT NULL);

CREATE INDEX grants_on_folders ON rowgate.grants USING btree (principal_id, table_id, item_id) INCLUDE (permission, expires_at, on_folder) WHERE on_folder;

CREATE INDEX invitations_by_address ON rowgate.principals USING btree (name) WHERE (kind = 'invitation'::rowgate.principal_kind);

CREATE INDEX items_by_ancestor ON rowgate.items USING gin (ancestors) WITH (fastupdate=off) WHERE (ancestors IS NOT NULL);

CREATE INDEX items_by_creator ON rowgate.items USING btree (created_by, created_at, id);

CREATE INDEX items_by_kind ON rowgate.items USING btree (kind, created_at, id) WHERE (kind IS NOT NULL);

CREATE INDEX items_by_parent ON rowgate.items USING btree (parent_id, created_at, id) WHERE (parent_id IS NOT NULL);

CREATE INDEX items_by_reader ON rowgate.items USING gin (readers) WITH (fastupdate=off);

CREATE INDEX items_by_text ON rowgate.items USING gin (rowgate.fold_case(value) public.gin_trgm_ops) WITH (gin_pending_list_limit='256');

CREATE INDEX items_by_value ON rowgate.items USING btree (rowgate.sort_key(value) COLLATE rowgate.by_name, id);

CREATE UNIQUE INDEX links_by_hash ON rowgate.principals USING btree (link_hash) WHERE (link_hash IS NOT NULL);

CREATE INDEX memberships_by_member ON rowgate.memberships USING btree (member_id, group_id) INCLUDE (admin);

CREATE INDEX memberships_of_groups ON rowgate.memberships USING btree (member_id, group_id) WHERE (member_kind = 'group'::rowgate.principal_kind);

CREATE INDEX principals_by_creator ON rowgate.principals USING btree (created_by) WHERE (created_by IS NOT NULL);

CREATE INDEX recency_by_parent ON rowgate.recency USING btree (parent_id, updated_at, item_id) WHERE (parent_id IS NOT NULL);

CREATE INDEX recency_by_time ON rowgate.recency USING btree (updated_at, item_id);

CREATE INDEX roles_by_name ON rowgate.principals USING btree (name) WHERE issuer_managed;

CREATE INDEX users_by_subject ON rowgate.principals USING btree (subject) WHERE (subject IS NOT NULL);

CREATE INDEX changes_by_transaction ON rowgate_private.changes USING btree (xid);

CREATE TRIGGER "Keep_contents" AFTER DELETE ON rowgate.items FOR EACH ROW WHEN (old.is_folder) EXECUTE FUNCTION rowgate_private.refuse_orphans();

CREATE TRIGGER check_content BEFORE INSERT OR UPDATE OF value, kind, data ON rowgate.items FOR EACH ROW WHEN (((new.data IS NOT NULL) OR (octet_length(new.value) > 65536) OR (octet_length(new.kind) > 1024))) EXECUTE FUNCTION rowgate_private.check_content();

CREATE TRIGGER check_group BEFORE INSERT OR DELETE OR UPDATE ON rowgate.principals FOR EACH ROW WHEN (row_security_active(('rowgate.principals'::regclass)::oid)) EXECUTE FUNCTION rowgate_private.check_group();

CREATE TRIGGER check_link AFTER INSERT OR UPDATE OF item_id, principal_id, permission ON rowgate.grants FOR EACH ROW WHEN (((get_byte(uuid_send(new.principal_id), 6) >> 4) = 8)) EXECUTE FUNCTION rowgate_private.check_link();

CREATE TRIGGER check_mover BEFORE UPDATE OF parent_id ON rowgate.items FOR EACH ROW WHEN (((new.parent_id IS DISTINCT FROM old.parent_id) AND row_security_active(('rowgate.grants'::regclass)::oid) AND ((((new.parent_id IS NULL) OR (rowgate.permission_on(new.parent_id) >= 'write'::rowgate.permission)) AND ((rowgate.permission_on(old.id) = 'owner'::rowgate.permission) OR (rowgate.permission_on(old.parent_id) >= 'write'::rowgate.permission))) IS NOT TRUE))) EXECUTE FUNCTION rowgate_private.refuse_move();

CREATE TRIGGER check_nesting AFTER INSERT ON rowgate.memberships FOR EACH ROW WHEN ((new.member_kind = 'group'::rowgate.principal_kind)) EXECUTE FUNCTION rowgate_private.check_nesting();

CREATE TRIGGER copy_item_time BEFORE INSERT ON rowgate.grants FOR EACH ROW WHEN (((new.item_created_at IS NULL) AND (new.table_id IS NULL))) EXECUTE FUNCTION rowgate_private.copy_item_time();

CREATE TRIGGER copy_member_kind BEFORE INSERT ON rowgate.memberships FOR EACH ROW EXECUTE FUNCTION rowgate_private.copy_member_kind();

CREATE TRIGGER count_version BEFORE UPDATE OF value, kind, data ON rowgate.items FOR EACH ROW EXECUTE FUNCTION rowgate_private.count_version();

CREATE TRIGGER empty_grant_copies AFTER TRUNCATE ON rowgate.grants FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.empty_grant_copies();

CREATE TRIGGER finish_move AFTER UPDATE OF parent_id ON rowgate.items FOR EACH ROW WHEN (((new.parent_id IS DISTINCT FROM old.parent_id) AND (NOT rowgate_private.is_loading()))) EXECUTE FUNCTION rowgate_private.finish_move();

CREATE TRIGGER follow_deletion AFTER DELETE ON rowgate.items FOR EACH ROW WHEN ((old.parent_id IS NOT NULL)) EXECUTE FUNCTION rowgate_private.follow_item();

CREATE TRIGGER follow_new_row_grant AFTER INSERT ON rowgate.grants FOR EACH ROW WHEN (((new.table_id IS NOT NULL) AND (NOT rowgate_private.is_loading()) AND (NOT rowgate_private.is_copying()))) EXECUTE FUNCTION rowgate_private.follow_row_grant();

CREATE TRIGGER follow_new_time AFTER UPDATE OF id, created_at ON rowgate.items FOR EACH ROW WHEN ((old.parent_id IS NOT NULL)) EXECUTE FUNCTION rowgate_private.follow_item();

CREATE TRIGGER follow_row_grant AFTER DELETE OR UPDATE OF item_id, principal_id, permission, expires_at ON rowgate.grants FOR EACH ROW WHEN (((old.table_id IS NOT NULL) AND (NOT rowgate_private.is_copying()))) EXECUTE FUNCTION rowgate_private.follow_row_grant();

CREATE TRIGGER follow_truncation AFTER TRUNCATE ON rowgate.items FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.follow_item();

CREATE TRIGGER give_to_creators AFTER INSERT ON rowgate.items REFERENCING NEW TABLE AS created FOR EACH STATEMENT WHEN ((NOT rowgate_private.is_loading())) EXECUTE FUNCTION rowgate_private.give_items_to_creators();

CREATE TRIGGER make_creator_admin AFTER INSERT ON rowgate.principals FOR EACH ROW WHEN (((new.kind = 'group'::rowgate.principal_kind) AND (new.created_by IS NOT NULL) AND (NOT rowgate_private.is_loading()))) EXECUTE FUNCTION rowgate_private.make_creator_admin();

CREATE TRIGGER place_for_caller BEFORE INSERT ON rowgate.items FOR EACH ROW WHEN (((new.parent_id IS NOT NULL) AND row_security_active(('rowgate.grants'::regclass)::oid) AND (rowgate.permission_on(new.parent_id) >= 'write'::rowgate.permission))) EXECUTE FUNCTION rowgate_private.place_new_item('recheck');

CREATE TRIGGER place_for_operator BEFORE INSERT ON rowgate.items FOR EACH ROW WHEN (((new.parent_id IS NOT NULL) AND (NOT row_security_active(('rowgate.grants'::regclass)::oid)) AND (NOT rowgate_private.is_loading()))) EXECUTE FUNCTION rowgate_private.place_new_item('trust');

CREATE TRIGGER recency_after_delete AFTER DELETE ON rowgate.items FOR EACH ROW EXECUTE FUNCTION rowgate_private.keep_recency();

CREATE TRIGGER recency_after_insert AFTER INSERT ON rowgate.items REFERENCING NEW TABLE AS created FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.keep_recency();

CREATE TRIGGER recency_after_truncate AFTER TRUNCATE ON rowgate.items FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.keep_recency();

CREATE TRIGGER recency_after_update AFTER UPDATE ON rowgate.items FOR EACH ROW WHEN (((old.updated_at <> new.updated_at) OR (old.parent_id IS DISTINCT FROM new.parent_id) OR (old.id <> new.id))) EXECUTE FUNCTION rowgate_private.keep_recency();

CREATE TRIGGER recheck_changer BEFORE DELETE OR UPDATE ON rowgate.grants FOR EACH ROW WHEN (row_security_active(('rowgate.grants'::regclass)::oid)) EXECUTE FUNCTION rowgate_private.recheck_grant_right();

CREATE TRIGGER recheck_changer BEFORE DELETE OR UPDATE ON rowgate.memberships FOR EACH ROW WHEN (row_security_active(('rowgate.memberships'::regclass)::oid)) EXECUTE FUNCTION rowgate_private.recheck_membership_right();

CREATE TRIGGER recheck_inserter BEFORE INSERT ON rowgate.grants FOR EACH ROW WHEN ((row_security_active(('rowgate.grants'::regclass)::oid) AND (rowgate.permission_on(new.item_id) = 'owner'::rowgate.permission))) EXECUTE FUNCTION rowgate_private.recheck_grant_right();

CREATE TRIGGER recheck_inserter BEFORE INSERT ON rowgate.memberships FOR EACH ROW WHEN ((row_security_active(('rowgate.memberships'::regclass)::oid) AND rowgate.administers(new.group_id) AND ((new.member_kind <> 'group'::rowgate.principal_kind) OR rowgate.administers(new.member_id)))) EXECUTE FUNCTION rowgate_private.recheck_membership_right();

CREATE TRIGGER recheck_mover BEFORE UPDATE OF parent_id ON rowgate.items FOR EACH ROW WHEN (((new.parent_id IS DISTINCT FROM old.parent_id) AND row_security_active(('rowgate.grants'::regclass)::oid))) EXECUTE FUNCTION rowgate_private.recheck_move_right();

CREATE TRIGGER recheck_owner BEFORE DELETE ON rowgate.items FOR EACH ROW WHEN (row_security_active(('rowgate.grants'::regclass)::oid)) EXECUTE FUNCTION rowgate_private.recheck_delete_right();

CREATE TRIGGER recheck_writer BEFORE UPDATE ON rowgate.items FOR EACH ROW WHEN (row_security_active(('rowgate.grants'::regclass)::oid)) EXECUTE FUNCTION rowgate_private.recheck_item_right();

CREATE TRIGGER record_deletion AFTER DELETE ON rowgate.items FOR EACH ROW EXECUTE FUNCTION rowgate_private.record_item_change('deleted');

CREATE TRIGGER record_update AFTER UPDATE OF value, kind, data ON rowgate.items FOR EACH ROW WHEN ((old.version <> new.version)) EXECUTE FUNCTION rowgate_private.record_item_change('updated');

CREATE TRIGGER reset_readers AFTER INSERT ON rowgate.items FOR EACH ROW WHEN (((new.parent_id IS NOT NULL) AND (new.readers <> '{}'::uuid[]) AND (NOT rowgate_private.is_loading()))) EXECUTE FUNCTION rowgate_private.reset_readers();

CREATE TRIGGER settle_deletes AFTER DELETE ON rowgate.grants REFERENCING OLD TABLE AS changed FOR EACH STATEMENT WHEN ((NOT rowgate_private.is_copying())) EXECUTE FUNCTION rowgate_private.settle_grants('unshared');

CREATE TRIGGER settle_deletes AFTER DELETE ON rowgate.memberships REFERENCING OLD TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.settle_memberships();

CREATE TRIGGER settle_inserts AFTER INSERT ON rowgate.grants REFERENCING NEW TABLE AS changed FOR EACH STATEMENT WHEN (((NOT rowgate_private.is_copying()) AND (NOT rowgate_private.is_loading()))) EXECUTE FUNCTION rowgate_private.settle_grants('shared');

CREATE TRIGGER settle_updates AFTER UPDATE ON rowgate.grants REFERENCING NEW TABLE AS changed FOR EACH STATEMENT WHEN ((NOT rowgate_private.is_copying())) EXECUTE FUNCTION rowgate_private.settle_grants('shared');

CREATE TRIGGER settle_updates AFTER UPDATE ON rowgate.memberships REFERENCING OLD TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.settle_memberships();

CREATE TRIGGER skip_unchanged BEFORE UPDATE ON rowgate.grants FOR EACH ROW WHEN ((NOT rowgate_private.is_copying())) EXECUTE FUNCTION suppress_redundant_updates_trigger();

CREATE TRIGGER start_readers BEFORE INSERT ON rowgate.items FOR EACH ROW WHEN (((NOT rowgate_private.is_loading()) AND ((new.parent_id IS NULL) OR (NOT rowgate_private.was_folder_at(new.ancestors))))) EXECUTE FUNCTION rowgate_private.start_readers();

CREATE TRIGGER track_deletes AFTER DELETE ON rowgate.grants REFERENCING OLD TABLE AS changed FOR EACH STATEMENT WHEN ((NOT rowgate_private.is_copying())) EXECUTE FUNCTION rowgate_private.track_grants('unshared');

CREATE TRIGGER track_deletes AFTER DELETE ON rowgate.memberships REFERENCING OLD TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.track_memberships('left');

CREATE TRIGGER track_departure BEFORE DELETE ON rowgate.items FOR EACH ROW WHEN ((old.parent_id IS NOT NULL)) EXECUTE FUNCTION rowgate_private.track_departure();

CREATE TRIGGER track_edit AFTER UPDATE OF value, kind, data, shares_visible ON rowgate.items FOR EACH ROW WHEN (((old.version <> new.version) OR (old.shares_visible <> new.shares_visible))) EXECUTE FUNCTION rowgate_private.track_edit();

CREATE TRIGGER track_inserts AFTER INSERT ON rowgate.grants REFERENCING NEW TABLE AS changed FOR EACH STATEMENT WHEN (((NOT rowgate_private.is_copying()) AND (NOT rowgate_private.is_loading()))) EXECUTE FUNCTION rowgate_private.track_grants('shared');

CREATE TRIGGER track_inserts AFTER INSERT ON rowgate.memberships REFERENCING NEW TABLE AS changed FOR EACH STATEMENT WHEN ((NOT rowgate_private.is_loading())) EXECUTE FUNCTION rowgate_private.track_memberships('joined');

CREATE TRIGGER track_load AFTER INSERT ON rowgate.grants FOR EACH STATEMENT WHEN (rowgate_private.is_loading()) EXECUTE FUNCTION rowgate_private.track_everything();

CREATE TRIGGER track_load AFTER INSERT ON rowgate.memberships FOR EACH STATEMENT WHEN (rowgate_private.is_loading()) EXECUTE FUNCTION rowgate_private.track_everything();

CREATE TRIGGER track_moves AFTER UPDATE OF group_id, member_id ON rowgate.memberships FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.track_everything();

CREATE TRIGGER track_truncation AFTER TRUNCATE ON rowgate.grants FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.track_everything();

CREATE TRIGGER track_truncation AFTER TRUNCATE ON rowgate.memberships FOR EACH STATEMENT EXECUTE FUNCTION rowgate_private.track_everything();

CREATE TRIGGER track_updates_from AFTER UPDATE ON rowgate.grants REFERENCING OLD TABLE AS changed FOR EACH STATEMENT WHEN ((NOT rowgate_private.is_copying())) EXECUTE FUNCTION rowgate_private.track_grants('unshared');

CREATE TRIGGER track_updates_to AFTER UPDATE ON rowgate.grants REFERENCING NEW TABLE AS changed FOR EACH STATEMENT WHEN ((NOT rowgate_private.is_copying())) EXECUTE FUNCTION rowgate_private.track_grants('shared');

CREATE TRIGGER unshare_first BEFORE DELETE ON rowgate.principals FOR EACH ROW WHEN ((old.kind = 'group'::rowgate.principal_kind)) EXECUTE FUNCTION rowgate_private.unshare_from_principal();

CREATE TRIGGER unshare_last AFTER DELETE ON rowgate.principals FOR EACH ROW WHEN ((old.kind = 'user'::rowgate.principal_kind)) EXECUTE FUNCTION rowgate_private.unshare_from_principal();

ALTER TABLE ONLY rowgate.answers
    ADD CONSTRAINT answers_user_id_fkey FOREIGN KEY (user_id) REFERENCES rowgate.principals(id) ON DELETE CASCADE;

ALTER TABLE ONLY rowgate.grants
    ADD CONSTRAINT grants_item_fkey FOREIGN KEY (item_created_at, item_id) REFERENCES rowgate.items(created_at, id) ON UPDATE CASCADE ON DELETE CASCADE;

ALTER TABLE ONLY rowgate.grants
    ADD CONSTRAINT grants_principal_id_fkey FOREIGN KEY (principal_id, principal_is_stored) REFERENCES rowgate.principals(id, is_stored) ON DELETE CASCADE NOT VALID;

ALTER TABLE ONLY rowgate.items
    ADD CONSTRAINT items_created_by_fkey FOREIGN KEY (created_by) REFERENCES rowgate.principals(id) ON DELETE SET NULL;

ALTER TABLE ONLY rowgate.items
    ADD CONSTRAINT items_parent_fkey FOREIGN KEY (parent_id) REFERENCES rowgate.items(id);

ALTER TABLE ONLY rowgate.memberships
    ADD CONSTRAINT memberships_group_id_fkey FOREIGN KEY (group_id) REFERENCES rowgate.principals(id) ON DELETE CASCADE;

ALTER TABLE ONLY rowgate.memberships
    ADD CONSTRAINT memberships_member_id_fkey FOREIGN KEY (member_id) REFERENCES rowgate.principals(id) ON DELETE CASCADE;

ALTER TABLE ONLY rowgate.principals
    ADD CONSTRAINT principals_created_by_fkey FOREIGN KEY (created_by) REFERENCES rowgate.principals(id) ON DELETE SET NULL;

ALTER TABLE ONLY rowgate.table_rules
    ADD CONSTRAINT table_rules_table_id_fkey FOREIGN KEY (table_id) REFERENCES rowgate.tables(id) ON DELETE CASCADE;

ALTER TABLE rowgate.ancestry ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.answers ENABLE ROW LEVEL SECURITY;

CREATE POLICY delete_admin ON rowgate.principals FOR DELETE TO rowgate_app USING ((id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups)));

CREATE POLICY delete_admin_or_leaver ON rowgate.memberships FOR DELETE TO rowgate_app USING (((member_id = ( SELECT rowgate.caller_id() AS caller_id)) OR (group_id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups)) OR (member_id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups))));

CREATE POLICY delete_owner ON rowgate.items FOR DELETE TO rowgate_app USING (((EXISTS ( SELECT
   FROM rowgate_private.caller_grants g
  WHERE ((g.item_id = items.id) AND ((g.permission = 'owner'::rowgate.permission) OR ((g.permission = 'write'::rowgate.permission) AND (g.from_id IS NOT NULL)))))) AND (( SELECT (NOT rowgate_private.items_are_restricted())) OR
CASE rowgate.permission_on(id)
    WHEN 'owner'::rowgate.permission THEN true
    WHEN 'write'::rowgate.permission THEN (rowgate.permission_on(parent_id) >= 'write'::rowgate.permission)
    ELSE NULL::boolean
END)));

CREATE POLICY delete_owner_or_grantee ON rowgate.grants FOR DELETE TO rowgate_app USING ((EXISTS ( SELECT
   FROM rowgate.held_shares h
  WHERE ((h.item_id = grants.item_id) AND (h.is_owner OR ((h.principal_id = grants.principal_id) AND (h.principal_id = ( SELECT rowgate.caller_id() AS caller_id))))))));

ALTER TABLE rowgate.grants ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.history ENABLE ROW LEVEL SECURITY;

CREATE POLICY insert_admin ON rowgate.memberships FOR INSERT TO rowgate_app WITH CHECK (((group_id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups)) AND ((member_kind IS DISTINCT FROM 'group'::rowgate.principal_kind) OR (member_id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups)))));

CREATE POLICY insert_owner ON rowgate.grants FOR INSERT TO rowgate_app WITH CHECK ((rowgate.permission_on(item_id) = 'owner'::rowgate.permission));

CREATE POLICY insert_user ON rowgate.items FOR INSERT TO rowgate_app WITH CHECK (((created_by = ( SELECT rowgate.caller_id() AS caller_id)) AND ( SELECT rowgate_private.caller_is_user() AS caller_is_user) AND ((parent_id IS NULL) OR (rowgate.permission_on(parent_id) >= (
CASE
    WHEN shares_visible THEN 'owner'::text
    ELSE 'write'::text
END)::rowgate.permission))));

CREATE POLICY insert_user ON rowgate.principals FOR INSERT TO rowgate_app WITH CHECK (((kind = 'group'::rowgate.principal_kind) AND (created_by = ( SELECT rowgate.caller_id() AS caller_id)) AND ( SELECT rowgate_private.caller_is_user() AS caller_is_user)));

ALTER TABLE rowgate.installed_rules ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.items ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.memberships ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.migrations ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.principals ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.recency ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.rule_sets ENABLE ROW LEVEL SECURITY;

CREATE POLICY select_fellow ON rowgate.grants FOR SELECT TO rowgate_app USING ((((expires_at IS NULL) OR (expires_at > now())) AND ( SELECT true
   FROM rowgate_private.items_showing_shares i
  WHERE (i.id = grants.item_id)) AND
CASE
    WHEN (item_id = ANY (ARRAY( SELECT items_showing_shares.id
       FROM rowgate_private.items_showing_shares
      WHERE ((items_showing_shares.id = ANY ((NULLIF(current_setting('rowgate.listing'::text, true), ''::text))::uuid[])) AND rowgate_private.shows_share(items_showing_shares.id, rowgate.caller_id()))))) THEN (EXISTS ( SELECT
       FROM rowgate.find_principal(grants.principal_id) find_principal(id, kind, name, issuer_managed)))
    ELSE rowgate_private.shows_share(item_id, principal_id)
END));

CREATE POLICY select_gateway ON rowgate.installed_rules FOR SELECT TO rowgate_gateway USING (true);

CREATE POLICY select_gateway ON rowgate.rule_sets FOR SELECT TO rowgate_gateway USING (true);

CREATE POLICY select_gateway ON rowgate.table_rules FOR SELECT TO rowgate_gateway USING (true);

CREATE POLICY select_gateway ON rowgate.tables FOR SELECT TO rowgate_gateway USING (true);

CREATE POLICY select_grantee ON rowgate.grants FOR SELECT TO rowgate_app USING (((principal_id = ANY (( SELECT rowgate.caller_principals() AS caller_principals)::uuid[])) AND ((expires_at IS NULL) OR (expires_at > now())) AND
CASE
    WHEN (table_id IS NULL) THEN ( SELECT true
       FROM rowgate_private.visible_items i
      WHERE (i.id = grants.item_id))
    ELSE (rowgate_private.passes_policies(rowgate_private.restricted_table_of(item_id), item_id) IS NOT FALSE)
END));

CREATE POLICY select_inserter ON rowgate.principals FOR SELECT TO rowgate_app USING (((created_by = ( SELECT rowgate.caller_id() AS caller_id)) AND (( SELECT stored.id
   FROM rowgate_private.stored_principals stored
  WHERE (stored.id = principals.id)) IS NULL)));

CREATE POLICY select_member ON rowgate.memberships FOR SELECT TO rowgate_app USING (((group_id = ANY (( SELECT rowgate.caller_principals() AS caller_principals)::uuid[])) AND ((member_kind <> 'invitation'::rowgate.principal_kind) OR (group_id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups)))));

CREATE POLICY select_member ON rowgate.principals FOR SELECT TO rowgate_app USING ((id = ANY (( SELECT rowgate.caller_principals() AS caller_principals)::uuid[])));

CREATE POLICY select_owner ON rowgate.grants FOR SELECT TO rowgate_app USING (((item_id = ANY (( SELECT rowgate_private.listed_and_owned() AS listed_and_owned)::uuid[])) OR (EXISTS ( SELECT
   FROM rowgate.held_shares h
  WHERE ((h.item_id = grants.item_id) AND h.is_owner)))));

CREATE POLICY select_owner ON rowgate.history FOR SELECT TO rowgate_app USING ((EXISTS ( SELECT
   FROM rowgate.held_shares h
  WHERE ((h.item_id = history.item_id) AND h.is_owner))));

CREATE POLICY select_reader ON rowgate.items FOR SELECT TO rowgate_app USING ((((readers && ANY (( SELECT rowgate_private.principal_chunks() AS principal_chunks)::rowgate_private.id_chunk[])) OR ((ancestors IS NOT NULL) AND (ancestors && ANY (( SELECT rowgate_private.folder_chunks() AS folder_chunks)::rowgate_private.id_chunk[])))) AND ((expiries IS NULL) OR (expiries[1] > now()) OR (NOT (readers[((cardinality(readers) - width_bucket(now(), expiries)) + 1):] && ( SELECT rowgate.caller_principals() AS caller_principals))) OR (readers[:(cardinality(readers) - width_bucket(now(), expiries))] && ( SELECT rowgate.caller_principals() AS caller_principals)) OR ((ancestors IS NOT NULL) AND (ancestors && ANY (( SELECT rowgate_private.folder_chunks() AS folder_chunks)::rowgate_private.id_chunk[]))))));

ALTER TABLE rowgate.settings ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.shared_rows ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.table_rules ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate.tables ENABLE ROW LEVEL SECURITY;

CREATE POLICY update_admin ON rowgate.memberships FOR UPDATE TO rowgate_app USING ((group_id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups))) WITH CHECK ((group_id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups)));

CREATE POLICY update_admin ON rowgate.principals FOR UPDATE TO rowgate_app USING ((id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups))) WITH CHECK ((id IN ( SELECT administered_groups.group_id
   FROM rowgate_private.administered_groups)));

CREATE POLICY update_owner ON rowgate.grants FOR UPDATE TO rowgate_app USING ((rowgate.permission_on(item_id) = 'owner'::rowgate.permission)) WITH CHECK ((rowgate.permission_on(item_id) = 'owner'::rowgate.permission));

CREATE POLICY update_writer ON rowgate.items FOR UPDATE TO rowgate_app USING (((( SELECT max(g.permission) AS max
   FROM rowgate_private.caller_grants g
  WHERE (g.item_id = items.id)) >= 'write'::rowgate.permission) AND (( SELECT (NOT rowgate_private.items_are_restricted())) OR (rowgate.permission_on(id) IS NOT NULL)))) WITH CHECK ((( SELECT max(g.permission) AS max
   FROM rowgate_private.caller_grants g
  WHERE (g.item_id = items.id)) >= 'write'::rowgate.permission));

ALTER TABLE rowgate_private.change_horizon ENABLE ROW LEVEL SECURITY;

ALTER TABLE rowgate_private.changes ENABLE ROW LEVEL SECURITY;

GRANT USAGE ON SCHEMA rowgate TO rowgate_app;

GRANT USAGE ON SCHEMA rowgate_tables TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.administers(group_id uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.administers(group_id uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.claimed_ids() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.claimed_ids() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.caller_id() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.caller_id() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.permission_on(item uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.permission_on(item uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.row_ancestors(its_table integer, shared_row uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.row_ancestors(its_table integer, shared_row uuid) TO rowgate_app;

GRANT DELETE ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(id) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(created_at) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(updated_at) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(created_by) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(version) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(value),INSERT(value),UPDATE(value) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(kind),INSERT(kind),UPDATE(kind) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(data),INSERT(data),UPDATE(data) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(parent_id),INSERT(parent_id),UPDATE(parent_id) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(shares_visible),INSERT(shares_visible),UPDATE(shares_visible) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT(updated_by) ON TABLE rowgate.items TO rowgate_app;

GRANT SELECT ON TABLE rowgate_private.shareable_ancestors TO rowgate_app;

GRANT SELECT ON TABLE rowgate_private.visible_items TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.ancestors_of(item uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.ancestors_of(item uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.caller_principals() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.caller_principals() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.change_position(since pg_snapshot) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.change_position(since pg_snapshot) TO rowgate_gateway;

REVOKE ALL ON FUNCTION rowgate.changes_after(since pg_snapshot, most integer) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.changes_after(since pg_snapshot, most integer) TO rowgate_gateway;

REVOKE ALL ON FUNCTION rowgate.changes_lock() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.changes_lock() TO rowgate_gateway;

REVOKE ALL ON FUNCTION rowgate.changes_since(since pg_snapshot, most integer) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.changes_since(since pg_snapshot, most integer) TO rowgate_gateway;

REVOKE ALL ON FUNCTION rowgate.claim_key(key text, request bytea, OUT repeated boolean, OUT answer bytea) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.claim_key(key text, request bytea, OUT repeated boolean, OUT answer bytea) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.fold_case(original text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.fold_case(original text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.contains_text(value text, search text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.contains_text(value text, search text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.public_id() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.public_id() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.new_link(key text, name text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.new_link(key text, name text) TO rowgate_app;

GRANT DELETE ON TABLE rowgate.grants TO rowgate_app;

GRANT SELECT(item_id),INSERT(item_id) ON TABLE rowgate.grants TO rowgate_app;

GRANT SELECT(principal_id),INSERT(principal_id) ON TABLE rowgate.grants TO rowgate_app;

GRANT SELECT(permission),INSERT(permission),UPDATE(permission) ON TABLE rowgate.grants TO rowgate_app;

GRANT SELECT(expires_at),INSERT(expires_at),UPDATE(expires_at) ON TABLE rowgate.grants TO rowgate_app;

GRANT SELECT(table_id) ON TABLE rowgate.grants TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.create_link(item uuid, key text, permission rowgate.permission, expires_at timestamp with time zone, name text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.create_link(item uuid, key text, permission rowgate.permission, expires_at timestamp with time zone, name text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.lock_items_and_folders(items uuid[], folders uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.lock_items_and_folders(items uuid[], folders uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.writable(items uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.writable(items uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.lock_move(items uuid[], folders uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.lock_move(items uuid[], folders uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.require_deletable(ids uuid[], recursive boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.require_deletable(ids uuid[], recursive boolean) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.require_visible(ids uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.require_visible(ids uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.try_delete(ids uuid[], doomed uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.try_delete(ids uuid[], doomed uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.with_contents(ids uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.with_contents(ids uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.delete_items(ids uuid[], recursive boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.delete_items(ids uuid[], recursive boolean) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.describe_principal(principal uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.describe_principal(principal uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.find_principal(principal uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.find_principal(principal uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.link_id() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.link_id() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.sort_key(value text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.sort_key(value text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.folders_held(principals uuid[], at_least rowgate.permission) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.folders_held(principals uuid[], at_least rowgate.permission) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.held_directly(principals uuid[], at_least rowgate.permission) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.held_directly(principals uuid[], at_least rowgate.permission) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.ids_shared_with(grantee uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.ids_shared_with(grantee uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.is_between(sort text, id uuid, created_at timestamp with time zone, updated_at timestamp with time zone, value text, after_at timestamp with time zone, after_key text, after_id uuid, before_at timestamp with time zone, before_key text, before_id uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.is_between(sort text, id uuid, created_at timestamp with time zone, updated_at timestamp with time zone, value text, after_at timestamp with time zone, after_key text, after_id uuid, before_at timestamp with time zone, before_key text, before_id uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.items_are_restricted() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.items_are_restricted() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.next_proposals(INOUT walk rowgate_private.item_walk, OUT ids uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.next_proposals(INOUT walk rowgate_private.item_walk, OUT ids uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.passes_policies(its_table integer, shared_row uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.passes_policies(its_table integer, shared_row uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.principals_giving(at_least rowgate.permission, only_public boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.principals_giving(at_least rowgate.permission, only_public boolean) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.restricted_table_of(shared_row uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.restricted_table_of(shared_row uuid) TO rowgate_app;

GRANT SELECT ON TABLE rowgate.tables TO rowgate_gateway;

GRANT SELECT ON TABLE rowgate_private.reaching_grants TO rowgate_app;

GRANT SELECT ON TABLE rowgate_private.all_caller_grants TO rowgate_app;

GRANT SELECT ON TABLE rowgate.held_shares TO rowgate_app;

GRANT SELECT ON TABLE rowgate_private.items_showing_shares TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.shows_share(item uuid, grantee uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.shows_share(item uuid, grantee uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.with_inner_folders(folders uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.with_inner_folders(folders uuid[]) TO rowgate_app;

GRANT SELECT ON TABLE rowgate_private.item_ancestors TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.find_items(sort text, descending boolean, size integer, after_at timestamp with time zone, after_value text, after_id uuid, before_at timestamp with time zone, before_value text, before_id uuid, ids uuid[], kinds text[], creator uuid, search text, data_contains jsonb, created_after timestamp with time zone, created_before timestamp with time zone, updated_after timestamp with time zone, parent uuid, within uuid, is_top boolean, at_least rowgate.permission, is_public boolean, shared_with uuid, shared_with_me boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.find_items(sort text, descending boolean, size integer, after_at timestamp with time zone, after_value text, after_id uuid, before_at timestamp with time zone, before_value text, before_id uuid, ids uuid[], kinds text[], creator uuid, search text, data_contains jsonb, created_after timestamp with time zone, created_before timestamp with time zone, updated_after timestamp with time zone, parent uuid, within uuid, is_top boolean, at_least rowgate.permission, is_public boolean, shared_with uuid, shared_with_me boolean) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.id_of(naming text, name text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.id_of(naming text, name text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.fold_address(address text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.sha1(message bytea) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.uuid_v5(namespace uuid, name text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.exact_invitation_id(address text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.is_address(address text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.tidy_address(typed text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate.invitation_id(address text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.invitation_id(address text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.is_within(item uuid, folder uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.is_within(item uuid, folder uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.rare_matches(search text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.rare_matches(search text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.items_containing(search text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.items_containing(search text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.next_visible(newest boolean, at_least rowgate.permission, only_public boolean, search text, with_inherited boolean, INOUT after_at timestamp with time zone, INOUT after_id uuid, INOUT before_at timestamp with time zone, INOUT before_id uuid, INOUT size integer, OUT ids uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.next_visible(newest boolean, at_least rowgate.permission, only_public boolean, search text, with_inherited boolean, INOUT after_at timestamp with time zone, INOUT after_id uuid, INOUT before_at timestamp with time zone, INOUT before_id uuid, INOUT size integer, OUT ids uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.items_in_order(newest boolean, after_at timestamp with time zone, after_id uuid, before_at timestamp with time zone, before_id uuid, first_batch integer, at_least rowgate.permission, only_public boolean, search text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.items_in_order(newest boolean, after_at timestamp with time zone, after_id uuid, before_at timestamp with time zone, before_id uuid, first_batch integer, at_least rowgate.permission, only_public boolean, search text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.keep_answer(key text, answer bytea) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.keep_answer(key text, answer bytea) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.last_created() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.last_created() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.link_item(link uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.link_item(link uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.lock_edit(item uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.lock_edit(item uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.lock_principals(ids uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.lock_principals(ids uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.lock_membership(group_id uuid, member_id uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.lock_membership(group_id uuid, member_id uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.lock_items(items uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.lock_items(items uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.with_shares_to_change(items uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.with_shares_to_change(items uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.lock_shares(items uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.lock_shares(items uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.merge_patch(target jsonb, patch jsonb) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.merge_patch(target jsonb, patch jsonb) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.try_move(ids uuid[], destination uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.try_move(ids uuid[], destination uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.move_items(ids uuid[], destination uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.move_items(ids uuid[], destination uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.next_hidden_expiry() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.next_hidden_expiry() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.next_holder_expiry(tables integer[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.next_holder_expiry(tables integer[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.open_changes() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.open_changes() TO rowgate_gateway;

REVOKE ALL ON FUNCTION rowgate.principal_for(naming text, name text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.principal_for(naming text, name text) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.require_signed_in(caller uuid, subject text, name text, email text, email_verified boolean, mapped_roles uuid[], literal_roles uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.require_signed_in(caller uuid, subject text, name text, email text, email_verified boolean, mapped_roles uuid[], literal_roles uuid[]) TO rowgate_gateway;

REVOKE ALL ON FUNCTION rowgate_private.rows_given(tables integer[], groups uuid[], most integer) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.rows_given(tables integer[], groups uuid[], most integer) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.rows_through(tables integer[], groups uuid[], most integer) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.rows_through(tables integer[], groups uuid[], most integer) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.schema_version() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.schema_version() TO rowgate_gateway;

REVOKE ALL ON FUNCTION rowgate_private.stored_table_of(shared_row uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.stored_table_of(shared_row uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.table_of(id uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.table_of(id uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.show_row_shares(shared_row uuid, visible boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.show_row_shares(shared_row uuid, visible boolean) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.set_row_shares_visible(id uuid, visible boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.set_row_shares_visible(id uuid, visible boolean) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.pending_kind(given text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.pending_role(given text) FROM PUBLIC;

GRANT DELETE ON TABLE rowgate.principals TO rowgate_app;

GRANT SELECT(id) ON TABLE rowgate.principals TO rowgate_app;

GRANT SELECT(kind) ON TABLE rowgate.principals TO rowgate_app;

GRANT SELECT(name),INSERT(name),UPDATE(name) ON TABLE rowgate.principals TO rowgate_app;

GRANT SELECT(email) ON TABLE rowgate.principals TO rowgate_app;

GRANT SELECT(issuer_managed) ON TABLE rowgate.principals TO rowgate_app;

GRANT SELECT ON TABLE rowgate_private.pending_users TO rowgate_app;

GRANT SELECT ON TABLE rowgate.shares TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.shares_above(item uuid, only_owned boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.shares_above(item uuid, only_owned boolean) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.call_sharing_id(its_table integer, relation regclass, key text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.call_sharing_id(its_table integer, relation regclass, key text[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.find_table(wanted regclass) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.find_table(wanted regclass) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.sharing_id(relation regclass, VARIADIC key text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.sharing_id(relation regclass, VARIADIC key text[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.sharings(ids uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.sharings(ids uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.sign_in(subject text, name text, email text, email_verified boolean, roles text[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.sign_in(subject text, name text, email text, email_verified boolean, roles text[]) TO rowgate_gateway;

REVOKE ALL ON FUNCTION rowgate.unshare_items(ids uuid[], grantee uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate.unshare_items(ids uuid[], grantee uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate.user_item_stats() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.actor() FROM PUBLIC;

REVOKE ALL ON PROCEDURE rowgate_private.allow_item_access(IN relation regclass, IN grantee regrole) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.announce_changes(written bigint) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.are_restricted(relations regclass[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.are_restricted(relations regclass[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.as_id(candidate text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.caller_is_user() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.caller_is_user() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.can_be_name(given text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.carry_subtree(item uuid, above uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.changes_overflow() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.check_content() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.check_group() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.check_link() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.check_nesting() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.check_references() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.claim_invitation(invitation uuid, claimant uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.claim_rows(its_table integer, ids uuid[], OUT locations tid[], OUT grants rowgate_private.grant_change[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.copy_item_time() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.copy_member_kind() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.count_changes(written bigint) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.count_move(item uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.count_probe(restart boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.count_probe(restart boolean) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.count_towards_limit(items bigint) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.count_version() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.describe_row(shared_row uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.empty_grant_copies() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.end_writing() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.ensure_invitation(address text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.ensure_named(given text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.ensure_role(role text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.ensure_user(given text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.explain_row_changes(notes rowgate_private.changes[], most integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.few_rows_of(relation regclass) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.find_named(given text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.finish_move() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.first_by_time(walk rowgate_private.item_walk, source text, of_id uuid, of_kind text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.first_by_value(walk rowgate_private.item_walk, in_parent boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.first_grants(principal uuid, newest boolean, after_at timestamp with time zone, after_id uuid, before_at timestamp with time zone, before_id uuid, at_least rowgate.permission, size integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.first_inside(folder uuid, newest boolean, after_at timestamp with time zone, after_id uuid, before_at timestamp with time zone, before_id uuid, size integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.folder_chunks() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.folder_chunks() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.follow_item() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.follow_row_grant() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.foreign_keys(relation regclass) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.forget_answers(most integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.forget_rows(its_table integer, ids uuid[], origins jsonb[], quiet boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.forget_unused_invitations(candidates uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.give_items_to_creators() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.give_to_mover(item uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.granted_along(path uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.granted_on(item uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.has_room_for_changes() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.holders_of(shared_row uuid, OUT principals uuid[], OUT lapses_at timestamp with time zone) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.in_chunks(ids uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.in_request() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.in_request() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.is_cascade(relation regclass, parent_key text, written anyelement, was anyelement, deleting boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.is_copying() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.is_copying() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.is_loading() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.is_loading() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.is_own_write(written_by xid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.is_writing() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.is_writing() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.item_arrays(item uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.items_held(principals uuid[], at_least rowgate.permission, with_inherited boolean, after_at timestamp with time zone, before_at timestamp with time zone) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.keep_recency() FROM PUBLIC;

GRANT SELECT ON TABLE rowgate.history TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.last_entry(item uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.listed_and_owned() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.listed_and_owned() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.lock_for_change(changed uuid[], entered uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.lock_row_paths(changed uuid[], entered uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.lock_rows(changed uuid[], relied_on uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.make_creator_admin() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.mark_grants_on_folders(folders uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.may_be_link(principal uuid) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.may_be_link(principal uuid) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.may_delete(item uuid, parent uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.mend_trees() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.new_row_id() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.next_created(walk rowgate_private.item_walk, OUT ids uuid[], OUT last_at timestamp with time zone) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.next_row_seq() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.note_grants(kind rowgate_private.change_kind, items uuid[], principals uuid[], expiries timestamp with time zone[], folders uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.note_many(principals uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.note_reach(kind rowgate_private.change_kind, items uuid[], principals uuid[], expiries timestamp with time zone[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.note_write(its_table integer, act text, others text[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.only_in(path uuid[], other uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.open_folder(folder uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.owner_named(given text, OUT id uuid, OUT pending_name text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.parents_of_notes(notes rowgate_private.changes[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.partitions_of(relation regclass) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.partitions_of(relation regclass) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.pass_ownership(its_table integer, ids uuid[], names text[], at_top boolean[], is_renamed boolean[], quiet boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.path_to(item uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.place_new_item() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.price_of_hashing() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.price_of_hashing() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.principal_chunks() FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.principal_chunks() TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_private.prune_changes() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.recheck_delete_right() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.recheck_grant_right() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.recheck_item_right() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.recheck_membership_right() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.recheck_move_right() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.record_edits(its_table integer, ids uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.record_item_change() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.record_moves(its_table integer, ids uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.refresh_items(ids uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.refuse_after_wait() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.refuse_cascade() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.refuse_leftovers(foreign_key text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.refuse_move() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.refuse_old_snapshot(items uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.refuse_orphans() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.refuse_truncation() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.require_depth(ancestors integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.require_name(argument text, name text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.require_owners(items uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.require_right_to_move(item uuid, was_above uuid[], path uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.require_sound_tree(its_table integer, shared_row uuid, ancestors uuid[], is_deeper boolean) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.reset_readers() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.role_id(role text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.room_to_join(member uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.rows_inside(its_table integer, shared_row uuid, most integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.scan_size(parent uuid, most bigint) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.settle_grants() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.settle_memberships() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.share_tree(item uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.share_tree_above(ancestors uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.short_list(walk rowgate_private.item_walk, most integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.short_text_list(search text, parent uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.start_readers() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.start_walk(INOUT walk rowgate_private.item_walk) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.step(INOUT walk rowgate_private.item_walk, OUT ids uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.store_pending(principal uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.text_matches(search text, too_many integer) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.track_arrivals(items uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.track_departure() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.track_edit() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.track_everything() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.track_grants() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.track_memberships() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.track_move(subtree uuid[], left_behind uuid[], entered uuid[], both_paths uuid[]) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.tree_lock(top uuid) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.unshare_from_principal() FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.user_id(subject text) FROM PUBLIC;

REVOKE ALL ON FUNCTION rowgate_private.was_folder_at(path uuid[]) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_private.was_folder_at(path uuid[]) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_tables.references_to_check(relation regclass, parent_key text, after_write boolean) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_tables.references_to_check(relation regclass, parent_key text, after_write boolean) TO rowgate_app;

REVOKE ALL ON FUNCTION rowgate_tables.refuse_reference(relation regclass, foreign_key text) FROM PUBLIC;
GRANT ALL ON FUNCTION rowgate_tables.refuse_reference(relation regclass, foreign_key text) TO rowgate_app;

GRANT SELECT,DELETE ON TABLE rowgate.groups TO rowgate_app;

GRANT INSERT(name),UPDATE(name) ON TABLE rowgate.groups TO rowgate_app;

GRANT SELECT ON TABLE rowgate.installed_rules TO rowgate_gateway;

GRANT SELECT,DELETE ON TABLE rowgate.memberships TO rowgate_app;

GRANT INSERT(group_id) ON TABLE rowgate.memberships TO rowgate_app;

GRANT INSERT(member_id) ON TABLE rowgate.memberships TO rowgate_app;

GRANT INSERT(admin),UPDATE(admin) ON TABLE rowgate.memberships TO rowgate_app;

GRANT SELECT ON TABLE rowgate.members TO rowgate_app;

GRANT SELECT ON TABLE rowgate.rule_sets TO rowgate_gateway;

GRANT SELECT ON TABLE rowgate.table_restrictions TO rowgate_gateway;

GRANT SELECT ON TABLE rowgate.table_rules TO rowgate_gateway;

GRANT SELECT ON TABLE rowgate_private.administered_groups TO rowgate_app;

GRANT SELECT ON TABLE rowgate_private.caller_grants TO rowgate_app;

GRANT SELECT ON TABLE rowgate_private.stored_principals TO rowgate_app;
