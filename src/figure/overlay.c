/* What moves over a finished picture: the pointer's mark, a highlight, playback, a cloud, a ghost.
 */
#include "figure/views/views.h"

#define TRAIL_SHARE 0.035 /* of the span */

static bool shows_states(const SalFrame *frame)
{
    return frame->view == SAL_VIEW_PHASE || frame->view == SAL_VIEW_PHASE3D;
}

static bool is_along_n(const SalFrame *frame)
{
    return frame->view == SAL_VIEW_SUCCESSOR || frame->view == SAL_VIEW_COBWEB;
}

static SalColour translucent(SalColour colour, double alpha)
{
    colour.alpha = alpha;
    return colour;
}

static SalPen highlighter(const SalInk *ink)
{
    return (SalPen){translucent(ink->washes[SAL_HUE_ORANGE], 0.45), 9};
}

/* With a rim of paper, so that it stands out from what it passes over. */
static void draw_bead(SalSheet *sheet, const SalPlot *plot, SalPixel at, SalMark mark)
{
    if (!sal_plot_shows(plot, at))
        return;
    sal_sheet_mark(sheet, (SalMark){sheet->ink.paper, mark.radius + 1.4}, at);
    sal_sheet_mark(sheet, mark, at);
}

static void draw_ring(SalSheet *sheet, const SalPlot *plot, SalPixel at)
{
    draw_bead(sheet, plot, at, (SalMark){sheet->ink.text, 4.6, .fill = SAL_FILL_OPEN});
    if (sal_plot_shows(plot, at))
        sal_sheet_mark(sheet, (SalMark){sheet->ink.text, 1.7}, at);
}

static void draw_upright(SalSheet *sheet, const SalFrame *frame, double value, SalColour colour)
{
    for (size_t i = 0; i < frame->n_plots; i++)
        sal_plot_rule(sheet, &frame->plots[i], SAL_DEPTH_CURVES,
                      (SalPen){colour, sal_sheet_rule_pen(sheet).width}, 0, value);
}

static void draw_moment(SalSheet *sheet, const SalFrame *frame, double time, const double *state,
                        double radius)
{
    draw_upright(sheet, frame, time, sheet->ink.muted);
    for (size_t line = 0; line < frame->n_series && state != NULL; line++) {
        const SalPlot *plot = sal_series_plot(frame, line);
        const size_t variable = frame->series[line];
        draw_bead(sheet, plot, sal_plot_to_pixel(plot, time, state[variable]),
                  (SalMark){sal_style_get_variable_colour(&sheet->ink.style, variable), radius});
    }
}

/* When orbit 0 sets out from nearest to `s`, if that is within a fiftieth of N; else NaN. */
static double find_landing_time(const SalScene *scene, double s)
{
    const SalSuccessorCurve *curve = sal_scene_get_successor(scene);
    const SalTrajectory *run = sal_scene_get_orbit(scene, 0);
    double time = NAN,
           least = curve != NULL ? (curve->info.range.hi - curve->info.range.lo) / 50 : 0;
    for (size_t i = 0; i < run->n_samples && curve != NULL; i++) {
        const double distance = fabs(sal_trajectory_state(run, i)[curve->info.coordinate] - s);
        if (run->samples[i].link == SAL_LINK_JUMP && run->samples[i].rule == curve->info.rule &&
            distance < 0.9 * least) {
            least = distance;
            time = run->samples[i].t;
        }
    }
    return time;
}

static void draw_return(SalSheet *sheet, const SalFrame *frame, double s)
{
    const SalSuccessorPoint *point =
        sal_successor_nearest(sal_scene_curve(frame->scene, SAL_VIEW_SUCCESSOR), s);
    if (point == NULL)
        return;
    const SalPlot *plot = &frame->plots[0];
    const SalPixel before = sal_frame_project_point(frame, point->before);
    const SalPixel after = sal_frame_project_point(frame, point->after);
    sal_sheet_line(sheet, SAL_DEPTH_CURVES, (SalPen){sheet->ink.muted, 1, SAL_DASH_SHORT},
                   plot->area, before, after);
    draw_bead(sheet, plot, before, (SalMark){sheet->ink.muted, 2.8});
    draw_bead(sheet, plot, after, (SalMark){sheet->ink.muted, 2.8});
    draw_ring(sheet, plot, sal_frame_project_point(frame, point->start));
}

