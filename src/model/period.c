/* The common period of a model's forcing and schedules, and the proof that the model has it.
 *
 * The proof follows what a shift of t by the period does to each node of the graph. It adds a
 * constant, as to t itself or floor(t); or it changes the sign, as of a sine over half a turn; or
 * it does neither in a way that is known. No value is sampled, so the shortest pulse is seen, and
 * the state plays no part.
 * Blind spot: a period that holds only by an identity between terms of a longer one, as in
 * 3*sin(t/3) - 4*sin(t/3)^3, is refused. */
#include "model/period.h"

#include <glib/gi18n.h>

#include "model/graph-walk.h"

/* A common period spans at most this many of each of the others. */
#define MAX_PERIOD_MULTIPLE 1000

/* Two periods are commensurate if their ratio is within this of a fraction: a few roundings. */
#define RATIO_TOLERANCE 1e-12

/* How far a stated period may be from the true one. Results are promised to six digits, and are off
 * by about as much as the period is. */
#define PERIOD_TOLERANCE 1e-6

/* The least common multiple, up to rounding, or NaN. That of 0 and b is b. */
static double common_period(double a, double b)
{
    if (!(b > 0) || isinf(b) || isnan(a))
        return NAN;
    const double longer = fmax(a, b), shorter = fmin(a, b);
    for (int k = 1; k <= MAX_PERIOD_MULTIPLE && a > 0; k++) {
        const double count = k * longer / shorter;
        if (k > 1 && count > MAX_PERIOD_MULTIPLE)
            break;
        if (fabs(count - round(count)) <= RATIO_TOLERANCE * count)
            return k * longer;
    }
    return a > 0 ? NAN : b;
}

double sal_model_forcing_period(const SalModel *model, const double *parameters)
{
    double period = 0;
    if (model->period != SAL_NO_EXPR)
        period =
            common_period(0, sal_graph_evaluate(model->graph, model->period, parameters, NULL, 0));
    else if ((sal_model_traits(model) & SAL_HAS_FORCING) != 0)
        return NAN;
    for (size_t i = 0; i < model->n_rules; i++)
        if (model->rules[i].kind == SAL_RULE_EVERY)
            period = common_period(period, sal_graph_evaluate(model->graph, model->rules[i].period,
                                                              parameters, NULL, 0));
    return period;
}

/* What the shift makes of a node: f(t + period) = ±f(t) + drift. */
typedef struct {
    double drift;      /* NaN if there is no such constant */
    bool changes_sign; /* only with no drift */
    bool is_linear;    /* in t alone, which includes a constant */
    double start;      /* if linear: the value at t = 0 */
    double own_period; /* of a term in it that does not repeat after the shift, or 0 */
} Shift;

static const Shift unchanged = {0};

static Shift constant(double value)
{
    return (Shift){.is_linear = true, .start = value};
}

static bool is_constant(Shift a)
{
    return a.is_linear && a.drift == 0;
}

static bool is_zero(Shift a)
{
    return is_constant(a) && a.start == 0;
}

static bool repeats(Shift a)
{
    return a.drift == 0 && !a.changes_sign;
}

static bool is_whole(double count)
{
    return fabs(count - round(count)) <= PERIOD_TOLERANCE * fmin(fabs(count), MAX_PERIOD_MULTIPLE);
}

static Shift unknown(Shift a, Shift b)
{
    return (Shift){.drift = NAN, .own_period = a.own_period > 0 ? a.own_period : b.own_period};
}

/* That of a + sign*b. */
static Shift shift_of_sum(Shift a, Shift b, double sign)
{
    if (a.changes_sign != b.changes_sign && !is_zero(a) && !is_zero(b))
        return unknown(a, b);
    Shift sum = unknown(a, b);
    sum.drift = a.drift + sign * b.drift;
    if (fabs(sum.drift) <= PERIOD_TOLERANCE * fabs(a.drift))
        sum.drift = 0;
    sum.changes_sign = a.changes_sign || b.changes_sign;
    sum.is_linear = a.is_linear && b.is_linear;
    sum.start = a.start + sign * b.start;
    return sum;
}

static Shift scaled(Shift a, double factor)
{
    a.drift = a.drift == 0 ? 0 : a.drift * factor;
    a.start *= factor;
    return factor == 0 ? constant(0) : a;
}

static Shift shift_of_product(Shift a, Shift b, bool divides)
{
    if (is_constant(b))
        return scaled(a, divides ? 1 / b.start : b.start);
    if (is_constant(a) && (!divides || is_zero(a)))
        return scaled(b, a.start);
    if (a.drift != 0 || b.drift != 0)
        return unknown(a, b);
    Shift product = unknown(a, b);
    product.drift = 0;
    product.changes_sign = a.changes_sign != b.changes_sign;
    return product;
}

