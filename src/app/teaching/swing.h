/* A swing: one parameter of a document, going to and fro across its slider's range. */
#pragma once

#include "app/document/document.h"

/* From one end to the other, at normal speed. */
#define SAL_SWING_SECONDS 10.0

typedef struct SalSwing SalSwing;

/* NULL if the model has no such parameter. `document` must outlive it. */
SalSwing *sal_swing_new(SalDocument *document, const char *name);
void sal_swing_free(SalSwing *self);

const char *sal_swing_get_name(const SalSwing *self);

/* False once an edit has taken the parameter away. All that follows needs it. */
bool sal_swing_has_parameter(const SalSwing *self);
double sal_swing_get_value(const SalSwing *self);
SalRange sal_swing_get_range(const SalSwing *self);

/* From 0 to 1. */
double sal_swing_get_position(const SalSwing *self);
void sal_swing_set_position(SalSwing *self, double position);

/* Takes hold of the parameter where it stands. All until the release is one step to undo. */
void sal_swing_advance(SalSwing *self, double seconds);
void sal_swing_release(SalSwing *self);

/* Whether something else has changed the parameter that it holds. */
bool sal_swing_is_overridden(const SalSwing *self);
