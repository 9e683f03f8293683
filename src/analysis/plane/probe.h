/* A probe evaluates expressions at points of a slice's plane, or over its rectangles. */
#pragma once

#include "analysis/plane/slice.h"
#include "eval/machine.h"

typedef struct SalProbe SalProbe;

SalProbe *sal_probe_new(const SalGraph *graph, size_t n_variables, const size_t axes[2],
                        const SalExpr *outputs, size_t n_outputs);
void sal_probe_free(SalProbe *probe);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalProbe, sal_probe_free)

/* Takes the slice's parameters, time and held variables. Call it before the rest. */
void sal_probe_hold(SalProbe *probe, const SalSlice *slice);

void sal_probe_at(SalProbe *probe, SalPlanePoint point, double *outputs);
void sal_probe_at_many(SalProbe *probe, const SalPlanePoint *points, size_t n, double *outputs);
void sal_probe_over(SalProbe *probe, SalPlanePoint lo, SalPlanePoint hi, SalInterval *outputs);

/* The value of a probe that has one output. */
double sal_probe_value(SalProbe *probe, SalPlanePoint point);

/* A SalKeepFunc for a probe of one output: whether it has a value, and that is not 0. */
bool sal_probe_is_true(void *probe, SalPlanePoint point);

/* Fills `jet` with `expr` and its derivatives by the two axes. */
void sal_jet_of(SalGraph *graph, SalExpr expr, const size_t axes[2], SalExpr jet[3]);
