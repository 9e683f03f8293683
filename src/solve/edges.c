/* States on the edge of the field's domain, from which no step succeeds without help.
 *
 * - A root is not Lipschitz at 0, so a flow can reach its zero in a finite time: a tank runs dry.
 *   Steps only approach that time, and past it the field has no value. Once the radicand is lost in
 *   rounding, the state is put exactly on its zero, provided that the field holds it there.
 * - A branch of a switch may have no value on its own surface, as in if(u > 0, u/(1 - exp(-u)), 1),
 *   where a located crossing leaves the state. The state is then moved a few roundings off it.
 *
 * Blind spot: a radicand that no double makes exactly 0, as 3*x - 1 may be. */
#include <string.h>

#include "eval/rounding.h"
#include "numerics/matrix.h"
#include "solve/lane.h"

/* A radicand is lost if it is within this many roundings of 0, or would get there within the
 * shortest step. */
#define LOST_ROUNDINGS 64

/* How far a state is moved off a surface: this share of its value, which is less than the rounding
 * that sides.c allows a guard, or from 0 a distance whose cube is still a number. */
#define NUDGE_SHARE (2 * DBL_EPSILON)
#define NUDGE_FROM_ZERO 1e-100

/* value - change, or exactly 0 if that is all but rounding. */
static double reduce(double value, double change)
{
    return fabs(value - change) <= LOST_ROUNDINGS * DBL_EPSILON * fabs(value) ? 0 : value - change;
}

/* The derivative of radicand `r` along the seeds. */
static double radicand_slope(SalLane *lane, size_t r)
{
    sal_lane_run(lane, lane->system->radicand_slopes);
    return sal_lane_output(lane, lane->system->radicand_slopes, r);
}

static double radicand_value(SalLane *lane, size_t r)
{
    sal_lane_run(lane, lane->system->radicands);
    return sal_lane_output(lane, lane->system->radicands, r);
}

static double radicand_rate(SalLane *lane, size_t r, const double *rates)
{
    memcpy(sal_lane_clear_seeds(lane), rates, lane->system->n_variables * sizeof *rates);
    lane->registers[lane->system->time_seed] = 1;
    return radicand_slope(lane, r);
}

/* The size of the radicand's terms. */
static double radicand_size(SalLane *lane, size_t r)
{
    double *sizes = sal_lane_start_sizes(lane);
    sal_run_with_sizes(lane->system->radicands, lane->registers, sizes);
    return sizes[lane->system->radicands->outputs[r]];
}

static bool is_lost(SalLane *lane, size_t r, const double *rates)
{
    const double speed = -radicand_rate(lane, r, rates), value = radicand_value(lane, r);
    return value > 0 && speed > 0 &&
           value <= LOST_ROUNDINGS * DBL_EPSILON * radicand_size(lane, r) +
                        speed * sal_lane_shortest_step(lane);
}

/* The variable in which a change by its entry of `changes` moves the radicand most, and the
 * radicand's slope by it. */
static size_t find_driver(SalLane *lane, size_t r, const double *changes, double *slope)
{
    size_t driver = 0;
    double greatest = 0;
    for (size_t i = 0; i < lane->system->n_variables; i++) {
        sal_lane_clear_seeds(lane)[i] = 1;
        const double own = radicand_slope(lane, r);
        if (fabs(own * changes[i]) > greatest) {
            greatest = fabs(own * changes[i]);
            driver = i;
            *slope = own;
        }
    }
    return driver;
}

static double radicand_change(SalLane *lane, size_t r, size_t tangent)
{
    sal_lane_seed_tangent(lane, tangent, 0);
    return radicand_slope(lane, r);
}

/* Puts the state on the radicand's zero, if the field holds it there. `rates` is NULL if it is past
 * the zero already. Tangents pass as at a switch, by their saltation. What is then left of their
 * part across the zero is taken out, since it would meet an infinite slope. */
static bool land(SalLane *lane, size_t r, const double *rates)
{
    const SalSystem *system = lane->system;
    const double speed = rates != NULL ? radicand_rate(lane, r, rates) : 0;
    double slope = 0, *held_rates = lane->solver->scratch;
    const size_t driver = find_driver(lane, r, rates != NULL ? rates : lane->registers, &slope);
    if (slope == 0)
        return false;
    const double before = lane->registers[driver];
    lane->registers[driver] = reduce(before, radicand_value(lane, r) / slope);
    sal_lane_evaluate(lane, held_rates);
    if (radicand_value(lane, r) != 0 || !(radicand_rate(lane, r, held_rates) >= 0)) {
        lane->registers[driver] = before;
        return false;
    }

    for (size_t k = 0; k < system->n_tangents; k++) {
        double *tangent = lane->registers + sal_system_tangent_offset(system, k);
        const double shift = -radicand_change(lane, r, k) / speed;
        for (size_t i = 0; i < system->n_variables && rates != NULL; i++)
            tangent[i] += shift * (rates[i] - held_rates[i]);
        tangent[driver] = reduce(tangent[driver], radicand_change(lane, r, k) / slope);
    }
    return true;
}

