-- The view strategy: the table is item_rows, which requests cannot name, and
-- rowgate.items is a security-barrier view of it.

create policy select_view on rowgate.items for select to rowgate_view using (true);
revoke all on rowgate.items from rowgate_app;
call rowgate_private.allow_item_access('rowgate.items', 'rowgate_view');

alter table rowgate.items rename to item_rows;
alter view if exists rowgate.items_set_aside rename to items;

-- One table and EXISTS: Postgres can update it, and no row appears twice. The
-- range is always true. It makes the planner expect few grants and start from
-- them; otherwise it reads every item, however few the caller sees.
create or replace view rowgate.items with (security_barrier) as
  select id, created_at, updated_at, created_by, version, value, kind, data, parent_id, shares_visible, updated_by from rowgate.item_rows i
  where exists (
    select from rowgate_private.caller_grants g
    where g.item_id = i.id and g.is_item
      and g.permission >= (select 'read'::rowgate.permission) and g.permission <= (select 'owner'::rowgate.permission));

-- Owned by the table's owner, the view would skip every policy.
grant create on schema rowgate to rowgate_view;
alter view rowgate.items owner to rowgate_view;
revoke create on schema rowgate from rowgate_view;
call rowgate_private.allow_item_access('rowgate.items', 'rowgate_app');

create or replace view rowgate_private.visible_items with (security_invoker) as
  select id, created_at, updated_at, created_by, version, value, kind, data, parent_id, shares_visible, updated_by from rowgate.items;
