#include "host/statement.h"
#include "ranking/follow.h"

void idemp_link_forget(Link *link) {
  idemp_lookups_free(link->lookups);
  idemp_table_close(&link->followed.table);
  *link = (Link){0};
}

/*
 * A migration may replace the table and then put its triggers back. That leaves it later in the
 * schema than the ranking, an order which VACUUM and .dump keep; or, if the new table is the older
 * one, a gap where the first lay. A rebuild notes where it then lies.
 */
static int judge_table_age(Call *call, Ranking *ranking, RankingState state) {
  const RankedTable *table = &ranking->link.followed.table;
  const Shadow *shadow = &ranking->shadow;
  bool is_known = table->schema_row == state.table_row && table->root_page == state.table_page;
  int rc =
      is_known
          ? SQLITE_OK
          : idemp_query(call, idemp_note_any_row, &is_known,
                        "SELECT 1 FROM \"%w\".sqlite_master WHERE type = 'table' AND "
                        "name = '%q_nodes' COLLATE NOCASE AND rowid > %lld AND "
                        "(rowid < %lld OR %lld IN (SELECT rowid FROM \"%w\".sqlite_master))",
                        shadow->schema, shadow->name, (long long)table->schema_row,
                        (long long)state.table_row, (long long)state.table_row, shadow->schema);
  ranking->link.tie = is_known ? FOLLOWS_TABLE : MAY_FOLLOW_TABLE;
  return rc;
}

static int examine_link(Call *call, Ranking *ranking) {
  Link *link = &ranking->link;
  Followed *followed = &link->followed;
  RankingState state;
  bool is_whole = false;
  int rc = idemp_shadow_read_state(call, &ranking->shadow, &state);
  if (rc == SQLITE_OK)
    rc = idemp_triggers_read(call, ranking->shadow.schema, ranking->shadow.name,
                             ranking->layout.key_count, followed, &is_whole);
  /* Triggers on a table that cannot be ranked must not keep it from being written. */
  bool is_unrankable = rc == SQLITE_ERROR && state.format == RANKING_FORMAT;
  if (rc != SQLITE_OK && !is_unrankable)
    return rc;

  link->tie = LOST_TABLE;
  if (!is_whole && !is_unrankable)
    link->why_lost = "its triggers are gone, as when the table is dropped or replaced";
  else if (is_unrankable || !idemp_table_fits(&followed->table, followed->columns,
                                              followed->column_count, &ranking->layout))
    link->why_lost = "the table's key or ranked columns have changed";
  else if (state.format != RANKING_FORMAT || state.encoding != ranking->layout.encoding)
    link->why_lost = "it has missed a write, or was made for another text encoding";
  else
    return judge_table_age(call, ranking, state);
  return SQLITE_OK;
}

int idemp_link_refresh(Call *call, Ranking *ranking) {
  if (ranking->defect)
    return idemp_fail(call, SQLITE_ERROR, "%s", ranking->defect);
  Link *link = &ranking->link;
  int stamp = 0;
  int rc = idemp_shadow_schema_stamp(&ranking->shadow, &stamp);
  if (rc != SQLITE_OK || (link->is_known && link->schema_stamp == stamp))
    return rc;
  idemp_link_forget(link);
  rc = examine_link(call, ranking);
  link->is_known = rc == SQLITE_OK;
  link->schema_stamp = stamp;
  return rc;
}

/* In the middle of a write the two may rightly differ, so the comparison waits. */
int idemp_link_verify(Call *call, Ranking *ranking) {
  Link *link = &ranking->link;
  int rc = idemp_link_refresh(call, ranking);
  if (rc == SQLITE_OK && link->tie == MAY_FOLLOW_TABLE && !idemp_is_following(ranking)) {
    bool matches = false;
    rc = idemp_ranking_audit(call, ranking, &matches);
    if (rc == SQLITE_OK)
      link->tie = matches ? FOLLOWS_TABLE : LOST_TABLE;
    link->why_lost = "the table was replaced by one with other rows";
  }
  return rc;
}

int idemp_link_require(Call *call, Ranking *ranking) {
  const Link *link = &ranking->link;
  int rc = idemp_link_verify(call, ranking);
  if (rc != SQLITE_OK || link->tie != LOST_TABLE)
    return rc;
  return idemp_fail(call, SQLITE_ERROR, "%s no longer follows its table: %s; " REBUILD_ADVICE,
                    ranking->shadow.name, link->why_lost, ranking->shadow.name,
                    ranking->command_column);
}