static void draw_cursor(SalSheet *sheet, const SalFrame *frame, const SalHit *hit)
{
    const SalScene *scene = frame->scene;
    const SalPlot *plot = &frame->plots[0];
    const bool is_on_orbit = hit->kind == SAL_HIT_ORBIT || hit->kind == SAL_HIT_START;
    const size_t orbit = is_on_orbit && hit->index < scene->n_orbits ? hit->index : 0;
    const double time = is_on_orbit || isnan(hit->s) ? hit->time : find_landing_time(scene, hit->s);
    g_autofree double *state = g_new(double, scene->model->n_variables);
    const bool has_state = sal_trajectory_state_at(sal_scene_get_orbit(scene, orbit), time, state);
    const bool is_varied = hit->kind & (SAL_HIT_BIFURCATION | SAL_HIT_BRANCH | SAL_HIT_CELL);

    if (shows_states(frame) && !is_varied) {
        if (!is_on_orbit && !isnan(hit->s))
            draw_return(sheet, frame, hit->s);
        else if (has_state && hit->kind == SAL_HIT_ORBIT)
            draw_ring(
                sheet, plot,
                sal_frame_project_moment(frame, sal_scene_get_orbit(scene, orbit), time, state));
        else if (hit->state != NULL)
            draw_ring(sheet, plot, sal_frame_project(frame, hit->state));
    } else if (frame->view == SAL_VIEW_TIME) {
        if (has_state && !sal_scene_orbit_is_backward(scene, orbit))
            draw_moment(sheet, frame, time, state, 3.4);
    } else if (is_along_n(frame)) {
        const SalSuccessorPoint *point =
            sal_successor_nearest(sal_scene_curve(scene, frame->view), hit->s);
        if (point != NULL) {
            draw_upright(sheet, frame, point->s, sheet->ink.muted);
            draw_ring(sheet, plot,
                      sal_plot_to_pixel(plot, point->s, sal_successor_height(frame, point)));
        }
    } else if (is_varied && !shows_states(frame)) {
        draw_upright(sheet, frame, hit->data[0], translucent(sheet->ink.text, 0.45));
        if (hit->kind != SAL_HIT_CELL && frame->view != SAL_VIEW_MAP)
            draw_ring(sheet, plot, sal_plot_to_pixel(plot, hit->data[0], hit->data[1]));
    }
}

static void highlight_point(SalSheet *sheet, const SalFrame *frame, SalPixel at)
{
    if (sal_plot_shows(&frame->plots[0], at))
        sal_sheet_mark(sheet, (SalMark){highlighter(&sheet->ink).colour, 11}, at);
}

static void highlight_run(SalSheet *sheet, const SalFrame *frame, const SalTrajectory *run)
{
    if (run != NULL && shows_states(frame))
        sal_draw_run(sheet, frame, run,
                     (SalStroke){highlighter(&sheet->ink), SAL_DEPTH_CURVES, .is_plain = true});
}

static void highlight_periodic(SalSheet *sheet, const SalFrame *frame, const SalOrbit *orbit)
{
    highlight_run(sheet, frame, orbit->path);
    for (size_t i = 0; i < orbit->order && is_along_n(frame); i++) {
        const double s =
            orbit->points[2 * i + sal_scene_curve(frame->scene, frame->view)->info.coordinate];
        highlight_point(sheet, frame,
                        sal_frame_to_pixel(frame, s, frame->view == SAL_VIEW_COBWEB ? s : 0));
    }
}

static void highlight_gap(SalSheet *sheet, const SalFrame *frame, SalRange gap)
{
    const SalPen pen = highlighter(&sheet->ink);
    if (frame->view == SAL_VIEW_PHASE) {
        sal_sheet_stroke(sheet, SAL_DEPTH_CURVES, pen, sal_trace_gap(sheet, frame, gap));
    } else if (is_along_n(frame)) {
        const double share = frame->view == SAL_VIEW_COBWEB;
        sal_sheet_line(sheet, SAL_DEPTH_CURVES, pen, frame->plots[0].area,
                       sal_frame_to_pixel(frame, gap.lo, share * gap.lo),
                       sal_frame_to_pixel(frame, gap.hi, share * gap.hi));
    }
}

