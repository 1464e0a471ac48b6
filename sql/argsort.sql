-- The argsort says which element belongs at each place. The rank permutation, its inverse, says
-- which place each element goes to. Gather by the one, or scatter by the other, to bring a second
-- list into the order of the first.
CREATE TABLE lists AS SELECT '[30,10,20]' AS ages, '[180,140,165]' AS heights;

CREATE TABLE permutations AS
SELECT idemp_json(idemp_collect(id)) AS argsort FROM lists, idemp_rank(ages);

SELECT argsort,
       idemp_invert(argsort) AS ranks,
       idemp_gather(heights, argsort) AS gathered,
       idemp_scatter(heights, idemp_invert(argsort)) AS scattered
FROM lists, permutations;

-- The rank permutation, as rows.
SELECT id, row_number FROM lists, idemp_rank(ages) ORDER BY id;
