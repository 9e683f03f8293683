#include "app/pointer-actions.h"

#include <glib/gi18n.h>
#include <math.h>

#include "app/number.h"
#include "figure/framing.h"
#include "scene/results.h"

#define DEGREES_PER_PIXEL 0.45

static bool is_usable(SalSceneController *controller, const SalFrame *frame)
{
    return frame != NULL && sal_scene_get_model(sal_frame_get_scene(frame)) ==
                                sal_scene_controller_get_model(controller);
}

static const SalExploration *exploration_of(const SalFrame *frame)
{
    return sal_scene_get_exploration(sal_frame_get_scene(frame));
}

static bool is_along_n(SalView view)
{
    return view == SAL_VIEW_SUCCESSOR || view == SAL_VIEW_COBWEB;
}

/* The data at a pixel, with no more digits than a pixel resolves. */
static bool read_data(const SalFrame *frame, SalPixel pixel, double data[2])
{
    double next[2];
    sal_frame_to_data(frame, (SalPixel){pixel.x + 1, pixel.y + 1}, next);
    const bool is_inside = sal_frame_to_data(frame, pixel, data);
    for (size_t i = 0; i < 2; i++)
        data[i] = sal_number_round(data[i], fabs(next[i] - data[i]));
    return is_inside;
}

/* Sets the entries of `state` that the portrait shows. */
static bool read_state(const SalFrame *frame, SalPixel pixel, double *state)
{
    const SalExploration *exploration = exploration_of(frame);
    double data[2];
    const bool is_inside = read_data(frame, pixel, data);
    for (size_t i = 0; i < MIN(2, exploration->n_variables); i++)
        state[exploration->axes[i]] = data[i];
    return is_inside;
}

static double *new_start(const SalExploration *exploration, const SalModel *model)
{
    double *state = g_new(double, model->n_variables);
    sal_values_get_start(exploration->values, model, state);
    return state;
}

static SalPixel keep_inside(const SalFrame *frame, SalPixel pixel)
{
    const SalRect area = sal_frame_get_area(frame);
    return (SalPixel){CLAMP(pixel.x, area.x, area.x + area.width),
                      CLAMP(pixel.y, area.y, area.y + area.height)};
}

static SalSlice slice_of(const SalFrame *frame, const SalExploration *now, const double *state)
{
    const SalExploration *drawn = exploration_of(frame);
    return (SalSlice){
        .parameters = now->values->slots,
        .state = state,
        .ranges = {sal_frame_get_range(frame, 0), sal_frame_get_range(frame, 1)},
        .logarithmic = {drawn->logarithmic[drawn->axes[0]], drawn->logarithmic[drawn->axes[1]]},
    };
}

static bool find_handle(const SalFrame *frame, const SalHit *hit, SalHandle *handle)
{
    const SalModel *model = sal_scene_get_model(sal_frame_get_scene(frame));
    const SalExploration *exploration = exploration_of(frame);
    if (model->n_variables < 2)
        return false;
    *handle = (SalHandle){
        .kind = hit->kind == SAL_HIT_IMPULSE_SET ? SAL_FEATURE_IMPULSE_SET : SAL_FEATURE_PHASE_SET,
        .index = hit->index,
        .axes = {exploration->axes[0], exploration->axes[1]},
    };
    g_autofree double *state = new_start(exploration, model);
    const SalSlice slice = slice_of(frame, exploration, state);
    return sal_handle_find(handle, model, &slice);
}

SalGrip sal_pointer_find_grip(SalSceneController *controller, const SalFrame *frame, SalPixel pixel)
{
    SalGrip grip = {SAL_GRIP_NONE, pixel};
    if (!is_usable(controller, frame))
        return grip;
    const SalView view = sal_frame_get_view(frame);
    grip.kind = view == SAL_VIEW_PHASE3D ? SAL_GRIP_TURN
                : is_along_n(view)       ? SAL_GRIP_PROBE
                                         : SAL_GRIP_PAN;
    if (view != SAL_VIEW_PHASE)
        return grip;

    const SalHit hit =
        sal_frame_hit(frame, pixel, SAL_REACH,
                      SAL_HIT_START | SAL_HIT_PROBE | SAL_HIT_IMPULSE_SET | SAL_HIT_PHASE_SET);
    if (hit.kind == SAL_HIT_START)
        return (SalGrip){SAL_GRIP_START, hit.pixel, hit.index};
    if (hit.kind == SAL_HIT_PROBE)
        return (SalGrip){SAL_GRIP_PROBE, hit.pixel};
    if (hit.kind != SAL_HIT_NONE && find_handle(frame, &hit, &grip.handle))
        return (SalGrip){SAL_GRIP_CURVE, hit.pixel, .handle = grip.handle};
    return grip;
}

