#include "source/source.h"

#include "host/quote.h"
#include "host/schema_guard.h"
#include "host/statement.h"
#include "list/sql_list.h"
#include "source/intake/index_top.h"
#include "source/intake/one_rank.h"
#include "source/offers/rewrite.h"
#include "source/offers/workaround.h"

typedef struct {
  sqlite3_value *source;
  const char *order;
  const char *id_column;
  Purpose purpose;
  Top top;
  Memo *memo;
} Request;

static int read_list_source(Call *call, Request request, Rows *rows) {
  List list = {0};
  ListKind kind;
  int rc = idemp_list_read(call, request.source, &list, &kind);
  const char *column = request.purpose == FOR_FORMS ? request.order : request.id_column;
  if (rc == SQLITE_OK && column)
    rc = idemp_fail(call, SQLITE_ERROR, "a list has no column %s; leave that argument out%s",
                    idemp_quote_name(column).text,
                    request.id_column ? ", and give ids to idemp_collect(value, id)" : "");
  if (rc == SQLITE_OK)
    rc = idemp_order_parse(call, request.order, NULL, &rows->order);
  if (rc == SQLITE_OK && rows->order.terms[0].direction.nulls == NULLS_IGNORED)
    rc = idemp_list_drop_nulls(call, &list);
  rows->terms[0] = list.values;
  rows->ids = list.ids;
  return rc;
}

typedef int OfferWithId(Call *call, RefusedOrder refused, const char *id);

/* `id` names the column that an offer is to keep as the id, if the source is known to have one. */
static int offer_with_id(Call *call, Request request, RefusedOrder refused, const char *id,
                         OfferWithId *offer) {
  id = request.id_column ? request.id_column : id;
  if (request.purpose != FOR_RANKING || !id)
    return offer(call, refused, request.purpose == FOR_RANKING ? "" : NULL);
  char *quoted = idemp_sql_name(id);
  int rc = quoted ? offer(call, refused, quoted) : SQLITE_NOMEM;
  sqlite3_free(quoted);
  return rc;
}

static int refuse_grouping(Call *call, RefusedOrder refused) {
  int rc = idemp_fail(call, SQLITE_ERROR,
                      "a group has no id; GROUP BY needs a table or view, and idemp_rank_view");
  return rc == SQLITE_ERROR ? idemp_offer_view(call, refused, "temp", "ranked") : rc;
}

static int parse_table_order(Call *call, Request request, const Relation *relation, Order *order) {
  if (!request.order)
    return idemp_fail(call, SQLITE_ERROR, "%s needs a column; write %s(%s, 'column')",
                      relation->name, call->function,
                      relation->kind == PACKED_ROWS ? "rows"
                                                    : idemp_quote_name(relation->name).text);
  if (request.purpose == FOR_FORMS)
    return idemp_column_parse(call, request.order, relation, &order->terms[0].column);
  int rc = idemp_order_parse(call, request.order, relation, order);
  RefusedOrder refused = {request.order, order, relation};
  const char *id = relation->id_column == NO_COLUMN ? NULL : relation->columns[relation->id_column];
  if (rc == SQLITE_ERROR && order->has_expression)
    return offer_with_id(call, request, refused, id, idemp_offer_packed_rows);
  if (rc != SQLITE_OK || order->group_columns)
    return rc == SQLITE_OK ? refuse_grouping(call, refused) : rc;
  if (request.purpose == FOR_SORTING && order->partition_count + order->term_count > 1)
    return idemp_fail(call, SQLITE_ERROR,
                      "%s names more than one column; for several terms or PARTITION BY, use "
                      "idemp_rank",
                      idemp_quote_name(request.order).text);
  return order->condition ? offer_with_id(call, request, refused, id, idemp_convert_or_offer)
                          : SQLITE_OK;
}

static int choose_id_column(Call *call, Request request, const Relation *relation,
                            const Order *order, int *column) {
  if (request.id_column)
    return idemp_column_parse(call, request.id_column, relation, column);
  *column = relation->id_column != NO_COLUMN ? relation->id_column
                                             : idemp_relation_column(relation, "id");
  if (*column != NO_COLUMN)
    return SQLITE_OK;
  int rc = idemp_fail(
      call, SQLITE_ERROR,
      "%s has no rowid and no column named id; %sname an integer id_column as the third argument",
      relation->name,
      relation->kind == PACKED_ROWS ? "begin with idemp_rows('id', rowid, ...), or "
      : relation->kind == A_VIEW    ? "add rowid AS id to the view, or "
                                    : "");
  return idemp_offer_ranked_view(call, rc, (Reading){relation, order, NO_COLUMN});
}