static void draw_finding(SalSheet *sheet, const SalFrame *frame, const SalFinding *finding)
{
    const SalScene *scene = frame->scene;
    const SalOrbitSet *periodic = sal_scene_get_periodic(scene);
    const SalEquilibria *equilibria = sal_scene_get_equilibria(scene);
    const SalSuccessorCurve *curve = sal_scene_get_successor(scene);
    const SalGeometry *geometry = sal_scene_get_geometry(scene);
    const size_t i = finding->index;
    if (finding->kind == SAL_FINDING_FATE)
        highlight_run(sheet, frame, sal_scene_get_orbit(scene, 0));
    if (finding->kind == SAL_FINDING_ORBIT && periodic != NULL && i < periodic->n_orbits)
        highlight_periodic(sheet, frame, periodic->orbits[i]);
    if (finding->kind == SAL_FINDING_EQUILIBRIUM && equilibria != NULL && i < equilibria->n_items &&
        shows_states(frame))
        highlight_point(sheet, frame, sal_frame_project(frame, equilibria->items[i].point));
    if (finding->kind == SAL_FINDING_GAP && curve != NULL && i < curve->n_gaps)
        highlight_gap(sheet, frame, curve->gaps[i]);
    for (size_t k = 0; k < 2 && finding->kind == SAL_FINDING_CASE && geometry != NULL &&
                       frame->view == SAL_VIEW_PHASE;
         k++)
        sal_sheet_stroke(sheet, SAL_DEPTH_CURVES, highlighter(&sheet->ink),
                         sal_trace_states(sheet, frame, k == 0 ? &geometry->s1 : &geometry->s2));
}

/* Where the travelling point is among the samples of orbit 0. */
typedef struct {
    size_t sample; /* the last one that it has passed */
    size_t landed; /* where the jump that it is on ends; else the same */
    double jump;
} Progress;

static Progress find_progress(const SalTrajectory *run, const SalOverlay *overlay)
{
    const size_t last = sal_run_find_sample(run, overlay->time);
    Progress progress = {last, last, 0};
    while (overlay->is_jumping && progress.sample > 0 &&
           run->samples[progress.sample].link == SAL_LINK_JUMP)
        progress.sample--;
    progress.jump = progress.sample < last ? overlay->jump : 0;
    return progress;
}

static void draw_traveller(SalSheet *sheet, const SalFrame *frame, const SalOverlay *overlay,
                           Progress progress, const double *state)
{
    const SalTrajectory *run = sal_scene_get_orbit(frame->scene, 0);
    const SalColour colour = sheet->ink.hues[SAL_HUE_VERMILION];
    const SalRange times = sal_scene_times(frame->scene);
    const SalPixel passed = sal_frame_project_sample(frame, run, progress.sample);
    const SalPixel landed = sal_frame_project_sample(frame, run, progress.landed);
    const SalPixel at = progress.sample < progress.landed
                            ? sal_frame_project_jump(frame, passed, landed, progress.jump)
                            : sal_frame_project_moment(frame, run, overlay->time, state);

    /* The trail goes back as far as the last jump. */
    SalPath *trail = sal_sheet_new_path(sheet, frame->plots[0].area);
    if (progress.sample == progress.landed)
        sal_path_move(trail, at);
    for (size_t i = progress.sample + 1; i-- > 0;) {
        sal_path_line(trail, sal_frame_project_sample(frame, run, i));
        if (run->samples[i].link == SAL_LINK_JUMP || run->samples[i].link == SAL_LINK_NONE ||
            run->samples[i].t < overlay->time - TRAIL_SHARE * (times.hi - times.lo))
            break;
    }
    sal_sheet_stroke(sheet, SAL_DEPTH_ORBITS, (SalPen){colour, 2.8}, trail);
    if (progress.sample < progress.landed)
        sal_sheet_line(sheet, SAL_DEPTH_ORBITS, (SalPen){colour, 2.2, SAL_DASH_SHORT},
                       frame->plots[0].area, passed, at);
    draw_bead(sheet, &frame->plots[0], at, (SalMark){colour, 5.5});
}

/* The flow from N to M carries the point from the diagonal to the return map, and the jump carries
 * it back. In the successor plot the same moves lead from the zero line to f and back. */
