/* From the bytes of a text file to UTF-8, with \n at the end of each line. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* A byte-order mark, UTF-16 and UTF-8 are recognised for certain. Otherwise the readings as damaged
 * UTF-8, GB18030 and Windows-1252 are tried from the likeliest on, and the first that `makes_sense`
 * is taken, or else the likeliest. Bytes that cannot be decoded become U+FFFD.
 * Fails only for what is not plain text. */
char *sal_decode(GBytes *file, bool (*makes_sense)(const char *text), GError **error);
