#include "source/source.h"

#include "host/quote.h"
#include "host/schema_guard.h"
#include "host/statement.h"
#include "list/sql_list.h"
#include "source/intake/index_top.h"
#include "source/intake/one_rank.h"

static int read_list_source(Call *call, Request *request, Rows *rows) {
  List list = {0};
  ListKind kind;
  int rc = idemp_list_read(call, request->source, &list, &kind);
  const char *column = request->purpose == FOR_FORMS ? request->order : request->id_column;
  if (rc == SQLITE_OK && column)
    rc = idemp_fail(call, SQLITE_ERROR, "a list has no column %s; leave that argument out%s",
                    idemp_quote_name(column).text,
                    request->id_column ? ", and give ids to idemp_collect(value, id)" : "");
  if (rc == SQLITE_OK)
    rc = idemp_order_parse(call, request->order, NULL, &rows->order);
  if (rc == SQLITE_OK && rows->order.terms[0].direction.nulls == NULLS_IGNORED)
    rc = idemp_list_drop_nulls(call, &list);
  rows->terms[0] = list.values;
  rows->ids = list.ids;
  return rc;
}

static int read_relation(Call *call, Request *request, const Relation *relation, Memo *memo,
                         Rows *rows) {
  int id_column = NO_COLUMN;
  int rc = idemp_resolve_arguments(call, request, relation, &rows->order, &id_column);
  if (rc != SQLITE_OK)
    return rc;
  if (request->top.unit == ONE_ID) {
    rc = relation->kind == A_TABLE ? idemp_count_one_rank(call, memo, id_column, request->top, rows)
                                   : NEEDS_SCAN;
    if (!gives_way_to_scan(call, rc))
      return rc;
    request->top = (Top){0};
  }
  Wanted wanted = {id_column, .in_order = request->purpose == FOR_FORMS, .top = request->top};
  return idemp_take_in_top(call, relation, wanted, memo, rows);
}

/* A second reading of a table finds the same rows, unless the host writes between its steps. */
Top idemp_top_for(Call *call, const Relation *relation, Top wanted) {
  bool is_safe = wanted.unit == ALL_ROWS || wanted.is_final ||
                 (relation->kind == A_TABLE && idemp_count_statements(call->db).writing == 0);
  return is_safe ? wanted : (Top){0};
}

static int read_table_source(Call *call, Request *request, Rows *rows) {
  const char *name;
  int rc = idemp_text_argument(call, request->source, "the table's name", &name);
  SchemaGuard guard;
  if (rc == SQLITE_OK)
    rc = idemp_guard_schema(call, &guard);
  if (rc != SQLITE_OK)
    return rc;
  Memo own_memo = {0};
  Memo *memo = request->memo ? request->memo : &own_memo;
  rc = idemp_memo_open(call, memo, name);
  if (rc == SQLITE_OK) {
    request->top = idemp_top_for(call, &memo->relation, request->top);
    rc = read_relation(call, request, &memo->relation, memo, rows);
  } else if (rc == SQLITE_ERROR &&
             (!memo->relation.name || memo->relation.kind == A_VIRTUAL_TABLE)) {
    rc = idemp_offer_for_unnamed(call, request, name, &memo->relation);
  }
  idemp_memo_close(&own_memo);
  return idemp_end_guard(call, &guard, rc);
}

/* Over no rows, idemp_rows never learns its names. So a source with no columns suits any order. */
static int read_blob_source(Call *call, Request *request, Rows *rows) {
  Value blob;
  int rc = fetch_value(call, request->source, SQLITE_UTF8, &blob);
  if (rc != SQLITE_OK || !idemp_is_packed_rows(blob))
    return rc == SQLITE_OK ? read_list_source(call, request, rows) : rc;
  Relation relation;
  rc = idemp_relation_of_rows(call, blob, &relation);
  if (rc == SQLITE_OK && relation.column_count > 0)
    rc = read_relation(call, request, &relation, NULL, rows);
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
    return read_table_source(call, &request, *rows);
  return (type == SQLITE_BLOB ? read_blob_source : read_list_source)(call, &request, *rows);
}