/* That of a function which repeats when its argument `a` grows by `cycle`. */
static Shift shift_of_wave(Shift a, double cycle, bool half_changes_sign, double period)
{
    const double turns = a.drift / cycle;
    if (isnan(turns) || a.changes_sign)
        return unknown(a, a);
    if (is_whole(turns))
        return unchanged;
    const bool is_half = half_changes_sign && is_whole(2 * turns);
    return (Shift){
        .drift = is_half ? 0 : NAN, .changes_sign = is_half, .own_period = period / fabs(turns)};
}

/* Whether a line keeps its sign for all t > 0, as t - t0 does if t0 is not positive. */
static bool keeps_sign(Shift a)
{
    return a.is_linear && a.drift * a.start >= 0;
}

static Shift shift_of_step(Shift a)
{
    return repeats(a) || keeps_sign(a) ? unchanged : unknown(a, a);
}

static Shift shift_of_choice(Shift condition, Shift yes, Shift no)
{
    if (is_constant(condition))
        return condition.start != 0 ? yes : no;
    if (is_constant(yes) && is_constant(no) && yes.start == no.start)
        return yes;
    if (!repeats(condition))
        return unknown(condition, condition);
    const Shift gap = shift_of_sum(yes, no, -1);
    if (gap.drift != 0)
        return unknown(yes, no);
    return (Shift){
        .drift = yes.drift, .changes_sign = gap.changes_sign, .own_period = gap.own_period};
}

static Shift shift_of_power(Shift base, Shift exponent, double period)
{
    if (is_constant(base) && base.start == -1)
        return shift_of_wave(exponent, 2, true, period);
    if (base.changes_sign && is_constant(exponent) && exponent.start == round(exponent.start))
        return fmod(exponent.start, 2) == 0 ? unchanged : base;
    return unknown(base, exponent);
}

/* That of an operation of which some argument does not repeat. */
static Shift shift_of_operation(SalOp op, const Shift *args, double period)
{
    const Shift a = args[0], b = args[1];
    switch (op) {
    case SAL_OP_SIN:
        return a.changes_sign ? a : shift_of_wave(a, 2 * G_PI, true, period);
    case SAL_OP_COS:
        return a.changes_sign ? unchanged : shift_of_wave(a, 2 * G_PI, true, period);
    case SAL_OP_TAN:
        return a.changes_sign ? a : shift_of_wave(a, G_PI, false, period);
    case SAL_OP_MOD:
        return is_constant(b) ? shift_of_wave(a, b.start, false, period) : unknown(a, b);
    case SAL_OP_FLOOR:
    case SAL_OP_CEIL: {
        const Shift fraction = shift_of_wave(a, 1, false, period);
        return repeats(fraction) ? (Shift){.drift = round(a.drift)} : fraction;
    }
    case SAL_OP_POW:
        return shift_of_power(a, b, period);
    case SAL_OP_ABS:
    case SAL_OP_COSH:
        return a.changes_sign ? unchanged : unknown(a, a);
    case SAL_OP_ASIN:
    case SAL_OP_ATAN:
    case SAL_OP_SINH:
    case SAL_OP_TANH:
    case SAL_OP_ERF:
        return a.changes_sign ? a : unknown(a, a);
    case SAL_OP_SIGN:
        return a.changes_sign ? a : shift_of_step(a);
    case SAL_OP_HEAV:
        return shift_of_step(a);
    case SAL_OP_MIN:
    case SAL_OP_MAX:
        return shift_of_choice(shift_of_step(shift_of_sum(a, b, -1)), a, b);
    default:
        return sal_op_is_comparison(op) ? shift_of_step(shift_of_sum(a, b, -1)) : unknown(a, b);
    }
}

static Shift shift_of_node(SalOp op, const Shift *args, double period)
{
    const Shift a = args[0], b = args[1], c = args[2];
    if (is_constant(a) && is_constant(b) && is_constant(c))
        return constant(sal_op_apply(op, a.start, b.start, c.start));
    if (op == SAL_OP_ADD || op == SAL_OP_SUB)
        return shift_of_sum(a, b, op == SAL_OP_ADD ? 1 : -1);
    if (op == SAL_OP_MUL || op == SAL_OP_DIV)
        return shift_of_product(a, b, op == SAL_OP_DIV);
    if (op == SAL_OP_NEG)
        return scaled(a, -1);
    if (op == SAL_OP_IF)
        return shift_of_choice(a, b, c);
    return repeats(a) && repeats(b) ? unchanged : shift_of_operation(op, args, period);
}

typedef struct {
    const SalModel *model;
    double period;
    GArray *nodes;
    Shift *shifts; /* for each of those */
} Proof;

