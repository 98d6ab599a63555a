-- Takes away what the view strategy added.

-- The view is dropped under its own name, for the sake of the error when an operator's view depends on it.
alter table rowgate.items rename to item_rows;
alter view if exists rowgate.items_set_aside rename to items;
drop view if exists rowgate.items;
alter table rowgate.item_rows rename to items;

revoke all on rowgate.items from rowgate_view;
