#include "ranking/lifecycle.h"

#include "host/statement.h"
#include "ranking/build/keyed_copy.h"
#include "ranking/schema/declaration.h"
#include "ranking/schema/description.h"
#include "ranking/schema/group_index.h"
#include "ranking/schema/triggers.h"
#include "ranking/write/commit.h"
#include "ranking/write/upkeep.h"
#include "source/offers/workaround.h"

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
  ranking->follower =
      (Follower){&ranking->definition, &ranking->shadow, .log.shadow = &ranking->shadow};
  int rc = idemp_shadow_open(&ranking->shadow, call->db, argv[SCHEMA_ARGV], argv[NAME_ARGV]);
  if (rc == SQLITE_OK)
    rc = copy_argument(argv[TABLE_ARGV], &ranking->definition.table);
  return rc == SQLITE_OK ? copy_argument(argv[ORDER_ARGV], &ranking->definition.order) : rc;
}

/* ---- Its columns ---- */

static int begin_columns(Definition *definition) {
  idemp_layout_release(definition->declared);
  return (definition->declared = idemp_layout_new()) ? SQLITE_OK : SQLITE_NOMEM;
}

static int choose_inputs(Call *call, const Ranking *ranking, RankedTable *table) {
  Order order;
  RefusedOrder refused = {ranking->definition.order, &order, &table->relation};
  bool is_strict = false;
  int rc = idemp_order_parse(call, refused.text, refused.relation, &order);
  if (rc == SQLITE_OK)
    rc = idemp_table_rank_by(call, table, &order);
  else if (rc == SQLITE_ERROR && order.has_expression &&
           !(rc = idemp_table_is_strict(call, refused.relation, &is_strict)))
    rc = idemp_offer_generated_columns(call, refused, ranking->shadow.name, is_strict);
  free_order(&order);
  return rc;
}

static int lay_out_as_table(Call *call, Ranking *ranking, RankedTable *table) {
  Definition *definition = &ranking->definition;
  int rc = begin_columns(definition);
  if (rc == SQLITE_OK)
    rc = idemp_table_open(call, ranking->shadow.schema, definition->table, table);
  if (rc == SQLITE_OK)
    rc = choose_inputs(call, ranking, table);
  for (int i = 0; i < table->ranked_count && rc == SQLITE_OK; i++)
    rc = idemp_layout_add(definition->declared, table->columns[table->ranked[i]].ranked);
  return rc == SQLITE_OK ? idemp_table_lay_out(call, table, definition->declared, definition->order)
                         : rc;
}

static int add_described_columns(Call *call, const Shadow *shadow, Layout *layout) {
  Description description = {0};
  int rc = idemp_description_read(call, shadow->schema, shadow->name, &description);
  if (rc == SQLITE_OK)
    rc = idemp_description_update(call->db, shadow->schema, &description);
  for (int i = 0; i < description.column_count && rc == SQLITE_OK; i++)
    rc = idemp_layout_add(layout, description.columns[i]);
  pool_free(&description.pool);
  return rc;
}

/* Whether a collation has been redefined is asked later, when the table is read. */
static int lay_out_as_stored(Call *call, Ranking *ranking) {
  Definition *definition = &ranking->definition;
  bool has_log = false;
  bool has_columns = false;
  int rc = begin_columns(definition);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_has_table(&ranking->shadow, "idemp_%s_log", NULL, &has_log);
  if (rc == SQLITE_OK && !has_log)
    rc = idemp_shadow_has_table(&ranking->shadow, "%s_columns", "key_collation", &has_columns);
  if (rc == SQLITE_OK)
    rc = (has_columns ? idemp_format_1_read_columns : add_described_columns)(call, &ranking->shadow,
                                                                             definition->declared);
  call->sound_collations = ~0U;
  return rc == SQLITE_OK ? idemp_layout_finish(call, definition->declared, definition->order) : rc;
}

/* Triggers and views may use it, whatever PRAGMA trusted_schema says. */
static int declare_columns(Call *call, Ranking *ranking) {
  char *declaration = idemp_declaration_sql(ranking->definition.declared, ranking->shadow.name,
                                            &ranking->command_column);
  if (!declaration)
    return SQLITE_NOMEM;
  int rc = sqlite3_declare_vtab(call->db, declaration);
  sqlite3_free(declaration);
  return rc == SQLITE_OK ? sqlite3_vtab_config(call->db, SQLITE_VTAB_INNOCUOUS)
                         : idemp_pass_on_error(call, rc);
}

static bool is_about_contents(int rc) {
  return (rc & 0xff) == SQLITE_ERROR || rc == SQLITE_CORRUPT_VTAB;
}

/* SQLite cannot drop a table that it cannot open. So one that is unusable has no columns. */
int idemp_ranking_connect(Call *call, Ranking *ranking, int argc, const char *const *argv) {
  int rc = take_arguments_of(call, ranking, argc, argv);
  if (rc != SQLITE_OK)
    return rc;
  rc = lay_out_as_stored(call, ranking);
  if (is_about_contents(rc)) {
    RankedTable table = {0};
    rc = lay_out_as_table(call, ranking, &table);
    idemp_table_close(&table);
  }
  if (rc == SQLITE_OK)
    rc = declare_columns(call, ranking);
  if (!is_about_contents(rc))
    return rc;
  ranking->defect =
      sqlite3_mprintf("%s cannot be opened, and can only be dropped (%s)", ranking->shadow.name,
                      call->message ? call->message : "its columns are damaged");
  rc = ranking->defect ? begin_columns(&ranking->definition) : SQLITE_NOMEM;
  return rc == SQLITE_OK ? declare_columns(call, ranking) : rc;
}

