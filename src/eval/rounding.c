/* Running error analysis (Higham, "Accuracy and Stability of Numerical Algorithms", section 3.3):
 * each operation adds its own rounding to that of its arguments, as its derivative magnifies it.
 * Blind spot: the bound is of the first order, and falls short at a jump or a pole. */
#include "eval/rounding.h"

#include <float.h>

/* A function's derivative is a difference over this share of its argument's size: small enough for
 * a steep function, and large enough to leave three digits. */
#define DIFFERENCE_SHARE 1e-13

/* The most by which a denominator that nearly cancels magnifies a size. Close to a pole the true
 * bound would excuse any error, and let a step pass through the pole. */
#define MAX_POLE_GAIN 100

typedef struct {
    double value, size;
} Sized;

/* What the rounding in argument `k` adds to the size of a smooth function's value. */
static double carried_size(SalOp op, const Sized *args, size_t k, double value)
{
    if (args[k].size == 0)
        return 0;
    double moved[] = {args[0].value, args[1].value};
    moved[k] += DIFFERENCE_SHARE * args[k].size;
    return fabs(sal_op_apply(op, moved[0], moved[1], 0) - value) / DIFFERENCE_SHARE;
}

static bool is_piecewise_constant(SalOp op)
{
    return op == SAL_OP_NOT || (op >= SAL_OP_SIGN && op <= SAL_OP_CEIL) ||
           (op >= SAL_OP_LT && op <= SAL_OP_OR);
}

static Sized apply(SalOp op, Sized a, Sized b, Sized c)
{
    if (op == SAL_OP_IF)
        return a.value != 0 ? b : c;
    const double value = sal_op_apply(op, a.value, b.value, 0);

    /* Below DBL_MIN the spacing of doubles shrinks no further. */
    double size = value != 0 && fabs(value) < DBL_MIN ? DBL_MIN : fabs(value);
    if (op == SAL_OP_ADD || op == SAL_OP_SUB)
        size += a.size + b.size;
    else if (op == SAL_OP_MUL || op == SAL_OP_STRONG_MUL)
        size += a.size * fabs(b.value) + fabs(a.value) * b.size;
    else if (op == SAL_OP_DIV)
        size += a.size / fabs(b.value) + fabs(value) * fmin(b.size / fabs(b.value), MAX_POLE_GAIN);
    else if (is_piecewise_constant(op))
        size = 0;
    else
        for (size_t k = 0; k < 2 && k < sal_op_arity(op); k++)
            size += carried_size(op, (Sized[]){a, b}, k, value);

    /* An overflow on the way, as in 1/(1 + exp(1000)), leaves no error in the result. */
    return (Sized){value, isfinite(size) ? size : fabs(value)};
}

void sal_run_with_sizes(const SalRoutine *routine, double *registers, double *sizes)
{
    for (size_t i = 0; i < routine->length; i++) {
        const SalInstruction *instruction = &routine->code[i];
        const Sized a = {registers[instruction->a], sizes[instruction->a]};
        const Sized b = {registers[instruction->b], sizes[instruction->b]};
        const Sized c = {registers[instruction->c], sizes[instruction->c]};
        Sized result;
        if (instruction->opcode < SAL_N_OPS) {
            result = apply((SalOp)instruction->opcode, a, b, c);
        } else {
            const SalFusion fusion = sal_fusion_of(instruction->opcode);
            const Sized inner = apply(fusion.inner, a, b, c);
            result = fusion.inner_is_right ? apply(fusion.outer, c, inner, c)
                                           : apply(fusion.outer, inner, c, c);
        }
        registers[instruction->to] = result.value;
        sizes[instruction->to] = result.size;
    }
}