static void place_start(SalSceneController *controller, const SalFrame *frame, size_t orbit,
                        SalPixel pixel)
{
    if (orbit > sal_scene_controller_get_exploration(controller)->n_launches)
        return;
    SalExploration *exploration = sal_scene_controller_edit(controller);
    read_state(frame, keep_inside(frame, pixel),
               orbit > 0 ? exploration->launches[orbit - 1].state
                         : exploration->values->slots +
                               sal_scene_controller_get_model(controller)->n_parameters);
    sal_scene_controller_commit(controller, exploration);
}

static void place_probe(SalSceneController *controller, const SalFrame *frame, SalPixel pixel)
{
    pixel = keep_inside(frame, pixel);
    const double place = sal_frame_find_place(frame, pixel);
    if (!isfinite(place))
        return;
    const double across = sal_frame_find_place(frame, (SalPixel){pixel.x + 1, pixel.y});
    const double down = sal_frame_find_place(frame, (SalPixel){pixel.x, pixel.y + 1});
    SalExploration *exploration = sal_scene_controller_edit(controller);
    exploration->probe = sal_number_round(place, fmax(fabs(across - place), fabs(down - place)));
    exploration->layers[SAL_LAYER_SUCCESSOR] = true;
    sal_scene_controller_commit(controller, exploration);
}

static bool solve_at(SalSceneController *controller, const SalFrame *frame, const SalHandle *handle,
                     SalPixel pixel, double *value)
{
    const SalModel *model = sal_scene_controller_get_model(controller);
    const SalExploration *exploration = sal_scene_controller_get_exploration(controller);
    g_autofree double *state = new_start(exploration, model);
    const SalSlice slice = slice_of(frame, exploration, state);
    double data[2];
    sal_frame_to_data(frame, pixel, data);
    return sal_handle_solve(handle, model, &slice, (SalPlanePoint){data[0], data[1]}, value);
}

static void place_curve(SalSceneController *controller, const SalFrame *frame,
                        const SalHandle *handle, SalPixel pixel)
{
    pixel = keep_inside(frame, pixel);
    double value = 0;
    if (!solve_at(controller, frame, handle, pixel, &value))
        return;
    double across = value, down = value;
    solve_at(controller, frame, handle, (SalPixel){pixel.x + 1, pixel.y}, &across);
    solve_at(controller, frame, handle, (SalPixel){pixel.x, pixel.y + 1}, &down);
    sal_document_set_slot(sal_scene_controller_get_document(controller), handle->parameter,
                          sal_number_round(value, fmax(fabs(across - value), fabs(down - value))));
}

void sal_pointer_drag(SalSceneController *controller, const SalFrame *frame, const SalGrip *grip,
                      SalPixel shift)
{
    if (!is_usable(controller, frame))
        return;
    const SalPixel pixel = {grip->origin.x + shift.x, grip->origin.y + shift.y};
    if (grip->kind == SAL_GRIP_START)
        place_start(controller, frame, grip->orbit, pixel);
    else if (grip->kind == SAL_GRIP_PROBE)
        place_probe(controller, frame, pixel);
    else if (grip->kind == SAL_GRIP_CURVE)
        place_curve(controller, frame, &grip->handle, pixel);
    else if (grip->kind != SAL_GRIP_NONE)
        sal_pointer_move(controller, frame, 1, shift);
}

void sal_pointer_launch(SalSceneController *controller, const double *state, bool backward)
{
    SalDocument *document = sal_scene_controller_get_document(controller);
    if (backward &&
        (sal_model_traits(sal_scene_controller_get_model(controller)) & SAL_HAS_DELAYS)) {
        sal_document_tell(document, _("A model with delays cannot be run backward"));
    } else if (sal_scene_controller_get_exploration(controller)->n_launches >= SAL_MAX_LAUNCHES) {
        sal_document_tell(document, _("There is no room for more orbits. Remove some first."));
    } else {
        SalExploration *exploration = sal_scene_controller_edit(controller);
        sal_exploration_add_launch(exploration, state, backward);
        exploration->layers[SAL_LAYER_ORBITS] = true;
        sal_scene_controller_commit(controller, exploration);
    }
}

