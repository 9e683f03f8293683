#include "model/latex/latex.h"

#include <glib/gi18n.h>

#include "model/conversion.h"
#include "model/latex/converter.h"

/* A fault that only the model's parser sees is put at the clause that it was converted from. */
static SalModel *parse_converted(TexConverter *converter, const char *origin)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_autoptr(GArray) origins = g_array_new(false, true, sizeof(size_t));
    for (size_t i = 0; i < TEX_N_SECTIONS; i++) {
        const TexSection *section = &converter->sections[i];
        if (text->len > 0 && section->text->len > 0) {
            g_string_append_c(text, '\n');
            g_array_set_size(origins, origins->len + 1);
        }
        g_string_append(text, section->text->str);
        g_array_append_vals(origins, section->origins->data, section->origins->len);
    }
    g_auto(SalDiagnostic) fault = {0};
    SalModel *model = sal_model_parse(text->str, origin, &fault, NULL);
    if (model == NULL) {
        const size_t line = CLAMP(fault.place.line, 1, origins->len);
        tex_fail(converter, &(TexToken){.offset = g_array_index(origins, size_t, line - 1)}, "%s",
                 fault.message);
    }
    return model;
}

SalModel *sal_latex_parse(const char *text, const char *origin, SalDiagnostic *diagnostic,
                          GError **error)
{
    static void (*const stages[])(TexConverter * converter) = {
        tex_read_document,   tex_cut_clauses, tex_choose_system, tex_collect_definitions,
        tex_write_equations, tex_write_rules, tex_write_values,
    };
    g_autoptr(TexConverter) converter = tex_converter_new(text);
    if (strlen(text) > SAL_MAX_TEXT_SIZE)
        tex_fail(converter, NULL, _("the file is larger than %d bytes"), SAL_MAX_TEXT_SIZE);
    else if (!g_utf8_validate(text, -1, NULL))
        tex_fail(converter, NULL, _("the text is not in UTF-8"));
    for (size_t i = 0; i < G_N_ELEMENTS(stages) && converter->failure == NULL; i++)
        stages[i](converter);

    SalModel *model = converter->failure == NULL ? parse_converted(converter, origin) : NULL;
    if (model == NULL)
        sal_conversion_report(text, converter->failure_at, converter->failure, origin, diagnostic,
                              error);
    return model;
}
