#include "ranking/read/scan.h"

#include "reading/numeral.h"

#include <assert.h>

static const Layout *layout_of(const RankingScan *scan) {
  return scan->snapshot->layout;
}

static TreeKind tree_of(const RankingScan *scan) {
  return scan->request.flags & PLAN_BY_KEY ? BY_KEY : BY_RANK;
}

static TreeCursor *cursor_of(RankingScan *scan) {
  return &scan->cursors[tree_of(scan)];
}

void idemp_scan_attach(RankingScan *scan, const Snapshot *snapshot) {
  scan->snapshot = snapshot;
  for (TreeKind kind = 0; kind < TREES; kind++)
    begin_cursor(&scan->cursors[kind], &snapshot->trees[kind]);
  idemp_ranker_begin(&scan->ranker, snapshot->layout, &snapshot->trees[BY_RANK]);
}

/* ---- Rows ---- */

/* The record is BY_KEY. */
static int take_turned(RankingScan *scan, Record record) {
  int rc = buffer_set(&scan->turned, record.bytes);
  if (rc == SQLITE_OK)
    rc = idemp_record_turn(layout_of(scan), BY_KEY, scan->turned.bytes, scan->turned.size);
  if (rc == SQLITE_OK)
    rc = idemp_record_split(layout_of(scan), BY_RANK, string_of(&scan->turned), &scan->record);
  return rc;
}

int idemp_scan_fetch_record(RankingScan *scan) {
  assert(scan->left > 0);
  int rc = idemp_cursor_fetch(cursor_of(scan), scan->place, &scan->record);
  if (rc == SQLITE_OK && tree_of(scan) == BY_KEY)
    rc = take_turned(scan, scan->record);
  scan->has_record = rc == SQLITE_OK;
  return rc;
}

int idemp_scan_rank(RankingScan *scan, RankKind kind, Value *rank) {
  int rc = fetch_record(scan);
  return rc == SQLITE_OK ? idemp_rank_of(&scan->ranker, scan->record,
                                         tree_of(scan) == BY_RANK ? scan->place : -1, kind, rank)
                         : rc;
}

/* SQLite tests an equality with text again, which must not cost a leaf for each row it counts. */
Value idemp_scan_constant(const RankingScan *scan, int column) {
  const Term *fields =
      &layout_of(scan)->fields[first_fixed_field(layout_of(scan), scan->request.flags)];
  for (int i = 0; i < scan->fixed_count; i++)
    if (fields[i].column == column && fields[i].collation == COLLATE_BINARY &&
        scan->request.equal[i].type == SQLITE_TEXT)
      return scan->request.equal[i];
  return (Value){0};
}

/* ---- Numbers that meet text ---- */

/* As text, a REAL has only 15 digits, and may be "Inf". */
static bool prints_exactly(Value number) {
  Value whole = as_whole(number);
  return number.type == SQLITE_INTEGER ||
         (whole.type == SQLITE_INTEGER && whole.integer / 1000000000000000 == 0);
}

/*
 * Whether a number, compared with a field, may be taken for text or the field's text for numbers.
 * A TEXT column makes text of a literal, which does no harm if that `is_faithful` to the number.
 */
static int is_uncertain(Call *call, RankingScan *scan, Buffer *prefix, int field, bool is_faithful,
                        bool *uncertain) {
  TreeCursor *cursor = &scan->cursors[field >= layout_of(scan)->key_start ? BY_KEY : BY_RANK];
  const Layout *layout = layout_of(scan);
  const Term *term = &layout->fields[field];
  *uncertain = !is_faithful && layout->columns[term->column].affinity == AFFINITY_TEXT;
  return *uncertain || is_numeric_field(layout, field)
             ? SQLITE_OK
             : idemp_may_hold_numerals(call, cursor, prefix, term, uncertain);
}

