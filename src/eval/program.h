/* Register programs: expressions compiled for the interpreters.
 *
 * The routines of one program share one register file: the inputs (variable i is register i), the
 * time, the constants, and then temporaries. All that depends on parameters alone is a constant,
 * computed once by sal_program_set_up(). A routine's outputs last until the next routine runs. */
#pragma once

#include "model/graph.h"

/* Two operations in one instruction save a dispatch, a store and a load. Each is rounded as if it
 * stood alone. X(INNER, OUTER, whether the inner result is the right operand, value) */
#define SAL_FUSED_WITH(X, INNER, inner)                                                            \
    X(INNER, ADD, 0, ((inner) + c))                                                                \
    X(INNER, SUB, 0, ((inner)-c))                                                                  \
    X(INNER, SUB, 1, (c - (inner)))                                                                \
    X(INNER, MUL, 0, ((inner)*c))                                                                  \
    X(INNER, DIV, 0, ((inner) / c))                                                                \
    X(INNER, DIV, 1, (c / (inner)))
#define SAL_FUSED_OPS(X)                                                                           \
    SAL_FUSED_WITH(X, ADD, a + b)                                                                  \
    SAL_FUSED_WITH(X, SUB, a - b) SAL_FUSED_WITH(X, MUL, a *b) SAL_FUSED_WITH(X, DIV, a / b)

#define SAL_FUSED_ENUMERATOR(INNER, OUTER, right, value) SAL_FUSED_##INNER##_##OUTER##_##right,
enum {
    SAL_BEFORE_FUSED = SAL_N_OPS - 1,
    SAL_FUSED_OPS(SAL_FUSED_ENUMERATOR) SAL_N_OPCODES
};

typedef struct {
    SalOp inner, outer;
    bool inner_is_right;
} SalFusion;

/* The parts of an opcode from SAL_N_OPS on. */
SalFusion sal_fusion_of(uint32_t opcode);

typedef struct {
    uint32_t opcode; /* one of SAL_PURE_OPS, or a fused one */
    uint32_t to, a, b, c;
} SalInstruction;

typedef struct SalNative SalNative;
typedef void (*SalFunction)(double *registers);

/* Instructions `first` up to `end` as machine code: for one lane, and for the lanes of AVX2. */
typedef struct {
    size_t first, end;
    SalFunction narrow, wide;
} SalCodeBlock;

typedef struct {
    SalInstruction *code;
    size_t length;
    uint32_t *outputs; /* registers */
    size_t n_outputs;
    SalCodeBlock *stretches; /* in order; see native.h */
    size_t n_stretches;
    SalCodeBlock whole; /* the stretch that is all of the routine, or zeros */
} SalRoutine;

/* The expressions of one routine. They hold no delayed value. */
typedef struct {
    const SalExpr *outputs;
    size_t n_outputs;
} SalRoutineSource;

typedef struct {
    SalRoutine *routines;
    size_t n_routines;
    size_t time;                        /* its register, which is also the number of inputs */
    size_t first_constant, n_constants; /* those that the routines read */
    size_t n_registers;                 /* that the routines use */
    size_t n_setup_registers;           /* that sal_program_set_up() uses: no fewer */
    size_t n_parameters;                /* that it reads */

    SalNode *setup; /* with registers for arguments; a root has its expression in `index` */
    uint32_t *setup_targets;
    size_t n_setup;
    SalGraph *graph; /* kept only for roots */
    SalNative *native;
} SalProgram;

SalProgram *sal_program_new(const SalGraph *graph, size_t n_inputs, const SalRoutineSource *sources,
                            size_t n_routines);
void sal_program_free(SalProgram *program);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SalProgram, sal_program_free)

/* Fills in the constants of a one-lane file of n_setup_registers. */
void sal_program_set_up(const SalProgram *program, const double *parameters, double *registers);
