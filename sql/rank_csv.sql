-- .import leaves every cell as TEXT, so ORDER BY would put '1012' before '987', and '' first.
-- idemperm reads the numbers, and an empty cell as NULL. Run this from the project's root.
.import --csv sql/race.csv race

SELECT r.rank, race.runner, r.value AS seconds
FROM idemp_rank('race', 'seconds NULLS LAST') AS r JOIN race ON race.rowid = r.id
ORDER BY r.row_number;