/* ---- Creating ---- */

/*
 * A dump that is restored in defensive mode loses the ranking, but not its other objects. Those are
 * taken over, where anything else with one of their names is an error.
 */
static int has_remains(Call *call, const Shadow *shadow, bool *has) {
  *has = false;
  return idemp_query(
      call, idemp_note_any_row, has,
      "SELECT 1 FROM \"%w\".sqlite_master WHERE type = 'trigger' AND "
      "name = 'idemp_%q_%s' COLLATE NOCASE AND tbl_name = 'idemp_%q_log' COLLATE NOCASE",
      shadow->schema, shadow->name, idemp_trigger_suffix(AFTER_LOG_DELETE), shadow->name);
}

static int require_group_index(Call *call, const Ranking *ranking, RankedTable *table) {
  const Layout *layout = ranking->definition.declared;
  int rc = idemp_choose_group_index(call, table, layout);
  return rc == SQLITE_OK && lacks_group_index(table, layout)
             ? idemp_refuse_without_index(call, table, layout, ranking->shadow.name)
             : rc;
}

static int create_objects(Call *call, Ranking *ranking, const RankedTable *table) {
  const Shadow *shadow = &ranking->shadow;
  const Layout *layout = ranking->definition.declared;
  bool takes_over = false;
  int encoding = 0;
  int rc = has_remains(call, shadow, &takes_over);
  if (rc == SQLITE_OK && takes_over)
    rc = idemp_uninstall(call, shadow);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_create(call, shadow, takes_over);
  if (rc == SQLITE_OK && !(rc = idemp_database_encoding(call, &encoding)))
    rc = idemp_shadow_write_format(call, shadow, encoding);
  if (rc == SQLITE_OK)
    rc = idemp_log_create(call, &ranking->follower.log, layout->key_count, takes_over);
  return rc == SQLITE_OK ? idemp_install(call, shadow->name, table, layout) : rc;
}

int idemp_ranking_create(Call *call, Ranking *ranking, int argc, const char *const *argv) {
  sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(call->db);
  Follower *follower = &ranking->follower;
  RankedTable table = {0};
  Validator *validator = NULL;
  int rc = take_arguments_of(call, ranking, argc, argv);
  if (rc == SQLITE_OK)
    rc = lay_out_as_table(call, ranking, &table);
  if (rc == SQLITE_OK)
    rc = require_group_index(call, ranking, &table);
  if (rc == SQLITE_OK)
    rc = declare_columns(call, ranking);
  if (rc == SQLITE_OK)
    rc = create_objects(call, ranking, &table);
  if (rc == SQLITE_OK)
    rc = idemp_follow_schema(call, follower);
  if (rc == SQLITE_OK)
    rc = (validator = idemp_validator_new(follower->link.layout))
             ? idemp_store(call, follower, NULL, validator, &(bool){false})
             : SQLITE_NOMEM;
  if (rc == SQLITE_ERROR && table.columns && table.primary_key.part_count == 0)
    rc = idemp_offer_keyed_copy(call, &table.relation, ranking->shadow.name,
                                ranking->definition.order);
  sqlite3_free(validator);
  idemp_table_close(&table);
  sqlite3_set_last_insert_rowid(call->db, users_rowid);
  return rc;
}

/* ---- Renaming and dropping ---- */

/*
 * SQLite opens the ranking anew under its new name. It gets new triggers, and those must not vouch
 * for what the old ones missed: so it is refreshed first.
 */
int idemp_ranking_rename(Call *call, Ranking *ranking, const char *name) {
  const Link *link = &ranking->follower.link;
  /* Besides the ALTER itself. It would go on writing to the log under its old name. */
  if (idemp_count_statements(call->db).unfinished_writes > 1)
    return idemp_fail(call, SQLITE_LOCKED,
                      "%s cannot be renamed while another statement is writing; finish that first",
                      ranking->shadow.name);
  sqlite3_int64 users_rowid = sqlite3_last_insert_rowid(call->db);
  int rc = refuse_defect(call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_refresh_now(call, ranking);
  if (rc == SQLITE_OK)
    rc = idemp_uninstall(call, &ranking->shadow);
  if (rc == SQLITE_OK)
    rc = idemp_shadow_rename(call, &ranking->shadow, name);
  if (rc == SQLITE_OK)
    rc = idemp_execute(call, "ALTER TABLE \"%w\"." LOG_NAME " RENAME TO " LOG_NAME,
                       ranking->shadow.schema, ranking->shadow.name, name);
  sqlite3_set_last_insert_rowid(call->db, users_rowid);
  return rc == SQLITE_OK ? idemp_install(call, name, &link->table, link->layout) : rc;
}

int idemp_ranking_drop(Call *call, Ranking *ranking) {
  const Shadow *shadow = &ranking->shadow;
  int rc = idemp_shadow_drop(call, shadow);
  if (rc == SQLITE_OK)
    rc = idemp_uninstall(call, shadow);
  return rc == SQLITE_OK ? idemp_execute(call, "DROP TABLE IF EXISTS \"%w\"." LOG_NAME,
                                         shadow->schema, shadow->name)
                         : rc;
}

void idemp_ranking_free(Ranking *ranking) {
  idemp_follower_close(&ranking->follower);
  idemp_shadow_close(&ranking->shadow);
  idemp_layout_release(ranking->definition.declared);
  sqlite3_free(ranking->definition.table);
  sqlite3_free(ranking->definition.order);
  sqlite3_free(ranking->defect);
  sqlite3_free(ranking->base.zErrMsg);
  release_connection(ranking->connection);
  sqlite3_free(ranking);
}
