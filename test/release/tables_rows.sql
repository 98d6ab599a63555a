-- The rows with which each tale begins. tables_tale_test.go explains the marks.
insert into project (id, title, owner_sub, secret) values
  (@01, 'Launch#', 'ann#', 'hidden'), (@02, 'Audit#', 'ben#', null), (@03, 'Handed over#', 'dee#', null),
  (@04, 'Never opened#', 'absent#', null), (@05, 'Left behind#', 'leaver#', null), (@06, 'Nobody''s#', null, null),
  (@07, 'Notice#', 'ben#', null);
-- One for each row whose history is read, since random ids would order several.
insert into project_member values (@02, 'dee#', 'read'), (@04, 'cy#', 'write'), (@06, 'group:staff#', 'read'), (@06, 'eve#', 'read');
insert into document values
  ('~01', @01, 'Plan#', 1), ('~02', @01, 'Budget#', null), ('~03', @02, 'Findings#', 2), ('~04', @03, 'Keys#', null),
  ('~05', @04, 'Unread#', null), ('~06', @05, 'Farewell#', null), ('~07', @07, 'Poster#', null), ('~08', null, 'Loose#', null);
insert into comment values
  (@01, '~01', 'Good#', '192.0.2.1'), (@02, '~02', 'Dear#', null), (@03, '~03', 'Grave#', null), (@04, '~07', 'Bright#', null),
  (@05, null, 'Adrift#', null);
insert into reaction values (@01, 'Cheer#'), (@01, 'Smile#'), (@03, 'Frown#'), (@04, 'Wave#');
insert into memo values (@01, @01, 'Call#'), (@02, @02, 'File#'), (@03, @99, 'Orphan#');
insert into visit values (@01, '2019-05-01', 'Early#'), (@01, '2024-05-01', 'Late#'), (@02, '2024-06-01', 'Inspection#'), (@99, '2024-07-01', 'Astray#');
insert into "Wiki"."Page" values
  ('home#', null, 'ann#', 'Home#'), ('guide#', 'home#', 'ben#', 'Guide#'), ('step#', 'guide#', null, 'Step#'),
  ('it''s "é😀", \#', 'step#', null, 'Odd#'), ('diary#', null, 'cy#', 'Diary#');
insert into shelf values (@01, null, 'ann#', 'Wall#'), (@03, null, 'ben#', 'Cellar#');
insert into crate values (@01, @01, 'Big#');
insert into shelf values (@02, @01, null, 'Tray#');
insert into crate values (@02, @02, 'Small#');
insert into ledger.account values ('eu', @01, 'staff#', 'Cash#'), ('us', @01, 'board#', 'Reserve#'), ('eu', @02, 'staff#', 'Stock#');
insert into ledger.entry values (@01, @01, 'eu', 'Sale#'), (@02, @01, 'us', 'Gift#'), (@03, @02, 'eu', 'Count#');
insert into staff values (@01, 'ann#'), (@02, 'ben#');
insert into client values (@01, @01, 'Farm#'), (@02, @02, 'Mill#'), (@03, null, 'Walk-in#');
