#include "ranking/walk.h"

#include "list/reading.h"

static const Layout *layout_of(const Walk *walk) {
  return &walk->ranking->layout;
}

/* ---- Rows ---- */

static void forget_if_changed(Walk *walk) {
  if (walk->changes_seen == walk->ranking->all->changes)
    return;
  walk->changes_seen = walk->ranking->all->changes;
  idemp_tree_forget(&walk->rows);
  idemp_tree_forget(&walk->probe);
  idemp_tree_forget(&walk->keys);
  walk->knows_partition = false;
  walk->ties_mark = 0;
  walk->is_span_stale = true;
}

static void note_place(Walk *walk) {
  walk->is_marked = !walk->is_gone && tree_at_mark(&walk->rows);
  walk->place = tree_place(&walk->rows);
  walk->place.marks += walk->is_marked;
}

static int find_record(Walk *walk) {
  bool found = false;
  int rc = idemp_tree_fetch_prefixed(&walk->rows, string_of(&walk->record), &found);
  walk->is_gone = !found;
  note_place(walk);
  return rc;
}

int idemp_walk_refresh(Walk *walk) {
  if (walk->changes_seen == walk->ranking->all->changes)
    return SQLITE_OK;
  forget_if_changed(walk);
  return find_record(walk);
}

/* Records that do not move on are damage, which might otherwise give rows without end. */
static int take_record_at(Walk *walk, int64_t place) {
  int rc = idemp_tree_fetch(&walk->rows, place);
  if (rc != SQLITE_OK)
    return rc;
  int order = compare_strings(string_of(&walk->rows.key), string_of(&walk->record));
  if (walk->record.size > 0 && (is_backward(walk) ? order >= 0 : order <= 0))
    return SQLITE_CORRUPT_VTAB;
  walk->is_gone = false;
  walk->left_in_span--;
  note_place(walk);
  return buffer_set(&walk->record, string_of(&walk->rows.key));
}

/* ---- Equalities ---- */

/* Whether a number, compared with this field, may be taken for text or its text for numbers. */
static int is_uncertain(Call *call, Walk *walk, Tree *tree, Buffer *prefix, int field,
                        bool *uncertain) {
  const Term *term = &layout_of(walk)->fields[field];
  *uncertain = false;
  if (layout_of(walk)->columns[term->column].affinity >= NUMERIC_AFFINITY)
    return SQLITE_OK;
  return idemp_may_spell_numbers(call, tree, prefix, term, uncertain);
}

/* As text, a REAL has only 15 digits, and may be "Inf". */
static bool prints_exactly(Value number) {
  Value whole = as_whole(number);
  return number.type == SQLITE_INTEGER ||
         (whole.type == SQLITE_INTEGER && whole.integer / 1000000000000000 == 0);
}

/* Spells the request's equalities into walk->prefix, as far as each is there and is certain. */
static int fix_fields(Call *call, Walk *walk, Tree *tree, int first, int count) {
  walk->prefix.size = 0;
  for (walk->fixed_count = 0; walk->fixed_count < count; walk->fixed_count++) {
    const Term *field = &layout_of(walk)->fields[first + walk->fixed_count];
    Value value = walk->request.equal[walk->fixed_count];
    bool uncertain =
        value.type == 0 || (is_number(value) && !prints_exactly(value) &&
                            layout_of(walk)->columns[field->column].affinity == TEXT_AFFINITY);
    int rc = is_number(value) && !uncertain ? is_uncertain(call, walk, tree, &walk->prefix,
                                                           first + walk->fixed_count, &uncertain)
                                            : SQLITE_OK;
    if (rc == SQLITE_OK && !uncertain)
      rc = idemp_spell_field(call, &walk->prefix, field, value);
    if (rc != SQLITE_OK || uncertain)
      return rc;
  }
  return SQLITE_OK;
}

