begin;
set local search_path = pg_catalog, pg_temp;

-- public.label
insert into rowgate.tables as t (id, relation, name, access, parent_id, entry, search_path, rules_checksum, secured, former_grants,
  is_filling, awaits_shares) overriding system value
values (1, 'public.label', 'public.label', 'lookup', null, '{"access":"lookup"}', 'pg_catalog, public, pg_temp', '71f56bd4bb96dc32cd206d8a2ed0956eea4e10683fda533c865715184af2e971', array['public.label']::regclass[], array[]::text[], false, false)
on conflict (id) do update set name = excluded.name, access = excluded.access, protected_by = excluded.protected_by, search_path = excluded.search_path,
  rules_checksum = excluded.rules_checksum, parent_id = excluded.parent_id, former_grants = excluded.former_grants,
  is_filling = excluded.is_filling, awaits_shares = excluded.awaits_shares,
  secured = array(select oid::regclass from pg_class where oid = any ((t.secured || excluded.secured)::oid[]));

lock table public.label in access exclusive mode;

-- public.label
-- A foreign key's action runs as the table's owner. It may do for a request only what the caller could.
create function rowgate_rows.t1_check_cascade() returns trigger
language plpgsql security definer set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $rowgate$
declare
  allowed boolean := not rowgate_private.is_cascade(tg_relid, '', new, old, tg_op = 'DELETE');
begin
  if allowed is not true then
    perform rowgate_private.refuse_cascade();
  elsif tg_op = 'DELETE' then
    return old;
  end if;
  return new;
end
$rowgate$;

create trigger "~rowgate_check_cascade" before update or delete on public.label for each row
  when (current_user <> 'rowgate_app'::text and (current_setting('role') = 'rowgate_app'::text or session_user = 'rowgate_app'::text)) execute function rowgate_rows.t1_check_cascade();

alter table public.label enable row level security;
-- Every other role keeps what it had.
create policy rowgate_admit on public.label using (true) with check (true);

create policy rowgate_select on public.label as restrictive for select to rowgate_app
  using (case when rowgate_private.plans_a_request() then (select rowgate_private.caller_is_user())
  else (select rowgate_private.has_own_privilege('public.label'::regclass, 'SELECT')) end);

create policy rowgate_insert on public.label as restrictive for insert to rowgate_app
  with check (case when rowgate_private.plans_a_request() then false
  else (select rowgate_private.has_own_privilege('public.label'::regclass, 'INSERT')) end);

create policy rowgate_update on public.label as restrictive for update to rowgate_app
  using (case when rowgate_private.plans_a_request() then false
  else (select rowgate_private.has_own_privilege('public.label'::regclass, 'UPDATE')) end)
  with check (true);

create policy rowgate_delete on public.label as restrictive for delete to rowgate_app
  using (case when rowgate_private.plans_a_request() then false
  else (select rowgate_private.has_own_privilege('public.label'::regclass, 'DELETE')) end);

create trigger "~rowgate_check_truncation" before truncate on public.label for each statement
  when (current_user = 'rowgate_app'::text) execute function rowgate_private.refuse_truncation();

do $seal$
declare
  routine regprocedure;
begin
  for routine in select oid from pg_proc
    where pronamespace in ('rowgate_rows'::regnamespace, 'rowgate_tables'::regnamespace) and substring(proname from '^t(\d+)_')::integer in (1)
  loop
    execute format('revoke all on routine %s from public; grant execute on routine %1$s to %s', routine, $owner$rowgate_owner$owner$);
  end loop;
end
$seal$;
delete from rowgate.table_rules where table_id in (1);
insert into rowgate.table_rules (table_id, kind, name, stored, printed) select * from (
-- A hash of each thing that was written for a protected table. A restore changes "stored", and renaming a
-- column changes "printed", so a thing is as it was while either is. Only "printed" locks a table.
with generated as not materialized (
  select oid, nspname from pg_namespace where nspname in ('rowgate_rows', 'rowgate_tables')
),
objects (table_id, kind, name, stored, printed) as not materialized (
  select substring(proname from '^t(\d+)_')::integer, 'function', format('%s.%s', nspname, proname),
    row(prosrc, prosqlbody, proargtypes, provolatile, prosecdef, proconfig)::text,
    row(prosrc, pg_get_function_sqlbody(p.oid), provolatile, prosecdef, proconfig)::text
  from pg_proc p join generated n on n.oid = pronamespace
  union all
  select substring(relname from '^t(\d+)')::integer, 'view', format('%s.%s', nspname, relname),
    row(ev_action, reloptions)::text, row(pg_get_viewdef(c.oid), reloptions)::text
  from pg_class c join generated n on n.oid = relnamespace join pg_rewrite on ev_class = c.oid and rulename = '_RETURN'
  union all
  select t.id, 'policy', polname::text, row(polcmd, polpermissive, polroles, polqual, polwithcheck)::text,
    row(polcmd, polpermissive, polroles::regrole[], pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))::text
  from rowgate.tables t join pg_policy on polrelid = t.relation where starts_with(polname, 'rowgate_')
  union all
  select t.id, 'trigger', quote_ident(tgname), row(tgfoid, tgtype, tgattr, encode(tgargs, 'hex'), tgqual)::text, pg_get_triggerdef(g.oid)
  from rowgate.tables t join pg_trigger g on tgrelid = t.relation where tgname ~ '^(Rowgate|[!~]rowgate)_'
)
select table_id, kind, name collate "default",
  encode(sha256(convert_to(stored, 'UTF8')), 'hex') as stored, encode(sha256(convert_to(printed, 'UTF8')), 'hex') as printed
from objects
) found where table_id in (1);
select setval(pg_get_serial_sequence('rowgate.tables', 'id'), 1);
select rowgate_private.note_many(array[rowgate.public_id()]);

-- public.label
revoke all on public.label from rowgate_app;
grant SELECT on public.label to rowgate_app;

update rowgate.tables set entry = '{"access":"lookup"}', sequences = array[]::regclass[], schemas = array[]::text[] where id = 1;

update rowgate.tables set api = nullif('{"sql":"public.label","name":{"text":"Label"},"plural":{"text":"Labels"},"lookup":true,"columns":[{"name":"id","sql":"id","field":{"text":"id"},"declared":"integer","type":{"kind":"Int","operators":"pg_catalog","leakproof":true},"not_null":true,"required":true,"pins":true}],"key":["id"],"constraints":{"label_pkey":["id"]}}'::jsonb, 'null') where id = 1;

commit;
