-- The interface is a promise: this list may grow, and never shrink or change.
SELECT name, narg, type, flags & 0x200000 > 0 AS innocuous, flags & 0x800 > 0 AS deterministic
FROM pragma_function_list WHERE name GLOB 'idemp_*' ORDER BY name, narg;

SELECT m.name, (SELECT group_concat(name || iif(hidden, '*', ''), ' ') FROM pragma_table_xinfo(m.name)) AS names
FROM pragma_module_list AS m WHERE m.name GLOB 'idemp_*' ORDER BY 1;

SELECT idemp_version() GLOB '[0-9]*.[0-9]*.[0-9]*' AS is_a_version;

-- The private helpers are of no use from outside, and do no harm.
SELECT _idemp_scan();
SELECT _idemp_scan(1, 2);
SELECT count(*) FROM _idemp_collation;
SELECT rowid, name FROM _idemp_collation WHERE operand = 'a' COLLATE RTRIM;
