-- mutation { createProject(input: {name: "Apollo", tasks: [{status: DONE}]}) { id } }
insert into public.project as r1 (name) values ($1)
returning json_build_array(r1.id::text)::text;
insert into public.task as r1 (project_id, status) values ($1, $2)
returning json_build_array(r1.id::text)::text;
select substring(answer from generate_series(1, length(answer), 262144) for 262144) from (
select convert_to(((select json_build_array(r1.id)
from public.project r1 where r1.id = $1))::text, 'UTF8') offset 0) whole (answer);

-- { project(id: 1) { name team { name } tasks(first: 5) { totalCount nodes { status } } } }
select substring(answer from generate_series(1, length(answer), 262144) for 262144) from (
select convert_to(((select json_build_array(r1.name, (select json_build_array(r2.name)
from public.team r2 where r2.id = r1.team_id), json_build_array(array(select json_build_array(r3.status) from (
select r3.project_id, r3.status, r3.id from public.task r3 where r1.id = r3.project_id order by r3.id limit 5) r3 order by r3.id limit 5), 
(select count(*) from (
select  from public.task r3 where r1.id = r3.project_id) counted), null, null))
from public.project r1 where r1.id = $1))::text, 'UTF8') offset 0) whole (answer);

-- { projects(first: 20) { nodes { name } } }
with reach as materialized (select rowgate_tables.t2_first(null, false, 21) as keys)
select substring(answer from generate_series(1, length(answer), 262144) for 262144) from (
select convert_to((json_build_array(array(select json_build_array(r1.name) from (
(select r1.name, r1.id from (
select r1.id, r1.name from public.project r1 where r1.id = any ((select keys from reach)::bigint[]) offset 0) r1 where (select keys is not null from reach) order by r1.id limit 20)
union all
(select r1.name, r1.id from public.project r1 where (select keys is null from reach) order by r1.id limit 20)) r1 order by r1.id limit 20), null, null, null))::text, 'UTF8') offset 0) whole (answer);

-- { projects(filter: {budget: {gt: 5}, tasks: {some: {status: {eq: DONE}}}}, orderBy: {name: DESC}) { edges { cursor node { name } } } }
with reach as materialized (select rowgate_tables.t2_reach() as keys)
select substring(answer from generate_series(1, length(answer), 262144) for 262144) from (
select convert_to((json_build_array(array(select json_build_array(r1.name::text, r1.id::text, r1.name) from (
(select r1.budget, r1.id, r1.name from (
select r1.budget, r1.id, r1.name from public.project r1 where r1.id = any ((select keys from reach)::bigint[]) or r1.id > (select null::bigint) and r1.id < (select null::bigint) offset 0) r1 where (select keys is not null from reach) and coalesce(r1.budget > $1, false) and exists (select from public.task r2 where r1.id = r2.project_id and coalesce(r2.status = $2, false)) order by r1.name desc, r1.id limit 50)
union all
(select r1.budget, r1.id, r1.name from (
select r1.budget, r1.id, r1.name from public.project r1 where (select keys is null from reach) and coalesce(r1.budget > $1, false) and exists (select from public.task r2 where r1.id = r2.project_id and coalesce(r2.status = $2, false)) offset 0) r1 order by r1.name desc, r1.id limit 50)) r1 order by r1.name desc, r1.id limit 50), null, null, null))::text, 'UTF8') offset 0) whole (answer);

-- { taskCount(filter: {projectId: {eq: 1}}) }
select substring(answer from generate_series(1, length(answer), 262144) for 262144) from (
select convert_to(((select count(*) from (
select  from public.task r1 where r1.project_id = $1) counted))::text, 'UTF8') offset 0) whole (answer);

-- { projectStats(groupBy: TEAM_ID) { group { teamId } count sum { budget } } }
with reach as materialized (select rowgate_tables.t2_reach() as keys)
select substring(answer from generate_series(1, length(answer), 262144) for 262144) from (
select convert_to((to_json(array(select json_build_array(r1.team_id, count(*), sum(r1.budget)) from (
(select r1.team_id, r1.budget from (
select r1.budget, r1.team_id from public.project r1 where r1.id = any ((select keys from reach)::bigint[]) or r1.id > (select null::bigint) and r1.id < (select null::bigint) offset 0) r1 where (select keys is not null from reach))
union all
(select r1.team_id, r1.budget from public.project r1 where (select keys is null from reach))) r1 group by r1.team_id order by r1.team_id limit 10001)))::text, 'UTF8') offset 0) whole (answer);

-- mutation { updateProject(id: 1, input: {budget: null}) { name } deleteTask(id: 1) }
update public.project r1 set budget = $1 where r1.id = $2
returning json_build_array(json_build_array(r1.id::text), json_build_array(r1.name))::text;
select substring(answer from generate_series(1, length(answer), 262144) for 262144) from (
select convert_to(((select json_build_array(r1.name)
from public.project r1 where r1.id = $1))::text, 'UTF8') offset 0) whole (answer);
delete from public.task r1 where r1.id = $1::integer returning 'true';

