#include "cli/error.h"

GQuark cli_error_quark(void)
{
    return g_quark_from_static_string("saltus-cli-error");
}

bool cli_refuse(GError **error, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_propagate_error(error, g_error_new_valist(CLI_ERROR, CLI_ERROR_REFUSED, format, args));
    va_end(args);
    return false;
}

bool cli_end_early(GError **error, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_propagate_error(error, g_error_new_valist(CLI_ERROR, CLI_ERROR_ENDED_EARLY, format, args));
    va_end(args);
    return false;
}

void cli_note(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *text = g_strdup_vprintf(format, args);
    va_end(args);
    g_printerr("saltus-cli: %s\n", text);
}
