#include "scene/section.h"

#include "scene/runs.h"

#define SUCCESSOR_POINTS 200

/* The successor function is then right to six digits, in half the time. */
#define DRAWING_TOLERANCE 1e-7

/* A portrait that shows less than this share of the region gets a successor curve of its own. */
#define CLOSE_UP_SHARE 0.7

/* A point of an orbit is on N if it is this near, as a share of the region: well above the
 * solver's error, and well below a pixel. */
#define ON_SECTION 1e-5

/* Finding N takes a while, so the tool remembers where it last did. */
typedef struct {
    SalSuccessor *successor;
    double *parameters; /* NULL at first */
    SalRange region[2];
    size_t n_sections;
} PlacedSuccessor;

static void *create_successor(const SalModel *model, const void *tolerance)
{
    PlacedSuccessor *placed = g_new0(PlacedSuccessor, 1);
    placed->successor = sal_successor_new(model, *(const double *)tolerance);
    return placed;
}

static void placed_successor_free(void *data)
{
    PlacedSuccessor *placed = data;
    sal_successor_free(placed->successor);
    g_free(placed->parameters);
    g_free(placed);
}

static bool is_placed_for(const PlacedSuccessor *placed, const SalSectionSpec *section, size_t n)
{
    return placed->parameters != NULL &&
           sal_numbers_equal(placed->parameters, section->parameters, n) &&
           sal_range_equal(placed->region[0], section->region[0]) &&
           sal_range_equal(placed->region[1], section->region[1]);
}

SalSuccessor *sal_work_get_successor(SalWork *work, const SalSectionSpec *section)
{
    static const SalTool tool = {create_successor, placed_successor_free};
    PlacedSuccessor *placed =
        sal_work_get_tool(work, &tool, &section->tolerance, sizeof section->tolerance);
    const size_t n = work->model->n_parameters;
    if (!is_placed_for(placed, section, n)) {
        g_free(placed->parameters);
        placed->parameters = g_memdup2(section->parameters, MAX(n, 1) * sizeof(double));
        memcpy(placed->region, section->region, sizeof placed->region);
        placed->n_sections =
            sal_successor_set_values(placed->successor, placed->parameters, placed->region);
    }
    return placed->n_sections > 0 ? placed->successor : NULL;
}

bool sal_specify_section(SalSpec *spec, SalSectionSpec *section, const SalScene *scene,
                         bool is_for_drawing)
{
    if (sal_successor_obstacle(scene->model) != NULL)
        return false;
    const double chosen = scene->exploration->tolerance;
    sal_spec_copy_parameters(spec, &section->parameters);
    memcpy(section->region, scene->region, sizeof section->region);
    section->tolerance = chosen == 0 && is_for_drawing ? DRAWING_TOLERANCE : chosen;
    return true;
}

typedef struct {
    SalSectionSpec section;
    SalRange shown[2]; /* of each variable, in a close-up; else empty */
    unsigned iterate;
} CurveSpec;

/* NULL if the model has no successor function. */
static CurveSpec *specify_curve(SalSpec *spec, const SalScene *scene, unsigned iterate)
{
    CurveSpec *curve = SAL_SPEC_NEW(spec, CurveSpec);
    curve->iterate = iterate;
    return sal_specify_section(spec, &curve->section, scene, true) ? curve : NULL;
}

/* False if the portrait is not magnified. A guessed region moves with the sliders while the
 * portrait holds still, so then the plots along N keep to the portrait in any case. */
static bool narrow_to_portrait(CurveSpec *curve, const SalScene *scene)
{
    const SalRange shown[2] = {sal_scene_axis_range(scene, 0), sal_scene_axis_range(scene, 1)};
    for (size_t i = 0; i < 2; i++) {
        if (!scene->model->variables[i].has_range ||
            sal_range_width(shown[i]) < CLOSE_UP_SHARE * sal_range_width(scene->region[i])) {
            memcpy(curve->shown, shown, sizeof shown);
            return true;
        }
    }
    return false;
}

static bool specify_whole_curve(SalSpec *spec, const SalScene *scene)
{
    return specify_curve(spec, scene, 1) != NULL;
}

static bool specify_close_up(SalSpec *spec, const SalScene *scene)
{
    CurveSpec *curve = specify_curve(spec, scene, 1);
    return curve != NULL && narrow_to_portrait(curve, scene);
}

static bool specify_iterate(SalSpec *spec, const SalScene *scene)
{
    CurveSpec *curve = specify_curve(spec, scene, scene->exploration->iterate);
    if (curve != NULL)
        narrow_to_portrait(curve, scene);
    return curve != NULL && curve->iterate > 1;
}

static void *compute_curve(SalWork *work, const void *inputs)
{
    const CurveSpec *curve = inputs;
    SalSuccessor *successor = sal_work_get_successor(work, &curve->section);
    if (successor == NULL)
        return NULL;
    const SalSectionInfo info = sal_successor_get_section(successor, 0);
    const SalRange shown = curve->shown[info.coordinate];
    const SalRange common = {fmax(shown.lo, info.range.lo), fmin(shown.hi, info.range.hi)};
    return sal_successor_sample(successor, 0, curve->iterate,
                                common.lo < common.hi ? common : info.range, SUCCESSOR_POINTS,
                                work->cancellable);
}

