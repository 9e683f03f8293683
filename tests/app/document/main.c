#include "fixtures.h"

int main(int argc, char **argv)
{
    /* Each test has a home of its own, for its files and drafts. */
    g_test_init(&argc, &argv, G_TEST_OPTION_ISOLATE_DIRS, NULL);
    gsl_set_error_handler_off();
    add_document_tests();
    add_file_tests();
    add_teaching_tests();
    add_word_tests();
    return g_test_run();
}
