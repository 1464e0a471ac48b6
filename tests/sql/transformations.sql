.mode list
.nullvalue NULL
.headers off
-- The paper's own example, whose idle elements do not rise.
CREATE TABLE example AS SELECT '[3,-1,6,8,-4,7,-5,-9,-10,2]' AS pi;
SELECT idemp_invert(pi), idemp_gamma(pi), idemp_expand(idemp_invert(pi)) FROM example;
SELECT idemp_iota_from_pi(pi), idemp_pi(idemp_iota_from_pi(pi)) FROM example;
SELECT idemp_gather(idemp_expand(idemp_gamma(pi)), pi) = idemp_iota_from_pi(pi) FROM example;

SELECT idemp_gamma('[2,-1]'), idemp_sigma('[1,1,2]'), idemp_iota_from_pi('[-1,-3,2]'), idemp_pi('[1,1]');
SELECT idemp_iota('[]'), idemp_expand('[]'), idemp_dense('[]'), idemp_is_pi('[]'), idemp_gather('[1]', NULL);
SELECT idemp_invert('[2,3,1]'), idemp_invert('[2,-3,1]'), idemp_dense('[900,-4,null,900]');
SELECT idemp_is_iota('[1,1]'), idemp_is_iota('[2,1]'), idemp_is_iota('[1,null]'), idemp_is_pi('[1]');
SELECT count(*) FROM idemp_forms(NULL);

-- The result is of the first argument's kind. Any values can be rearranged, and ids travel along.
CREATE TABLE packed AS SELECT idemp_collect(column1, column2) AS list
FROM (VALUES (5000000000, 7), (NULL, 8), (-1, 9));
SELECT value, id FROM packed, idemp_each(idemp_scatter(list, '[2,-3,1]'));
SELECT value, id FROM packed, idemp_each(idemp_dense(list));
SELECT typeof(idemp_invert(idemp_dense(list))), idemp_gather('[4,5,6]', idemp_dense(list)) FROM packed;

SELECT idemp_iota('[1,70,2]');
SELECT idemp_iota('[1,-1]');
SELECT idemp_sigma('[1,null]');
SELECT idemp_iota('[4294967297]');
SELECT * FROM idemp_forms('[0]');
SELECT idemp_pi('[2,1]');
SELECT idemp_invert('[2,-2]');
SELECT idemp_invert('[-9223372036854775808]');
SELECT idemp_gamma('[-2,-1]');
SELECT idemp_iota_from_pi('[2,1]');
SELECT idemp_expand('[2,-1]');
SELECT idemp_expand('[-2,2,-1]');
SELECT idemp_expand('[-2,1,1]');
SELECT idemp_gather('[1,2]', '[1]');
SELECT idemp_scatter('[1,2]', '[1,1]');
SELECT idemp_gather('[1]', 1);
SELECT idemp_is_pi('[2.5]'), idemp_dense('[0.5,-1.25,0.5]'), idemp_gather('[0.5,7]', '[2,1]');
SELECT idemp_iota('[1,1.5]');