/* Encodes the request's equalities into scan->prefix, as far as each is there and is certain. */
static int fix_fields(Call *call, RankingScan *scan) {
  const Layout *layout = layout_of(scan);
  int first = first_fixed_field(layout, scan->request.flags);
  int count = count_fixed_fields(layout, scan->request.flags);
  scan->prefix.size = 0;
  for (scan->fixed_count = 0; scan->fixed_count < count; scan->fixed_count++) {
    int field = first + scan->fixed_count;
    Value value = scan->request.equal[scan->fixed_count];
    bool uncertain = value.type == 0;
    int rc = is_number(value)
                 ? is_uncertain(call, scan, &scan->prefix, field, prints_exactly(value), &uncertain)
                 : SQLITE_OK;
    if (rc == SQLITE_OK && !uncertain)
      rc = idemp_encode_field(call, &scan->prefix, &layout->fields[field], value);
    if (rc != SQLITE_OK || uncertain)
      return rc;
  }
  return SQLITE_OK;
}

static int narrow_by_range(Call *call, RankingScan *scan, Buffer *prefix, int field,
                           const FieldRange *range, Span *span) {
  bool uncertain = !is_bounded(&range->bounds);
  int rc =
      range->meets_number ? is_uncertain(call, scan, prefix, field, false, &uncertain) : SQLITE_OK;
  return rc != SQLITE_OK || uncertain
             ? rc
             : idemp_span_by_field(call, cursor_of(scan), prefix, &layout_of(scan)->fields[field],
                                   &range->bounds, span);
}

/* Whether scan->partition might pass the equalities outside the prefix. */
static int may_be_wanted(Call *call, RankingScan *scan, bool *may) {
  const Layout *layout = layout_of(scan);
  Value values[ORDER_MAX_NAMES];
  scan->turned.size = 0;
  int rc = idemp_decode_fields(layout, 0, layout->partition_count, string_of(&scan->partition),
                               values, &scan->turned);
  *may = true;
  for (int i = scan->fixed_count; i < layout->partition_count && rc == SQLITE_OK && *may; i++) {
    Value wanted = scan->request.equal[i];
    if (is_number(wanted) && values[i].type == SQLITE_TEXT && !is_numeric_field(layout, i)) {
      /* Under UINT, '1.05e2' is decoded as '1.5e2'. */
      if (!prints_exactly(wanted) || layout->fields[i].collation == COLLATE_UINT)
        continue;
      rc = idemp_apply_numeric_affinity(call, &values[i]);
    }
    *may = wanted.type == 0 || compare_values(values[i], wanted, layout->fields[i].collation) == 0;
  }
  return rc;
}

/* ---- Spans ---- */

static void enter_span(RankingScan *scan, Span span) {
  scan->left = span.to > span.from ? span.to - span.from : 0;
  scan->place = scan->step > 0 ? span.from : span.to - 1;
  scan->has_record = false;
}

/* Takes the next partition out of those that are unvisited, and puts it in scan->partition. */
static int take_partition(RankingScan *scan, Extent *partition) {
  Span *unvisited = &scan->unvisited;
  int64_t place = scan->step > 0 ? unvisited->from : unvisited->to - 1;
  Record record;
  int rc = idemp_cursor_fetch(cursor_of(scan), place, &record);
  if (rc == SQLITE_OK)
    rc = idemp_record_measure(layout_of(scan), record.bytes, layout_of(scan)->partition_count,
                              &record.bytes.size);
  if (rc == SQLITE_OK && !(rc = buffer_set(&scan->partition, record.bytes)))
    rc = idemp_ranker_partition(&scan->ranker, string_of(&scan->partition), partition);
  if (rc != SQLITE_OK || place < partition->before.rows || place >= partition->through.rows)
    return rc == SQLITE_OK ? SQLITE_CORRUPT_VTAB : rc;
  *unvisited = scan->step > 0 ? (Span){partition->through.rows, unvisited->to}
                              : (Span){unvisited->from, partition->before.rows};
  return SQLITE_OK;
}

