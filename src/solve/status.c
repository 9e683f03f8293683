#include "solve/status.h"

#include <glib/gi18n.h>

char *sal_outcome_describe(const SalOutcome *outcome, const SalModel *model)
{
    char time[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(time, sizeof time, "%.7g", outcome->time);
    const char *name = model->variables[outcome->variable].name;
    switch (outcome->status) {
    case SAL_STATUS_DONE:
    case SAL_STATUS_STOPPED:
        return g_strdup_printf(_("The run ends at t = %s."), time);
    case SAL_STATUS_CANCELLED:
        return g_strdup_printf(_("The run was cancelled at t = %s."), time);
    case SAL_STATUS_ZENO:
        return g_strdup_printf(_("Impulses pile up at t = %s (Zeno behaviour)."), time);
    case SAL_STATUS_CHATTER:
        return g_strdup_printf(
            _("Switches pile up at t = %s (Zeno behaviour), and sliding is not defined there."),
            time);
    case SAL_STATUS_DOUBLE_SLIDING:
        return g_strdup_printf(_("Two switching surfaces attract at once at t = %s, and sliding is "
                                 "not defined there."),
                               time);
    case SAL_STATUS_BLOW_UP:
        /* Translators: a variable's name, and a time. */
        return g_strdup_printf(_("%s blows up at t = %s."), name, time);
    case SAL_STATUS_UNDEFINED:
        /* Translators: a variable's name, and a time. */
        return g_strdup_printf(_("%s becomes undefined at t = %s: its equation, start or reset has "
                                 "no value there."),
                               name, time);
    case SAL_STATUS_SINGULAR:
        return g_strdup_printf(_("The solution is singular at t = %s: no step is short enough."),
                               time);
    case SAL_STATUS_TOO_LONG:
        return g_strdup_printf(_("The run needs too many steps, and was stopped at t = %s."), time);
    case SAL_STATUS_BAD_TIMES:
        break;
    }
    return g_strdup(_("The run cannot start: a period is not positive, a delay is negative, or a "
                      "time has no value."));
}

const char *sal_status_name(SalStatus status)
{
    static const char *const names[] = {
        [SAL_STATUS_DONE] = "done",           [SAL_STATUS_STOPPED] = "stopped",
        [SAL_STATUS_CANCELLED] = "cancelled", [SAL_STATUS_ZENO] = "zeno",
        [SAL_STATUS_CHATTER] = "chatter",     [SAL_STATUS_DOUBLE_SLIDING] = "double-sliding",
        [SAL_STATUS_BLOW_UP] = "blow-up",     [SAL_STATUS_UNDEFINED] = "undefined",
        [SAL_STATUS_SINGULAR] = "singular",   [SAL_STATUS_TOO_LONG] = "too-long",
        [SAL_STATUS_BAD_TIMES] = "bad-times",
    };
    return names[status];
}
