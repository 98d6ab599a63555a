-- A hash of each function, view, policy and trigger in our schemas. Reading "stored"
-- locks no table. Reading "printed" does, so only a query that names it pays for it.
-- Whether a function is a definer, and a view's options, are for the doctor's other checks.
with schemas as not materialized (
  select oid from pg_namespace where nspname in ('rowgate', 'rowgate_private', 'rowgate_tables')
),
relations as not materialized (
  select oid, relkind, reloptions, relowner::regrole::text as owner, format('%s.%s', relnamespace::regnamespace, relname) as name,
    format('%s.%s', relnamespace::regnamespace, case relname when 'item_rows' then 'items' else relname end) as table_name
  from pg_class where relnamespace in (select oid from schemas)
),
objects (kind, name, stored, printed, parsed) as not materialized (
  select 'function', format('%s.%s', pronamespace::regnamespace, proname),
    row(prosrc, prosqlbody, proargtypes, proargdefaults, prorettype, prolang, provolatile, proisstrict, proleakproof,
      prosecdef, proconfig)::text,
    row(prosrc, pg_get_function_sqlbody(oid), pg_get_function_arguments(oid), pg_get_function_result(oid),
      provolatile, proisstrict, proleakproof,
      array(select setting from unnest(proconfig) setting where not starts_with(setting, 'search_path=')))::text,
    prosqlbody is not null
  from pg_proc where pronamespace in (select oid from schemas)
  union all
  select 'view', r.name, row(ev_action, reloptions, owner)::text, pg_get_viewdef(r.oid), true
  from relations r join pg_rewrite on ev_class = r.oid and rulename = '_RETURN'
  union all
  select 'policy', polname || ' on ' || table_name, row(polcmd, polpermissive, polroles, polqual, polwithcheck)::text, null, true
  from relations r join pg_policy on polrelid = r.oid
  union all
  select 'trigger', quote_ident(tgname) || ' on ' || table_name,
    row(tgfoid, tgtype, tgenabled, tgattr, encode(tgargs, 'hex'), tgqual, tgoldtable, tgnewtable)::text, null, true
  from relations r join pg_trigger on tgrelid = r.oid
)
select kind, name collate "default", parsed,
  encode(sha256(convert_to(stored, 'UTF8')), 'hex') as stored, encode(sha256(convert_to(printed, 'UTF8')), 'hex') as printed
from objects
