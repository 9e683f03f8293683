#include "solve/schedule.h"

#include <stdlib.h>

void sal_schedule_init(SalSchedule *schedule, const SalSystem *system)
{
    schedule->n_clocks = system->n_rules;
    schedule->clocks = g_new0(SalClock, system->n_rules);
    for (size_t r = 0; r < system->n_rules; r++) {
        if (system->rules[r].kind == SAL_RULE_AT) {
            schedule->clocks[r].n_listed = system->rules[r].times->n_outputs / 2;
            schedule->clocks[r].listed = g_new0(SalScheduledTime, schedule->clocks[r].n_listed);
        }
    }
}

void sal_schedule_clear(SalSchedule *schedule)
{
    for (size_t r = 0; r < schedule->n_clocks; r++)
        g_free(schedule->clocks[r].listed);
    g_free(schedule->clocks);
}

void sal_clock_advance(SalClock *clock)
{
    const double k = ++clock->count;
    if (clock->period.time > 0)
        clock->next = (SalScheduledTime){clock->first.time + k * clock->period.time,
                                         clock->first.shift + k * clock->period.shift};
    else if (k < clock->n_listed)
        clock->next = clock->listed[(size_t)k];
    else
        clock->next = (SalScheduledTime){INFINITY, 0};
}

/* Sets the clock to its first time at `from`, or after it. */
static bool wind(SalClock *clock, double from, bool after)
{
    const double period = clock->period.time;
    clock->count = -1;
    if (period > 0) {
        if (!(period > 4 * sal_instant_width(fmax(fabs(from), fabs(fmin(clock->first.time, 0))))))
            return false;
        clock->count = fmax(-1, floor((from - clock->first.time) / period) - 2);
    }
    do
        sal_clock_advance(clock);
    while (after ? sal_has_come(clock->next.time, from) : !sal_has_come(from, clock->next.time));
    return true;
}

static int compare_moments(const void *a, const void *b)
{
    const double left = ((const SalScheduledTime *)a)->time,
                 right = ((const SalScheduledTime *)b)->time;
    return (left > right) - (left < right);
}

static bool set_clock(SalClock *clock, const SalImpulseRule *rule, const double *registers)
{
    if (rule->kind == SAL_RULE_WHEN)
        return true;
    const size_t n = rule->times->n_outputs / 2;
    for (size_t i = 0; i < n; i++) {
        SalScheduledTime *moment = rule->kind == SAL_RULE_AT ? &clock->listed[i]
                                   : i == 0                  ? &clock->first
                                                             : &clock->period;
        moment->time = registers[rule->times->outputs[i]];
        moment->shift = registers[rule->times->outputs[n + i]];
        if (!isfinite(moment->time))
            return false;
    }
    if (n > 1 && rule->kind == SAL_RULE_AT)
        qsort(clock->listed, n, sizeof *clock->listed, compare_moments);
    return rule->kind == SAL_RULE_AT || clock->period.time > 0;
}

bool sal_schedule_start(SalSchedule *schedule, const SalSystem *system, const double *registers,
                        const SalJob *job)
{
    if (!isfinite(job->from) || !(job->to >= job->from))
        return false;
    schedule->end = job->to;
    for (size_t r = 0; r < system->n_rules; r++)
        if (!set_clock(&schedule->clocks[r], &system->rules[r], registers) ||
            !wind(&schedule->clocks[r], job->from, job->after_impulses))
            return false;
    schedule->marks = (SalClock){.first = {job->first_mark}, .period = {job->mark_period}};
    return wind(&schedule->marks, job->from, false);
}

double sal_schedule_next_stop(const SalSchedule *schedule)
{
    double stop = MIN(schedule->end, schedule->marks.next.time);
    for (size_t r = 0; r < schedule->n_clocks; r++)
        stop = MIN(stop, schedule->clocks[r].next.time);
    return sal_has_come(schedule->end, stop) ? schedule->end : stop;
}
