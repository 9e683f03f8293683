/* readout: what the live readout of the Holling model's income adds to a move of the slider h.
 *
 * Prints JSON with the mean CPU seconds of a move's quick stage and of its readout, each in the
 * fastest of a few drags, and the `share` that the second is of the first. */
#include <stdio.h>
#include <time.h>

#include "analysis/quantities/measurer.h"
#include "figure/views.h"
#include "model/startup.h"

#define N_DRAGS 7
#define N_MOVES 50
#define MOVE 1e-5 /* of h: nothing computed before can be used again */

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

int main(void)
{
    sal_startup();
    g_autoptr(SalModel) model = sal_model_load("holling3-threshold", NULL);
    g_autoptr(SalExploration) exploration = sal_exploration_new(model);
    size_t slot = 0;
    if (!sal_exploration_choose_scenario(exploration, model, "fig17", NULL) ||
        !sal_model_find_slot(model, "h", &slot))
        return 1;
    const unsigned views = SAL_VIEW_BIT(SAL_VIEW_PHASE) | SAL_VIEW_BIT(SAL_VIEW_TIME) |
                           SAL_VIEW_BIT(SAL_VIEW_SUCCESSOR);
    const SalSceneRequest request = {.model = model,
                                     .exploration = exploration,
                                     .needs = sal_views_get_needs(views, model),
                                     .findings = true};
    SalQuantitySpec spec = sal_quantity_spec(model, exploration, &model->quantities[0].expr, 1);
    spec.tolerance = SAL_READOUT_TOLERANCE;
    g_autoptr(SalMeasurer) measurer = sal_measurer_new(&spec, SAL_ISA_SCALAR);
    g_autoptr(SalSceneBuilder) builder = sal_scene_builder_new();
    g_autoptr(SalScene) scene = NULL;

    double move = INFINITY, readout = INFINITY;
    SalReading income;
    for (int drag = 0; drag < N_DRAGS; drag++) {
        double of_moves = 0, of_readouts = 0;
        for (int i = 0; i < N_MOVES; i++) {
            exploration->values->slots[slot] += MOVE;
            const double start = cpu_seconds();
            g_autoptr(SalScene) previous = scene;
            scene = sal_scene_builder_begin(builder, &request, previous, NULL);
            const double middle = cpu_seconds();
            sal_measurer_run(measurer, exploration->values->slots, 1, &income, NULL);
            of_moves += middle - start;
            of_readouts += cpu_seconds() - middle;
        }
        move = fmin(move, of_moves / N_MOVES);
        readout = fmin(readout, of_readouts / N_MOVES);
    }
    char text[3][G_ASCII_DTOSTR_BUF_SIZE];
    printf("{\"move\": %s, \"readout\": %s, \"share\": %s}\n",
           g_ascii_dtostr(text[0], sizeof text[0], move),
           g_ascii_dtostr(text[1], sizeof text[1], readout),
           g_ascii_dtostr(text[2], sizeof text[2], readout / move));
    return income.status != SAL_READING_KNOWN;
}
