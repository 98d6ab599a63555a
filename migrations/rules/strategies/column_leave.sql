-- Takes away what the column strategy added.

alter table rowgate.items drop if exists readers, drop if exists expiries;
drop function if exists rowgate_private.item_arrays, rowgate_private.start_readers, rowgate_private.principals_for_arrays;
