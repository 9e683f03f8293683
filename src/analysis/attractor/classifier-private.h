/* What a classifier holds for all its orbits. */
#pragma once

#include "analysis/attractor/classifier.h"
#include "eval/program.h"

struct SalClassifier {
    SalModel *model;
    SalClassifierSpec spec;  /* with its defaults filled in */
    SalSystem *system;       /* with one tangent */
    SalProgram *derivatives; /* see derivatives.h */
    SalObservables *standard_observables;

    size_t n;          /* variables */
    bool *populations; /* the variable keeps its relative accuracy, however small it is */
    double noise;      /* the relative change in one period that the solver's error may cause */
};
