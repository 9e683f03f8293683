/* Which parts a request calls for, and what each depends on. */
#include "figure/draw/axis.h"
#include "scene/parts.h"

/* Orbits are sampled no finer than for this magnification: the whole run is, and not just the
 * part in view, so the budget of samples would soon be spent. */
#define FINEST_DETAIL 64

bool sal_view_applies(SalView view, const SalModel *model)
{
    switch (view) {
    case SAL_VIEW_SUCCESSOR:
    case SAL_VIEW_COBWEB:
        return sal_successor_obstacle(model) == NULL;
    case SAL_VIEW_PHASE3D:
        return model->n_variables >= 3;
    case SAL_VIEW_BRANCHES:
        return model->n_parameters > 0;
    case SAL_VIEW_MAP:
        return sal_model_n_slots(model) >= 2;
    default:
        return true;
    }
}

bool sal_layer_applies(SalLayer layer, const SalModel *model)
{
    const unsigned traits = sal_model_traits(model);
    const unsigned timed = SAL_HAS_EVERY_RULES | SAL_HAS_AT_RULES | SAL_HAS_FORCING;
    const bool has_plane = model->n_variables >= 2;
    switch (layer) {
    case SAL_LAYER_ISOCLINES:
    case SAL_LAYER_BASINS:
        return has_plane;
    case SAL_LAYER_SETS:
        return has_plane && (traits & SAL_HAS_STATE_RULES);
    case SAL_LAYER_SUCCESSOR:
    case SAL_LAYER_TANGENTS:
        return sal_successor_obstacle(model) == NULL;
    case SAL_LAYER_STROBE:
        return (traits & SAL_HAS_EVERY_RULES) || model->period != SAL_NO_EXPR;
    case SAL_LAYER_REGIONS:
        return has_plane && (model->n_drawings > 0 || (traits & SAL_HAS_SWITCHES));
    case SAL_LAYER_SEPARATRICES:
        return has_plane && !(traits & (timed | SAL_HAS_DELAYS));
    case SAL_LAYER_BRANCHES:
        return model->n_parameters > 0;
    case SAL_LAYER_CONDITIONS:
        return model->n_conditions > 0;
    default:
        return true;
    }
}

SalVary sal_exploration_get_vary(const SalExploration *exploration, const SalModel *model,
                                 size_t axis)
{
    if (axis < exploration->n_vary)
        return exploration->vary[axis];
    const bool first_is_taken =
        axis > 0 && (exploration->n_vary == 0 || exploration->vary[0].slot == 0);
    const size_t slot = first_is_taken && sal_model_n_slots(model) > 1 ? 1 : 0;
    return (SalVary){slot, exploration->slider_ranges[slot], 0};
}

SalRange sal_scene_axis_range(const SalScene *scene, size_t variable)
{
    return sal_range_mend(scene->exploration->axis_ranges[variable],
                          scene->exploration->logarithmic[variable]);
}

SalSlice sal_scene_slice(const SalScene *scene)
{
    const SalExploration *exploration = scene->exploration;
    SalSlice slice = {.parameters = exploration->values->slots, .state = scene->start};
    for (size_t i = 0; i < 2; i++) {
        slice.ranges[i] = sal_scene_axis_range(scene, exploration->axes[i]);
        slice.logarithmic[i] = exploration->logarithmic[exploration->axes[i]];
    }
    return slice;
}

static bool draws(const SalScene *scene, SalView view)
{
    return (scene->views & SAL_VIEW_BIT(view)) && sal_view_applies(view, scene->model);
}

static bool has_layer(const SalScene *scene, SalView view, SalLayer layer)
{
    return draws(scene, view) && sal_scene_shows(scene, layer) &&
           sal_layer_applies(layer, scene->model);
}

unsigned sal_scene_traced(const SalScene *scene)
{
    return (has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_ISOCLINES) ? SAL_TRACE_ISOCLINES : 0) |
           (has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_SETS) ? SAL_TRACE_SETS : 0) |
           (has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_REGIONS)
                ? SAL_TRACE_SWITCHES | SAL_TRACE_DRAWINGS
                : 0);
}

static bool is_magnified(const SalScene *scene)
{
    for (size_t i = 0; i < scene->model->n_variables; i++) {
        const SalRange shown = scene->exploration->axis_ranges[i], whole = scene->region[i];
        if (shown.hi - shown.lo < 0.7 * (whole.hi - whole.lo))
            return true;
    }
    return false;
}

