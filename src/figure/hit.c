/* What lies under the pointer. */
#include "figure/views/views.h"

/* The nearest of the things offered so far. */
typedef struct {
    const SalFrame *frame;
    SalPixel pixel;
    double distance;
    SalHit hit;
} Search;

static SalHit hit_new(SalHitKind kind, size_t index, const double *state)
{
    return (SalHit){kind, index, .time = NAN, .s = NAN, .state = state};
}

static bool offer(Search *search, SalHit hit, SalPixel at)
{
    const double distance = sal_pixel_distance(search->pixel, at);
    if (!(distance < search->distance) ||
        !sal_plot_shows(&search->frame->plots[sal_frame_find_plot(search->frame, at)], at))
        return false;
    search->distance = distance;
    search->hit = hit;
    search->hit.pixel = at;
    sal_frame_to_data(search->frame, at, search->hit.data);
    return true;
}

/* How far along a segment its nearest point to `pixel` is, from 0 to 1. */
static double nearest_share(SalPixel pixel, SalPixel from, SalPixel to)
{
    const SalPixel way = {to.x - from.x, to.y - from.y};
    const double share =
        ((pixel.x - from.x) * way.x + (pixel.y - from.y) * way.y) / (way.x * way.x + way.y * way.y);
    return share > 0 ? MIN(share, 1) : 0;
}

static bool offer_segment(Search *search, SalHit hit, SalPixel from, SalPixel to)
{
    return offer(search, hit, sal_pixel_mix(from, to, nearest_share(search->pixel, from, to)));
}

static void find_start(Search *search)
{
    const SalScene *scene = search->frame->scene;
    for (size_t i = 0; i < scene->n_orbits && sal_scene_shows(scene, SAL_LAYER_ORBITS); i++) {
        SalHit hit = hit_new(SAL_HIT_START, i, sal_scene_orbit_start(scene, i));
        hit.time = 0;
        offer(search, hit, sal_frame_project(search->frame, hit.state));
    }
}

static void find_probe(Search *search)
{
    const SalFrame *frame = search->frame;
    const SalSuccessorPath *probe = sal_scene_part(frame->scene, SAL_PART_PROBE);
    if (probe == NULL)
        return;
    const SalSuccessorPoint *point = &probe->point;
    SalHit hit = hit_new(SAL_HIT_PROBE, 0, &point->start.x);
    hit.s = point->s;
    const double f = point->next - point->s;
    offer(search, hit,
          frame->view == SAL_VIEW_PHASE ? sal_frame_project_point(frame, point->start)
                                        : sal_frame_to_pixel(frame, point->s, isnan(f) ? 0 : f));
}

static void find_equilibrium(Search *search)
{
    const SalScene *scene = search->frame->scene;
    const SalEquilibria *equilibria = sal_scene_get_equilibria(scene);
    if (equilibria == NULL || !sal_scene_shows(scene, SAL_LAYER_EQUILIBRIA))
        return;
    for (size_t i = 0; i < equilibria->n_items; i++)
        offer(search, hit_new(SAL_HIT_EQUILIBRIUM, i, equilibria->items[i].point),
              sal_frame_project(search->frame, equilibria->items[i].point));
}

static void find_set(Search *search, SalHitKind kind, SalFeatureKind feature_kind)
{
    const SalFrame *frame = search->frame;
    const SalFeatures *features = sal_scene_part(frame->scene, SAL_PART_FEATURES);
    for (size_t f = 0; features != NULL && f < features->n_features; f++) {
        const SalFeature *feature = &features->features[f];
        for (size_t k = 0; feature->kind == feature_kind && k < feature->curves.n_branches; k++) {
            const SalPolyline *branch = &feature->curves.branches[k];
            for (size_t i = 0; i < branch->n_points; i++) {
                const SalPlanePoint from = branch->points[i - (i > 0)], to = branch->points[i];
                offer_segment(search, hit_new(kind, feature->index, NULL),
                              sal_frame_to_pixel(frame, from.x, from.y),
                              sal_frame_to_pixel(frame, to.x, to.y));
            }
        }
    }
}

static void find_impulse_set(Search *search)
{
    find_set(search, SAL_HIT_IMPULSE_SET, SAL_FEATURE_IMPULSE_SET);
}

static void find_phase_set(Search *search)
{
    find_set(search, SAL_HIT_PHASE_SET, SAL_FEATURE_PHASE_SET);
    const SalSuccessorCurve *curve = sal_scene_get_successor(search->frame->scene);
    if (search->hit.kind != SAL_HIT_NONE && curve != NULL && curve->info.rule == search->hit.index)
        search->hit.s = sal_frame_find_place(search->frame, search->hit.pixel);
}

bool sal_scene_find_landing(const SalScene *scene, const SalTrajectory *run, size_t *sample)
{
    const SalSuccessorCurve *curve = sal_scene_get_successor(scene);
    for (size_t i = MIN(*sample + 1, run->n_samples); curve != NULL && i-- > 0;)
        if (run->samples[i].link == SAL_LINK_JUMP && run->samples[i].rule == curve->info.rule) {
            *sample = i;
            return true;
        }
    return false;
}