static void go_there(SalSceneController *controller, const SalFrame *frame, SalPixel pixel)
{
    double data[2];
    const bool is_inside = read_data(frame, pixel, data);
    const bool is_map = sal_frame_get_view(frame) == SAL_VIEW_MAP;
    const SalHit hit =
        sal_frame_hit(frame, pixel, SAL_REACH, is_map ? SAL_HIT_CELL : SAL_HIT_BIFURCATION);
    if (hit.kind == SAL_HIT_NONE && !is_inside)
        return;
    const SalModel *model = sal_scene_controller_get_model(controller);
    SalExploration *exploration = sal_scene_controller_edit(controller);
    for (size_t i = 0; i < (is_map ? 2U : 1U); i++) {
        const size_t slot = sal_exploration_get_vary(exploration_of(frame), model, i).slot;
        exploration->values->slots[slot] = hit.kind != SAL_HIT_NONE ? hit.data[i] : data[i];
    }
    sal_scene_controller_commit(controller, exploration);
}

void sal_pointer_click(SalSceneController *controller, const SalFrame *frame, SalPixel pixel,
                       bool backward)
{
    if (!is_usable(controller, frame))
        return;
    const SalView view = sal_frame_get_view(frame);
    if (sal_view_varies(view)) {
        go_there(controller, frame, pixel);
    } else if (is_along_n(view)) {
        place_probe(controller, frame, pixel);
    } else if (view == SAL_VIEW_PHASE) {
        g_autofree double *state =
            new_start(exploration_of(frame), sal_scene_controller_get_model(controller));
        const bool is_inside = read_state(frame, pixel, state);
        const SalHit start = sal_frame_hit(frame, pixel, SAL_REACH, SAL_HIT_START);
        /* A second orbit from one start is wanted only in the other direction. */
        if (start.kind != SAL_HIT_NONE && backward && start.state != NULL)
            sal_pointer_launch(controller, start.state, true);
        else if (is_inside && start.kind == SAL_HIT_NONE)
            sal_pointer_launch(controller, state, backward);
    }
}

void sal_pointer_start(SalSceneController *controller, const SalFrame *frame, SalPixel pixel)
{
    if (is_usable(controller, frame))
        place_start(controller, frame, 0, pixel);
}

bool sal_pointer_find_launch(SalSceneController *controller, const SalFrame *frame, SalPixel pixel,
                             size_t *launch)
{
    if (!is_usable(controller, frame) ||
        exploration_of(frame)->n_launches !=
            sal_scene_controller_get_exploration(controller)->n_launches)
        return false;
    const SalHit hit = sal_frame_hit(frame, pixel, SAL_REACH, SAL_HIT_START | SAL_HIT_ORBIT);
    *launch = hit.index - 1;
    return hit.kind != SAL_HIT_NONE && *launch < exploration_of(frame)->n_launches;
}

SalVary *sal_pointer_vary(SalExploration *exploration, const SalModel *model, size_t axis)
{
    for (; exploration->n_vary <= axis; exploration->n_vary++)
        exploration->vary[exploration->n_vary] =
            sal_exploration_get_vary(exploration, model, exploration->n_vary);
    return &exploration->vary[axis];
}

void sal_pointer_choose_vary(SalExploration *exploration, const SalModel *model, size_t axis,
                             size_t slot)
{
    SalVary *vary = sal_pointer_vary(exploration, model, axis);
    SalVary *other = &exploration->vary[1 - axis];
    const SalVary old = *vary;
    if (old.slot == slot)
        return;
    if (1 - axis < exploration->n_vary && other->slot == slot) {
        *vary = *other;
        *other = old;
    } else {
        *vary = (SalVary){slot, exploration->slider_ranges[slot], old.count};
    }
}

/* In the 3-D view a shift turns the box, and a zoom is about its middle. */
static void move_camera(SalExploration *exploration, const SalExploration *drawn, double factor,
                        SalPixel shift)
{
    if (factor == 1) {
        exploration->azimuth = remainder(round(drawn->azimuth - shift.x * DEGREES_PER_PIXEL), 360);
        exploration->elevation =
            CLAMP(round(drawn->elevation + shift.y * DEGREES_PER_PIXEL), -90, 90);
        return;
    }
    for (size_t i = 0; i < 3; i++) {
        const size_t variable = drawn->axes[i];
        const SalRange old = drawn->axis_ranges[variable];
        const double margin = (old.hi - old.lo) * (1 / factor - 1) / 2;
        const SalRange range = {old.lo - margin, old.hi + margin};
        if (!drawn->logarithmic[variable] && sal_range_is_proper(range))
            exploration->axis_ranges[variable] = range;
    }
}

