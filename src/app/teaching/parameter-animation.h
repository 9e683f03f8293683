/* Moves one parameter of a document to and fro across its slider's range. */
#pragma once

#include "app/document/document.h"

/* From one end to the other, at normal speed. */
#define SAL_PARAMETER_ANIMATION_SECONDS 10.0

typedef struct SalParameterAnimation SalParameterAnimation;

/* NULL if the model has no such parameter. `document` must outlive it. */
SalParameterAnimation *sal_parameter_animation_new(SalDocument *document, const char *name);
void sal_parameter_animation_free(SalParameterAnimation *self);

const char *sal_parameter_animation_get_name(const SalParameterAnimation *self);

/* False once an edit has taken the parameter away. All that follows needs it. */
bool sal_parameter_animation_has_parameter(const SalParameterAnimation *self);
double sal_parameter_animation_get_value(const SalParameterAnimation *self);
SalRange sal_parameter_animation_get_range(const SalParameterAnimation *self);

/* From 0 to 1. */
double sal_parameter_animation_get_position(const SalParameterAnimation *self);
void sal_parameter_animation_set_position(SalParameterAnimation *self, double position);

/* The first call goes on from the present value. All changes until it stops are one step to undo.
 */
void sal_parameter_animation_advance(SalParameterAnimation *self, double seconds);
void sal_parameter_animation_stop(SalParameterAnimation *self);

/* Whether something else has changed the parameter while it runs. */
bool sal_parameter_animation_is_overridden(const SalParameterAnimation *self);
