/* Computing a scene's parts, a stage at a time. */
#include "scene/entry.h"
#include "scene/plan.h"

/* Each pair of axes and each tolerance that a user tries adds a tool or two. */
#define MAX_TOOLS 24

typedef struct {
    const SalTool *tool;
    GBytes *setting;
    void *instance;
} KeptTool;

struct SalSceneBuilder {
    SalModel *model;
    GArray *tools;            /* of KeptTool, for `model` */
    GHashTable *last_results; /* SalPart → SalResult, of the findings stage and for `model` */

    /* The model's own region, and the values that it was last found for; or NULL. */
    SalRegionFinder *region_finder;
    SalRegion *region;
    SalValues *values;
};

/* One stage at work on a scene that nobody else has seen yet. */
typedef struct {
    SalWork work; /* first, so that a part's pointer to it leads back here */
    SalSceneBuilder *builder;
    SalScene *scene;
    SalStage stage;
    SalSceneProgress progress;
    void *data;
    SalEntry *entry;      /* that is being computed */
    size_t n_done, n_due; /* of the stage's entries */
} StageRun;

static void kept_tool_clear(void *data)
{
    KeptTool *kept = data;
    g_bytes_unref(kept->setting);
    if (kept->instance != NULL)
        kept->tool->free(kept->instance);
}

SalSceneBuilder *sal_scene_builder_new(void)
{
    SalSceneBuilder *builder = g_new0(SalSceneBuilder, 1);
    builder->tools = g_array_new(FALSE, FALSE, sizeof(KeptTool));
    g_array_set_clear_func(builder->tools, kept_tool_clear);
    builder->last_results =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)sal_result_unref);
    return builder;
}

/* `model` may be NULL. */
static void set_model(SalSceneBuilder *builder, const SalModel *model)
{
    if (builder->model == model && builder->tools->len <= MAX_TOOLS)
        return;
    g_array_set_size(builder->tools, 0);
    g_hash_table_remove_all(builder->last_results);
    g_clear_pointer(&builder->region_finder, sal_region_finder_free);
    g_clear_pointer(&builder->region, sal_region_free);
    g_clear_pointer(&builder->values, sal_values_free);
    g_clear_pointer(&builder->model, sal_model_unref);
    builder->model = model != NULL ? sal_model_ref(model) : NULL;
}

void sal_scene_builder_free(SalSceneBuilder *builder)
{
    if (builder == NULL)
        return;
    set_model(builder, NULL);
    g_array_unref(builder->tools);
    g_hash_table_unref(builder->last_results);
    g_free(builder);
}

void *sal_work_get_tool(SalWork *work, const SalTool *tool, const void *setting, size_t size)
{
    GArray *tools = ((StageRun *)work)->builder->tools;
    g_autoptr(GBytes) bytes = g_bytes_new(setting, size);
    for (size_t i = 0; i < tools->len; i++) {
        const KeptTool *kept = &g_array_index(tools, KeptTool, i);
        if (kept->tool == tool && g_bytes_equal(kept->setting, bytes))
            return kept->instance;
    }
    const KeptTool kept = {tool, g_steal_pointer(&bytes), tool->create(work->model, setting)};
    g_array_append_val(tools, kept);
    return kept.instance;
}

bool sal_work_is_watched(const SalWork *work)
{
    return ((const StageRun *)work)->progress != NULL;
}

static bool is_cancelled(const StageRun *run)
{
    return g_cancellable_is_cancelled(run->work.cancellable);
}

/* Shows the scene as it stands, unless the work was cancelled and so may be incomplete. */
static void report(const StageRun *run, double fraction)
{
    if (run->progress == NULL || is_cancelled(run))
        return;
    g_autoptr(SalScene) copy = sal_scene_copy(run->scene);
    run->progress(run->data, copy, fraction);
}

void sal_work_show_draft(SalWork *work, void *draft, size_t grade, double fraction)
{
    StageRun *run = (StageRun *)work;
    work->draft = draft;
    sal_entry_set_result(run->entry, draft, grade);
    report(run, (run->n_done + fraction) / run->n_due);
}

static void compute_entry(StageRun *run, SalEntry *entry)
{
    const SalSpec *spec = entry->spec;
    const SalSpecBlock block = g_array_index(spec->blocks, SalSpecBlock, 0);
    g_autofree char *inputs = g_memdup2(block.data, block.size);
    size_t least_grade = SAL_GRADE_FINAL;
    for (size_t i = 0; i < spec->links->len; i++) {
        const SalSpecLink link = g_array_index(spec->links, SalSpecLink, i);
        const SalEntry *used = sal_scene_find_entry(run->scene, link.part);
        g_assert(used->result != NULL);
        memcpy(inputs + link.offset, (const void *)&used->result->data, sizeof(void *));
        least_grade = MIN(least_grade, used->grade);
    }
    const bool is_awaited = run->stage == SAL_STAGE_QUICK || run->progress != NULL;
    run->entry = entry;
    run->work.may_draft = is_awaited && entry->result == NULL;
    run->work.draft = entry->result != NULL ? entry->result->data : NULL;
    const SalResult *last = g_hash_table_lookup(run->builder->last_results, entry->part);
    run->work.last = last != NULL ? last->data : NULL;
    run->work.grade = SAL_GRADE_FINAL;
    void *data = entry->part->compute(&run->work, inputs);
    sal_entry_set_result(entry, data, MIN(run->work.grade, least_grade));
    if (entry->part->stage == SAL_STAGE_FINDINGS && !is_cancelled(run))
        g_hash_table_insert(run->builder->last_results, (void *)entry->part,
                            g_atomic_rc_box_acquire(entry->result));
}

