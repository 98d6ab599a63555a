-- Lets an operator see what a count costs for a real user.

create or replace function rowgate.user_item_stats() returns table (user_id uuid, subject text, item_count bigint, elapsed interval)
language plpgsql as $$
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
