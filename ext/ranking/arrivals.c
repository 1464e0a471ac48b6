#include "ranking/walk.h"

#define MAX_ARRIVAL_BYTES (16 << 20)

static bool is_ahead(const Walk *walk, String record) {
  int order = compare_strings(record, string_of(&walk->record));
  return record.size > 0 && (is_backward(walk) ? order < 0 : order > 0);
}

static int add_arrival(const Layout *layout, Arrivals *arrivals, String record) {
  String key;
  int rc = idemp_record_key(layout, record, &key);
  if (rc == SQLITE_OK && !arrivals->are_too_many)
    rc = idemp_groups_add(&arrivals->keys, key);
  if (arrivals->keys.spellings.size > MAX_ARRIVAL_BYTES) {
    forget_arrivals(arrivals);
    arrivals->are_too_many = true;
  }
  return rc;
}

int idemp_note_arrival(const Ranking *ranking, String stale, String fresh) {
  int rc = SQLITE_OK;
  for (Walk *walk = ranking->all->walks; walk && rc == SQLITE_OK; walk = walk->next)
    if (may_go_on(walk) && is_same_ranking(walk->ranking, ranking) && is_ahead(walk, fresh) &&
        !is_ahead(walk, stale))
      rc = add_arrival(&ranking->layout, &walk->arrivals, fresh);
  return rc;
}

int idemp_is_arrival(Call *call, const Ranking *ranking, const Arrivals *arrivals, String record,
                     bool *is_arrival) {
  if (arrivals->are_too_many)
    return idemp_fail(call, SQLITE_TOOBIG,
                      "too many rows were written ahead of this query of %s; read it to its end "
                      "before writing",
                      ranking->shadow.name);
  String key;
  int rc = idemp_record_key(&ranking->layout, record, &key);
  *is_arrival = rc == SQLITE_OK && idemp_groups_hold(&arrivals->keys, key);
  return rc;
}
