-- An application's schema, with every kind of table that `gateway protect` takes.
-- Each listed table has a title, by which the tests tell its rows apart.
create table label (id integer primary key, title text not null);
create table country (code char(2) primary key, title text not null);
insert into label values (1, 'Urgent'), (2, 'Later');
insert into country values ('NO', 'Norway'), ('NP', 'Nepal');

create table project (id integer primary key, title text not null, owner_sub text, secret text, stage text not null default 'new');
create table project_member (project_id integer not null, name text not null, permission text not null);

create table document (
  id uuid primary key,
  project_id integer references project on update cascade on delete cascade,
  title text not null,
  label_id integer references label
);
create table comment (id bigint primary key, document_id uuid references document on delete cascade, title text not null, author_ip inet);
create table reaction (comment_id bigint references comment on delete cascade, title text, primary key (comment_id, title));

-- No foreign key names their parent, and visit has no primary key either.
create table memo (id integer primary key, project_id integer, title text not null);
create table visit (project_id integer, day date not null, title text not null) partition by range (day);
create table visit_past partition of visit for values from (minvalue) to ('2020-01-01');
create table visit_since partition of visit for values from ('2020-01-01') to (maxvalue);

create schema "Wiki";
create table "Wiki"."Page" (
  slug text primary key,
  "parentSlug" text references "Wiki"."Page" on update cascade on delete cascade,
  "Author" text,
  title text not null
);

-- Each is the other's parent.
create table shelf (id integer primary key, crate_id integer, keeper text, title text not null);
create table crate (id integer primary key, shelf_id integer references shelf, title text not null);
alter table shelf add foreign key (crate_id) references crate;

create schema ledger;
create table ledger.account (region text, number integer, team text, title text not null, primary key (region, number)) partition by list (region);
create table ledger.account_eu partition of ledger.account for values in ('eu');
create table ledger.account_us partition of ledger.account for values in ('us');
create table ledger.entry (
  id integer primary key,
  number integer not null,
  region text not null,
  title text not null,
  foreign key (number, region) references ledger.account (number, region) on update cascade on delete cascade
);

create table staff (id integer primary key, sub text not null);
create table client (id integer primary key, staff_id integer references staff, title text not null);

create table badge (id integer primary key, holder text, title text not null);

grant usage on schema "Wiki", ledger to <application>;
grant select, insert, update, delete on all tables in schema public, "Wiki", ledger to <application>;
