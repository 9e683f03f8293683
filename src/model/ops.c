#include "model/ops.h"

#include <stddef.h>

unsigned sal_op_arity(SalOp op)
{
    if (op == SAL_OP_ROOT || op == SAL_OP_IF)
        return 3;
    if (op >= SAL_OP_ADD)
        return 2;
    return op >= SAL_OP_DELAYED ? 1 : 0;
}

const char *sal_op_name(SalOp op)
{
#define NAME_ENTRY(NAME, name, value) [SAL_OP_##NAME] = (name),
    static const char *const names[SAL_N_OPS] = {SAL_PURE_OPS(NAME_ENTRY)};
    return names[op];
}

double sal_op_apply(SalOp op, double a, double b, double c)
{
#define APPLY_CASE(NAME, name, value)                                                              \
    case SAL_OP_##NAME:                                                                            \
        return (value);
    switch (op) {
        SAL_PURE_OPS(APPLY_CASE)
    default:
        return NAN;
    }
}