/* Moves the state, or else time, to the side that each switch has, where it is on its surface. */
static void nudge_off_surfaces(SalLane *lane)
{
    const SalSystem *system = lane->system;
    for (size_t k = 0; k < system->n_switches; k++) {
        const SalGuard *guard = &system->guards[system->switches[k].guard];
        const double side = lane->registers[system->switches[k].mode];
        for (size_t i = 0; i <= guard->n_inputs && sal_lane_run(lane, guard->value) == 0; i++) {
            const bool is_time = i == guard->n_inputs;
            if (!is_time && guard->inputs[i] >= system->size)
                continue;
            sal_lane_clear_seeds(lane)[is_time ? system->first_seed : guard->inputs[i]] = 1;
            sal_lane_run(lane, guard->slope);
            const double direction = side * sal_lane_output(lane, guard->slope, 1);
            double *moved = is_time ? lane->time : &lane->registers[guard->inputs[i]];
            if (direction != 0)
                *moved += copysign(fmax(NUDGE_SHARE * fabs(*moved), NUDGE_FROM_ZERO), direction);
        }
    }
}

void sal_lane_evaluate_beside(SalLane *lane, double *rates)
{
    const SalSystem *system = lane->system;
    sal_lane_evaluate(lane, rates);
    if (system->n_switches == 0 || sal_all_finite(rates, system->n_variables))
        return;
    const double now = *lane->time;
    memcpy(lane->solver->scratch, lane->registers, system->size * sizeof(double));
    nudge_off_surfaces(lane);
    sal_lane_evaluate(lane, rates);
    memcpy(lane->registers, lane->solver->scratch, system->size * sizeof(double));
    *lane->time = now;
}

/* Returns whether the tangents are loose, and were all that had no rate. They are then set to 0. */
static bool drop_loose_tangents(SalLane *lane, const double *rates)
{
    const SalSystem *system = lane->system;
    const size_t first = sal_system_tangent_offset(system, 0);
    if (!system->has_loose_tangents || !sal_all_finite(rates, first))
        return false;
    bool changed = false;
    for (size_t i = first; i < system->size; i++) {
        changed |= lane->registers[i] != 0;
        lane->registers[i] = 0;
    }
    return changed;
}

bool sal_mend_state(SalLane *lane)
{
    const SalSystem *system = lane->system;
    if (system->n_switches == 0 && system->radicands->n_outputs == 0)
        return false;
    double *rates = lane->solver->rates;
    sal_lane_evaluate(lane, rates);
    const bool is_defined = sal_all_finite(rates, system->size);
    const double tolerance = lane->solver->batch.tolerance;
    for (size_t r = 0; r < system->radicands->n_outputs; r++) {
        /* The end of a step is not always among its stages, and may be just past the zero. */
        const double value = radicand_value(lane, r);
        const bool is_past = value < 0 && -value <= tolerance * radicand_size(lane, r);
        if (is_defined ? is_lost(lane, r, rates) && land(lane, r, rates)
                       : is_past && land(lane, r, NULL))
            return true;
    }
    if (is_defined)
        return false;
    sal_lane_evaluate_beside(lane, rates);
    if (!sal_all_finite(rates, system->size))
        return drop_loose_tangents(lane, rates);
    nudge_off_surfaces(lane);
    return true;
}

GArray *sal_find_radicands(const SalGraph *graph, const SalExpr *rates, size_t n)
{
    GArray *radicands = g_array_new(FALSE, FALSE, sizeof(SalExpr));
    g_autoptr(GArray) nodes = sal_graph_collect(graph, rates, n);
    for (size_t i = 0; i < nodes->len; i++) {
        const SalNode node = sal_graph_node(graph, g_array_index(nodes, SalExpr, i));
        if (sal_is_root(graph, &node) && (sal_graph_uses(graph, node.args[0]) & SAL_USES_VAR))
            g_array_append_val(radicands, node.args[0]);
    }
    return radicands;
}

bool sal_is_root(const SalGraph *graph, const SalNode *node)
{
    if (node->op != SAL_OP_POW)
        return node->op == SAL_OP_SQRT;
    const SalNode exponent = sal_graph_node(graph, node->args[1]);
    return exponent.op != SAL_OP_CONST || exponent.value != floor(exponent.value);
}
