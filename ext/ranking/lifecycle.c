#include "ranking/lifecycle.h"

#include "host/statement.h"
#include "ranking/follow.h"
#include "ranking/survey.h"

enum { SCHEMA_ARGV = 1, NAME_ARGV, TABLE_ARGV, ORDER_ARGV, ARGV_COUNT };

/* An argument comes as it was written, in any of SQL's quotes or in none. */
static int copy_argument(const char *written, char **copy) {
  int rc = copy_text(copy, written);
  if (rc == SQLITE_OK && idemp_unquote(written, *copy) != strlen(written))
    memcpy(*copy, written, strlen(written) + 1);
  return rc;
}

static int take_arguments_of(Call *call, Ranking *ranking, int argc, const char *const *argv) {
  if (argc != ARGV_COUNT)
    return idemp_fail(call, SQLITE_ERROR,
                      "expected 2 arguments, and found %d; write " RANKING_MODULE
                      "(table, 'order'), as in " RANKING_MODULE "(scores, 'points DESC, seconds')",
                      argc - TABLE_ARGV);
  int rc = idemp_shadow_open(&ranking->shadow, call->db, argv[SCHEMA_ARGV], argv[NAME_ARGV]);
  if (rc == SQLITE_OK)
    rc = copy_argument(argv[TABLE_ARGV], &ranking->table_argument);
  return rc == SQLITE_OK ? copy_argument(argv[ORDER_ARGV], &ranking->order_argument) : rc;
}

/* Finds the table and its columns by the names that the ranking was created with. */
static int follow_arguments(Call *call, const Ranking *ranking, Followed *followed) {
  int rc =
      idemp_table_open(call, ranking->shadow.schema, ranking->table_argument, &followed->table);
  return rc == SQLITE_OK
             ? idemp_table_choose_columns(call, &followed->table, ranking->order_argument,
                                          followed->columns, &followed->column_count)
             : rc;
}

static int lay_out_as_table(Call *call, Ranking *ranking, Followed *followed) {
  int rc = follow_arguments(call, ranking, followed);
  for (int i = 0; i < followed->column_count && rc == SQLITE_OK; i++)
    rc = idemp_layout_add(&ranking->layout, followed->table.columns[followed->columns[i]].ranked);
  return rc == SQLITE_OK ? idemp_layout_finish(call, &ranking->layout, ranking->order_argument)
                         : rc;
}

/*
 * Triggers may write to it, whatever PRAGMA trusted_schema says: an event can only bring it up to
 * date.
 */
static int declare_columns(Call *call, Ranking *ranking) {
  char *declaration =
      idemp_layout_declaration(&ranking->layout, ranking->shadow.name, &ranking->command_column);
  if (!declaration)
    return SQLITE_NOMEM;
  int rc = sqlite3_declare_vtab(call->db, declaration);
  sqlite3_free(declaration);
  return rc == SQLITE_OK ? sqlite3_vtab_config(call->db, SQLITE_VTAB_INNOCUOUS)
                         : idemp_pass_on_error(call, rc);
}

/* The trees come first, since they are what may be refused. */
static int fill_and_follow(Call *call, Ranking *ranking, Followed *followed, Survey *survey) {
  const Shadow *shadow = &ranking->shadow;
  RankingState state = {RANKING_FORMAT, ranking->layout.encoding, followed->table.schema_row,
                        followed->table.root_page};
  sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(call->db);
  int rc = idemp_ranking_build(call, ranking, followed, survey);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_describe(call, shadow, &ranking->layout, state);
  if (rc == SQLITE_OK && !survey)
    rc = idemp_triggers_drop(call, shadow->schema, shadow->name);
  if (rc == SQLITE_OK)
    rc = idemp_triggers_create(call, shadow->name, ranking->layout.key_count, followed);
  sqlite3_set_last_insert_rowid(call->db, users_rowid);
  return rc;
}