/* Whether the partition in walk->section might pass the equalities outside the prefix. */
static int may_be_wanted(Call *call, Walk *walk, bool *may) {
  const Layout *layout = layout_of(walk);
  Value values[ORDER_MAX_NAMES];
  int rc = idemp_read_fields(layout, 0, layout->partition_count, string_of(&walk->section), values,
                             &walk->room);
  *may = true;
  for (int i = walk->fixed_count; i < layout->partition_count && rc == SQLITE_OK && *may; i++) {
    Value wanted = walk->request.equal[i];
    if (is_number(wanted) && values[i].type == SQLITE_TEXT) {
      if (!prints_exactly(wanted))
        continue;
      rc = idemp_apply_numeric_affinity(call, &values[i]);
    }
    *may = wanted.type == 0 || compare_values(values[i], wanted, layout->fields[i].collation) == 0;
  }
  return rc;
}

/* ---- Spans ---- */

static bool has_rank_bounds(const WalkRequest *request) {
  bool has_any = false;
  for (RankKind kind = 0; kind < RANK_KINDS; kind++)
    has_any |= is_bounded(&request->ranks[kind]);
  return has_any;
}

/* Puts the next partition under the prefix in walk->section, or clears has_more_sections. */
static int next_partition(Walk *walk) {
  const Layout *layout = layout_of(walk);
  Tree *probe = &walk->probe;
  bool is_first = walk->section.size == 0;
  Counts before;
  int rc = idemp_count_to(probe, is_first ? AT_KEY : PAST_PREFIX,
                          string_of(is_first ? &walk->prefix : &walk->section), &before);
  walk->has_more_sections = rc == SQLITE_OK && before.rows < tree_total(probe).rows;
  if (walk->has_more_sections)
    rc = idemp_tree_fetch(probe, before.rows);
  String partition = string_of(&probe->key);
  walk->has_more_sections &= rc == SQLITE_OK && begins_with(partition, string_of(&walk->prefix));
  if (!walk->has_more_sections)
    return rc;
  rc = idemp_record_measure(layout, partition, layout->partition_count, &partition.size);
  if (rc == SQLITE_OK && compare_strings(partition, string_of(&walk->section)) <= 0)
    return SQLITE_CORRUPT_VTAB;
  return rc == SQLITE_OK ? buffer_set(&walk->section, partition) : rc;
}

static int next_wanted_partition(Call *call, Walk *walk) {
  int rc = SQLITE_OK;
  for (bool is_wanted = false; rc == SQLITE_OK && walk->has_more_sections && !is_wanted;) {
    rc = next_partition(walk);
    if (rc == SQLITE_OK && walk->has_more_sections)
      rc = may_be_wanted(call, walk, &is_wanted);
  }
  return rc;
}

/*
 * A number is compared with a TEXT column as text, if it is a literal, and nothing says whether it
 * is.
 */
static int narrow_by_term(Call *call, Walk *walk, Span *span) {
  const Layout *layout = layout_of(walk);
  const Term *term = &layout->fields[layout->partition_count];
  bool uncertain =
      walk->request.term_meets_number && layout->columns[term->column].affinity == TEXT_AFFINITY;
  int rc = walk->request.term_meets_number && !uncertain
               ? is_uncertain(call, walk, &walk->rows, &walk->section, layout->partition_count,
                              &uncertain)
               : SQLITE_OK;
  if (rc != SQLITE_OK || uncertain)
    return rc;
  return idemp_span_by_field(call, &walk->rows, &walk->section, term, &walk->request.term, span);
}

/* The rows of walk->section that the bounds let through. */
static int find_span(Call *call, Walk *walk, Span *span) {
  int rc = idemp_walk_find_partition(walk, string_of(&walk->section), true);
  *span = walk->partition.span;
  if (rc == SQLITE_OK && is_bounded(&walk->request.term))
    rc = narrow_by_term(call, walk, span);
  for (RankKind kind = 0; kind < RANK_KINDS && rc == SQLITE_OK; kind++)
    if (is_bounded(&walk->request.ranks[kind]))
      rc = idemp_span_by_rank(&walk->rows, walk->partition, kind, &walk->request.ranks[kind], span);
  return rc;
}

/* Ranks shift under writes: deleting each row that is read would draw all the rest into the span.
 */
static int pin_last_record(Walk *walk, Span span) {
  Span whole = walk->partition.span;
  walk->last_record.size = 0;
  if (is_backward(walk) ? span.from == whole.from : span.to == whole.to)
    return SQLITE_OK;
  int rc = idemp_tree_fetch(&walk->rows, is_backward(walk) ? span.from : span.to - 1);
  return rc == SQLITE_OK ? buffer_set(&walk->last_record, string_of(&walk->rows.key)) : rc;
}