static Shift shift_of(const Proof *proof, SalExpr expr)
{
    return expr == SAL_NO_EXPR ? constant(0)
                               : proof->shifts[sal_graph_position(proof->nodes, expr)];
}

static void find_shifts(const Proof *proof, const double *parameters)
{
    const SalGraph *graph = proof->model->graph;
    for (size_t i = 0; i < proof->nodes->len; i++) {
        const SalExpr expr = g_array_index(proof->nodes, SalExpr, i);
        const SalNode node = sal_graph_node(graph, expr);
        if (node.op == SAL_OP_TIME) {
            proof->shifts[i] = (Shift){.drift = proof->period, .is_linear = true};
        } else if (node.op > SAL_OP_ROOT) {
            Shift args[3];
            for (size_t k = 0; k < 3; k++)
                args[k] = shift_of(proof, node.args[k]);
            proof->shifts[i] = shift_of_node(node.op, args, proof->period);
        } else if ((node.uses & ~(uint32_t)SAL_USES_PARAM) == 0) {
            proof->shifts[i] = constant(sal_graph_evaluate(graph, expr, parameters, NULL, 0));
        } else {
            proof->shifts[i] = unchanged;
        }
    }
}

/* An expression in which t occurs, and where it is written. */
typedef struct {
    SalExpr expr;
    SalPlace place;
    const char *variable; /* whose rate it is, or NULL in a rule */
    bool may_change_sign; /* it is a guard that fires in both directions */
} Use;

static void add_use(GArray *uses, const SalModel *model, Use use)
{
    if (sal_graph_uses(model->graph, use.expr) & SAL_USES_TIME)
        g_array_append_val(uses, use);
}

static GArray *find_uses(const SalModel *model)
{
    GArray *uses = g_array_new(FALSE, FALSE, sizeof(Use));
    for (size_t i = 0; i < model->n_variables; i++) {
        const SalVariable *variable = &model->variables[i];
        add_use(uses, model, (Use){variable->rate, variable->place, variable->name});
    }
    for (size_t r = 0; r < model->n_rules; r++) {
        const SalRule *rule = &model->rules[r];
        if (rule->kind == SAL_RULE_WHEN) {
            add_use(uses, model,
                    (Use){rule->guard, rule->place, NULL, rule->direction == SAL_CROSSES});
            add_use(uses, model, (Use){rule->condition, rule->place});
        }
        for (size_t i = 0; i < model->n_variables; i++)
            add_use(uses, model, (Use){rule->after[i], rule->place});
    }
    return uses;
}

static bool refuse(const Proof *proof, const Use *use, GError **error)
{
    char stated[G_ASCII_DTOSTR_BUF_SIZE], own[G_ASCII_DTOSTR_BUF_SIZE];
    const double own_period = shift_of(proof, use->expr).own_period;
    g_ascii_formatd(stated, sizeof stated, "%.10g", proof->period);
    g_ascii_formatd(own, sizeof own, "%.10g", own_period);
    g_autofree char *fault =
        use->variable != NULL
            /* Translators: a variable's name, and a number. */
            ? g_strdup_printf(_("the equation of “%s” does not have the stated period, %s"),
                              use->variable, stated)
            : g_strdup_printf(_("this rule does not have the stated period, %s"), stated);
    g_autofree char *message =
        /* Translators: what has the wrong period, and a number. */
        own_period > 0 ? g_strdup_printf(_("%s: it has a term that repeats every %s"), fault, own)
                       : g_strdup(fault);
    g_set_error(error, SAL_MODEL_ERROR, SAL_MODEL_ERROR_VALUE, "%s:%u:%u: %s", proof->model->origin,
                use->place.line, use->place.column, message);
    return false;
}

bool sal_model_check_period(const SalModel *model, const double *parameters, GError **error)
{
    if (model->period == SAL_NO_EXPR || !(sal_model_traits(model) & SAL_HAS_FORCING))
        return true;
    const double period = sal_model_forcing_period(model, parameters);
    if (isnan(period))
        return true;

    g_autoptr(GArray) uses = find_uses(model);
    g_autofree SalExpr *exprs = g_new(SalExpr, uses->len);
    for (size_t i = 0; i < uses->len; i++)
        exprs[i] = g_array_index(uses, Use, i).expr;
    g_autoptr(GArray) nodes = sal_graph_collect(model->graph, exprs, uses->len);
    g_autofree Shift *shifts = g_new0(Shift, nodes->len);
    const Proof proof = {model, period, nodes, shifts};
    find_shifts(&proof, parameters);

    for (size_t i = 0; i < uses->len; i++) {
        const Use *use = &g_array_index(uses, Use, i);
        const Shift shift = shift_of(&proof, use->expr);
        if (shift.drift != 0 || (shift.changes_sign && !use->may_change_sign))
            return refuse(&proof, use, error);
    }
    return true;
}
