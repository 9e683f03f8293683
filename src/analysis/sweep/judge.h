/* A judge follows one cell's orbit through the solver's callbacks, and stops it once its regime is
 * certain. The system must have one tangent, and no integrals. */
#pragma once

#include "analysis/sweep/gauge.h"

void sal_standard_init(SalStandard *standard, const SalSweepSpec *spec, const SalSystem *system,
                       double tolerance);
void sal_standard_clear(SalStandard *standard);

typedef struct SalJudge SalJudge;

SalJudge *sal_judge_new(const SalSweepSpec *spec, const SalStandard *standard);
void sal_judge_free(SalJudge *judge);

/* Sets the span and the marks of a job that has its parameters. `start` is the job's, with the
 * variables filled in. */
void sal_judge_begin(SalJudge *judge, SalJob *job, double *start, SalRecord *record);

SalVerdict sal_judge_step(SalJudge *judge, SalLane *lane, double from, double to);
void sal_judge_impulse(SalJudge *judge, size_t rule, const double *before, const double *after);
SalVerdict sal_judge_jumped(SalJudge *judge, SalLane *lane);
SalVerdict sal_judge_mark(SalJudge *judge, SalLane *lane);

/* Completes the record, whose outcome must be set. */
void sal_judge_finish(SalJudge *judge);