static int take_wanted_partition(Call *call, RankingScan *scan, Extent *partition, bool *has_one) {
  int rc = SQLITE_OK;
  *has_one = false;
  while (rc == SQLITE_OK && !*has_one && scan->unvisited.from < scan->unvisited.to)
    if (!(rc = take_partition(scan, partition)))
      rc = may_be_wanted(call, scan, has_one);
  return rc;
}

static int append_partition_field(RankingScan *scan, int field) {
  size_t start = 0;
  size_t end = 0;
  int rc = idemp_record_measure(layout_of(scan), string_of(&scan->partition), field, &start);
  if (rc == SQLITE_OK)
    rc = idemp_record_measure(layout_of(scan), string_of(&scan->partition), field + 1, &end);
  return rc == SQLITE_OK ? buffer_append(&scan->key, scan->partition.bytes + start, end - start)
                         : rc;
}

/* Encodes the key that scan->partition makes with the request. It is left empty if uncertain. */
static int complete_key(Call *call, RankingScan *scan) {
  const Layout *layout = layout_of(scan);
  bool uncertain = false;
  int rc = SQLITE_OK;
  scan->key.size = 0;
  for (int field = layout->key_start; field < layout->field_count && rc == SQLITE_OK && !uncertain;
       field++) {
    Value value = scan->request.rest_of_key[field - layout->key_start];
    if (is_number(value))
      rc = is_uncertain(call, scan, &scan->key, field, prints_exactly(value), &uncertain);
    if (rc == SQLITE_OK)
      rc = value.type ? idemp_encode_field(call, &scan->key, &layout->fields[field], value)
                      : append_partition_field(scan, partition_of_key(layout, field));
  }
  scan->key.size = uncertain ? 0 : scan->key.size;
  return rc;
}

static int narrow_by_key(Call *call, RankingScan *scan, Span *span) {
  int rc = complete_key(call, scan);
  if (rc != SQLITE_OK || scan->key.size == 0)
    return rc;
  Record record;
  int64_t place = -1;
  rc = idemp_cursor_find(&scan->cursors[BY_KEY], string_of(&scan->key), &(int64_t){0}, &record);
  if (rc == SQLITE_OK && record.bytes.size > 0 && !(rc = take_turned(scan, record)))
    rc = idemp_cursor_find(cursor_of(scan), scan->record.bytes, &place, &record);
  *span = place >= span->from && place < span->to ? (Span){place, place + 1} : (Span){0};
  return rc;
}

/* Enters the rows of scan->partition that the bounds let through. */
static int enter_partition(Call *call, RankingScan *scan, Extent partition) {
  const ScanRequest *request = &scan->request;
  Span span = span_of(partition);
  int rc = narrow_by_range(call, scan, &scan->partition, layout_of(scan)->partition_count,
                           &request->term, &span);
  for (RankKind kind = 0; kind < RANK_KINDS && rc == SQLITE_OK; kind++)
    if (is_bounded(&request->ranks[kind]))
      rc = idemp_span_by_rank(cursor_of(scan), partition, kind, &request->ranks[kind], &span);
  if (rc == SQLITE_OK && request->rest_of_key)
    rc = narrow_by_key(call, scan, &span);
  enter_span(scan, span);
  return rc;
}

int idemp_scan_next_span(Call *call, RankingScan *scan) {
  int rc = SQLITE_OK;
  for (bool has_one = true; rc == SQLITE_OK && has_one && scan->left == 0;) {
    Extent partition = {0};
    rc = take_wanted_partition(call, scan, &partition, &has_one);
    if (rc == SQLITE_OK && has_one)
      rc = enter_partition(call, scan, partition);
  }
  return rc;
}

