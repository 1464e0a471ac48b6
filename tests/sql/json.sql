.mode list
.nullvalue NULL
.headers off
SELECT idemp_json(' [ ] '), idemp_json(NULL), idemp_json(idemp_collect(1)) FROM (SELECT 1 WHERE 0);
SELECT idemp_json('[0, -0, 3.0, 1E3, 25e+0, 100e-2, null, -9223372036854775808, 9007199254740993.0]');
SELECT idemp_json('["10", " 7 ", "", "\t8\r\n\f", "\u0031\u002E0", "\u002b5"]');
SELECT idemp_json('[1, 2.5, "1e-3"]'), idemp_json('[1e999]');
SELECT json_array(idemp_json('[1]'), idemp_dense('[9,null,4]'));

SELECT idemp_json('[');
SELECT idemp_json('[1');
SELECT idemp_json('[1,]');
SELECT idemp_json('[,1]');
SELECT idemp_json('[1 2]');
SELECT idemp_json('[1]]');
SELECT idemp_json('[1]' || char(0));
SELECT idemp_json('[[1]]');
SELECT idemp_json('[{"a much longer object": 1}]');
SELECT idemp_json('[true]');
SELECT idemp_json('[01]');
SELECT idemp_json('[+1]');
SELECT idemp_json('[-]');
SELECT idemp_json('[1.]');
SELECT idemp_json('[1e]');
SELECT idemp_json('["1');
SELECT idemp_json('["1\');
SELECT idemp_json('["n/a"]');
SELECT idemp_json('["1\""]');
SELECT idemp_json('["\u0131"]');
SELECT idemp_json('["\u31"]');
SELECT idemp_json('{"a": 1}');
SELECT idemp_json(5);
SELECT * FROM idemp_each('scores');
SELECT count(*) FROM idemp_each(NULL);

-- JSONB, as jsonb('[1,2]') and a longer one would give it.
SELECT * FROM idemp_sort(x'4B13311332');
SELECT idemp_json(x'CB0413311332');
