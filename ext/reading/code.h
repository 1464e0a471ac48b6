/* Codes that have the shape of a figure or a date. Text is UTF-8. */
#ifndef IDEMP_READING_CODE_H
#define IDEMP_READING_CODE_H

#include "host/value.h"

/* Three or more numbers with points between them: '1.2.10'. */
bool idemp_is_version(Value text);

/* Four, each of one byte and with no leading zero: '192.168.100.200'. */
bool idemp_is_address(Value text);

/* As in the Netherlands: '1012 KG'. */
bool idemp_is_postcode(Value text);

#endif
