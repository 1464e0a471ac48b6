/* A literal in a condition, read as SQLite reads it in SQL. */
#ifndef IDEMP_SOURCE_ORDER_LITERAL_H
#define IDEMP_SOURCE_ORDER_LITERAL_H

#include "source/order/parser.h"

/* A number with any sign, text or a BLOB, in the order's pool. With none, the parser stays. */
int idemp_parse_literal(Parser *parser, Value *value);

#endif
