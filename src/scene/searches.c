/* The stages that search: for periodic solutions with their findings, and for branches. */
#include "scene/builder.h"

static void find_periodic(SalWork *work, bool quick)
{
    SalSceneBuilder *builder = work->builder;
    SalScene *scene = work->scene;
    if (builder->orbits == NULL)
        builder->orbits = sal_orbit_finder_new(builder->model);
    const SalOrbitSpec spec = {.values = scene->exploration->values,
                               .region = scene->region,
                               .max_order = scene->exploration->max_order,
                               .tolerance = builder->tolerance,
                               .with_paths = true,
                               .quick = quick};
    SalOrbitSet *found = sal_orbit_finder_run(builder->orbits, &spec, work->cancellable);
    sal_entry_set(&scene->parts[SAL_PART_PERIODIC], found, (GDestroyNotify)sal_orbit_set_free,
                  found->status == SAL_SEARCH_QUICK ? 1 : SAL_GRADE_FINAL);
}

/* Findings are as final as the search that they speak of. */
static void write_findings(SalWork *work)
{
    SalSceneBuilder *builder = work->builder;
    SalScene *scene = work->scene;
    if (builder->judge == NULL)
        builder->judge = sal_fate_judge_new(builder->model);
    SalEvidence evidence = {.model = scene->model,
                            .equilibria = sal_scene_get_equilibria(scene),
                            .orbits = sal_scene_get_periodic(scene),
                            .max_order = scene->exploration->max_order,
                            .successor = sal_scene_get_successor(scene),
                            .geometry = sal_scene_get_geometry(scene)};
    const SalFate fate =
        sal_fate_judge_run(builder->judge, scene->exploration->values, evidence.equilibria,
                           evidence.orbits, work->cancellable);
    evidence.fate = &fate;
    sal_entry_set(&scene->parts[SAL_PART_FINDINGS], sal_findings_new(&evidence),
                  (GDestroyNotify)sal_findings_free, scene->parts[SAL_PART_PERIODIC].result->grade);
}

static SalGeometry *compute_geometry(SalWork *work)
{
    SalSuccessor *successor = sal_work_get_successor(work);
    if (successor == NULL)
        return NULL;
    return sal_geometry_compute(successor, 0, sal_scene_get_equilibria(work->scene),
                                work->cancellable);
}

static SalSeparatrices *compute_separatrices(SalWork *work)
{
    SalSceneBuilder *builder = work->builder;
    const SalExploration *exploration = work->scene->exploration;
    if (builder->separatrices == NULL)
        builder->separatrices = sal_separatrix_tracer_new(builder->model);
    return sal_separatrices_trace(builder->separatrices, exploration->values->slots,
                                  sal_scene_get_equilibria(work->scene), work->scene->region,
                                  exploration->logarithmic, work->cancellable);
}

void sal_work_do_findings(SalWork *work)
{
    if (sal_work_lacks(work, SAL_PART_EQUILIBRIA))
        sal_work_find_equilibria(work, SAL_EFFORT_THOROUGH);
    if (sal_work_lacks(work, SAL_PART_GEOMETRY))
        sal_work_keep(work, SAL_PART_GEOMETRY, compute_geometry(work), sal_geometry_free);
    if (sal_work_lacks(work, SAL_PART_SEPARATRICES))
        sal_work_keep(work, SAL_PART_SEPARATRICES, compute_separatrices(work),
                      sal_separatrices_free);

    /* The quick search is of use only to someone who is watching. */
    if (sal_work_lacks(work, SAL_PART_PERIODIC) && work->progress != NULL) {
        if (sal_scene_get_periodic(work->scene) == NULL)
            find_periodic(work, true);
        if (sal_work_lacks(work, SAL_PART_FINDINGS) && sal_scene_get_findings(work->scene) == NULL)
            write_findings(work);
        if (sal_work_lacks(work, SAL_PART_PERIODIC))
            sal_work_report(work, 0.5);
    }
    if (sal_work_lacks(work, SAL_PART_PERIODIC))
        find_periodic(work, false);
    if (sal_work_lacks(work, SAL_PART_FINDINGS))
        write_findings(work);
}

void sal_work_do_branches(SalWork *work)
{
    if (!sal_work_lacks(work, SAL_PART_BRANCHES))
        return;
    SalSceneBuilder *builder = work->builder;
    if (builder->branch_finder == NULL)
        builder->branch_finder = sal_branch_finder_new(builder->model);

    /* The diagram stays while its own slider moves, so it must not hang on where that stands. */
    const SalVary vary = sal_scene_vary(work->scene, 0);
    const SalBranchSpec spec = {.values = work->scene->exploration->values,
                                .parameter = vary.slot,
                                .range = vary.range,
                                .tolerance = builder->tolerance,
                                .widely = true};
    sal_work_keep(work, SAL_PART_BRANCHES,
                  sal_branch_finder_run(builder->branch_finder, &spec, work->cancellable),
                  sal_branch_set_free);
}
