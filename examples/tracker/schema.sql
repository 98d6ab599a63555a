create type status as enum ('to do', 'doing', 'done');

create table project (
  id integer primary key generated always as identity,
  name text not null check (name <> ''),
  owner text default rowgate.caller_subject()
);

create table task (
  id integer primary key generated always as identity,
  project_id integer not null references project on delete cascade,
  title text not null check (title <> ''),
  status status not null default 'to do'
);
create index on task (project_id);

insert into project (name, owner) values ('Website launch', 'alice'), ('Garden', 'bob');
insert into task (project_id, title, status) values
  (1, 'Choose a domain name', 'done'),
  (1, 'Write the first page', 'doing'),
  (1, 'Take product photos', 'to do'),
  (1, 'Tell our customers', 'to do'),
  (2, 'Plant the tomatoes', 'to do');
