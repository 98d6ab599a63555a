-- Takes away what the table strategy added.

drop function if exists rowgate_private.flag_insert, rowgate_private.is_unsaved;