static void choose_parts(const SalScene *scene, bool wants[SAL_N_PARTS])
{
    const SalExploration *exploration = scene->exploration;
    const bool is_line = scene->model->n_variables == 1;
    const bool is_plane = exploration->axes[0] != exploration->axes[1];
    const bool has_successor = sal_successor_obstacle(scene->model) == NULL;
    const bool plots_n = draws(scene, SAL_VIEW_SUCCESSOR) || draws(scene, SAL_VIEW_COBWEB);
    const bool findings = scene->wants_findings;

    wants[SAL_PART_FIELD] = is_line ? draws(scene, SAL_VIEW_PHASE)
                                    : is_plane && has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_FIELD);
    wants[SAL_PART_FEATURES] = is_plane && sal_scene_traced(scene) != 0;
    wants[SAL_PART_GEOMETRY] =
        (findings && has_successor) || has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_TANGENTS);
    wants[SAL_PART_SEPARATRICES] = has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_SEPARATRICES) ||
                                   has_layer(scene, SAL_VIEW_PHASE3D, SAL_LAYER_SEPARATRICES);
    wants[SAL_PART_BASINS] = is_plane && has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_BASINS);
    wants[SAL_PART_EQUILIBRIA] = findings || wants[SAL_PART_GEOMETRY] ||
                                 wants[SAL_PART_SEPARATRICES] || wants[SAL_PART_BASINS] ||
                                 has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_EQUILIBRIA) ||
                                 has_layer(scene, SAL_VIEW_PHASE3D, SAL_LAYER_EQUILIBRIA);
    wants[SAL_PART_PROBE] = has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_SUCCESSOR) ||
                            has_layer(scene, SAL_VIEW_SUCCESSOR, SAL_LAYER_SUCCESSOR);
    wants[SAL_PART_SUCCESSOR] = plots_n || wants[SAL_PART_PROBE] || wants[SAL_PART_GEOMETRY];
    wants[SAL_PART_CLOSE_UP] = plots_n && is_magnified(scene);
    wants[SAL_PART_COBWEB] = draws(scene, SAL_VIEW_COBWEB);
    wants[SAL_PART_ITERATE] = wants[SAL_PART_COBWEB] && exploration->iterate > 1;
    wants[SAL_PART_PERIODIC] = findings || has_layer(scene, SAL_VIEW_PHASE, SAL_LAYER_PERIODIC) ||
                               has_layer(scene, SAL_VIEW_PHASE3D, SAL_LAYER_PERIODIC) ||
                               (plots_n && sal_scene_shows(scene, SAL_LAYER_PERIODIC));
    wants[SAL_PART_FINDINGS] = findings;
    wants[SAL_PART_BRANCHES] = sal_scene_vary(scene, 0).slot < scene->model->n_parameters &&
                               (draws(scene, SAL_VIEW_BRANCHES) ||
                                has_layer(scene, SAL_VIEW_BIFURCATION, SAL_LAYER_BRANCHES));
    wants[SAL_PART_BIFURCATION] = draws(scene, SAL_VIEW_BIFURCATION);
    wants[SAL_PART_MAP] = draws(scene, SAL_VIEW_MAP) &&
                          sal_scene_vary(scene, 0).slot != sal_scene_vary(scene, 1).slot;
    wants[SAL_PART_BORDER] = wants[SAL_PART_MAP] &&
                             has_layer(scene, SAL_VIEW_MAP, SAL_LAYER_CONDITIONS) &&
                             exploration->condition < scene->model->n_conditions;
}

static void put_bytes(GByteArray *key, const void *data, size_t size)
{
    g_byte_array_append(key, data, size);
}

static void put(GByteArray *key, double number)
{
    put_bytes(key, &number, sizeof number);
}

static void put_key(GByteArray *key, GBytes *other)
{
    if (other != NULL)
        put_bytes(key, g_bytes_get_data(other, NULL), g_bytes_get_size(other));
}

/* The first `n_slots` values, but for those that the picture varies. */
static void put_values(GByteArray *key, const SalScene *scene, size_t n_slots, size_t n_varied)
{
    const SalVary varied[2] = {sal_scene_vary(scene, 0), sal_scene_vary(scene, 1)};
    for (size_t slot = 0; slot < n_slots; slot++)
        if (!(n_varied > 0 && slot == varied[0].slot) && !(n_varied > 1 && slot == varied[1].slot))
            put(key, scene->exploration->values->slots[slot]);
    for (size_t i = 0; i < MIN(n_varied, 2); i++) {
        put(key, varied[i].slot);
        put_bytes(key, &varied[i].range, sizeof(SalRange));
        put(key, varied[i].count);
    }
    put(key, scene->exploration->tolerance);
}

static void put_detail(GByteArray *key, const SalScene *scene)
{
    const size_t n = scene->model->n_variables;
    put_bytes(key, scene->detail, n * sizeof(SalRange));
    put_bytes(key, scene->exploration->logarithmic, n * sizeof(bool));
}

static void put_slice(GByteArray *key, const SalScene *scene)
{
    const size_t *axes = scene->exploration->axes;
    const SalSlice slice = sal_scene_slice(scene);
    put_bytes(key, axes, 2 * sizeof *axes);
    put_bytes(key, slice.ranges, sizeof slice.ranges);
    put_bytes(key, slice.logarithmic, sizeof slice.logarithmic);
    for (size_t i = 0; i < scene->model->n_variables; i++)
        if (i != axes[0] && i != axes[1])
            put(key, scene->start[i]);
}

