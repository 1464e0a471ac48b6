/*
 * How a window reads text. Its results cannot wait for the end of the partition, so the rows so far
 * decide the notation, and a later row that would change what was read is refused.
 */
#ifndef IDEMP_FUNCTIONS_WINDOW_READER_H
#define IDEMP_FUNCTIONS_WINDOW_READER_H

#include "functions/group_reader.h"

typedef struct WindowReader WindowReader;

/* Takes over from a reader that holds_text, and settles what it held, which may be nothing. */
int idemp_window_reader_begin(Group *group, const GroupReader *before, Column *held,
                              WindowReader **created);

/* For a value that enters or leaves. Text comes out in the database's encoding, until the next. */
int idemp_window_read(Group *group, WindowReader *reader, Value *value);

void idemp_window_reader_free(WindowReader *reader);

#endif