/* In a stage's first pass, someone who is waiting for other results is not kept waiting for a draft
 * of this stage to be made final. */
static bool is_due(const StageRun *run, const SalEntry *entry, bool is_first_pass)
{
    const bool can_wait = is_first_pass && run->progress != NULL &&
                          entry->part->stage == run->stage && entry->grade == SAL_GRADE_DRAFT;
    return sal_entry_is_due(entry, run->stage) && !can_wait;
}

static void compute_due_entries(StageRun *run, bool is_first_pass)
{
    SalScene *scene = run->scene;
    run->n_done = run->n_due = 0;
    for (size_t i = 0; i < scene->n_entries; i++)
        run->n_due += is_due(run, &scene->entries[i], is_first_pass);
    for (size_t i = 0; i < scene->n_entries && !is_cancelled(run); i++) {
        if (is_due(run, &scene->entries[i], is_first_pass)) {
            compute_entry(run, &scene->entries[i]);
            run->n_done++;
        }
    }
}

static void note_failed_orbit(SalScene *scene)
{
    for (size_t i = 0; i < scene->n_orbits && scene->problem == NULL; i++) {
        const SalOutcome *outcome = &sal_scene_get_orbit(scene, i)->outcome;
        if (!sal_scene_orbit_is_backward(scene, i) && sal_status_is_failure(outcome->status))
            scene->problem = sal_outcome_describe(outcome, scene->model);
    }
}

/* Takes over `run.scene`. What a cancelled stage made may be incomplete, and is thrown away. */
static SalScene *run_stage(StageRun run, GCancellable *cancellable)
{
    SalScene *scene = run.scene;
    set_model(run.builder, scene->model);
    run.work =
        (SalWork){.model = scene->model, .cancellable = cancellable, .n_threads = scene->n_threads};
    compute_due_entries(&run, true);
    if (sal_scene_needs(scene, run.stage)) {
        /* Some results are drafts. They are shown, and then made final. */
        report(&run, 0.5);
        compute_due_entries(&run, false);
    }
    if (is_cancelled(&run))
        g_clear_pointer(&scene, sal_scene_unref);
    else if (run.stage == SAL_STAGE_QUICK)
        note_failed_orbit(scene);
    return scene;
}

/* It is found before any spec is written, so that keys hold its round ends and not the values that
 * those came from. It takes about a millisecond, and no time if every variable has a range. */
static const SalRegion *find_region(SalSceneBuilder *builder, const SalModel *model,
                                    const SalValues *values)
{
    set_model(builder, model);
    if (builder->values != NULL &&
        sal_numbers_equal(builder->values->slots, values->slots, values->n_slots))
        return builder->region;
    g_clear_pointer(&builder->region, sal_region_free);
    g_clear_pointer(&builder->values, sal_values_free);
    builder->values = sal_values_copy(values);
    if (builder->region_finder == NULL)
        builder->region_finder = sal_region_finder_new(model);
    if (sal_values_check(values, model, NULL))
        builder->region =
            sal_region_find(builder->region_finder, values, NULL, SAL_EFFORT_QUICK, NULL);
    return builder->region;
}

SalScene *sal_scene_builder_begin(SalSceneBuilder *builder, const SalSceneRequest *request,
                                  const SalScene *previous, GCancellable *cancellable)
{
    SalScene *scene =
        sal_scene_plan(request, find_region(builder, request->model, request->exploration->values));
    if (previous != NULL)
        sal_scene_adopt(scene, previous);
    return run_stage((StageRun){.builder = builder, .scene = scene, .stage = SAL_STAGE_QUICK},
                     cancellable);
}

SalScene *sal_scene_builder_advance(SalSceneBuilder *builder, const SalScene *scene, SalStage stage,
                                    SalSceneProgress progress, void *data,
                                    GCancellable *cancellable)
{
    const StageRun run = {.builder = builder,
                          .scene = sal_scene_copy(scene),
                          .stage = stage,
                          .progress = progress,
                          .data = data};
    return run_stage(run, cancellable);
}

SalScene *sal_scene_compute(const SalSceneRequest *request, const SalScene *previous,
                            SalSceneProgress progress, void *data, GCancellable *cancellable)
{
    g_autoptr(SalSceneBuilder) builder = sal_scene_builder_new();
    SalScene *scene = sal_scene_builder_begin(builder, request, previous, cancellable);
    for (SalStage stage = SAL_STAGE_FINDINGS; stage < SAL_N_STAGES && scene != NULL; stage++) {
        g_autoptr(SalScene) earlier = scene;
        scene = sal_scene_builder_advance(builder, earlier, stage,
                                          stage == SAL_STAGE_SWEEPS ? progress : NULL, data,
                                          cancellable);
    }
    return scene;
}
