-- .import leaves every cell as TEXT, so ORDER BY would put '1012' before '987', and '' first.
-- idemperm reads the numbers, and an empty cell as NULL. Run this from the project's root.
.import --csv sql/race.csv race

CREATE VIRTUAL TABLE temp.results USING idemp_rank_view(race, 'seconds NULLS LAST');
SELECT rank, runner, NULLIF(seconds, '') AS seconds FROM results ORDER BY row_number;
