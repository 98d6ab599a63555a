-- What has gone wrong, though no row is exposed by it: (problem, cure, whether requests fail for it).
with in_force as (select t.*, c.relforcerowsecurity, c.relkind from rowgate.tables t join pg_class c on c.oid = relation where rules_checksum <> '')

select format('the partition %s is newer than the rules of %s, so a TRUNCATE of it would leave its rows'' shares behind', part.relid, relation),
  'run `gateway protect` again', false
from in_force, pg_partition_tree(relation) part
where part.level > 0 and (select relkind from pg_class where oid = part.relid) <> 'f'
  and not exists (select from pg_trigger where tgrelid = part.relid and tgname = '~rowgate_check_truncation')

union all
select format('the protected table %s was dropped, and its shares remain', name), format('run `gateway unprotect %s --yes`', name), false
from rowgate.tables where relation::oid not in (select oid from pg_class)

union all
select format('the rules of %s are set aside, so requests cannot reach it', relation), 'run `gateway protect` again', false
from rowgate.tables where rules_checksum = '' and not is_filling

union all
select format('the run that began to protect %s is unfinished, so requests cannot reach it', relation), 'unless it is still running, run `gateway protect` again', true
from rowgate.tables where is_filling

union all
select format('the rules of %s are an earlier release''s, which make the application''s writes slower and can make them wait', relation),
  format('run `gateway protect` again, as the login %s', protected_by), false
from in_force where to_regproc(format('rowgate_rows.t%s_keep', id)) is not null

union all
select format('another table now inherits from %s, and its rows have no place in the access model', relation), 'undo that with ALTER TABLE ... NO INHERIT', false
from in_force where relkind = 'r' and exists (select from pg_inherits where inhparent = relation)

union all
select distinct format('the rules of %s run as %s, who has lost the rights of its owner or of Rowgate''s, so writes to it fail', relation, proowner::regrole),
  'grant that role back, or run `gateway protect` again as a login that has both', false
from in_force t join pg_class c on c.oid = relation join pg_trigger on tgrelid = relation and tgname = '~rowgate_check' join pg_proc p on p.oid = tgfoid
where not pg_has_role(proowner, c.relowner, 'USAGE') or not pg_has_role(proowner, (select nspowner from pg_namespace where nspname = 'rowgate'), 'USAGE')

union all
select format('the API serves %s, which is now named %s', api ->> 'sql', relation), 'update the file, and run `gateway protect` again', true
from in_force where api ->> 'sql' <> relation::text

union all
select format('the API serves the column %s of %s, which %s', served ->> 'sql', relation,
    case when attname is null then 'was dropped or renamed' else 'has changed its type' end), 'run `gateway protect` again', true
from in_force cross join jsonb_array_elements(api -> 'columns') served left join pg_attribute on attrelid = relation and attname = served ->> 'name'
where format_type(atttypid, atttypmod) is distinct from served ->> 'declared'
order by 1
