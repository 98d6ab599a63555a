-- What makes a mutation safe to repeat: its key and its answer are stored in its own transaction.
--
-- answers (user_id, key, request, answer, repeated, at)
--   request is a hash. answer is null when it was not kept.

alter table rowgate.answers enable row level security;

-- The extra hour is for the time between a transaction's start and its commit.
create or replace function rowgate_private.forget_answers(most integer) returns void
language plpgsql set search_path = pg_catalog, pg_temp set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
begin
  delete from rowgate.answers where ctid = any (array(
    select ctid from rowgate.answers where at < now() - interval '25 hours' order by at limit most for update skip locked));
end
$$;

-- Takes a key for the caller's request, waiting for any other transaction that has it. A repeat
-- writes too, so its commit waits for the synchronous standby that the first may have missed.
-- Definer, like the next: nobody else may read answers.
create or replace function rowgate.claim_key(key text, request bytea, out repeated boolean, out answer bytea)
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
declare
  stored rowgate.answers;
begin
  if not rowgate_private.caller_is_user() then
    raise insufficient_privilege using message = 'only a signed-in user has keys';
  end if;
  insert into rowgate.answers (user_id, key, request) values (rowgate.caller_id(), claim_key.key, claim_key.request)
    on conflict on constraint answers_pkey do update set repeated = true returning * into stored;
  if stored.request <> claim_key.request then
    raise exception 'this Idempotency-Key was used for another request: make a new key for each' using errcode = 'RG400';
  elsif not stored.repeated then
    perform rowgate_private.forget_answers(4);
  end if;
  repeated := stored.repeated;
  answer := stored.answer;
end
$$;

create or replace function rowgate.keep_answer(key text, answer bytea) returns void
language plpgsql security definer set search_path = pg_catalog, pg_temp as $$
begin
  update rowgate.answers a set answer = keep_answer.answer
  where a.user_id = rowgate.caller_id() and a.key = keep_answer.key and a.at = now() and not a.repeated;
end
$$;

grant execute on function rowgate.claim_key, rowgate.keep_answer to rowgate_app;
