/* If S is the sensitivity of the state at a fixed time, and an event's time moves by σ, the orbit
 * at the parameter p + ε passes through x + ε(S + σx') at the time t + εσ. Between events σ is
 * free, and is kept until the last step before the next, in which it changes evenly.
 *
 * Any reduction can be taken of that curve, so none needs a derivative of its own. The two
 * neighbours share the solver's steps, so their difference holds none of its noise, and ε can be
 * small enough to leave no error of second order. */
#include "analysis/quantities/neighbours.h"

/* ε, as a share of the parameter's scale. Rounding then leaves about nine digits. */
#define CHANGE 1e-6

/* Of the polynomials that stand for a neighbour over one step. */
#define DEGREE 7
#define N_NODES (DEGREE + 1)

static size_t node_size(const SalNeighbours *self)
{
    return (self->n_parameters + 2) * self->model->n_variables;
}

void sal_neighbours_init(SalNeighbours *self, const SalModel *model, const SalValues *values,
                         const SalObservables *observables, const size_t *parameters, size_t n)
{
    *self = (SalNeighbours){.model = model,
                            .n_parameters = n,
                            .items = g_new(SalNeighbour, 2 * n),
                            .shifts = g_new0(double, n)};
    self->nodes = g_new(double, N_NODES *node_size(self));
    for (size_t k = 0; k < 2 * n; k++) {
        const size_t slot = parameters[k / 2];
        SalNeighbour *item = &self->items[k];
        *item = (SalNeighbour){
            .values = sal_values_copy(values),
            .change =
                (k % 2 == 0 ? CHANGE : -CHANGE) * sal_slot_scale(model, slot, values->slots[slot]),
            .accumulator = sal_accumulator_new(observables, 1),
            .state = g_new0(double, model->n_variables),
        };
        item->values->slots[slot] += item->change;
        sal_accumulator_start(item->accumulator, item->values->slots);
    }
}

void sal_neighbours_clear(SalNeighbours *self)
{
    for (size_t k = 0; k < 2 * self->n_parameters; k++) {
        sal_values_free(self->items[k].values);
        sal_accumulator_free(self->items[k].accumulator);
        g_free(self->items[k].state);
    }
    g_free(self->items);
    g_free(self->shifts);
    g_free(self->nodes);
}

void sal_neighbours_add_step(SalNeighbours *self, SalLane *lane, double from, double to)
{
    sal_neighbours_end_step(self, self->shifts);
    self->has_step = true;
    self->from = from;
    self->to = to;
    for (size_t j = 0; j < N_NODES; j++) {
        double *node = self->nodes + j * node_size(self);
        const double t = from + (to - from) * sal_dense_node(DEGREE, j);
        sal_lane_interpolate_rate(lane, t, node);
        sal_lane_interpolate(lane, t, node + self->model->n_variables);
    }
}

void sal_neighbours_end_step(SalNeighbours *self, const double *shifts)
{
    const size_t n = self->model->n_variables;
    g_autofree SalDense *curves = g_new(SalDense, n);
    for (size_t k = 0; k < 2 * self->n_parameters && self->has_step; k++) {
        SalNeighbour *item = &self->items[k];
        const double first = self->shifts[k / 2], growth = shifts[k / 2] - first;
        for (size_t i = 0; i < n; i++) {
            double values[N_NODES];
            for (size_t j = 0; j < N_NODES; j++) {
                const double *rate = self->nodes + j * node_size(self), *state = rate + n;
                const double shift = first + growth * sal_dense_node(DEGREE, j);
                values[j] =
                    state[i] + item->change * (state[(k / 2 + 1) * n + i] + shift * rate[i]);
            }
            curves[i] = sal_dense_fit(DEGREE, values);
            item->state[i] = values[N_NODES - 1];
        }
        sal_accumulator_add_flow(item->accumulator, curves, self->from + item->change * first,
                                 self->to - self->from + item->change * growth, 0, 1);
    }
    self->has_step = false;
    memmove(self->shifts, shifts, self->n_parameters * sizeof *shifts);
}

void sal_neighbours_add_impulse(SalNeighbours *self, size_t rule, double t)
{
    const SalModel *model = self->model;
    g_autofree double *after = g_new(double, model->n_variables);
    for (size_t k = 0; k < 2 * self->n_parameters; k++) {
        SalNeighbour *item = &self->items[k];
        const double moved = t + item->change * self->shifts[k / 2];
        for (size_t i = 0; i < model->n_variables; i++)
            after[i] = sal_graph_evaluate(model->graph, model->rules[rule].after[i],
                                          item->values->slots, item->state, moved);
        sal_accumulator_add_impulse(item->accumulator, rule, moved, item->state, after);
        memcpy(item->state, after, model->n_variables * sizeof *after);
    }
}
