#include "scene/builder.h"

/* The successor function is then right to six digits, in half the time. */
#define DRAWING_TOLERANCE 1e-7

SalSceneBuilder *sal_scene_builder_new(void)
{
    return g_new0(SalSceneBuilder, 1);
}

static void drop_tools(SalSceneBuilder *builder)
{
    for (size_t i = 0; i < 2; i++) {
        g_clear_pointer(&builder->successors[i], sal_successor_free);
        g_clear_pointer(&builder->solvers[i], sal_solver_free);
        g_clear_pointer(&builder->systems[i], sal_system_free);
    }
    g_clear_pointer(&builder->portrait, sal_portrait_free);
    g_clear_pointer(&builder->equilibria, sal_equilibrium_finder_free);
    g_clear_pointer(&builder->separatrices, sal_separatrix_tracer_free);
    g_clear_pointer(&builder->orbits, sal_orbit_finder_free);
    g_clear_pointer(&builder->judge, sal_fate_judge_free);
    g_clear_pointer(&builder->branch_finder, sal_branch_finder_free);
    g_clear_pointer(&builder->model, sal_model_unref);
}

void sal_scene_builder_free(SalSceneBuilder *builder)
{
    if (builder != NULL)
        drop_tools(builder);
    g_free(builder);
}

void sal_work_report(const SalWork *work, double fraction)
{
    if (work->progress == NULL || sal_work_is_cancelled(work))
        return;
    g_autoptr(SalScene) copy = sal_scene_copy(work->scene);
    work->progress(work->data, copy, fraction);
}

SalSuccessor *sal_work_get_successor(SalWork *work)
{
    SalSceneBuilder *builder = work->builder;
    const bool is_rough = work->stage == SAL_STAGE_QUICK && builder->tolerance == 0;
    SalSuccessor **successor = &builder->successors[is_rough];
    if (*successor == NULL)
        *successor =
            sal_successor_new(builder->model, is_rough ? DRAWING_TOLERANCE : builder->tolerance);
    if (*successor != NULL && !work->has_placed_n) {
        work->n_sections = sal_successor_set_values(
            *successor, work->scene->exploration->values->slots, work->scene->region);
        work->has_placed_n = true;
    }
    return work->n_sections > 0 ? *successor : NULL;
}

void sal_work_find_equilibria(SalWork *work, SalEffort effort)
{
    SalSceneBuilder *builder = work->builder;
    SalScene *scene = work->scene;
    if (builder->equilibria == NULL)
        builder->equilibria = sal_equilibrium_finder_new(builder->model);
    SalEquilibria *found =
        sal_equilibria_find(builder->equilibria, scene->exploration->values->slots, scene->region,
                            effort, work->cancellable);
    sal_entry_set(&scene->parts[SAL_PART_EQUILIBRIA], found, (GDestroyNotify)sal_equilibria_free,
                  found->exhaustive || effort == SAL_EFFORT_THOROUGH ? SAL_GRADE_FINAL : 1);
}

/* Takes over `work.scene`. What a cancelled stage made may be incomplete, and is thrown away. */
static SalScene *run_stage(SalWork work)
{
    static void (*const stages[SAL_N_STAGES])(SalWork *) = {
        [SAL_STAGE_QUICK] = sal_work_do_quick,
        [SAL_STAGE_FINDINGS] = sal_work_do_findings,
        [SAL_STAGE_BRANCHES] = sal_work_do_branches,
        [SAL_STAGE_SWEEPS] = sal_work_do_sweeps,
    };
    SalSceneBuilder *builder = work.builder;
    const double tolerance = work.scene->exploration->tolerance;
    if (builder->model != work.scene->model || builder->tolerance != tolerance) {
        drop_tools(builder);
        builder->model = sal_model_ref(work.scene->model);
        builder->tolerance = tolerance;
    }
    stages[work.stage](&work);
    if (sal_work_is_cancelled(&work))
        g_clear_pointer(&work.scene, sal_scene_unref);
    return work.scene;
}

SalScene *sal_scene_builder_begin(SalSceneBuilder *builder, const SalSceneRequest *request,
                                  const SalScene *previous, GCancellable *cancellable)
{
    SalScene *scene = sal_scene_plan(request);
    if (previous != NULL)
        sal_scene_adopt(scene, previous);
    return run_stage((SalWork){builder, scene, SAL_STAGE_QUICK, .cancellable = cancellable});
}

SalScene *sal_scene_builder_advance(SalSceneBuilder *builder, const SalScene *scene, SalStage stage,
                                    SalSceneProgress progress, void *data,
                                    GCancellable *cancellable)
{
    return run_stage((SalWork){builder, sal_scene_copy(scene), stage, progress, data, cancellable});
}

SalScene *sal_scene_compute(const SalSceneRequest *request, const SalScene *previous,
                            SalSceneProgress progress, void *data, GCancellable *cancellable)
{
    g_autoptr(SalSceneBuilder) builder = sal_scene_builder_new();
    SalScene *scene = sal_scene_builder_begin(builder, request, previous, cancellable);
    for (SalStage stage = SAL_STAGE_FINDINGS; stage < SAL_N_STAGES && scene != NULL; stage++)
        scene = run_stage((SalWork){
            builder, scene, stage, stage == SAL_STAGE_SWEEPS ? progress : NULL, data, cancellable});
    return scene;
}
