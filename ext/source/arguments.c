#include "source/arguments.h"

#include "host/quote.h"
#include "source/offers/rewrite.h"
#include "source/offers/workaround.h"

typedef int OfferWithId(Call *call, RefusedOrder refused, const char *id);

/* `id` names the column that an offer is to keep as the id, if the source is known to have one. */
static int offer_with_id(Call *call, const Request *request, RefusedOrder refused, const char *id,
                         OfferWithId *offer) {
  id = request->id_column ? request->id_column : id;
  if (request->purpose != FOR_RANKING || !id)
    return offer(call, refused, request->purpose == FOR_RANKING ? "" : NULL);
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

static int parse_table_order(Call *call, const Request *request, const Relation *relation,
                             Order *order) {
  if (!request->order)
    return idemp_fail(call, SQLITE_ERROR, "%s needs a column; write %s(%s, 'column')",
                      relation->name, call->function,
                      relation->kind == PACKED_ROWS ? "rows"
                                                    : idemp_quote_name(relation->name).text);
  if (request->purpose == FOR_FORMS)
    return idemp_column_parse(call, request->order, relation, &order->terms[0].column);
  int rc = idemp_order_parse(call, request->order, relation, order);
  RefusedOrder refused = {request->order, order, relation};
  const char *id = relation->id_column == NO_COLUMN ? NULL : relation->columns[relation->id_column];
  if (rc == SQLITE_ERROR && order->has_expression)
    return offer_with_id(call, request, refused, id, idemp_offer_packed_rows);
  if (rc != SQLITE_OK || order->group_columns)
    return rc == SQLITE_OK ? refuse_grouping(call, refused) : rc;
  if (request->purpose == FOR_SORTING && order->partition_count + order->term_count > 1)
    return idemp_fail(call, SQLITE_ERROR,
                      "%s names more than one column; for several terms or PARTITION BY, use "
                      "idemp_rank",
                      idemp_quote_name(request->order).text);
  return order->condition ? offer_with_id(call, request, refused, id, idemp_convert_or_offer)
                          : SQLITE_OK;
}

static int choose_id_column(Call *call, const Request *request, const Relation *relation,
                            const Order *order, int *column) {
  if (request->id_column)
    return idemp_column_parse(call, request->id_column, relation, column);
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

int idemp_offer_for_unnamed(Call *call, const Request *request, const char *name,
                            const Relation *found) {
  Relation relation = *found;
  bool has_rowid = relation.name &&
                   sqlite3_table_column_metadata(call->db, relation.schema, relation.name, "rowid",
                                                 NULL, NULL, NULL, NULL, NULL) == SQLITE_OK;
  if (!request->order || (!relation.name && name[idemp_word_length(name)] != '\0')) {
    call->message = sqlite3_mprintf(
        "%z, as in " ROWS_EXAMPLE ", with any integer in the place of rowid", call->message);
    return call->message ? SQLITE_ERROR : SQLITE_NOMEM;
  }
  if (!relation.name)
    relation = (Relation){.name = (char *)name};
  return offer_with_id(call, request, (RefusedOrder){request->order, NULL, &relation},
                       has_rowid ? "rowid" : NULL, idemp_offer_packed_rows);
}

int idemp_resolve_arguments(Call *call, const Request *request, const Relation *relation,
                            Order *order, int *id_column) {
  *id_column = NO_COLUMN;
  int rc = parse_table_order(call, request, relation, order);
  return rc == SQLITE_OK && request->purpose == FOR_RANKING
             ? choose_id_column(call, request, relation, order, id_column)
             : rc;
}
