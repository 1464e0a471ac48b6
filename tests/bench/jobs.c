#include "bench/jobs.h"

#include <stddef.h>

#define RANKED "idemp_rank('$table', '$v')"
#define NAMES_IN_RANK_ORDER "SELECT b.g, r.rank FROM " RANKED " AS r JOIN bench AS b ON b.id = r.id"
#define NAMES_BY_WINDOW "SELECT g, rank() OVER (ORDER BY v) FROM bench"
/* In rank order, an UPDATE from these would touch a random page for each row. */
#define RANKS_BY_ID "SELECT id, rank() OVER (ORDER BY v) AS r FROM bench ORDER BY id"
#define TOP_TEN_RANKED                                                                             \
  "SELECT id, value FROM idemp_rank('$table', '$v DESC') WHERE row_number <= 10"
#define RANKS_BY(expression) "SELECT id, rank() OVER (ORDER BY " expression ") FROM bench"
#define RUNNING(function) "SELECT " function "(v) OVER (ORDER BY id) FROM bench"
#define ROLLING(function, preceding)                                                               \
  "SELECT " function "(v) OVER (ORDER BY id ROWS " #preceding " PRECEDING) FROM bench"

const JobSpec jobs[JOBS] = {
    [SORT] = {"`idemp_sort`", "SELECT value FROM idemp_sort('$table', '$v')",
              "SELECT value FROM floor_rows('SELECT floor_collect(v) FROM bench')",
              .built_in = {"SELECT v FROM bench ORDER BY v"}, .is_ordered = true},
    [RANK] = {"`idemp_rank`", "SELECT id, rank FROM " RANKED,
              "SELECT pos, value FROM floor_rows('SELECT floor_collect(v, id) FROM bench')",
              .built_in = {"SELECT id, rank() OVER (ORDER BY v) FROM bench"}},
    [COUNT_DISTINCT] = {"`idemp_count_distinct`", "SELECT idemp_count_distinct(v) FROM bench",
                        "SELECT floor_collect(v) FROM bench",
                        .built_in = {"SELECT count(v) FROM (SELECT v FROM bench GROUP BY v)",
                                     "SELECT count(DISTINCT v) FROM bench"}},
    [MEDIAN] = {"`idemp_median`", "SELECT idemp_median(v) FROM bench",
                "SELECT floor_collect(v) FROM bench", .built_in = {"SELECT median(v) FROM bench"},
                .needs_median = true},
    [TOP_TEN] = {"top 10", TOP_TEN_RANKED, "SELECT floor_collect(v, id) FROM bench",
                 .built_in = {"SELECT id, v FROM bench ORDER BY v DESC LIMIT 10",
                              "SELECT id, v FROM bench ORDER BY v DESC, id LIMIT 10"},
                 .is_ordered = true},
    [TOP_THREE] =
        {"top 3 a group",
         "SELECT id, rank FROM idemp_rank('$table', 'PARTITION BY $g ORDER BY $v DESC') "
         "WHERE rank <= 3",
         "SELECT floor_collect(v, id, g) FROM bench",
         .built_in = {"SELECT * FROM (SELECT id, rank() OVER (PARTITION BY g ORDER BY v DESC) AS r "
                      "FROM bench) WHERE r <= 3"}},
    [TWO_KEYS] = {"`idemp_rank` by a number, then a name",
                  "SELECT id, rank FROM idemp_rank('$table', '$v DESC, $g')",
                  "SELECT pos, value FROM floor_rows('SELECT floor_collect(v, id, g) FROM bench')",
                  .built_in = {"SELECT id, rank() OVER (ORDER BY v DESC, g) FROM bench"}},
    [NAMES_BY_ROW] = {"names and ranks, `t LEFT JOIN`",
                      "SELECT b.g, r.rank FROM bench AS b LEFT JOIN " RANKED " AS r ON r.id = b.id",
                      NULL, .built_in = {NAMES_BY_WINDOW}},
    [NAMES_BY_RANK] = {"names and ranks, `JOIN t`", NAMES_IN_RANK_ORDER, NULL,
                       .built_in = {NAMES_BY_WINDOW}},
    [NAMES_BY_RANK_MAPPED] = {"the same, with `mmap_size`", NAMES_IN_RANK_ORDER, NULL,
                              .built_in = {NAMES_BY_WINDOW},
                              .setup = "PRAGMA mmap_size = 2000000000"},
    [WHOLE_ROWS] = {"whole rows, in rank order", "SELECT $all, rank FROM ranked", NULL,
                    .built_in = {"SELECT *, rank() OVER (ORDER BY $v) FROM $table"}, .order = "$v"},
    [WHOLE_TOP_THREE] =
        {"whole rows, top 3 a group", "SELECT $all, rank FROM ranked WHERE rank <= 3",
         "SELECT floor_collect(v, g) FROM bench",
         .built_in = {"SELECT * FROM (SELECT *, rank() OVER (PARTITION BY $g ORDER BY $v DESC) AS "
                      "bench_rank FROM $table) WHERE bench_rank <= 3"},
         .order = "PARTITION BY $g ORDER BY $v DESC"},
    [UPDATE_FROM_RANK] =
        {"`UPDATE` from a rank",
         "UPDATE $table SET $v = (SELECT rank FROM " RANKED " WHERE id = $table.rowid)", NULL,
         .built_in = {"UPDATE $table SET $v = r FROM (" RANKS_BY_ID ") WHERE id = $table.rowid",
                      "WITH w AS MATERIALIZED (" RANKS_BY_ID ") "
                      "UPDATE $table SET $v = (SELECT r FROM w WHERE id = $table.rowid)"},
         .outcome = "SELECT id, v FROM bench"},
    /* The median of two values is their mean. */
    [TINY_GROUPS] = {"`idemp_median`, against `avg`",
                     "SELECT idemp_median(v) FROM bench GROUP BY (id - 1) / 2",
                     "SELECT floor_collect(v) FROM bench GROUP BY (id - 1) / 2",
                     .built_in = {"SELECT avg(v) FROM bench GROUP BY (id - 1) / 2"}},
    [ROLLING_SMALL] = {"rolling median of 100", ROLLING("idemp_median", 99), NULL,
                       .built_in = {ROLLING("median", 99)}, .is_ordered = true,
                       .needs_median = true},
    [ROLLING_LARGE] = {"rolling median of 100,000", ROLLING("idemp_median", 99999), NULL,
                       .built_in = {ROLLING("median", 99999)}, .is_ordered = true,
                       .needs_median = true},
    [RUNNING_MEDIAN] = {"running median", RUNNING("idemp_median"), NULL,
                        .built_in = {RUNNING("median")}, .is_ordered = true, .needs_median = true},
    [DISTINCT_IN_GROUPS] = {"`idemp_count_distinct` a group",
                            "SELECT idemp_count_distinct(v) FROM bench GROUP BY +id", NULL,
                            .built_in = {"SELECT count(DISTINCT v) FROM bench GROUP BY +id"}},
    /* Here SQLite sees that DISTINCT is needless. */
    [DISTINCT_BY_KEY] = {"the same, grouped by the key",
                         "SELECT idemp_count_distinct(v) FROM bench GROUP BY id", NULL,
                         .built_in = {"SELECT count(DISTINCT v) FROM bench GROUP BY id"}},
    [COUNTS] = {"`idemp_counts`", "SELECT count, length(value) FROM idemp_counts('$table', '$v')",
                NULL, .built_in = {"SELECT count(*), length(v) FROM bench GROUP BY v"},
                .is_ordered = true},
    [TOP_TEN_BY_INDEX] = {"top 10, with an index", TOP_TEN_RANKED, NULL,
                          .built_in = {"SELECT id, v FROM bench ORDER BY v DESC, id LIMIT 10"},
                          .is_ordered = true, .reads_few_rows = true},
    [ONE_RANK] =
        {"one row's rank, against `count(*)`", "SELECT rank FROM " RANKED " WHERE id = ?", NULL,
         .built_in =
             {"SELECT count(*) + 1 FROM bench WHERE v < (SELECT v FROM bench WHERE id = ?)"}},
    [FILTERED] = {"`WHERE` in the order, against `idemp_rows`",
                  "SELECT id, rank FROM idemp_rank('$table', 'WHERE n < 500 ORDER BY $v')", NULL,
                  .built_in =
                      {"SELECT id, rank FROM idemp_rank((SELECT idemp_rows('id', rowid, 'v', $v) "
                       "FROM $table WHERE n < 500), 'v')"}},
    [RANK_OF_FIGURES] = {"`idemp_rank`", "SELECT id, rank FROM " RANKED, NULL,
                         .built_in = {RANKS_BY("CAST(replace(substr(v, 2), ',', '') AS REAL)")}},
    [RANK_OF_DATES] =
        {"`idemp_rank`", "SELECT id, rank FROM " RANKED, NULL,
         .built_in = {RANKS_BY("substr(v, 7) * 10000 + substr(v, 4, 2) * 100 + substr(v, 1, 2)"),
                      RANKS_BY("substr(v, 7) || substr(v, 4, 2) || substr(v, 1, 2)")}},
};
