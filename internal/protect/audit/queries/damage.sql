-- What has happened to the protected tables' rules: (table, problem, whether it is sure to matter).
with in_force as (select id, relation, relation::text as name from rowgate.tables where rules_checksum <> '' and relation::oid in (select oid from pg_class)),
members as (select t.*, coalesce(part.relid, t.relation) as member from in_force t left join pg_partition_tree(t.relation) part on true)

select t.id, format('the %s %s of %s %s', kind, installed.name, t.name, case when found.stored is null then 'is missing' else 'was changed' end),
  found.stored is null or printed_by = current_setting('server_version_num')::integer / 10000
from rowgate.table_rules installed left join (FINGERPRINTS) found using (table_id, kind, name) join in_force t on t.id = table_id
where found.stored is distinct from installed.stored and found.printed is distinct from installed.printed

union all
select t.id, format('row security is switched off on %s', t.name), true from in_force t join pg_class c on c.oid = t.relation where not relrowsecurity

union all
select m.id, format('the trigger %I on %s is disabled', tgname, member), true
from members m join pg_trigger on tgrelid = member where tgname ~ '^(Rowgate|[!~]rowgate)_' and tgenabled not in ('O', 'A')
order by 1, 2
