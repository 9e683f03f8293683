#include "cli/json.h"

#include <math.h>

#include "model/decimal.h"

static void append_string(GString *text, const char *value)
{
    g_autofree char *valid = g_utf8_make_valid(value, -1);
    g_string_append_c(text, '"');
    for (const char *c = valid; *c != '\0'; c++) {
        if (*c == '"' || *c == '\\')
            g_string_append_printf(text, "\\%c", *c);
        else if (g_ascii_iscntrl(*c))
            g_string_append_printf(text, "\\u%04x", (unsigned)*c);
        else
            g_string_append_c(text, *c);
    }
    g_string_append_c(text, '"');
}

static void break_line(CliJson *json)
{
    g_string_append_printf(json->text, "\n%*s", 2 * (int)json->depth, "");
}

static void begin_member(CliJson *json, const char *key)
{
    if (json->depth == 0)
        return;
    const bool is_inline = json->open[json->depth - 1].layout == CLI_JSON_INLINE;
    if (json->open[json->depth - 1].has_members)
        g_string_append(json->text, is_inline ? ", " : ",");
    json->open[json->depth - 1].has_members = true;
    if (!is_inline)
        break_line(json);
    if (key != NULL) {
        append_string(json->text, key);
        g_string_append(json->text, ": ");
    }
}

static void begin_container(CliJson *json, const char *key, const char *brackets,
                            CliJsonLayout layout)
{
    g_assert(json->depth < CLI_JSON_MAX_DEPTH);
    begin_member(json, key);
    g_string_append_c(json->text, brackets[0]);
    json->open[json->depth].closer = brackets[1];
    json->open[json->depth].layout = layout;
    json->open[json->depth].has_members = false;
    json->depth++;
}

void cli_json_object(CliJson *json, const char *key, CliJsonLayout layout)
{
    begin_container(json, key, "{}", layout);
}

void cli_json_array(CliJson *json, const char *key, CliJsonLayout layout)
{
    begin_container(json, key, "[]", layout);
}

void cli_json_end(CliJson *json)
{
    json->depth--;
    if (json->open[json->depth].layout == CLI_JSON_LINES && json->open[json->depth].has_members)
        break_line(json);
    g_string_append_c(json->text, json->open[json->depth].closer);
    if (json->depth == 0)
        g_string_append_c(json->text, '\n');
}

void cli_json_number(CliJson *json, const char *key, double value)
{
    begin_member(json, key);
    if (isfinite(value))
        sal_decimal_append(json->text, value);
    else
        g_string_append(json->text, "null");
}

void cli_json_string(CliJson *json, const char *key, const char *value)
{
    begin_member(json, key);
    if (value != NULL)
        append_string(json->text, value);
    else
        g_string_append(json->text, "null");
}

void cli_json_boolean(CliJson *json, const char *key, bool value)
{
    begin_member(json, key);
    g_string_append(json->text, value ? "true" : "false");
}

void cli_json_state(CliJson *json, const char *key, const SalModel *model, const double *state)
{
    cli_json_object(json, key, CLI_JSON_INLINE);
    for (size_t i = 0; i < model->n_variables; i++)
        cli_json_number(json, model->variables[i].name, state[i]);
    cli_json_end(json);
}

void cli_json_complex(CliJson *json, const char *key, double re, double im)
{
    cli_json_object(json, key, CLI_JSON_INLINE);
    cli_json_number(json, "re", re);
    cli_json_number(json, "im", im);
    cli_json_end(json);
}
