/* Files as people save them. */
#include <glib/gstdio.h>
#include <unistd.h>

#include "model/embedded.h"
#include "model/printing.h"
#include "support/support.h"

#define WESTERN "title \"Prédateur\"\n# Beute, größer\nparam k = 0.5\nx’ = –k·x²\n"
#define CHINESE "title “害虫”\n# 食饵与捕食者\nparam α = 0.5，b = 2\nx′ = －α×（x ＋ b）\n"

static SalModel *load_bytes(const char *ending, const void *bytes, size_t size, GError **error)
{
    g_autofree char *pattern = g_strconcat("saltus-XXXXXX", ending, NULL), *path = NULL;
    close(g_file_open_tmp(pattern, &path, NULL));
    g_assert_true(g_file_set_contents_full(path, bytes, (gssize)size, 0, 0600, NULL));
    SalModel *model = sal_model_load(path, error);
    g_unlink(path);
    return model;
}

static void assert_loads_as(const char *ending, const void *bytes, size_t size, const char *clean)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SalModel) got = load_bytes(ending, bytes, size, &error), want = test_model(clean);
    g_assert_no_error(error);
    assert_same_meaning(got, want);
    g_assert_cmpstr(got->parameters[0].name, ==, want->parameters[0].name);
}

static void assert_unreadable(const void *bytes, size_t size, const char *part)
{
    g_autoptr(GError) error = NULL;
    g_assert_null(load_bytes("", bytes, size, &error));
    g_assert_nonnull(strstr(error->message, part));
}

static void test_encodings(void)
{
    static const struct {
        const char *charset, *mark, *text;
    } cases[] = {
        {"UTF-8", "", CHINESE},          {"UTF-8", "\ufeff", CHINESE},
        {"UTF-16LE", "\ufeff", CHINESE}, {"UTF-16BE", "\ufeff", CHINESE},
        {"UTF-16LE", "", CHINESE},       {"UTF-16BE", "", WESTERN},
        {"UTF-32LE", "\ufeff", CHINESE}, {"GB18030", "", CHINESE},
        {"GB18030", "\ufeff", CHINESE},  {"GB18030", "", WESTERN},
        {"WINDOWS-1252", "", WESTERN},
    };
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        for (size_t k = 0; k < G_N_ELEMENTS(line_ends); k++) {
            g_autoptr(GString) text = g_string_append(g_string_new(cases[i].mark), cases[i].text);
            g_string_replace(text, "\n", line_ends[k], 0);
            size_t size = 0;
            g_autofree char *bytes =
                g_convert(text->str, -1, cases[i].charset, "UTF-8", NULL, &size, NULL);
            assert_loads_as(".saltus", bytes, size, cases[i].text);
        }
    }
}

static void test_any_bytes_in_a_comment(void)
{
    static const char *const codes[] = {"\nparam k = 1\nx' = k\n", "\nparam α = 1\nx' = α\n"};
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    for (int trial = 0; trial < 200; trial++) {
        g_autoptr(GString) file = g_string_new("# ");
        for (int n = g_rand_int_range(rand, 1, 60); n > 0; n--) {
            const int byte = trial % 3 == 0 && n % 2 == 0 ? 0
                             : trial % 3 == 1             ? g_rand_int_range(rand, 0xa1, 0xff)
                                                          : g_rand_int_range(rand, 0, 0x100);
            g_string_append_c(file, byte == '\n' || byte == '\r' ? ' ' : (char)byte);
        }
        g_string_append(file, codes[trial % 2]);
        assert_loads_as(".saltus", file->str, file->len, codes[trial % 2]);
    }
}

static void test_not_text(void)
{
    assert_unreadable("PK\3\4\0\0\0\0\0\0word", 14, "not a plain text file");
    assert_unreadable("{\\rtf1 x' = 1}", 14, "not a plain text file");
    assert_unreadable("", 0, "there is no equation");
    const size_t size = (size_t)3 * SAL_MAX_TEXT_SIZE;
    g_autofree char *huge = g_strnfill(size, '(');
    assert_unreadable(huge, size, "too large");

    g_autoptr(GError) error = NULL;
    g_assert_null(sal_model_load("holling3-treshold", &error));
    g_assert_nonnull(strstr(error->message, "did you mean “holling3-threshold”?"));
}

static void test_ode(void)
{
    static const char ode[] = "# gr\xf6\xdf"
                              "er\r\npar k=2\r\ndx/dt=-k*x\r\ndone\r\n";
    g_autoptr(SalModel) model = load_bytes(".ODE", ode, sizeof ode - 1, NULL);
    g_assert_nonnull(strstr(model->source, "größer"));
    g_assert_cmpfloat(
        sal_graph_evaluate(model->graph, model->variables[0].rate, (double[]){2}, (double[]){3}, 0),
        ==, -6);
}

static void test_figures(void)
{
    /* A PNG of one pixel. */
    size_t png_size = 0;
    g_autofree guchar *png =
        g_base64_decode("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQV"
                        "R4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==",
                        &png_size);
    static const char svg[] = "<?xml version=\"1.0\"?>\n<svg width=\"1\"><g/></svg>\n";
    g_autoptr(GBytes) plain_png = g_bytes_new(png, png_size);
    g_autoptr(GBytes) plain_svg = g_bytes_new(svg, sizeof svg - 1);
    GBytes *const figures[] = {plain_png, plain_svg};
    const char *text = CHINESE "# </metadata> ]]> &\n";
    for (size_t i = 0; i < G_N_ELEMENTS(figures); i++) {
        size_t size = 0;
        const void *plain = g_bytes_get_data(figures[i], &size);
        assert_unreadable(plain, size, "carries no model");
        g_autofree char *bytes =
            g_bytes_unref_to_data(sal_embedded_insert(figures[i], text), &size);
        g_autoptr(SalModel) model = load_bytes("", bytes, size, NULL);
        g_assert_cmpstr(model->source, ==, text);
        bytes[size / 2] ^= 1;
        if (figures[i] == plain_png)
            assert_unreadable(bytes, size, "damaged");
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/load/encodings", test_encodings);
    g_test_add_func("/load/any-bytes-in-a-comment", test_any_bytes_in_a_comment);
    g_test_add_func("/load/not-text", test_not_text);
    g_test_add_func("/load/ode", test_ode);
    g_test_add_func("/load/figures", test_figures);
    return g_test_run();
}