const SalPart sal_successor_part = {SAL_STAGE_QUICK, specify_whole_curve, compute_curve,
                                    (GDestroyNotify)sal_successor_curve_free};
const SalPart sal_close_up_part = {SAL_STAGE_QUICK, specify_close_up, compute_curve,
                                   (GDestroyNotify)sal_successor_curve_free};
const SalPart sal_iterate_part = {SAL_STAGE_QUICK, specify_iterate, compute_curve,
                                  (GDestroyNotify)sal_successor_curve_free};

typedef struct {
    SalSectionSpec section;
    SalRunSpec run;
    double place;               /* where the user put H */
    const SalTrajectory *orbit; /* or else the orbit that H follows */
} ProbeSpec;

static bool specify_probe(SalSpec *spec, const SalScene *scene)
{
    ProbeSpec *probe = SAL_SPEC_NEW(spec, ProbeSpec);
    sal_specify_run(spec, &probe->run, scene);
    probe->run.trajectory.max_steps = SAL_SHORT_RUN_STEPS;
    if (isfinite(scene->exploration->probe))
        probe->place = scene->exploration->probe;
    else
        sal_spec_use(spec, &probe->orbit, &sal_orbit_part);
    return sal_specify_section(spec, &probe->section, scene, true);
}

/* Where the orbit is first on N, or else the middle of N. */
static double find_first_landing(const ProbeSpec *probe, SalSuccessor *successor)
{
    const SalSectionInfo info = sal_successor_get_section(successor, 0);
    const SalRange *region = probe->section.region;
    for (size_t i = 0; i < probe->orbit->n_samples; i++) {
        const double *state = sal_trajectory_state(probe->orbit, i);
        SalPlanePoint on_n;
        if ((i == 0 || probe->orbit->samples[i].link == SAL_LINK_JUMP) &&
            sal_successor_locate(successor, 0, state[info.coordinate], &on_n, NULL) &&
            fabs(on_n.x - state[0]) <= ON_SECTION * sal_range_width(region[0]) &&
            fabs(on_n.y - state[1]) <= ON_SECTION * sal_range_width(region[1]))
            return state[info.coordinate];
    }
    return (info.range.lo + info.range.hi) / 2;
}

static void *compute_probe(SalWork *work, const void *inputs)
{
    const ProbeSpec *probe = inputs;
    SalSuccessor *successor = sal_work_get_successor(work, &probe->section);
    if (successor == NULL)
        return NULL;
    SalSuccessorPath *found = g_new0(SalSuccessorPath, 1);
    SalSuccessorPoint *point = &found->point;
    point->s = probe->orbit != NULL ? find_first_landing(probe, successor) : probe->place;
    sal_successor_evaluate(successor, 0, 1, point, 1, work->cancellable);
    if (point->reach == SAL_REACH_UNDEFINED)
        return found;

    SalRunSpec run = probe->run;
    run.trajectory.start = (const double[]){point->start.x, point->start.y};
    if (point->reach == SAL_REACH_RETURNS) {
        run.trajectory.to = 2 * point->time;
        run.trajectory.max_impulses = point->n_impulses;
    }
    found->path = sal_work_run(work, &run);
    return found;
}

static void successor_path_free(void *data)
{
    g_clear_pointer(&((SalSuccessorPath *)data)->path, sal_trajectory_free);
    g_free(data);
}

const SalPart sal_probe_part = {SAL_STAGE_QUICK, specify_probe, compute_probe, successor_path_free};

const SalSuccessorCurve *sal_scene_get_shown_successor(const SalScene *scene)
{
    const SalSuccessorCurve *close_up = sal_scene_part(scene, &sal_close_up_part);
    return close_up != NULL ? close_up : sal_scene_part(scene, &sal_successor_part);
}

const SalSuccessorPoint *sal_successor_nearest(const SalSuccessorCurve *curve, double s)
{
    if (curve == NULL || curve->n_points == 0 ||
        !sal_range_holds((SalRange){curve->points[0].s, curve->points[curve->n_points - 1].s}, s))
        return NULL;
    const SalSuccessorPoint *nearest = curve->points;
    for (size_t i = 1; i < curve->n_points; i++)
        if (fabs(curve->points[i].s - s) < fabs(nearest->s - s))
            nearest = &curve->points[i];
    return nearest;
}

bool sal_scene_find_landing(const SalScene *scene, const SalTrajectory *run, size_t *sample)
{
    const SalSuccessorCurve *curve = sal_scene_part(scene, &sal_successor_part);
    for (size_t i = MIN(*sample + 1, run->n_samples); curve != NULL && i-- > 0;)
        if (run->samples[i].link == SAL_LINK_JUMP && run->samples[i].rule == curve->info.rule) {
            *sample = i;
            return true;
        }
    return false;
}
