#include "model/xpp/xpp.h"

#include <glib/gi18n.h>

#include "model/xpp/converter.h"

/* Statements that came to nothing leave no more than one blank line together. */
static bool is_kept(const XppStatement *statement, const GString *text)
{
    return statement->out->len != 1 || (text->len > 1 && text->str[text->len - 2] != '\n');
}

/* Joins the statements' texts. If that reaches `offset`, stops and gives the statement there. */
static const XppStatement *join(const XppConverter *converter, GString *text, size_t offset)
{
    for (size_t i = 0; i < converter->statements->len; i++) {
        const XppStatement *statement = converter->statements->pdata[i];
        if (is_kept(statement, text))
            g_string_append_len(text, statement->out->str, (gssize)statement->out->len);
        if (text->len > offset)
            return statement;
    }
    while (g_str_has_suffix(text->str, "\n\n"))
        g_string_truncate(text, text->len - 1);
    return NULL;
}

/* A fault that only the model's parser sees is put at the statement that it was converted from. */
static SalModel *parse_converted(XppConverter *converter, const char *origin)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_auto(SalDiagnostic) fault = {0};
    join(converter, text, SIZE_MAX);
    SalModel *model = sal_model_parse(text->str, origin, &fault, NULL);
    if (model == NULL) {
        const XppStatement *statement =
            join(converter, g_string_truncate(text, 0), fault.place.offset);
        xpp_fail(converter, statement != NULL ? statement->line : (XppText){0}, "%s",
                 fault.message);
    }
    return model;
}

SalModel *sal_xpp_parse(const char *text, const char *origin, SalDiagnostic *diagnostic,
                        GError **error)
{
    g_autoptr(XppConverter) converter = xpp_converter_new();
    if (strlen(text) > SAL_MAX_TEXT_SIZE)
        xpp_fail(converter, (XppText){0}, _("the file is larger than %d bytes"), SAL_MAX_TEXT_SIZE);
    else if (!g_utf8_validate(text, -1, NULL))
        xpp_fail(converter, (XppText){0}, _("the text is not in UTF-8"));
    xpp_read_lines(converter, text);
    xpp_write_statements(converter);

    SalModel *model = converter->failure == NULL ? parse_converted(converter, origin) : NULL;
    if (model == NULL)
        sal_conversion_report(text, converter->failure_at, converter->failure, origin, diagnostic,
                              error);
    return model;
}