static void draw_stepper(SalSheet *sheet, const SalFrame *frame, const SalOverlay *overlay,
                         Progress progress)
{
    const SalScene *scene = frame->scene;
    const SalTrajectory *run = sal_scene_get_orbit(scene, 0);
    const SalSuccessorCurve *curve = sal_scene_curve(scene, frame->view);
    size_t from = progress.sample, to = progress.sample + 1;
    if (!sal_scene_find_landing(scene, run, &from))
        return;
    while (to < run->n_samples &&
           !(run->samples[to].link == SAL_LINK_JUMP && run->samples[to].rule == curve->info.rule))
        to++;
    const double s = sal_trajectory_state(run, from)[curve->info.coordinate];
    const double next =
        to < run->n_samples ? sal_trajectory_state(run, to)[curve->info.coordinate] : s;
    const double slope = frame->view == SAL_VIEW_COBWEB;
    const SalPixel foot = sal_frame_to_pixel(frame, s, slope * s);
    const SalPixel head = sal_frame_to_pixel(frame, s, slope * s + next - s);
    const SalPen pen = {sheet->ink.hues[SAL_HUE_VERMILION], 2.4};

    SalPath *path = sal_sheet_new_path(sheet, frame->plots[0].area);
    SalPixel at = foot;
    if (to < run->n_samples && curve->iterate == 1) {
        const double begun = run->samples[from].t, length = run->samples[to].t - begun;
        at = sal_pixel_mix(foot, head, length > 0 ? fmin((overlay->time - begun) / length, 1) : 1);
        sal_path_segment(path, foot, at);
        if (to <= progress.landed)
            at = sal_pixel_mix(head, sal_frame_to_pixel(frame, next, slope * next), progress.jump);
        sal_path_line(path, at);
    }
    sal_sheet_stroke(sheet, SAL_DEPTH_ORBITS, pen, path);
    draw_bead(sheet, &frame->plots[0], at, (SalMark){pen.colour, 4.6});
}

static void draw_playback(SalSheet *sheet, const SalFrame *frame, const SalOverlay *overlay)
{
    const SalTrajectory *run = sal_scene_get_orbit(frame->scene, 0);
    g_autofree double *state = g_new(double, run->n_variables);
    if (!sal_trajectory_state_at(run, overlay->time, state)) {
        if (frame->view == SAL_VIEW_TIME)
            draw_moment(sheet, frame, overlay->time, NULL, 0);
        return;
    }
    const Progress progress = find_progress(run, overlay);
    const double *before = sal_trajectory_state(run, progress.sample);
    for (size_t i = 0; i < run->n_variables && progress.sample < progress.landed; i++)
        state[i] = before[i] + progress.jump * (state[i] - before[i]);
    if (shows_states(frame))
        draw_traveller(sheet, frame, overlay, progress, state);
    else if (frame->view == SAL_VIEW_TIME)
        draw_moment(sheet, frame, overlay->time, state, 4.6);
    else if (is_along_n(frame))
        draw_stepper(sheet, frame, overlay, progress);
}

static void draw_cloud(SalSheet *sheet, const SalFrame *frame, const SalOverlay *overlay)
{
    SalPath *dots = sal_sheet_new_path(sheet, frame->plots[0].area);
    for (size_t i = 0; i < overlay->n_cloud; i++)
        sal_path_dot(
            dots, sal_frame_project(frame, overlay->cloud + i * frame->scene->model->n_variables));
    sal_path_drop_repeated(dots, sheet->ink.weight);
    sal_sheet_dots(sheet, SAL_DEPTH_PERIODIC, translucent(sheet->ink.hues[SAL_HUE_VERMILION], 0.8),
                   2, dots);
}

static void draw_ghost(SalSheet *sheet, const SalFrame *frame, const SalTrajectory *ghost)
{
    const SalPen pen = {translucent(sheet->ink.text, 0.36), 1.6};
    if (shows_states(frame))
        sal_draw_run(sheet, frame, ghost, (SalStroke){pen, SAL_DEPTH_GROUND});
    for (size_t line = 0; line < frame->n_series; line++)
        sal_draw_series(sheet, frame, SAL_ONE_RUN(ghost), line, pen);
}

void sal_frame_draw_overlay(const SalFrame *frame, cairo_t *cr, const SalOverlay *overlay)
{
    if (frame->n_plots == 0)
        return;
    g_autoptr(SalSheet) sheet = sal_sheet_new(&frame->ink, sal_device_of(cr, frame->bounds), NULL);
    const SalFindings *findings = sal_scene_get_findings(frame->scene);
    if (overlay->ghost != NULL && overlay->ghost->n_variables == frame->scene->model->n_variables)
        draw_ghost(sheet, frame, overlay->ghost);
    if (overlay->has_finding && findings != NULL && overlay->finding < findings->n_items)
        draw_finding(sheet, frame, &findings->items[overlay->finding]);
    if (shows_states(frame))
        draw_cloud(sheet, frame, overlay);
    if (overlay->cursor.kind != SAL_HIT_NONE)
        draw_cursor(sheet, frame, &overlay->cursor);
    if (overlay->has_time)
        draw_playback(sheet, frame, overlay);
    sal_sheet_render(sheet, cr);
}
