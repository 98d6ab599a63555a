-- The hash that ids are derived with (RFC 9562, version 5). Postgres has SHA-1 only
-- in pgcrypto, which belongs to the application, and which a hardened database
-- lets nobody execute. It is no safeguard here, and only new names pay for it.

create or replace function rowgate_private.sha1(message bytea) returns bytea
language plpgsql immutable strict parallel safe set search_path = pg_catalog, pg_temp as $$
declare
  word constant bigint := 4294967295;
  state bigint[] := '{1732584193, 4023233417, 2562383102, 271733878, 3285377520}';
  padded bytea := message || set_byte(decode(repeat('00', 1 + (119 - length(message) % 64) % 64), 'hex'), 0, 128)
    || int8send(length(message) * 8::bigint);
  schedule bigint[] := array_fill(0, '{80}', '{0}');
  a bigint; b bigint; c bigint; d bigint; e bigint;
  mixed bigint;
begin
  for block in 0 .. length(padded) - 64 by 64 loop
    a := state[1]; b := state[2]; c := state[3]; d := state[4]; e := state[5];
    for round in 0 .. 79 loop
      if round < 16 then
        schedule[round] := ('x' || encode(substr(padded, block + round * 4 + 1, 4), 'hex'))::bit(32)::bigint;
      else
        mixed := schedule[round - 3] # schedule[round - 8] # schedule[round - 14] # schedule[round - 16];
        schedule[round] := ((mixed << 1) | (mixed >> 31)) & word;
      end if;
      mixed := ((a << 5) | (a >> 27)) + e + schedule[round] + case round / 20
        when 0 then (d # (b & (c # d))) + 1518500249
        when 1 then (b # c # d) + 1859775393
        when 2 then ((b & c) | (d & (b | c))) + 2400959708
        else (b # c # d) + 3395469782 end;
      e := d; d := c; c := ((b << 30) | (b >> 2)) & word; b := a; a := mixed & word;
    end loop;
    state := array[(state[1] + a) & word, (state[2] + b) & word, (state[3] + c) & word, (state[4] + d) & word, (state[5] + e) & word];
  end loop;
  return substr(int8send(state[1]), 5) || substr(int8send(state[2]), 5) || substr(int8send(state[3]), 5)
    || substr(int8send(state[4]), 5) || substr(int8send(state[5]), 5);
end
$$;

create or replace function rowgate_private.uuid_v5(namespace uuid, name text) returns uuid
language sql immutable strict parallel safe
return (
  select encode(set_byte(set_byte(hash, 6, get_byte(hash, 6) & 15 | 80), 8, get_byte(hash, 8) & 63 | 128), 'hex')::uuid
  from substr(rowgate_private.sha1(uuid_send(namespace) || convert_to(name, 'UTF8')), 1, 16) hash
);
