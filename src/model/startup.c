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

/* Servers and containers often lack the user's locale, or name none. The C locale would then
 * turn off the translations and garble α, so C.UTF-8 stands in. That goes in the environment,
 * since GTK reads it again. LC_ALL=C still asks for English, as scripts expect. */
static void choose_locale(void)
{
    const char *name = setlocale(LC_ALL, "");
    if (name == NULL || (g_str_equal(name, "C") && g_getenv("LC_ALL") == NULL)) {
        g_autofree char *languages = g_strjoinv(":", (char **)g_get_language_names());
        g_setenv("LANGUAGE", languages, TRUE);
        g_setenv("LC_ALL", "C.UTF-8", TRUE);
        setlocale(LC_ALL, "");
    } else if (g_strcmp0(setlocale(LC_CTYPE, NULL), "C") == 0) {
        setlocale(LC_CTYPE, "C.UTF-8");
    }
}

void sal_startup(void)
{
    g_autofree char *locale_dir = find_locale_dir();
    choose_locale();
    bindtextdomain(GETTEXT_PACKAGE, locale_dir);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    gsl_set_error_handler_off();
}