/* A point of an orbit stands for the place on N from which the orbit last set out. */
static void link_to_n(Search *search, size_t sample)
{
    const SalScene *scene = search->frame->scene;
    const SalTrajectory *run = sal_scene_get_orbit(scene, search->hit.index);
    if (sal_scene_find_landing(scene, run, &sample))
        search->hit.s =
            sal_trajectory_state(run, sample)[sal_scene_get_successor(scene)->info.coordinate];
}

static void find_orbit(Search *search)
{
    const SalFrame *frame = search->frame;
    const SalScene *scene = frame->scene;
    size_t sample = 0;
    for (size_t k = 0; k < scene->n_orbits && sal_scene_shows(scene, SAL_LAYER_ORBITS); k++) {
        const SalTrajectory *run = sal_scene_get_orbit(scene, k);
        SalPixel from = {NAN, NAN};
        for (size_t i = 0; i < run->n_samples; i++) {
            const SalPixel to = sal_frame_project_sample(frame, run, i);
            const SalLink link = run->samples[i].link;
            const double share = nearest_share(search->pixel, from, to);
            const SalPixel at = sal_pixel_mix(from, to, share);

            /* Of the laps of a settled orbit, the first is taken. */
            if ((link == SAL_LINK_FLOW || link == SAL_LINK_SLIDE) &&
                sal_pixel_distance(search->pixel, at) < search->distance - 0.05) {
                SalHit hit =
                    hit_new(SAL_HIT_ORBIT, k, sal_trajectory_state(run, i - (share < 0.5)));
                hit.time =
                    run->samples[i - 1].t + share * (run->samples[i].t - run->samples[i - 1].t);
                sample = offer(search, hit, at) ? i : sample;
            }
            from = to;
        }
    }
    if (search->hit.kind != SAL_HIT_NONE)
        link_to_n(search, sample);
}

size_t sal_run_find_sample(const SalTrajectory *run, double time)
{
    size_t lo = 0, hi = run->n_samples;
    while (hi - lo > 1) {
        const size_t middle = lo + (hi - lo) / 2;
        *(run->samples[middle].t <= time ? &lo : &hi) = middle;
    }
    return lo;
}

static void find_time(Search *search)
{
    const SalFrame *frame = search->frame;
    const SalScene *scene = frame->scene;
    double data[2];
    if (!sal_frame_to_data(frame, search->pixel, data))
        return;
    const size_t plot = sal_frame_find_plot(frame, search->pixel);
    g_autofree double *state = g_new(double, scene->model->n_variables);
    double least = INFINITY;
    for (size_t k = 0; k < scene->n_orbits; k++) {
        const SalTrajectory *run = sal_scene_get_orbit(scene, k);
        if (sal_scene_orbit_is_backward(scene, k) || !sal_trajectory_state_at(run, data[0], state))
            continue;
        for (size_t line = 0; line < frame->n_series; line++) {
            const double value = state[frame->series[line]];
            const SalPixel at = sal_plot_to_pixel(&frame->plots[plot], data[0], value);
            if (sal_series_plot(frame, line) != &frame->plots[plot] ||
                !(fabs(at.y - search->pixel.y) < least))
                continue;
            least = fabs(at.y - search->pixel.y);
            search->hit = (SalHit){SAL_HIT_ORBIT,
                                   k,
                                   at,
                                   {data[0], value},
                                   data[0],
                                   NAN,
                                   sal_trajectory_state(run, sal_run_find_sample(run, data[0]))};
        }
    }
    if (search->hit.kind != SAL_HIT_NONE)
        link_to_n(search,
                  sal_run_find_sample(sal_scene_get_orbit(scene, search->hit.index), data[0]));
}

static void find_successor(Search *search)
{
    const SalFrame *frame = search->frame;
    double data[2];
    if (!sal_frame_to_data(frame, search->pixel, data))
        return;
    const SalSuccessorPoint *point =
        sal_successor_nearest(sal_scene_curve(frame->scene, frame->view), data[0]);
    if (point == NULL)
        return;
    const double height = sal_successor_height(frame, point);
    search->hit =
        (SalHit){SAL_HIT_SUCCESSOR,
                 0,
                 isnan(height) ? search->pixel : sal_frame_to_pixel(frame, point->s, height),
                 {point->s, height},
                 NAN,
                 point->s,
                 &point->start.x};
}

static const SalBranchSet *shown_branches(const SalFrame *frame)
{
    return frame->view == SAL_VIEW_BRANCHES || sal_scene_shows(frame->scene, SAL_LAYER_BRANCHES)
               ? sal_scene_get_branches(frame->scene)
               : NULL;
}

static SalPixel place_branch_point(const SalFrame *frame, const SalBranch *branch, size_t point)
{
    return sal_frame_to_pixel(frame, branch->points[point].value,
                              sal_branch_height(frame, branch, point));
}

