#include "analysis/quantities/reading.h"

#include <glib/gi18n.h>

SalReading sal_reading_of_failure(SalStatus failure)
{
    SalReading reading = sal_reading_missing(
        failure == SAL_STATUS_BLOW_UP ? SAL_READING_UNBOUNDED : SAL_READING_RUN_FAILED);
    reading.failure = failure;
    return reading;
}

static const char *explain_failure(SalStatus failure)
{
    switch (failure) {
    case SAL_STATUS_ZENO:
        return _("impulses pile up at a finite time");
    case SAL_STATUS_UNDEFINED:
        return _("an equation, a rule or a start has no value");
    case SAL_STATUS_BAD_TIMES:
        return _("a period, a delay or the span makes no sense at these values");
    case SAL_STATUS_TOO_LONG:
        return _("the run takes too many steps");
    default:
        return _("the run ends early, and “saltus-cli run” tells where");
    }
}

char *sal_reading_explain(const SalReading *reading, const SalModel *model)
{
    static const char *const reasons[] = {
        [SAL_READING_ESTIMATED] =
            N_("the attractor never repeats, so only the first few digits are right"),
        [SAL_READING_AT_REST] = N_("the orbit settles at an equilibrium, which has no period"),
        [SAL_READING_APERIODIC] = N_("the attractor never repeats, so it has no period"),
        [SAL_READING_UNBOUNDED] = N_("the orbit grows without bound"),
        [SAL_READING_UNDECIDED] = N_("the orbit settles too slowly to tell"),
        [SAL_READING_NEVER_FIRES] = N_("the rule does not fire within the span"),
        [SAL_READING_NOT_ABSENT] = N_("these variables do not stay at 0 when they start there"),
        [SAL_READING_WRONG_PERIOD] = N_("the equations do not have the period that is stated"),
        [SAL_READING_UNDEFINED] = N_("the expression has no value"),
    };
    if (reading->status == SAL_READING_KNOWN)
        return NULL;
    const char *reason = reading->status == SAL_READING_RUN_FAILED
                             ? explain_failure(reading->failure)
                             : _(reasons[reading->status]);
    if (reading->cause == SAL_NO_MEASUREMENT)
        return g_strdup(reason);
    /* Translators: as in: in period(), the orbit grows without bound */
    return g_strdup_printf(_("in %s, %s"), model->measurements[reading->cause].text, reason);
}

void sal_reading_census_add(SalReadingCensus *census, const SalReading *reading)
{
    if (census->counts[reading->status]++ == 0)
        census->examples[reading->status] = *reading;
    census->n_missing += isnan(reading->value) != 0;
}
