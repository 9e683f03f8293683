/* Keeps steps short enough to see a smooth pulse in time, such as exp(-((t - 5)/0.001)^2).
 *
 * Away from such a pulse the field holds no trace of it, so the control of the error would step
 * right over. What can hide like that is built from exp, tanh and their kin, so the step is cut
 * until their arguments change little within it, or stay where the function is flat. */
#include "eval/boxes.h"
#include "solve/lane.h"

/* exp(-FLAT) is lost beside 1. */
#define FLAT 36

/* No two stages are more than about a quarter of a step apart. */
#define MOST_CHANGE 12

/* A step is cut to no less than this share, lest an argument with a pole stop the run. */
#define MAX_SHRINKING 1e-12

/* How many times as fast as exp a function goes flat, or 0 if it does not. */
static double steepness(SalOp op)
{
    if (op == SAL_OP_EXP || op == SAL_OP_EXPM1 || op == SAL_OP_COSH)
        return 1;
    return op == SAL_OP_ERF ? 6 : op == SAL_OP_TANH ? 2 : 0;
}

GArray *sal_find_pulses(SalGraph *graph, const SalSystem *system, const SalExpr *rates)
{
    GArray *arguments = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    g_autoptr(GArray) nodes = sal_graph_collect(graph, rates, system->n_variables);
    g_autofree bool *reads_state = g_new0(bool, sal_graph_size(graph));
    for (size_t i = 0; i < nodes->len; i++) {
        const SalExpr expr = g_array_index(nodes, SalExpr, i);
        const SalNode node = sal_graph_node(graph, expr);
        reads_state[expr] = node.op == SAL_OP_VAR && node.index < system->first_seed;
        for (size_t k = 0; k < sal_op_arity(node.op); k++)
            reads_state[expr] |= reads_state[node.args[k]];
        if (steepness(node.op) > 0 && !reads_state[expr] && (node.uses & SAL_USES_TIME)) {
            const SalExpr factor = sal_graph_constant(graph, steepness(node.op));
            const SalExpr argument = sal_graph_binary(graph, SAL_OP_MUL, factor, node.args[0]);
            g_array_append_val(arguments, argument);
        }
    }
    return arguments;
}

static bool sees_pulses(SalLane *lane, double from, double length)
{
    const SalRoutine *pulses = lane->system->pulses;
    SalInterval *boxes = lane->solver->boxes;
    boxes[lane->system->program->time] = sal_interval(from, from + length);
    sal_run_boxes(pulses, boxes);
    for (size_t i = 0; i < pulses->n_outputs; i++) {
        const SalInterval argument = boxes[pulses->outputs[i]];
        if (!argument.broken && fmin(argument.hi, FLAT) - fmax(argument.lo, -FLAT) > MOST_CHANGE)
            return false;
    }
    return true;
}

double sal_limit_for_pulses(SalLane *lane, double from, double length)
{
    const SalProgram *program = lane->system->program;
    sal_boxes_from_points(lane->solver->boxes, lane->registers,
                          program->first_constant + program->n_constants);
    const double shortest = fmax(sal_lane_shortest_step(lane), MAX_SHRINKING * length);
    while (length > shortest && !sees_pulses(lane, from, length))
        length /= 2;
    return length;
}
