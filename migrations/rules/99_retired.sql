-- What earlier versions defined, and nothing uses.

drop routine if exists rowgate_private.use_strategy, rowgate_private.point_visible_items_at,
  rowgate_private.enter_column_strategy, rowgate_private.leave_column_strategy,
  rowgate_private.enter_table_strategy, rowgate_private.leave_table_strategy,
  rowgate_private.enter_view_strategy, rowgate_private.leave_view_strategy;
