-- Under the view strategy, rowgate.items is a view of the table item_rows. The view
-- steps aside, so that migrations and rules can call the table rowgate.items under
-- every strategy. Whatever depends on either follows it.

do $$
begin
  if to_regclass('rowgate.item_rows') is not null then
    alter view if exists rowgate.items rename to items_set_aside;
    alter table rowgate.item_rows rename to items;
  end if;
end
$$;