static int read_relation(Call *call, Request request, const Relation *relation, Rows *rows) {
  int id_column = NO_COLUMN;
  int rc = parse_table_order(call, request, relation, &rows->order);
  if (rc == SQLITE_OK && request.purpose == FOR_RANKING)
    rc = choose_id_column(call, request, relation, &rows->order, &id_column);
  if (rc != SQLITE_OK)
    return rc;
  if (request.top.unit == ONE_ID) {
    rc = relation->kind == A_TABLE
             ? idemp_count_one_rank(call, request.memo, id_column, request.top, rows)
             : NEEDS_SCAN;
    if (!gives_way_to_scan(call, rc))
      return rc;
    request.top = (Top){0};
  }
  Wanted wanted = {id_column, .in_order = request.purpose == FOR_FORMS, .top = request.top};
  return idemp_take_in_top(call, relation, wanted, request.memo, rows);
}

/* A second reading of a table finds the same rows, unless the host writes between its steps. */
Top idemp_top_for(Call *call, const Relation *relation, Top wanted) {
  bool is_safe = wanted.unit == ALL_ROWS || wanted.is_final ||
                 (relation->kind == A_TABLE && idemp_count_statements(call->db).writing == 0);
  return is_safe ? wanted : (Top){0};
}

/* The relation has been looked up, and is a virtual table or has no name. */
static int offer_for_unnamed(Call *call, Request request, const char *name, Relation relation) {
  bool has_rowid = relation.name &&
                   sqlite3_table_column_metadata(call->db, relation.schema, relation.name, "rowid",
                                                 NULL, NULL, NULL, NULL, NULL) == SQLITE_OK;
  if (!request.order || (!relation.name && name[idemp_word_length(name)] != '\0')) {
    call->message = sqlite3_mprintf(
        "%z, as in " ROWS_EXAMPLE ", with any integer in the place of rowid", call->message);
    return call->message ? SQLITE_ERROR : SQLITE_NOMEM;
  }
  if (!relation.name)
    relation = (Relation){.name = (char *)name};
  return offer_with_id(call, request, (RefusedOrder){request.order, NULL, &relation},
                       has_rowid ? "rowid" : NULL, idemp_offer_packed_rows);
}

static int read_table_source(Call *call, Request request, Rows *rows) {
  const char *name;
  int rc = idemp_text_argument(call, request.source, "the table's name", &name);
  SchemaGuard guard;
  if (rc == SQLITE_OK)
    rc = idemp_guard_schema(call, &guard);
  if (rc != SQLITE_OK)
    return rc;
  Memo own_memo = {0};
  Memo *memo = request.memo ? request.memo : &own_memo;
  request.memo = memo;
  rc = idemp_memo_open(call, memo, name);
  if (rc == SQLITE_OK) {
    request.top = idemp_top_for(call, &memo->relation, request.top);
    rc = read_relation(call, request, &memo->relation, rows);
  } else if (rc == SQLITE_ERROR &&
             (!memo->relation.name || memo->relation.kind == A_VIRTUAL_TABLE)) {
    rc = offer_for_unnamed(call, request, name, memo->relation);
  }
  idemp_memo_close(&own_memo);
  return idemp_end_guard(call, &guard, rc);
}

/* Over no rows, idemp_rows never learns its names. So a source with no columns suits any order. */
static int read_blob_source(Call *call, Request request, Rows *rows) {
  Value blob;
  int rc = fetch_value(call, request.source, SQLITE_UTF8, &blob);
  if (rc != SQLITE_OK || !idemp_is_packed_rows(blob))
    return rc == SQLITE_OK ? read_list_source(call, request, rows) : rc;
  Relation relation;
  rc = idemp_relation_of_rows(call, blob, &relation);
  if (rc == SQLITE_OK && relation.column_count > 0)
    rc = read_relation(call, request, &relation, rows);
  idemp_relation_close(&relation);
  return rc;
}

int idemp_source_read(Call *call, const Demand *demand, Purpose purpose, Rows **rows) {
  sqlite3_value *const *arguments = demand->arguments;
  *rows = allocate_zeroed(sizeof **rows);
  if (!*rows)
    return SQLITE_NOMEM;
  (*rows)->order.term_count = 1;
  Request request = {.source = arguments[SOURCE_ARGUMENT],
                     .purpose = purpose,
                     .top = demand->top,
                     .memo = demand->memo};
  int type = sqlite3_value_type(request.source);
  if (type == SQLITE_NULL)
    return SQLITE_OK;

  ListKind kind = NOT_A_LIST;
  int rc = idemp_text_argument(call, arguments[ORDER_ARGUMENT], "the order", &request.order);
  if (rc == SQLITE_OK)
    rc = idemp_text_argument(call, arguments[ID_ARGUMENT], "id_column", &request.id_column);
  if (rc == SQLITE_OK)
    rc = idemp_list_kind(request.source, &kind);
  if (rc != SQLITE_OK)
    return rc;
  if (type == SQLITE_TEXT && kind == NOT_A_LIST)
    return read_table_source(call, request, *rows);
  return (type == SQLITE_BLOB ? read_blob_source : read_list_source)(call, request, *rows);
}
