-- Takes away what the column strategy added.

alter table rowgate.items drop if exists readers, drop if exists expiries;
drop function if exists rowgate_private.item_arrays, rowgate_private.start_readers, rowgate_private.reset_readers,
  rowgate_private.was_folder_at, rowgate_private.in_chunks, rowgate_private.principal_chunks, rowgate_private.folder_chunks;
drop index if exists rowgate.items_by_ancestor;
