/* The views, and what they share. Each fills in a frame's plots and adds its picture to a sheet. */
#pragma once

#include <glib/gi18n.h>

#include "figure/draw/labels.h"
#include "figure/draw/legend.h"
#include "figure/draw/plot.h"
#include "figure/painter.h"
#include "scene/parts.h"
#include "scene/sweep-grid.h"

/* More lines than this cannot be told apart in one time series. */
#define SAL_MAX_SERIES 24

/* The 3-D view's box is the cube from -0.5 to 0.5, in a parallel projection. */
typedef struct {
    SalAxis axes[3];
    SalPixel centre, edges[3];
    double depths[3]; /* how far each edge leads towards the viewer */
} SalCamera;

struct SalFrame {
    SalScene *scene;
    SalView view;
    SalInk ink;
    SalRect bounds;
    SalPlot plots[SAL_MAX_PLOTS];
    size_t n_plots; /* 0 if the view only says why it shows nothing */

    size_t series[SAL_MAX_SERIES]; /* the variables of a time series: in one plot, or one each */
    size_t n_series;
    SalCamera camera;
};

SalFrame *sal_frame_new(const SalScene *scene, SalView view, const SalInk *ink, SalRect bounds);

/* The plot that a pixel is in, or is nearest to. */
size_t sal_frame_find_plot(const SalFrame *frame, SalPixel pixel);

/* The last sample at or before `time`, or else the first. */
size_t sal_run_find_sample(const SalTrajectory *run, double time);

/* Moves `sample` back to where the run last landed on the N of the successor function. */
bool sal_scene_find_landing(const SalScene *scene, const SalTrajectory *run, size_t *sample);

/* Each returns NULL, or a translated sentence on why there is nothing to show. */
const char *sal_view_draw_phase(SalSheet *sheet, SalFrame *frame);
const char *sal_view_draw_time(SalSheet *sheet, SalFrame *frame);
const char *sal_view_draw_successor(SalSheet *sheet, SalFrame *frame);
const char *sal_view_draw_cobweb(SalSheet *sheet, SalFrame *frame);
const char *sal_view_draw_space(SalSheet *sheet, SalFrame *frame);
const char *sal_view_draw_branches(SalSheet *sheet, SalFrame *frame);
const char *sal_view_draw_bifurcation(SalSheet *sheet, SalFrame *frame);
const char *sal_view_draw_map(SalSheet *sheet, SalFrame *frame);

/* A translated sentence on why a view does not apply to a model, or NULL. */
const char *sal_view_obstacle(SalView view, const SalModel *model);

/* ---- project.c: states and runs in the portrait and the 3-D view ---- */

SalPixel sal_camera_project(const SalCamera *camera, const double unit[3]);

/* Not a number if the state is outside the 3-D view's box. */
SalPixel sal_frame_project(const SalFrame *frame, const double *state);

static inline SalPixel sal_frame_project_point(const SalFrame *frame, SalPlanePoint point)
{
    return sal_frame_project(frame, (double[]){point.x, point.y});
}

/* With one variable and a delay or forcing, the state does not fix the rate, and so runs are drawn
 * at their own slope instead of on the phase line. */
bool sal_frame_draws_slopes(const SalFrame *frame);
double sal_run_slope(const SalTrajectory *run, size_t sample);

SalPixel sal_frame_project_sample(const SalFrame *frame, const SalTrajectory *run, size_t sample);

/* `state` is that of the run at `time`. */
SalPixel sal_frame_project_moment(const SalFrame *frame, const SalTrajectory *run, double time,
                                  const double *state);

/* The point `share` of the way along a jump as it is drawn. */
SalPixel sal_frame_project_jump(const SalFrame *frame, SalPixel from, SalPixel to, double share);

/* Adds the way from sample `i - 1` to sample `i`. */
void sal_frame_join(const SalFrame *frame, SalPath *path, const SalTrajectory *run, size_t i);

/* ---- orbits.c ---- */

typedef struct {
    SalPen pen;
    SalDepth depth;
    double arrow_spacing; /* 0 for none */
    bool is_backward;
    bool is_plain; /* jumps are drawn like the flow */
} SalStroke;

/* Runs that are drawn together take less time, and do not retrace one another. */
typedef struct {
    const SalTrajectory **items;
    size_t n_items;
} SalRuns;

#define SAL_ONE_RUN(run) ((SalRuns){(const SalTrajectory *[]){run}, 1})

/* Those launched in one direction. The caller frees the items. */
SalRuns sal_scene_list_launched(const SalScene *scene, bool backward);

/* Returns the path of the flow, which belongs to the sheet. */
const SalPath *sal_draw_runs(SalSheet *sheet, const SalFrame *frame, SalRuns runs,
                             SalStroke stroke);

static inline const SalPath *sal_draw_run(SalSheet *sheet, const SalFrame *frame,
                                          const SalTrajectory *run, SalStroke stroke)
{
    return sal_draw_runs(sheet, frame, SAL_ONE_RUN(run), stroke);
}

/* Does nothing outside the plot. `name` is markup, or NULL. */
void sal_draw_state(SalSheet *sheet, const SalFrame *frame, const double *state, SalMark mark,
                    const char *name);

