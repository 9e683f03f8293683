/* From notation to boxes. Private to this folder. */
#pragma once

#include "figure/math/box.h"

/* `term` in lines of at most `room` ems where it can be broken, and wider where it cannot. Lines
 * after the first hang below its baseline. */
SalBox sal_typeset(SalTypeCase *type, const SalTerm *term, double room);

/* Takes `line` and puts it below what `column` holds, at `x`. Returns its baseline. */
double sal_stack(SalBox *column, SalBox line, double x, double gap);
