-- What `gateway migrate` records about the files of the rules folder.

-- +goose Up
-- +goose StatementBegin

-- Each set of files that was ever applied here. The highest position is in force.
create table if not exists rowgate.rule_sets (
  position integer primary key,
  checksum text not null,
  applied_at timestamptz not null default now()
);

-- Each function, view, policy and trigger, as it was when installed.
create table if not exists rowgate.installed_rules (
  kind text not null,
  name text not null,
  -- A hash of its catalog entry, which can be read without a lock. A restore changes it.
  stored text not null,
  -- A hash of its definition as Postgres prints it. Another major version may print it differently.
  printed text,
  printed_by integer not null default current_setting('server_version_num')::integer / 10000,
  primary key (kind, name)
);
-- +goose StatementEnd
