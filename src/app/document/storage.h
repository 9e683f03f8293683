/* Writing files so that nothing is ever half written, and saying plainly why it failed. */
#pragma once

#include <gio/gio.h>
#include <stdbool.h>

/* Replaces the file as a whole, or leaves it as it was. It keeps its permissions, and a symbolic
 * link keeps pointing to it. Errors are G_FILE_ERRORs, in a sentence for the user. */
bool sal_storage_write(const char *path, const void *data, size_t size, GError **error);

#define SAL_DIGEST_TYPE G_CHECKSUM_SHA256

/* A checksum of the file, or NULL if it cannot be read. */
char *sal_storage_digest(const char *path);

/* Whether the name has this ending, in either case. `ending` includes the dot. */
bool sal_path_has_ending(const char *path, const char *ending);

/* The file's name for display, without its folder and its ending. */
char *sal_path_get_stem(const char *path);
