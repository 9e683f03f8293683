#include <glib/gstdio.h>

#include "app/fixtures.h"

int main(int argc, char **argv)
{
    /* Files and drafts go to a home of their own. GLib's option for that leaks. */
    g_autofree char *home = g_dir_make_tmp("saltus-XXXXXX", NULL);
    g_assert_nonnull(home);
    g_setenv("HOME", home, TRUE);
    g_unsetenv("XDG_DATA_HOME");
    test_init(&argc, &argv);
    add_document_tests();
    add_file_tests(home);
    add_text_fix_tests();
    add_word_tests();
    const int status = g_test_run();
    g_rmdir(home);
    return status;
}
