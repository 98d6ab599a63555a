-- New items get version 7 UUIDs, to a 4096th of a millisecond. It is an expression,
-- not a function, so that a role that inserts items needs no new privilege.

-- +goose Up
-- +goose StatementBegin
alter table rowgate.items alter id set default (
  overlay(lpad(to_hex((extract(epoch from clock_timestamp()) * 4096000)::bigint), 15, '0') placing '7' from 13 for 0)
    || right(gen_random_uuid()::text, 17))::uuid;
-- +goose StatementEnd
