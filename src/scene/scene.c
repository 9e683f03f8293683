/* Scenes as values: sharing, copying, and passing results from one to another. */
#include "figure/draw/axis.h"
#include "scene/parts.h"

static void result_clear(void *data)
{
    SalResult *result = data;
    if (result->data != NULL)
        result->destroy(result->data);
}

static void replace_result(SalEntry *entry, SalResult *result)
{
    if (entry->result != NULL)
        g_atomic_rc_box_release_full(entry->result, result_clear);
    entry->result = result;
}

void sal_entry_set(SalEntry *entry, void *data, GDestroyNotify destroy, size_t grade)
{
    SalResult *result = g_atomic_rc_box_new(SalResult);
    *result = (SalResult){data, destroy, grade};
    replace_result(entry, result);
}

static void entry_clear(SalEntry *entry)
{
    g_clear_pointer(&entry->key, g_bytes_unref);
    replace_result(entry, NULL);
}

static SalEntry entry_copy(const SalEntry *entry)
{
    return (SalEntry){entry->key != NULL ? g_bytes_ref(entry->key) : NULL,
                      entry->result != NULL ? g_atomic_rc_box_acquire(entry->result) : NULL};
}

static void scene_clear(void *data)
{
    SalScene *scene = data;
    for (SalPart part = 0; part < SAL_N_PARTS; part++)
        entry_clear(&scene->parts[part]);
    for (size_t i = 0; i < scene->n_orbits; i++)
        entry_clear(&scene->orbits[i]);
    g_free(scene->orbits);
    g_free(scene->start);
    g_free(scene->region);
    g_free(scene->detail);
    g_free(scene->problem);
    sal_exploration_free(scene->exploration);
    sal_model_unref(scene->model);
}

SalScene *sal_scene_ref(const SalScene *scene)
{
    return g_atomic_rc_box_acquire((SalScene *)scene);
}

void sal_scene_unref(SalScene *scene)
{
    if (scene != NULL)
        g_atomic_rc_box_release_full(scene, scene_clear);
}

SalScene *sal_scene_copy(const SalScene *scene)
{
    const size_t n = scene->model->n_variables;
    SalScene *copy = g_atomic_rc_box_new(SalScene);
    *copy = *scene;
    copy->model = sal_model_ref(scene->model);
    copy->exploration = sal_exploration_copy(scene->exploration);
    copy->start = g_memdup2(scene->start, n * sizeof(double));
    copy->region = g_memdup2(scene->region, n * sizeof(SalRange));
    copy->detail = g_memdup2(scene->detail, n * sizeof(SalRange));
    copy->problem = g_strdup(scene->problem);
    copy->orbits = g_new(SalEntry, scene->n_orbits);
    for (size_t i = 0; i < scene->n_orbits; i++)
        copy->orbits[i] = entry_copy(&scene->orbits[i]);
    for (SalPart part = 0; part < SAL_N_PARTS; part++)
        copy->parts[part] = entry_copy(&scene->parts[part]);
    return copy;
}

static bool have_one_key(const SalEntry *a, const SalEntry *b)
{
    return a->key != NULL && b->key != NULL && g_bytes_equal(a->key, b->key);
}

static bool adopt_entry(SalEntry *entry, const SalEntry *other)
{
    if (other->result == NULL ||
        (entry->result != NULL && entry->result->grade >= other->result->grade) ||
        !have_one_key(entry, other))
        return false;
    replace_result(entry, g_atomic_rc_box_acquire(other->result));
    return true;
}

bool sal_scene_adopt(SalScene *scene, const SalScene *other)
{
    if (scene->model != other->model)
        return false;
    bool has_gained = false;
    for (SalPart part = 0; part < SAL_N_PARTS; part++)
        has_gained |= adopt_entry(&scene->parts[part], &other->parts[part]);

    /* When a launch is removed, the later ones move down by one. */
    for (size_t i = 0; i < scene->n_orbits; i++)
        for (size_t j = i; j < MIN(i + 2, other->n_orbits); j++)
            has_gained |= adopt_entry(&scene->orbits[i], &other->orbits[j]);
    return has_gained;
}

SalScene *sal_scene_merge(const SalScene *scene, const SalScene *other)
{
    g_autoptr(SalScene) merged = sal_scene_copy(scene);
    return sal_scene_adopt(merged, other) ? g_steal_pointer(&merged) : NULL;
}

static SalStage stage_of(SalPart part)
{
    return part < SAL_PART_GEOMETRY      ? SAL_STAGE_QUICK
           : part < SAL_PART_BRANCHES    ? SAL_STAGE_FINDINGS
           : part < SAL_PART_BIFURCATION ? SAL_STAGE_BRANCHES
                                         : SAL_STAGE_SWEEPS;
}

bool sal_scene_lacks(const SalScene *scene, SalPart part, SalStage stage)
{
    const SalEntry *entry = &scene->parts[part];
    if (entry->key == NULL)
        return false;
    if (stage == SAL_STAGE_QUICK)
        return stage_of(part) == stage && entry->result == NULL;

    /* A quick search for equilibria that fell short is repeated with the findings. */
    const SalStage last = part == SAL_PART_EQUILIBRIA ? SAL_STAGE_FINDINGS : stage_of(part);
    return last == stage && (entry->result == NULL || entry->result->grade != SAL_GRADE_FINAL);
}