int idemp_ranking_create(Call *call, Ranking *ranking, int argc, const char *const *argv) {
  Followed followed = {0};
  Survey *survey = NULL;
  int rc = take_arguments_of(call, ranking, argc, argv);
  if (rc == SQLITE_OK)
    rc = lay_out_as_table(call, ranking, &followed);
  if (rc == SQLITE_OK)
    rc = declare_columns(call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_create(call, &ranking->shadow, false);
  if (rc == SQLITE_OK)
    rc = (survey = idemp_survey_new(&ranking->layout))
             ? fill_and_follow(call, ranking, &followed, survey)
             : SQLITE_NOMEM;
  sqlite3_free(survey);
  idemp_table_close(&followed.table);
  return rc;
}

static bool is_about_contents(int rc) {
  return (rc & 0xff) == SQLITE_ERROR || rc == SQLITE_CORRUPT_VTAB;
}

/*
 * SQLite cannot drop a table that it cannot open. So one that is unusable is opened without
 * columns.
 */
int idemp_ranking_connect(Call *call, Ranking *ranking, int argc, const char *const *argv) {
  Layout *layout = &ranking->layout;
  int rc = take_arguments_of(call, ranking, argc, argv);
  if (rc != SQLITE_OK)
    return rc;
  rc = idemp_shadow_read_columns(call, &ranking->shadow, layout);
  if (rc == SQLITE_OK)
    rc = idemp_layout_finish(call, layout, ranking->order_argument);
  if (is_about_contents(rc)) {
    Followed followed = {0};
    idemp_layout_free(layout);
    rc = lay_out_as_table(call, ranking, &followed);
    idemp_table_close(&followed.table);
  }
  if (rc == SQLITE_OK)
    rc = declare_columns(call, ranking);
  if (!is_about_contents(rc))
    return rc;
  idemp_layout_free(layout);
  ranking->defect =
      sqlite3_mprintf("%s cannot be opened, and can only be dropped (%s)", ranking->shadow.name,
                      call->message ? call->message : "its columns are damaged");
  return ranking->defect ? declare_columns(call, ranking) : SQLITE_NOMEM;
}

static int read_own_triggers(Call *call, const Ranking *ranking, Followed *followed,
                             bool *is_whole) {
  return idemp_triggers_read(call, ranking->shadow.schema, ranking->shadow.name,
                             ranking->layout.key_count, followed, is_whole);
}

/*
 * The triggers know the table's present names. Without them, those in the arguments are all there
 * is.
 */
static int find_table_again(Call *call, const Ranking *ranking, Followed *followed) {
  int rc = read_own_triggers(call, ranking, followed, &(bool){false});
  if (rc == SQLITE_OK && !followed->table.relation.name)
    rc = follow_arguments(call, ranking, followed);
  if (rc == SQLITE_OK && !idemp_table_fits(&followed->table, followed->columns,
                                           followed->column_count, &ranking->layout))
    rc = idemp_fail(call, SQLITE_ERROR,
                    "the primary key of %s, or a ranked column's type or collation, has changed",
                    followed->table.relation.name);
  if (rc != SQLITE_ERROR)
    return rc;
  return idemp_fail(call, rc, "%s cannot be rebuilt, so drop it and create it again: %s",
                    ranking->shadow.name, call->message + strlen(RANKING_MODULE ": "));
}

int idemp_ranking_rebuild(Call *call, Ranking *ranking) {
  if (ranking->defect)
    return idemp_fail(call, SQLITE_ERROR, "%s", ranking->defect);
  Followed followed = {0};
  int rc = find_table_again(call, ranking, &followed);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_create(call, &ranking->shadow, true);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_read_state(call, &ranking->shadow, &(RankingState){0});
  if (rc == SQLITE_OK)
    rc = fill_and_follow(call, ranking, &followed, NULL);
  idemp_table_close(&followed.table);
  return rc;
}

/* A write that is not yet seen through would end in tables that are no longer there. */
static int refuse_if_following(Call *call, const Ranking *ranking) {
  return idemp_is_following(ranking)
             ? idemp_fail(call, SQLITE_LOCKED, "%s is still following a write; commit that first",
                          ranking->shadow.name)
             : SQLITE_OK;
}

/* SQLite opens the ranking anew under its new name. Triggers that were not whole stay gone. */
int idemp_ranking_rename(Call *call, Ranking *ranking, const char *name) {
  /* Besides the ALTER itself. It would end by writing to the tables under their old names. */
  if (idemp_count_statements(call->db).unfinished_writes > 1)
    return idemp_fail(call, SQLITE_LOCKED,
                      "%s cannot be renamed while another statement is writing; finish that first",
                      ranking->shadow.name);
  Followed followed = {0};
  bool is_whole = false;
  int rc = ranking->defect ? idemp_fail(call, SQLITE_ERROR, "%s", ranking->defect)
                           : refuse_if_following(call, ranking);
  if (rc == SQLITE_OK)
    rc = read_own_triggers(call, ranking, &followed, &is_whole);
  is_whole = is_whole && idemp_table_fits(&followed.table, followed.columns, followed.column_count,
                                          &ranking->layout);
  if (rc == SQLITE_OK)
    rc = idemp_triggers_drop(call, ranking->shadow.schema, ranking->shadow.name);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_rename(call, &ranking->shadow, name);
  if (rc == SQLITE_OK && is_whole)
    rc = idemp_triggers_create(call, name, ranking->layout.key_count, &followed);
  idemp_table_close(&followed.table);
  return rc;
}

int idemp_ranking_drop(Call *call, Ranking *ranking) {
  int rc = refuse_if_following(call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_drop(call, &ranking->shadow);
  return rc == SQLITE_OK ? idemp_triggers_drop(call, ranking->shadow.schema, ranking->shadow.name)
                         : rc;
}

void idemp_ranking_free(Ranking *ranking) {
  idemp_follower_free(ranking->follower);
  idemp_link_forget(&ranking->link);
  idemp_layout_free(&ranking->layout);
  idemp_shadow_close(&ranking->shadow);
  sqlite3_free(ranking->table_argument);
  sqlite3_free(ranking->order_argument);
  sqlite3_free(ranking->defect);
  sqlite3_free(ranking->base.zErrMsg);
  sqlite3_free(ranking);
}