static void put_sweep(GByteArray *key, const SalScene *scene, SalPart part)
{
    const SalExploration *exploration = scene->exploration;
    put_values(key, scene, sal_model_n_slots(scene->model), part == SAL_PART_BIFURCATION ? 1 : 2);
    if (part == SAL_PART_BORDER)
        put(key, exploration->condition);
    else if (part == SAL_PART_MAP && exploration->colouring == SAL_COLOUR_IMPULSES)
        put_bytes(key, (double[]){-1, exploration->span}, 2 * sizeof(double));
    else
        put(key, exploration->measured);
}

static void put_inputs(GByteArray *key, const SalScene *scene, SalPart part)
{
    const SalExploration *exploration = scene->exploration;
    const size_t n = scene->model->n_variables;
    if (part == SAL_PART_BORDER || part == SAL_PART_BIFURCATION || part == SAL_PART_MAP) {
        put_sweep(key, scene, part);
        return;
    }
    put_values(key, scene, scene->model->n_parameters, part == SAL_PART_BRANCHES);
    if (part == SAL_PART_FIELD || part == SAL_PART_FEATURES || part == SAL_PART_BASINS) {
        put_slice(key, scene);
        put(key, part == SAL_PART_FEATURES ? sal_scene_traced(scene) : 0);
        return;
    }
    if (part != SAL_PART_BRANCHES)
        put_bytes(key, scene->region, n * sizeof(SalRange));
    if (part == SAL_PART_CLOSE_UP || part == SAL_PART_ITERATE || part == SAL_PART_SEPARATRICES) {
        put_bytes(key, exploration->axis_ranges, n * sizeof(SalRange));
        put_detail(key, scene);
    }
    if (part == SAL_PART_ITERATE || part == SAL_PART_COBWEB)
        put(key, exploration->iterate);
    if (part == SAL_PART_PROBE || part == SAL_PART_COBWEB) {
        put(key, exploration->probe);
        put_key(key, scene->orbits[0].key);
    }
    if (part == SAL_PART_PERIODIC || part == SAL_PART_FINDINGS)
        put(key, exploration->max_order);
    if (part == SAL_PART_FINDINGS)
        put_bytes(key, scene->start, n * sizeof(double));
}

static GBytes *orbit_key(const SalScene *scene, size_t orbit)
{
    GByteArray *key = g_byte_array_new();
    put_values(key, scene, scene->model->n_parameters, 0);
    put_bytes(key, sal_scene_orbit_start(scene, orbit), scene->model->n_variables * sizeof(double));
    put(key, sal_scene_orbit_is_backward(scene, orbit));
    put(key, scene->span);
    put(key, scene->exploration->transient);
    put_detail(key, scene);
    return g_byte_array_free_to_bytes(key);
}

static void choose_ranges(SalScene *scene, size_t variable)
{
    const SalVariable *declared = &scene->model->variables[variable];
    const SalRange own = declared->range, shown = scene->exploration->axis_ranges[variable];

    /* The search takes in what is in view, but not the negative side of a population. */
    SalRange *region = &scene->region[variable];
    *region = (SalRange){fmin(own.lo, shown.lo), fmax(own.hi, shown.hi)};
    if (declared->has_range && own.lo >= 0)
        region->lo = fmax(region->lo, 0);

    /* The detail goes by powers of 2, so that panning and most zooming recompute no orbit. */
    const double width = own.hi - own.lo;
    const double share = exp2(floor(log2((shown.hi - shown.lo) / width) + 0.25));
    const double length = width * fmax(isfinite(share) ? share : 1, 1.0 / FINEST_DETAIL);
    scene->detail[variable] = (SalRange){own.lo, own.lo + length};
}

SalScene *sal_scene_plan(const SalSceneRequest *request)
{
    const SalModel *model = request->model;
    const size_t n = model->n_variables;
    SalScene *scene = g_atomic_rc_box_new0(SalScene);
    *scene = (SalScene){
        .model = sal_model_ref(model),
        .exploration = sal_exploration_copy(request->exploration),
        .views = request->views,
        .n_threads = request->n_threads,
        .wants_findings = request->findings,
        .start = g_new(double, n),
        .region = g_new(SalRange, n),
        .detail = g_new(SalRange, n),
        .span = sal_exploration_get_span(request->exploration, model),
        .orbits = g_new0(SalEntry, request->exploration->n_launches + 1),
        .n_orbits = request->exploration->n_launches + 1,
    };
    sal_values_get_start(scene->exploration->values, model, scene->start);
    for (size_t i = 0; i < n; i++)
        choose_ranges(scene, i);
    for (size_t i = 0; i < scene->n_orbits; i++)
        scene->orbits[i].key = orbit_key(scene, i);

    g_autoptr(GError) error = NULL;
    if (!sal_values_check(scene->exploration->values, model, &error)) {
        scene->is_refused = true;
        scene->problem = g_strdup(error->message);
        return scene;
    }
    bool wants[SAL_N_PARTS];
    choose_parts(scene, wants);
    for (SalPart part = 0; part < SAL_N_PARTS; part++) {
        if (!wants[part])
            continue;
        GByteArray *key = g_byte_array_new();
        put_inputs(key, scene, part);
        scene->parts[part].key = g_byte_array_free_to_bytes(key);
    }
    return scene;
}
