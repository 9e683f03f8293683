/* A snapshot: all that a document holds at one moment. Undo steps from one to another. */
#pragma once

#include "model/exploration.h"

typedef struct {
    char *text;                /* a GRefString, shared between snapshots */
    SalDiagnostic *diagnostic; /* what is wrong with the text, or NULL */
    SalModel *model;           /* of the text, or of the last good text */
    SalExploration *exploration;
} SalSnapshot;

/* `exploration` is copied; NULL gives the model's own. */
SalSnapshot *sal_snapshot_new(const SalModel *model, const SalExploration *exploration);

/* What `self` becomes when its text is edited to `text`. */
SalSnapshot *sal_snapshot_edit(const SalSnapshot *self, const char *text);

SalSnapshot *sal_snapshot_copy(const SalSnapshot *self);
void sal_snapshot_free(SalSnapshot *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalSnapshot, sal_snapshot_free)

bool sal_snapshot_same_text(const SalSnapshot *a, const SalSnapshot *b);
bool sal_snapshot_equal(const SalSnapshot *a, const SalSnapshot *b);
