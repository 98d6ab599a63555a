-- Email addresses. One that a person types is tidied, since it has often been
-- pasted. One in a token is taken as it is: its issuer verified that exact text.

-- Only ASCII letters are folded: Unicode's rules make different addresses one.
create or replace function rowgate_private.fold_address(address text) returns text
language sql immutable parallel safe
return lower(btrim(address) collate "C");

-- Takes off what comes along with a pasted address: spaces of every kind, invisible
-- marks, a list's or a sentence's punctuation, brackets, quotes and "mailto:".
create or replace function rowgate_private.tidy_address(typed text) returns text
language plpgsql immutable strict parallel safe set search_path = pg_catalog, pg_temp as $$
declare
  padding constant text :=
    '[\s,;\u0085\u00a0\u00ad\u061c\u1680\u180e\u2000-\u200f\u2026-\u202f\u205f-\u206f\u3000-\u3002\ufeff\uff0c\uff1b]';
  address text collate "C" := rowgate_private.fold_address(typed);
  before text;
begin
  while address is distinct from before and length(address) <= 1024 loop
    before := address;
    address := regexp_replace(address, '^(' || padding || '|mailto:)+|(' || padding || '|[.:])+$', '', 'g');
    if address ~ '^(<.*>|\(.*\)|\[.*\]|".*"|''.*''|[\u00ab\u2018\u201c\u201e].*[\u00bb\u2019\u201c\u201d])$' then
      address := substr(address, 2, length(address) - 2);
    end if;
  end loop;
  -- Only for an accent typed apart from its letter: NFC would also make Kelvin's sign a K.
  if getdatabaseencoding() = 'UTF8' and address ~ '[\u0300-\u036f]' and address !~ '[\u2126\u212a\u212b]' then
    return normalize(address);
  end if;
  return address;
end
$$;

-- Whether mail could reach it. No issuer verifies any other, so nobody could claim it.
create or replace function rowgate_private.is_address(address text) returns boolean
language sql immutable parallel safe
return octet_length(address) <= 320
  and address collate "C" ~ '^([^@<>()\[\],;:\\"]+|"[^@"]+")@([^\x01-\x2c/:-@\[-^`{-\x7f]+|\[[^@\[\]]+\])$'
  and address collate "C" !~ '[[:space:][:cntrl:]\u0080-\u00a0\u00ab\u00ad\u00bb\u061c\u1680\u180e\u2000-\u200b\u200e-\u206f\u3000-\u3002\ufeff\uff01-\uff65]'
  and address collate "C" !~ '[\x21-\x7e][\u200c\u200d]|@\.|@.*\.\.';

-- Derived, so that an invitation's id does not tell whether others have invited the address.
create or replace function rowgate_private.exact_invitation_id(address text) returns uuid
language sql immutable parallel safe
return rowgate_private.uuid_v5('5b0f6c0e-8f0b-4f57-9d55-3c1e7a4b92d6', rowgate_private.fold_address(address));

-- The id of the invitation for an address as a person types it.
-- Definer: only to reach the private functions.
create or replace function rowgate.invitation_id(address text) returns uuid
language sql immutable parallel safe security definer set search_path = pg_catalog, pg_temp
return rowgate_private.exact_invitation_id(case
  when rowgate_private.is_address(rowgate_private.tidy_address(address)) then rowgate_private.tidy_address(address) else address end);

grant execute on function rowgate.invitation_id to rowgate_app;