/* The layers of orbits, periodic solutions, separatrices, stroboscopic points and equilibria. */
void sal_draw_motion(SalSheet *sheet, const SalFrame *frame);

SalMark sal_stability_mark(SalColour colour, SalOrbitStability stability);

/* ---- The portrait's other layers ---- */

void sal_draw_features(SalSheet *sheet, const SalFrame *frame);
void sal_draw_geometry(SalSheet *sheet, const SalFrame *frame);
void sal_draw_basins(SalSheet *sheet, const SalFrame *frame);

/* Curves in the plot's own coordinates. */
SalPath *sal_trace_curves(const SalSheet *sheet, const SalPlot *plot, const SalCurves *curves);

/* Curves of a planar model's two variables in their order, whichever is across. */
SalPath *sal_trace_states(const SalSheet *sheet, const SalFrame *frame, const SalCurves *curves);

/* The part of N that a gap of the successor function covers. */
SalPath *sal_trace_gap(const SalSheet *sheet, const SalFrame *frame, SalRange gap);

/* "H", unless the tangent orbit's point of that name is shown. */
const char *sal_probe_letter(const SalScene *scene);

/* ---- series.c ---- */

static inline const SalPlot *sal_series_plot(const SalFrame *frame, size_t line)
{
    return &frame->plots[frame->n_plots > 1 ? line : 0];
}

void sal_draw_series(SalSheet *sheet, const SalFrame *frame, SalRuns runs, size_t line, SalPen pen);

/* ---- successor.c ---- */

/* What the successor plot or cobweb shows of a point: f, or its image. NaN if it does not return.
 */
double sal_successor_height(const SalFrame *frame, const SalSuccessorPoint *point);

/* The sample nearest to `s`, or NULL if that is outside the curve. */
const SalSuccessorPoint *sal_successor_nearest(const SalSuccessorCurve *curve, double s);

/* ---- branches.c ---- */

/* Into the frame's upper plot. */
void sal_draw_branches(SalSheet *sheet, const SalFrame *frame, bool is_overlaid);

/* The height at which a point of a branch is drawn: of a limit cycle, its top. */
double sal_branch_height(const SalFrame *frame, const SalBranch *branch, size_t point);

/* The measured variable's range: fitted to `seen`, unless the user has chosen one. */
SalScale sal_measured_scale(const SalScene *scene, SalRange seen);

/* A dotted line through every plot, at the value of the slider that is varied. */
void sal_draw_present_value(SalSheet *sheet, const SalFrame *frame);

/* ---- cells.c: sweep grids as images ---- */

typedef SalColour (*SalCellColour)(const void *data, const SalSweepGridCell *cell);
void sal_draw_cells(SalSheet *sheet, const SalPlot *plot, const SalSweepGrid *sweep_grid,
                    SalCellColour colour, const void *data, bool is_strong);

/* A sweep grid whose cells fall into a few classes, each with a colour and a key. */
typedef struct {
    uint64_t (*classify)(const SalScene *scene,
                         const SalSweepGridCell *cell);                     /* in the keys' order */
    char *(*describe)(const SalScene *scene, const SalSweepGridCell *cell); /* plain text */
    SalColour (*colour)(const SalFrame *frame, const SalSweepGridCell *cell);
    bool is_strong; /* it is the picture, and not a pale ground for one */
} SalClassing;

void sal_draw_classes(SalSheet *sheet, const SalFrame *frame, const SalSweepGrid *sweep_grid,
                      const SalClassing *classing);

/* By Zeno behaviour, an undefined value or the like. */
bool sal_cell_ended_early(const SalSweepGridCell *cell);

/* "Order 2" and the like, in plain text. The caller frees these. */
char *sal_describe_regime(SalRegime regime, unsigned order);
char *sal_describe_cell(const SalScene *scene, const SalSweepGridCell *cell);
char *sal_describe_extinction(const SalScene *scene, uint32_t extinct);
char *sal_describe_basin(const SalScene *scene, const SalSweepGridCell *cell);
char *sal_describe_map_cell(const SalScene *scene, const SalSweepGridCell *cell);

/* ---- words.c: markup. The caller frees each result. ---- */

/* A short name in plain text, such as "H₁⁺", set as mathematics. */
char *sal_markup_symbol(const char *name);

/* A user's label: as mathematics if it is a relation between letters, such as "x = l₁". */
char *sal_markup_label(const char *label);

/* A parameter, or a start as "x(0)". */
char *sal_markup_slot(const SalModel *model, size_t slot);

/* Titles that last until they are cleared. */
typedef struct {
    char *title, *brief;
} SalTitles;

SalTitles sal_titles_of_slot(const SalModel *model, size_t slot);
SalTitles sal_titles_of_variable(const SalModel *model, size_t variable);
void sal_titles_clear(SalTitles *titles);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SalTitles, sal_titles_clear)

static inline SalScale sal_scale_entitle(SalScale scale, const SalTitles *titles)
{
    scale.title = titles->title;
    scale.brief = titles->brief;
    return scale;
}

/* Appends ", name = value", without the comma if `list` is empty. No line breaks within it. */
void sal_markup_append_value(GString *list, const char *name, double value, int digits);

/* The rule's label, or else its number. */
char *sal_markup_rule(const SalModel *model, size_t rule);
