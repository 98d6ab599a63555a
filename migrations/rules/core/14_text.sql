-- When two texts count as the same, for search.
--
-- The collation rowgate.unicode is ICU's, which knows every script's letter case.
-- Where Postgres has no ICU it is the C library's, which knows each single letter's.

-- Text without letter case. Lowering first brings signs such as Kelvin's to a letter;
-- raising last makes both Greek sigmas one.
--
-- In UTF-8 it also loses what a reader cannot tell apart, or a keyboard chooses by
-- itself: how an accent is encoded, a letter's width, the kind of space, curly quotes,
-- invisible marks, and the dot of the Turkish capital I.
do $outer$
declare
  before text := pg_get_function_sqlbody(to_regproc('rowgate.fold_case'));
  stale regclass;
begin
  execute format($sql$
create or replace function rowgate.fold_case(original text) returns text
language sql immutable parallel safe
return case when octet_length(original) = length(original) then upper(original collate "C") else %s collate "C" end
$sql$, case when getdatabaseencoding() <> 'UTF8' then 'upper(lower(original collate rowgate.unicode))' else $sql$
    replace(normalize(upper(lower(normalize(
      translate(original, U&'\2018\2019\201C\201D\00AD\200B\200E\200F\2060\FE0E\FE0F\FEFF', $$''""$$),
    nfkc) collate rowgate.unicode)), nfc), U&'\0130', 'I')$sql$ end);

  -- An index holds what the function used to return. For plain ASCII that has never changed.
  if before <> pg_get_function_sqlbody('rowgate.fold_case'::regproc) then
    for stale in
      select distinct indexrelid from pg_depend join pg_index on classid = 'pg_class'::regclass and objid = indexrelid
      where refclassid = 'pg_proc'::regclass and refobjid in ('rowgate.fold_case'::regproc, to_regproc('rowgate.contains_text'))
    loop
      continue when stale = to_regclass('rowgate.items_by_text')
        and not exists (select from rowgate.items where octet_length(value) <> length(value));
      begin
        if (select indrelid from pg_index where indexrelid = stale) = 'rowgate.items'::regclass then
          -- The migrations have used this index, so REINDEX would build it from the session's copy of the old function.
          execute format('drop index %s; %s', stale, pg_get_indexdef(stale));
        else
          execute format('reindex index %s', stale);
        end if;
      exception when insufficient_privilege then
        raise exception 'the index % is built on rowgate.fold_case, which changes: drop it, migrate, and create it again', stale;
      end;
    end loop;
  end if;
end
$outer$;

create or replace function rowgate.contains_text(value text, search text) returns boolean
language sql immutable parallel safe
return strpos(rowgate.fold_case(value), rowgate.fold_case(search)) > 0;

grant execute on function rowgate.fold_case, rowgate.contains_text to rowgate_app;
