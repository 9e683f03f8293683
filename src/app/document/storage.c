#include "app/document/storage.h"

#include <glib/gi18n.h>
#include <glib/gstdio.h>
#include <stdlib.h>

#include "model/limits.h"

static void explain(GError **error, const char *path, const GError *cause)
{
    g_autofree char *parent = g_path_get_dirname(path);
    g_autofree char *folder = g_filename_display_name(parent);
    switch (cause->code) {
    case G_FILE_ERROR_NOSPC:
        g_set_error(error, G_FILE_ERROR, cause->code,
                    _("The disk that holds “%s” is full. Free some space, or choose another disk."),
                    folder);
        break;
    case G_FILE_ERROR_ACCES:
    case G_FILE_ERROR_PERM:
    case G_FILE_ERROR_ROFS:
        g_set_error(error, G_FILE_ERROR, cause->code,
                    _("The folder “%s” is read-only. Choose another folder."), folder);
        break;
    case G_FILE_ERROR_NOENT:
    case G_FILE_ERROR_NOTDIR:
        g_set_error(error, G_FILE_ERROR, cause->code,
                    _("The folder “%s” does not exist. Choose another folder."), folder);
        break;
    default:
        g_set_error_literal(error, G_FILE_ERROR, cause->code, cause->message);
    }
}

/* Renaming over a file ignores the file's own permissions, so they are looked at first. */
static bool may_replace(const char *path, const GStatBuf *status, GError **error)
{
    g_autofree char *name = g_filename_display_basename(path);
    if (!S_ISREG(status->st_mode)) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_INVAL,
                    _("“%s” is not an ordinary file. Choose another name."), name);
        return false;
    }
    if (g_access(path, W_OK) != 0 || (status->st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) == 0) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_ACCES,
                    _("“%s” is read-only. Choose another name."), name);
        return false;
    }
    return true;
}

bool sal_storage_write(const char *path, const void *data, size_t size, GError **error)
{
    g_autofree char *resolved = realpath(path, NULL);
    const char *target = resolved != NULL ? resolved : path;
    GStatBuf status;
    const bool exists = g_stat(target, &status) == 0;
    if (exists && !may_replace(target, &status, error))
        return false;

    g_autoptr(GError) cause = NULL;
    const int mode = exists ? (int)(status.st_mode & 0777) : 0666;
    if (!g_file_set_contents_full(target, data, (gssize)size,
                                  G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
                                  mode, &cause)) {
        explain(error, target, cause);
        return false;
    }
    /* The umask has taken bits from the mode. Some file systems have none to give back. */
    if (exists)
        (void)g_chmod(target, mode);
    return true;
}

char *sal_storage_digest(const char *path)
{
    GStatBuf status;
    g_autofree char *bytes = NULL;
    size_t size = 0;
    if (g_stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size > SAL_MAX_FIGURE_SIZE || !g_file_get_contents(path, &bytes, &size, NULL))
        return NULL;
    return g_compute_checksum_for_data(SAL_DIGEST_TYPE, (const guchar *)bytes, size);
}

bool sal_path_has_ending(const char *path, const char *ending)
{
    const size_t length = strlen(path), tail = strlen(ending);
    return length >= tail && g_ascii_strcasecmp(path + length - tail, ending) == 0;
}

char *sal_path_get_stem(const char *path)
{
    char *name = g_filename_display_basename(path);
    char *dot = strrchr(name, '.');
    if (dot != NULL && dot != name)
        *dot = '\0';
    return name;
}
