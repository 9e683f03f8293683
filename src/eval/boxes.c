#include "eval/boxes.h"

/* x*x is never negative, which the product of two independent intervals does not know. */
static SalInterval apply(SalOp op, const SalInterval *a, const SalInterval *b, const SalInterval *c)
{
    if (op == SAL_OP_MUL && a == b) {
        const SalInterval size = sal_interval_apply(SAL_OP_ABS, *a, *a, *a);
        return sal_interval_apply(op, size, size, size);
    }
    return sal_interval_apply(op, *a, *b, *c);
}

void sal_run_boxes(const SalRoutine *routine, SalInterval *registers)
{
    for (size_t i = 0; i < routine->length; i++) {
        const SalInstruction *instruction = &routine->code[i];
        const SalInterval *a = &registers[instruction->a], *b = &registers[instruction->b];
        const SalInterval *c = &registers[instruction->c];
        if (instruction->opcode < SAL_N_OPS) {
            registers[instruction->to] = apply((SalOp)instruction->opcode, a, b, c);
            continue;
        }
        const SalFusion fusion = sal_fusion_of(instruction->opcode);
        const SalInterval inner = apply(fusion.inner, a, b, c);
        registers[instruction->to] = fusion.inner_is_right ? apply(fusion.outer, c, &inner, c)
                                                           : apply(fusion.outer, &inner, c, c);
    }
}

void sal_boxes_from_points(SalInterval *boxes, const double *points, size_t n)
{
    for (size_t i = 0; i < n; i++)
        boxes[i] = (SalInterval){points[i], points[i], isnan(points[i])};
}
