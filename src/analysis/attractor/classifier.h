/* A judge follows one cell's orbit through the solver's callbacks, and stops it once its regime is
 * certain. The system must have one tangent, and no integrals. */
#pragma once

#include "analysis/attractor/statistics.h"

void sal_standard_init(SalStandard *standard, const SalSweepSpec *spec, const SalSystem *system,
                       double tolerance);
void sal_standard_clear(SalStandard *standard);

typedef struct SalClassifier SalClassifier;

SalClassifier *sal_classifier_new(const SalSweepSpec *spec, const SalStandard *standard);
void sal_classifier_free(SalClassifier *classifier);

/* Sets the span and the marks of a job that has its parameters. `start` is the job's, with the
 * variables filled in. */
void sal_classifier_begin(SalClassifier *classifier, SalJob *job, double *start, SalRecord *record);

SalVerdict sal_classifier_step(SalClassifier *classifier, SalLane *lane, double from, double to);
void sal_classifier_impulse(SalClassifier *classifier, size_t rule, const double *before,
                            const double *after);
SalVerdict sal_classifier_jumped(SalClassifier *classifier, SalLane *lane);
SalVerdict sal_classifier_mark(SalClassifier *classifier, SalLane *lane);

/* Completes the record, whose outcome must be set. */
void sal_classifier_finish(SalClassifier *classifier);
