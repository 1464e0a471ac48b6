-- The latest row of each device.
CREATE TABLE readings(device TEXT, taken_at TEXT, celsius REAL);
INSERT INTO readings VALUES
  ('attic', '2024-03-01 08:00', 14.5), ('cellar', '2024-03-01 08:05', 9.0),
  ('attic', '2024-03-02 07:55', 15.25), ('cellar', '2024-02-29 23:10', 8.75);

CREATE VIRTUAL TABLE temp.newest_first
USING idemp_rank_view(readings, 'PARTITION BY device ORDER BY taken_at DESC');
SELECT device, taken_at, celsius FROM newest_first WHERE row_number = 1 ORDER BY device;