/* Takes the first row of the span, if there is one. */
static int enter_section(Call *call, Walk *walk, bool *has_row) {
  Span span;
  int rc = find_span(call, walk, &span);
  walk->is_span_stale = false;
  walk->left_in_span = span.to - span.from;
  *has_row = walk->left_in_span > 0;
  if (rc == SQLITE_OK && *has_row && has_rank_bounds(&walk->request))
    rc = pin_last_record(walk, span);
  return rc == SQLITE_OK && *has_row
             ? take_record_at(walk, is_backward(walk) ? span.to - 1 : span.from)
             : rc;
}

static int enter_next_section(Call *call, Walk *walk) {
  bool has_row = false;
  int rc = SQLITE_OK;
  while (rc == SQLITE_OK && walk->has_more_sections && !has_row) {
    rc = next_wanted_partition(call, walk);
    if (rc == SQLITE_OK && walk->has_more_sections)
      rc = enter_section(call, walk, &has_row);
  }
  walk->at_end = !has_row;
  return rc;
}

/* A number may equal several texts, such as '7' and '07', whose rows would need merging. */
static int require_one_partition(Call *call, Walk *walk) {
  int rc = next_wanted_partition(call, walk);
  if (rc == SQLITE_OK)
    rc = next_wanted_partition(call, walk);
  if (rc == SQLITE_OK && walk->has_more_sections)
    return idemp_fail(call, SQLITE_ERROR,
                      "a number in this query may match several partitions of %s that hold it as "
                      "text; compare with text, in single quotes",
                      walk->ranking->shadow.name);
  walk->section.size = 0;
  walk->has_more_sections = true;
  return rc;
}

static int begin_scan(Call *call, Walk *walk) {
  const Layout *layout = layout_of(walk);
  int rc = idemp_tree_open(&walk->rows);
  if (rc == SQLITE_OK)
    rc = fix_fields(call, walk, &walk->probe, 0, layout->partition_count);
  if (rc != SQLITE_OK)
    return rc;
  walk->left_in_all = 2 * tree_total(&walk->rows).rows;
  bool is_choosy = is_bounded(&walk->request.term) || has_rank_bounds(&walk->request);
  for (int i = walk->fixed_count; i < layout->partition_count; i++)
    is_choosy |= walk->request.equal[i].type != 0;
  walk->has_more_sections = is_choosy && walk->fixed_count < layout->partition_count;
  if (walk->has_more_sections) {
    rc = walk->request.flags & PLAN_ONE_PARTITION ? require_one_partition(call, walk) : SQLITE_OK;
    return rc == SQLITE_OK ? enter_next_section(call, walk) : rc;
  }
  bool has_row = false;
  rc = buffer_set(&walk->section, string_of(&walk->prefix));
  if (rc == SQLITE_OK)
    rc = enter_section(call, walk, &has_row);
  walk->at_end = !has_row;
  return rc;
}

int idemp_walk_look_up(Walk *walk, String key) {
  bool found = false;
  int rc = idemp_tree_fetch_prefixed(&walk->keys, key, &found);
  walk->at_end = rc != SQLITE_OK || !found;
  if (walk->at_end)
    return rc;
  rc = buffer_set(&walk->record, string_of(&walk->keys.key));
  if (rc == SQLITE_OK)
    rc = idemp_record_turn(layout_of(walk), BY_KEY, walk->record.bytes, walk->record.size);
  if (rc == SQLITE_OK)
    rc = find_record(walk);
  return rc == SQLITE_OK && walk->is_gone ? SQLITE_CORRUPT_VTAB : rc;
}

/* An uncertain key leaves every row to be tested. */
static int begin_lookup(Call *call, Walk *walk) {
  const Layout *layout = layout_of(walk);
  int rc = fix_fields(call, walk, &walk->keys, layout->key_start, layout->key_count);
  if (rc == SQLITE_OK && walk->fixed_count < layout->key_count) {
    walk->request = (WalkRequest){
        .equalities = walk->request.equalities, .equates_number = true, .text = walk->request.text};
    return begin_scan(call, walk);
  }
  return rc == SQLITE_OK ? idemp_walk_look_up(walk, string_of(&walk->prefix)) : rc;
}

