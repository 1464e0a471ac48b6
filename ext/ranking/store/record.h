/*
 * A table's row as a record of the trees. In the tree of ranks it is
 *
 *   the partitions, terms and ties | the primary key | originals
 *
 * and in the tree of keys the first two parts change places. Each field is a sort key, inverted if
 * it descends. An original restores what a column's sort key lost, such as capitals under NOCASE.
 */
#ifndef IDEMP_RANKING_STORE_RECORD_H
#define IDEMP_RANKING_STORE_RECORD_H

#include "ranking/schema/layout.h"
#include "tree/node.h"

enum { MAX_RECORD_BYTES = 1000000 };

typedef enum { BY_RANK, BY_KEY, TREES } TreeKind;

typedef int RecordSink(void *context, String record);

/* Appends one field. Text may be in any encoding. */
int idemp_encode_field(Call *call, Buffer *out, const Term *field, Value value);

/* Appends the primary key, from its columns' values. */
int idemp_encode_key(Call *call, const Layout *layout, const Value *values, Buffer *out);

/*
 * Writes a row's record BY_RANK, from a value for each column, with text in the database's
 * encoding. Blanks among the values that are read as NULL become NULL. The record is left empty if
 * IGNORE NULLS leaves the row out.
 */
int idemp_record_write(Call *call, const Layout *layout, Value *values, Buffer *record);

/* The size of the first `field_count` fields of a record BY_RANK. */
int idemp_record_measure(const Layout *layout, String record, int field_count, size_t *size);

/* Finds a record's head: its partitions and terms BY_RANK, and its primary key BY_KEY. */
int idemp_record_split(const Layout *layout, TreeKind kind, String bytes, Record *record);

/* The encoded primary key within a record BY_RANK. */
int idemp_record_key(const Layout *layout, String record, String *key);

/* The size of all its fields, without any originals; 0 if it is malformed. */
size_t idemp_record_fields_size(const Layout *layout, TreeKind kind, String record);

/* Turns a record of one kind into the other, in place. */
int idemp_record_turn(const Layout *layout, TreeKind from, unsigned char *record, size_t size);

/* Reads some fields from the start of `encoded`. The values borrow from `room`. */
int idemp_decode_fields(const Layout *layout, int first, int count, String encoded, Value *values,
                        Buffer *room);

/* Reads each column of a record BY_RANK as the table holds it. */
int idemp_record_read(const Layout *layout, String record, Value *values, Buffer *room);

#endif