void sal_pointer_move(SalSceneController *controller, const SalFrame *frame, double factor,
                      SalPixel shift)
{
    if (!is_usable(controller, frame))
        return;
    const SalView view = sal_frame_get_view(frame);
    SalRange ranges[2] = {{0, 1}, {0, 1}};
    if (view != SAL_VIEW_PHASE3D)
        sal_frame_move(frame, (SalPixel){0, 0}, factor, shift, ranges);
    /* A view that only says why it is empty has no axes. */
    if (!sal_range_is_proper(ranges[0]) || !sal_range_is_proper(ranges[1]))
        return;

    const SalModel *model = sal_scene_controller_get_model(controller);
    SalExploration *exploration = sal_scene_controller_edit(controller);
    if (view == SAL_VIEW_PHASE3D) {
        move_camera(exploration, exploration_of(frame), factor, shift);
    } else if (view == SAL_VIEW_PHASE) {
        for (size_t i = 0; i < MIN(2, model->n_variables); i++)
            exploration->axis_ranges[exploration_of(frame)->axes[i]] = ranges[i];
    } else if (is_along_n(view)) {
        const SalSuccessorCurve *curve = sal_scene_get_successor(sal_frame_get_scene(frame));
        if (curve != NULL)
            exploration->axis_ranges[curve->info.coordinate] = ranges[0];
    } else if (view == SAL_VIEW_TIME) {
        const double length = ranges[0].hi - ranges[0].lo;
        exploration->transient = sal_number_round(fmax(ranges[0].lo, 0), length / 500);
        exploration->span = sal_number_round(exploration->transient + length, length / 500);
    } else {
        sal_pointer_vary(exploration, model, 0)->range = ranges[0];
        if (view == SAL_VIEW_MAP)
            sal_pointer_vary(exploration, model, 1)->range = ranges[1];
        else
            exploration->measured_range = ranges[1];
    }
    sal_scene_controller_commit(controller, exploration);
}

void sal_pointer_fit(SalSceneController *controller, SalView view)
{
    const SalScene *scene = sal_scene_controller_get_scene(controller);
    if (view == SAL_VIEW_TIME || sal_view_varies(view)) {
        sal_pointer_reset(controller, view);
    } else if (scene != NULL &&
               sal_scene_get_model(scene) == sal_scene_controller_get_model(controller)) {
        SalExploration *exploration = sal_scene_controller_edit(controller);
        for (size_t i = 0; i < exploration->n_variables; i++) {
            SalRange range;
            if (sal_scene_fit(scene, i, &range))
                exploration->axis_ranges[i] = range;
        }
        sal_scene_controller_commit(controller, exploration);
    }
}

static SalExploration *in_scenario(SalSceneController *controller, SalExploration *own)
{
    const char *scenario = sal_scene_controller_get_exploration(controller)->scenario;
    if (g_strcmp0(own->scenario, scenario) != 0)
        sal_exploration_choose_scenario(own, sal_scene_controller_get_model(controller), scenario,
                                        NULL);
    return own;
}

SalExploration *sal_pointer_new_own(SalSceneController *controller)
{
    return in_scenario(controller, sal_exploration_new(sal_scene_controller_get_model(controller)));
}

void sal_pointer_reset(SalSceneController *controller, SalView view)
{
    const SalModel *model = sal_scene_controller_get_model(controller);
    SalExploration *exploration = sal_scene_controller_edit(controller);
    g_autoptr(SalExploration) own = in_scenario(controller, sal_exploration_new_framed(model));
    if (view == SAL_VIEW_TIME) {
        exploration->span = own->span;
        exploration->transient = own->transient;
    } else if (sal_view_varies(view)) {
        exploration->measured_range = (SalRange){0, 0};
    } else {
        for (size_t i = 0; i < model->n_variables; i++)
            exploration->axis_ranges[i] = own->axis_ranges[i];
        exploration->azimuth = own->azimuth;
        exploration->elevation = own->elevation;
    }
    for (size_t i = 0; sal_view_varies(view) && i < exploration->n_vary; i++) {
        SalVary *vary = &exploration->vary[i];
        const bool is_own = i < own->n_vary && own->vary[i].slot == vary->slot;
        vary->range = is_own ? own->vary[i].range : exploration->slider_ranges[vary->slot];
    }
    sal_scene_controller_commit(controller, exploration);
}
