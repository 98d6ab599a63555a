-- Protected rows inherit along the application's own foreign keys, so their parents are no longer
-- copied, and its writes read nothing of ours that another of its transactions writes.

-- +goose Up
-- +goose StatementBegin
alter table rowgate.tables add is_filling boolean not null default false, add awaits_shares boolean not null default false;

alter table rowgate.shared_rows
  add former_permission rowgate.permission,
  add former_expiry timestamptz,
  add has_shares boolean not null default true,
  add released_in xid8;

-- A null in either column of a foreign key spares the row its check.
alter table rowgate.principals add is_stored boolean not null default true, add constraint principals_stored unique (id, is_stored);
alter table rowgate.grants
  add principal_is_stored boolean default true,
  add pending_name text,
  drop constraint grants_principal_id_fkey,
  add constraint grants_principal_id_fkey foreign key (principal_id, principal_is_stored)
    references rowgate.principals (id, is_stored) on delete cascade not valid;
create index grants_of_pending on rowgate.grants (principal_id) where pending_name is not null;

alter table rowgate_private.changes add act text, add origin jsonb, add destination jsonb, add is_quiet boolean;
create sequence rowgate_private.untended_changes minvalue 0;

create type rowgate_private.grant_change as (
  place integer, item_id uuid, principal_id uuid, pending_name text, permission rowgate.permission, expires_at timestamptz,
  old_permission rowgate.permission, old_expiry timestamptz, is_gain boolean, location tid);

drop view if exists rowgate_private.stale_row_paths, rowgate_private.ownerless_rows;
-- +goose StatementEnd