/* A number may equal several texts, such as '7' and '07', whose rows would need merging. */
static int require_one_partition(Call *call, RankingScan *scan) {
  Span all = scan->unvisited;
  bool has_one = false;
  int rc = SQLITE_OK;
  for (int i = 0; i < 2 && rc == SQLITE_OK; i++)
    rc = take_wanted_partition(call, scan, &(Extent){0}, &has_one);
  scan->unvisited = all;
  if (rc != SQLITE_OK || !has_one)
    return rc;
  return idemp_fail(call, SQLITE_ERROR,
                    "a number in this query may match several partitions of %s that hold it as "
                    "text; compare with text, in single quotes",
                    scan->name);
}

/* Whether some rows of the partitions under the prefix are to be left out. */
static bool is_choosy(const RankingScan *scan) {
  bool choosy = is_bounded(&scan->request.term.bounds) || scan->request.has_rank_bounds ||
                scan->request.rest_of_key;
  for (int i = scan->fixed_count; i < layout_of(scan)->partition_count; i++)
    choosy |= scan->request.equal[i].type != 0;
  return choosy && tree_of(scan) == BY_RANK;
}

static int look_up_key(RankingScan *scan) {
  Record record;
  int rc = idemp_cursor_find(cursor_of(scan), string_of(&scan->prefix), &scan->place, &record);
  scan->left = rc == SQLITE_OK && record.bytes.size > 0;
  rc = scan->left > 0 ? take_turned(scan, record) : rc;
  scan->has_record = rc == SQLITE_OK;
  return rc;
}

/* What is uncertain is left for the cursor and SQLite to test. */
static int begin_spans(Call *call, RankingScan *scan) {
  const Layout *layout = layout_of(scan);
  const ScanRequest *request = &scan->request;
  bool is_whole = scan->fixed_count == count_fixed_fields(layout, request->flags);
  if (is_whole && tree_of(scan) == BY_KEY)
    return look_up_key(scan);
  Extent extent = {0};
  int rc = is_whole ? idemp_ranker_partition(&scan->ranker, string_of(&scan->prefix), &extent)
                    : idemp_extent_of(cursor_of(scan), string_of(&scan->prefix), &extent);
  if (rc == SQLITE_OK && is_whole && !(rc = buffer_set(&scan->partition, string_of(&scan->prefix))))
    return enter_partition(call, scan, extent);
  Span span = span_of(extent);
  if (rc == SQLITE_OK)
    rc = narrow_by_range(call, scan, &scan->prefix, first_fixed_field(layout, request->flags),
                         &request->leading, &span);
  if (rc != SQLITE_OK || !is_choosy(scan)) {
    enter_span(scan, span);
    return rc;
  }
  scan->unvisited = span;
  rc = request->flags & PLAN_ONE_PARTITION ? require_one_partition(call, scan) : SQLITE_OK;
  return rc == SQLITE_OK ? idemp_scan_next_span(call, scan) : rc;
}

/* A key that is uncertain leaves every row to be tested, in ranking order. */
int idemp_scan_begin(Call *call, RankingScan *scan) {
  scan->step = scan->request.flags & PLAN_BACKWARD ? -1 : 1;
  scan->unvisited = (Span){0};
  scan->left = scan->fixed_count = 0;
  if (scan->request.is_empty)
    return SQLITE_OK;
  int rc = fix_fields(call, scan);
  if (rc == SQLITE_OK && tree_of(scan) == BY_KEY && scan->request.equal[0].type != 0 &&
      scan->fixed_count < layout_of(scan)->key_count) {
    scan->request = (ScanRequest){
        .equalities = scan->request.equalities, .equates_number = true, .pool = scan->request.pool};
    rc = fix_fields(call, scan);
  }
  return rc == SQLITE_OK ? begin_spans(call, scan) : rc;
}

void idemp_scan_free(RankingScan *scan) {
  pool_free(&scan->request.pool);
  for (TreeKind kind = 0; kind < TREES; kind++)
    free_cursor(&scan->cursors[kind]);
  idemp_ranker_free(&scan->ranker);
  buffer_free(&scan->prefix);
  buffer_free(&scan->partition);
  buffer_free(&scan->key);
  buffer_free(&scan->turned);
}
