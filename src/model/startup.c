#include "model/startup.h"

#include <glib/gi18n.h>
#include <gsl/gsl_errno.h>
#include <locale.h>

#include "config.h"

/* The programs are built as src/FOLDER/PROGRAM, and the catalogues as po/LANGUAGE/LC_MESSAGES. */
static char *find_locale_dir(void)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    if (program != NULL) {
        g_autofree char *build = g_canonicalize_filename("../../..", program);
        g_autofree char *sign = g_build_filename(build, "build.ninja", NULL);
        if (g_file_test(sign, G_FILE_TEST_EXISTS))
            return g_build_filename(build, "po", NULL);
    }
    return g_strdup(SAL_LOCALE_DIR);
}

void sal_startup(void)
{
    g_autofree char *locale_dir = find_locale_dir();
    setlocale(LC_ALL, "");
    bindtextdomain(GETTEXT_PACKAGE, locale_dir);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    gsl_set_error_handler_off();
}