static void find_bifurcation(Search *search)
{
    const SalBranchSet *branch_set = shown_branches(search->frame);
    for (size_t i = 0; branch_set != NULL && i < branch_set->n_bifurcations; i++) {
        const SalBifurcation *point = &branch_set->bifurcations[i];
        if (offer(search,
                  hit_new(SAL_HIT_BIFURCATION, i, sal_bifurcation_point(branch_set, point)->state),
                  place_branch_point(search->frame, &branch_set->branches[point->branch],
                                     point->point)))
            search->hit.data[0] = point->value;
    }
}

static void find_branch(Search *search)
{
    const SalBranchSet *branch_set = shown_branches(search->frame);
    for (size_t k = 0; branch_set != NULL && k < branch_set->n_branches; k++) {
        const SalBranch *branch = &branch_set->branches[k];
        for (size_t i = 1; i < branch->n_points; i++)
            offer_segment(search, hit_new(SAL_HIT_BRANCH, k, branch->points[i].state),
                          place_branch_point(search->frame, branch, i - 1),
                          place_branch_point(search->frame, branch, i));
    }
}

static void find_cell(Search *search)
{
    const SalFrame *frame = search->frame;
    SalHit hit = hit_new(SAL_HIT_CELL, 0, NULL);
    hit.pixel = search->pixel;
    if (!sal_frame_to_data(frame, search->pixel, hit.data))
        return;
    const bool is_map = frame->view == SAL_VIEW_MAP;
    const SalSweepGrid *sweep_grid =
        frame->view == SAL_VIEW_BRANCHES
            ? NULL
            : sal_scene_part(frame->scene, is_map ? SAL_PART_MAP : SAL_PART_BIFURCATION);
    for (size_t axis = 0; sweep_grid != NULL && axis < 1U + is_map; axis++) {
        const size_t place = MAX(sal_sweep_grid_locate(sweep_grid, axis, hit.data[axis]), 0);
        hit.data[axis] = sal_vary_value(&sweep_grid->axes[axis], place);
        hit.index = hit.index * sweep_grid->axes[axis].count + place;
    }
    search->hit = hit;
}

#define IN(VIEW) SAL_VIEW_BIT(SAL_VIEW_##VIEW)

SalHit sal_frame_hit(const SalFrame *frame, SalPixel pixel, double reach, unsigned kinds)
{
    static const struct {
        SalHitKind kind;
        unsigned views;
        void (*find)(Search *search);
    } finders[] = {
        {SAL_HIT_START, IN(PHASE) | IN(PHASE3D), find_start},
        {SAL_HIT_PROBE, IN(PHASE) | IN(SUCCESSOR), find_probe},
        {SAL_HIT_EQUILIBRIUM, IN(PHASE) | IN(PHASE3D), find_equilibrium},
        {SAL_HIT_BIFURCATION, IN(BRANCHES) | IN(BIFURCATION), find_bifurcation},
        {SAL_HIT_IMPULSE_SET, IN(PHASE), find_impulse_set},
        {SAL_HIT_PHASE_SET, IN(PHASE), find_phase_set},
        {SAL_HIT_ORBIT, IN(PHASE) | IN(PHASE3D), find_orbit},
        {SAL_HIT_ORBIT, IN(TIME), find_time},
        {SAL_HIT_SUCCESSOR, IN(SUCCESSOR) | IN(COBWEB), find_successor},
        {SAL_HIT_BRANCH, IN(BRANCHES) | IN(BIFURCATION), find_branch},
        {SAL_HIT_CELL, IN(BRANCHES) | IN(BIFURCATION) | IN(MAP), find_cell},
    };
    Search search = {frame, pixel, reach, hit_new(SAL_HIT_NONE, 0, NULL)};
    for (size_t i = 0; i < G_N_ELEMENTS(finders) && search.hit.kind == SAL_HIT_NONE; i++)
        if ((kinds & finders[i].kind) && (finders[i].views & SAL_VIEW_BIT(frame->view)) &&
            frame->n_plots > 0)
            finders[i].find(&search);
    return search.hit;
}

double sal_frame_find_place(const SalFrame *frame, SalPixel pixel)
{
    const SalSuccessorCurve *curve = sal_scene_get_successor(frame->scene);
    if (curve == NULL || frame->n_plots == 0)
        return NAN;
    if (frame->view == SAL_VIEW_SUCCESSOR || frame->view == SAL_VIEW_COBWEB)
        return sal_axis_to_value(&frame->plots[0].x, pixel.x);

    double place = NAN, least = INFINITY;
    const size_t axis = frame->scene->exploration->axes[0] == curve->info.coordinate ? 0 : 1;
    for (size_t i = 1; i < curve->n_points && frame->view == SAL_VIEW_PHASE; i++) {
        const SalPixel from = sal_frame_project_point(frame, curve->points[i - 1].start);
        const SalPixel to = sal_frame_project_point(frame, curve->points[i].start);
        const SalPixel at = sal_pixel_mix(from, to, nearest_share(pixel, from, to));
        if (sal_pixel_distance(pixel, at) < least) {
            double data[2];
            least = sal_pixel_distance(pixel, at);
            sal_frame_to_data(frame, at, data);
            place = data[axis];
        }
    }
    return place;
}
