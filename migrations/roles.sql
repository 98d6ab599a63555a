-- rowgate_app      what every request runs as; owns nothing
-- rowgate_gateway  what a serving login needs: rowgate_app, plus signing users in
-- rowgate_view     owns the view of the view strategy, so that policies still bind it
do $$
declare
  -- From Postgres 16, creating a role does not let its creator act as it.
  can_act text := case when current_setting('server_version_num')::int >= 160000 then 'SET' else 'MEMBER' end;
  needed text[] := '{}';
  name text;
  step text;
begin
  foreach name in array array['rowgate_app', 'rowgate_gateway', 'rowgate_view'] loop
    if to_regrole(name) is null then
      needed := needed || format('CREATE ROLE %I NOLOGIN', name);
    end if;
    if name <> 'rowgate_app' and not coalesce(pg_has_role(to_regrole(name), to_regrole('rowgate_app'), 'USAGE'), false) then
      needed := needed || format('GRANT rowgate_app TO %I', name);
    end if;
    if not coalesce(pg_has_role(to_regrole(name), can_act) and pg_has_role(to_regrole(name), 'USAGE'), false) then
      needed := needed || format('GRANT %I TO %I', name, current_user);
    end if;
  end loop;

  foreach step in array needed loop
    begin
      execute step;
    exception
      when duplicate_object or unique_violation then
        null; -- A migration of another database in this cluster got there first.
      when insufficient_privilege then
        raise exception 'this login may not set up Rowgate''s roles; have an administrator run: %;',
          array_to_string(needed, '; ') using errcode = 'RG403';
    end;
  end loop;
end
$$;