void idemp_walk_open(Walk *walk, Ranking *ranking) {
  walk->ranking = ranking;
  walk->next = ranking->all->walks;
  ranking->all->walks = walk;
  walk->changes_seen = ranking->all->changes;
  begin_tree(&walk->rows, ranking, BY_RANK);
  begin_tree(&walk->probe, ranking, BY_RANK);
  begin_tree(&walk->keys, ranking, BY_KEY);
}

int idemp_walk_begin(Call *call, Walk *walk) {
  forget_if_changed(walk);
  forget_arrivals(&walk->arrivals);
  walk->at_end = true;
  walk->has_more_sections = false;
  walk->left_in_span = walk->left_in_all = 0;
  walk->record.size = walk->section.size = walk->last_record.size = 0;
  if (walk->request.is_empty)
    return SQLITE_OK;
  return walk->request.flags & PLAN_BY_KEY ? begin_lookup(call, walk) : begin_scan(call, walk);
}

/* After a write, a span may end sooner than it did. */
static int is_in_section(Walk *walk, int64_t place, bool *is_in) {
  int rc = idemp_tree_open(&walk->rows);
  *is_in = rc == SQLITE_OK && walk->left_in_span > 0 && place >= 0 &&
           place < tree_total(&walk->rows).rows;
  if (!*is_in || walk->section.size == 0)
    return rc;
  rc = idemp_tree_fetch(&walk->rows, place);
  *is_in = rc == SQLITE_OK && begins_with(string_of(&walk->rows.key), string_of(&walk->section));
  return rc;
}

static int recount_span(Call *call, Walk *walk, int64_t next_place) {
  Span span;
  int rc = SQLITE_OK;
  if (walk->last_record.size > 0) {
    Counts end;
    rc = idemp_count_to(&walk->rows, is_backward(walk) ? AT_KEY : PAST_PREFIX,
                        string_of(&walk->last_record), &end);
    span = (Span){end.rows, end.rows};
  } else {
    rc = find_span(call, walk, &span);
  }
  walk->is_span_stale = false;
  walk->left_in_span = is_backward(walk) ? next_place + 1 - span.from : span.to - next_place;
  return rc;
}

static int take_next_record(Call *call, Walk *walk) {
  int rc = idemp_walk_refresh(walk);
  int64_t place = walk->place.rows + (is_backward(walk) ? -1 : !walk->is_gone);
  bool is_in = false;
  if (rc == SQLITE_OK && walk->is_span_stale)
    rc = recount_span(call, walk, place);
  if (rc == SQLITE_OK)
    rc = is_in_section(walk, place, &is_in);
  if (rc != SQLITE_OK)
    return rc;
  return is_in ? take_record_at(walk, place) : enter_next_section(call, walk);
}

int idemp_walk_next(Call *call, Walk *walk) {
  walk->at_end = !may_go_on(walk);
  int rc = SQLITE_OK;
  for (bool is_arrival = true; rc == SQLITE_OK && !walk->at_end && is_arrival;) {
    rc = take_next_record(call, walk);
    is_arrival = false;
    if (rc == SQLITE_OK && !walk->at_end && has_arrivals(&walk->arrivals))
      rc = idemp_is_arrival(call, walk->ranking, &walk->arrivals, string_of(&walk->record),
                            &is_arrival);
  }
  if (rc != SQLITE_OK || walk->at_end || --walk->left_in_all > 0)
    return rc;
  return idemp_fail(call, SQLITE_ABORT, "%s changed too much under this query; run it again",
                    walk->ranking->shadow.name);
}

void idemp_walk_close(Walk *walk) {
  Walk **link = &walk->ranking->all->walks;
  while (*link != walk)
    link = &(*link)->next;
  *link = walk->next;
  forget_arrivals(&walk->arrivals);
  pool_free(&walk->request.text);
  idemp_tree_free(&walk->rows);
  idemp_tree_free(&walk->probe);
  idemp_tree_free(&walk->keys);
  Buffer *buffers[] = {&walk->prefix,           &walk->section,     &walk->record,
                       &walk->partition_prefix, &walk->last_record, &walk->room};
  for (size_t i = 0; i < sizeof buffers / sizeof(Buffer *); i++)
    buffer_free(buffers[i]);
}
