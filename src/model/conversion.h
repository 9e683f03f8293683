/* What the readers of other languages share. Each writes text in the model language. */
#pragma once

#include "model/model.h"

/* It begins each comment that says where the converted text departs from the original. */
#define SAL_NOTE_MARK "# Saltus: "

/* The line and column of a byte of `text`. */
static inline SalPlace sal_conversion_locate(const char *text, size_t offset)
{
    SalPlace place = {1, 1, offset, 0};
    for (const char *at = text; at < text + offset; at = g_utf8_next_char(at)) {
        const bool ends_line = *at == '\n' || (*at == '\r' && at[1] != '\n');
        place.line += ends_line;
        place.column = ends_line ? 1 : place.column + 1;
    }
    return place;
}

/* Reports a fault at a byte of the original `text`, by its line and column. */
static inline void sal_conversion_report(const char *text, size_t offset, const char *message,
                                         const char *origin, SalDiagnostic *diagnostic,
                                         GError **error)
{
    const SalPlace place = sal_conversion_locate(text, offset);
    g_set_error(error, SAL_MODEL_ERROR, SAL_MODEL_ERROR_INVALID, "%s:%u:%u: %s", origin, place.line,
                place.column, message);
    if (diagnostic != NULL)
        *diagnostic = (SalDiagnostic){.place = place, .message = g_strdup(message)};
}
