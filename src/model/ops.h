/* The operations of the expression graph, listed once. */
#pragma once

#include <math.h>
#include <stdbool.h>

/* Beyond this a denominator has made its quotient negligible, and its cube is still finite. */
#define SAL_CUTOFF 1e100

/* X(NAME, name, value of a, b and c). Truth is 1 and falsehood 0.
 *
 * Some are not in the model language, and stand for formulas that floating point would spoil.
 * SOFTPLUS is ln(1 + exp(a)), and SATURATE is a/(1 + a*b). Derivatives use CUTOFF to drop a term
 * that is negligible and may have overflowed, and STRONG_MUL where an infinite slope meets a change
 * of exactly 0. All count as smooth. */
#define SAL_UNARY_OPS(X)                                                                           \
    X(NEG, "-", -a)                                                                                \
    X(NOT, "not", a == 0)                                                                          \
    X(SIN, "sin", sin(a))                                                                          \
    X(COS, "cos", cos(a))                                                                          \
    X(TAN, "tan", tan(a))                                                                          \
    X(ASIN, "asin", asin(a))                                                                       \
    X(ACOS, "acos", acos(a))                                                                       \
    X(ATAN, "atan", atan(a))                                                                       \
    X(SINH, "sinh", sinh(a))                                                                       \
    X(COSH, "cosh", cosh(a))                                                                       \
    X(TANH, "tanh", tanh(a))                                                                       \
    X(EXP, "exp", exp(a))                                                                          \
    X(LN, "ln", log(a))                                                                            \
    X(LOG10, "log10", log10(a))                                                                    \
    X(ERF, "erf", erf(a))                                                                          \
    X(EXPM1, "expm1", expm1(a))                                                                    \
    X(LOG1P, "log1p", log1p(a))                                                                    \
    X(SOFTPLUS, "softplus", fmax(a, 0) + log1p(exp(-fabs(a))))                                     \
    X(SQRT, "sqrt", sqrt(a))                                                                       \
    X(ABS, "abs", fabs(a))                                                                         \
    X(SIGN, "sign", isnan(a) ? a : (a > 0) - (a < 0))                                              \
    X(HEAV, "heav", isnan(a) ? a : a >= 0)                                                         \
    X(FLOOR, "floor", floor(a))                                                                    \
    X(CEIL, "ceil", ceil(a))

#define SAL_BINARY_OPS(X)                                                                          \
    X(ADD, "+", (a + b))                                                                           \
    X(SUB, "-", (a - b))                                                                           \
    X(MUL, "*", (a * b))                                                                           \
    X(DIV, "/", (a / b))                                                                           \
    X(POW, "^", pow(a, b))                                                                         \
    X(ATAN2, "atan2", atan2(a, b))                                                                 \
    X(SATURATE, "saturate", 1 / (1 / a + b))                                                       \
    X(CUTOFF, "cutoff", fabs(b) > SAL_CUTOFF ? 0 : a)                                              \
    X(STRONG_MUL, "strong*", b == 0 ? 0 : a * b)                                                   \
    X(MIN, "min", a < b || isnan(a) ? a : b)                                                       \
    X(MAX, "max", a > b || isnan(a) ? a : b)                                                       \
    X(MOD, "mod", a - b * floor(a / b))                                                            \
    X(LT, "<", a < b)                                                                              \
    X(LE, "<=", a <= b)                                                                            \
    X(GT, ">", a > b)                                                                              \
    X(GE, ">=", a >= b)                                                                            \
    X(EQ, "==", a == b)                                                                            \
    X(NE, "!=", a != b)                                                                            \
    X(AND, "and", a != 0 && b != 0)                                                                \
    X(OR, "or", a != 0 || b != 0)

#define SAL_TERNARY_OPS(X) X(IF, "if", a != 0 ? b : c)

#define SAL_PURE_OPS(X) SAL_UNARY_OPS(X) SAL_BINARY_OPS(X) SAL_TERNARY_OPS(X)

#define SAL_OP_ENUMERATOR(NAME, name, value) SAL_OP_##NAME,
typedef enum {
    SAL_OP_CONST,   /* `value` */
    SAL_OP_PARAM,   /* parameter `index` */
    SAL_OP_VAR,     /* variable `index` */
    SAL_OP_TIME,    /* t */
    SAL_OP_BOUND,   /* the unknown of the root with this `index` */
    SAL_OP_DELAYED, /* variable `index` at t - args[0] */
    SAL_OP_ROOT,    /* the zero of args[0] in unknown `index`, between args[1] and args[2] */
    SAL_PURE_OPS(SAL_OP_ENUMERATOR) SAL_N_OPS
} SalOp;

unsigned sal_op_arity(SalOp op);

/* The spelling of one of SAL_PURE_OPS, or NULL for any other. */
const char *sal_op_name(SalOp op);

/* The value of one of SAL_PURE_OPS. Arguments beyond its arity are ignored. */
double sal_op_apply(SalOp op, double a, double b, double c);

static inline bool sal_op_is_comparison(SalOp op)
{
    return op >= SAL_OP_LT && op <= SAL_OP_NE;
}