bool sal_scene_needs(const SalScene *scene, SalStage stage)
{
    for (SalPart part = 0; part < SAL_N_PARTS; part++)
        if (sal_scene_lacks(scene, part, stage))
            return true;
    return false;
}

bool sal_scene_shares_stage(const SalScene *scene, const SalScene *other, SalStage stage)
{
    if (other == NULL || scene->model != other->model)
        return false;
    for (SalPart part = 0; part < SAL_N_PARTS; part++) {
        const bool is_same = have_one_key(&scene->parts[part], &other->parts[part]);
        if (!is_same &&
            (sal_scene_lacks(scene, part, stage) || sal_scene_lacks(other, part, stage)))
            return false;
    }
    return true;
}

const SalModel *sal_scene_get_model(const SalScene *scene)
{
    return scene->model;
}

const SalExploration *sal_scene_get_exploration(const SalScene *scene)
{
    return scene->exploration;
}

size_t sal_scene_n_orbits(const SalScene *scene)
{
    return scene->n_orbits;
}

const SalTrajectory *sal_scene_get_orbit(const SalScene *scene, size_t orbit)
{
    return scene->orbits[orbit].result->data;
}

const char *sal_scene_get_problem(const SalScene *scene)
{
    return scene->problem;
}

const SalEquilibria *sal_scene_get_equilibria(const SalScene *scene)
{
    return sal_scene_part(scene, SAL_PART_EQUILIBRIA);
}

const SalSuccessorCurve *sal_scene_get_successor(const SalScene *scene)
{
    return sal_scene_part(scene, SAL_PART_SUCCESSOR);
}

const SalOrbitSet *sal_scene_get_periodic(const SalScene *scene)
{
    return sal_scene_part(scene, SAL_PART_PERIODIC);
}

const SalGeometry *sal_scene_get_geometry(const SalScene *scene)
{
    return sal_scene_part(scene, SAL_PART_GEOMETRY);
}

const SalFindings *sal_scene_get_findings(const SalScene *scene)
{
    return sal_scene_part(scene, SAL_PART_FINDINGS);
}

const SalBranchSet *sal_scene_get_branches(const SalScene *scene)
{
    return sal_scene_part(scene, SAL_PART_BRANCHES);
}

const SalSuccessorCurve *sal_scene_curve(const SalScene *scene, SalView view)
{
    if (view == SAL_VIEW_COBWEB && scene->exploration->iterate > 1)
        return sal_scene_part(scene, SAL_PART_ITERATE);
    const SalSuccessorCurve *close_up = sal_scene_part(scene, SAL_PART_CLOSE_UP);
    return close_up != NULL ? close_up : sal_scene_get_successor(scene);
}

void sal_range_add_run(SalRange *range, const SalTrajectory *run, size_t variable, bool logarithmic)
{
    /* Of a run that blows up, the last stretch would dwarf all the rest. */
    size_t n_samples = run->n_samples;
    if (run->outcome.status == SAL_STATUS_BLOW_UP && n_samples > 0) {
        const double end = 0.05 * run->samples[0].t + 0.95 * run->outcome.time;
        while (n_samples > 1 && run->samples[n_samples - 1].t > end)
            n_samples--;
    }
    for (size_t i = 0; i < n_samples + 2 * run->n_buckets; i++) {
        double value = 0;
        if (i < n_samples) {
            value = sal_trajectory_state(run, i)[variable];
        } else {
            const size_t k = i - n_samples;
            const SalRange bucket = run->envelope[k / 2 * run->n_variables + variable];
            value = k % 2 == 0 ? bucket.lo : bucket.hi;
        }
        if (!logarithmic || value > 0)
            sal_range_add(range, value);
    }
}

bool sal_scene_fit(const SalScene *scene, size_t variable, SalRange *range)
{
    const bool logarithmic = scene->exploration->logarithmic[variable];
    SalRange seen = SAL_EMPTY_RANGE;
    for (size_t i = 0; i < scene->n_orbits; i++) {
        /* Backward orbits mostly run off to infinity. */
        const double start = sal_scene_orbit_start(scene, i)[variable];
        if (!sal_scene_orbit_is_backward(scene, i))
            sal_range_add_run(&seen, sal_scene_get_orbit(scene, i), variable, logarithmic);
        else if (!logarithmic || start > 0)
            sal_range_add(&seen, start);
    }
    if (seen.lo > seen.hi)
        return false;
    *range = sal_range_round(seen, logarithmic);
    return true;
}

bool sal_scene_is_same_point(const SalScene *scene, SalPlanePoint point, const double *state)
{
    const SalRange *region = scene->region;
    return fabs(point.x - state[0]) <= 1e-5 * (region[0].hi - region[0].lo) &&
           fabs(point.y - state[1]) <= 1e-5 * (region[1].hi - region[1].lo);
}
