/* The paper's premises, in general form: one rule, a straight N that lies before M, and one
 * interior equilibrium, which is stable. Its letters are for a flow that leaves N towards M on the
 * right of A; a mirror image gets the same letters.
 *
 * Case II-2 is where S₂ grazes N, which is measured against the way from M to N, and so depends on
 * no unit. Blind spots: two contacts with N between neighbouring samples, and meetings that S₂ has
 * only after a whole turn. */
#include "analysis/plane/geometry.h"

#include "analysis/plane/grid.h"
#include "analysis/plane/point.h"
#include "analysis/plane/successor-private.h"
#include "numerics/roots.h"

#define SCAN_POINTS 129
#define CHORDS_IN_STEP 6
#define MAX_STEPS 400

/* A tangent orbit ends when it is this many regions outside, and beyond this many typical sizes. */
#define MARGIN 2.5
#define FAR_SIZES 100

/* Well above the solver's error, and below any difference that a slider makes: in units of s, and
 * as a share of the way from M to N. */
#define SAME_PLACE 1e-6
#define GRAZE 1e-6

/* In units of the state. Rounding moves a point of tangency by its square root, well within this.
 */
#define SAME_CONTACT 1e-5

/* The share of a chord over which its slope is taken, and by which the scan avoids an axis, where
 * the flow is often at rest or undefined. */
#define SLIVER 1e-4

const char *sal_landmark_name(SalLandmark landmark)
{
    static const char *const names[SAL_N_LANDMARKS] = {"A", "A₁", "A₁⁺", "D", "H", "D₁", "D₁⁺"};
    return names[landmark];
}

/* HalfOrbit of a tangent orbit, as it is followed from its point of contact. */
typedef struct {
    const SalSection *section;
    SalJob job;
    bool has_begun;
    SalLane *lane;
    GArray *points;
    SalPlanePoint heading;
    double turned;
    double sliver;             /* of the present chord, in time */
    SalPlanePoint meetings[2]; /* with N */
    size_t n_meetings;
} HalfOrbit;

static bool begin_half(void *data, size_t lane, SalJob *job)
{
    HalfOrbit *half = data;
    *job = half->job;
    const bool is_new = !half->has_begun;
    half->has_begun = true;
    return is_new;
}

static SalPlanePoint point_at(const HalfOrbit *half, double t)
{
    double state[2];
    sal_lane_interpolate(half->lane, t, state);
    return (SalPlanePoint){state[0], state[1]};
}

static double offset_at(double t, void *data)
{
    const HalfOrbit *half = data;
    return sal_section_offset(half->section, point_at(half, t));
}

static double offset_change(double t, void *data)
{
    const HalfOrbit *half = data;
    return offset_at(t + half->sliver, data) - offset_at(t - half->sliver, data);
}

static void add_crossing(HalfOrbit *half, double from, double to)
{
    if (half->n_meetings < 2 && offset_at(from, half) * offset_at(to, half) < 0)
        half->meetings[half->n_meetings++] =
            point_at(half, sal_root_between(offset_at, half, from, to, SAL_TO_ROUNDING));
}

/* Near case II-2 both meetings lie within one chord, so it is cut where the offset from N turns. */
static void find_meetings(HalfOrbit *half, double from, double to)
{
    half->sliver = SLIVER * (to - from);
    const double turn = sal_root_between(offset_change, half, from, to,
                                         (SalTolerance){.absolute = SLIVER * half->sliver});
    const double way =
        sal_section_offset(half->section, g_array_index(half->points, SalPlanePoint, 0));
    if (isnan(turn)) {
        add_crossing(half, from, to);
    } else if (fabs(offset_at(turn, half)) < GRAZE * fabs(way)) {
        half->meetings[0] = half->meetings[1] = point_at(half, turn);
        half->n_meetings = 2;
    } else {
        add_crossing(half, from, turn);
        add_crossing(half, turn, to);
    }
}

static bool is_far_outside(const SalImpulseSet *set, size_t k, double x)
{
    return fabs(x) > FAR_SIZES * set->weights[k].floor &&
           !sal_range_holds(sal_range_widen(set->region[k], MARGIN), x);
}

/* It ends far outside, or after one turn: more would only hide the portrait. */
static SalVerdict extend_half(void *data, SalLane *lane, double from, double to)
{
    HalfOrbit *half = data;
    const SalImpulseSet *set = half->section->impulse_set;
    half->lane = lane;
    for (int k = 1; k <= CHORDS_IN_STEP; k++) {
        const double before = from + (to - from) * (k - 1) / CHORDS_IN_STEP;
        const double t = k < CHORDS_IN_STEP ? from + (to - from) * k / CHORDS_IN_STEP : to;
        const SalPlanePoint last =
            g_array_index(half->points, SalPlanePoint, half->points->len - 1);
        const SalPlanePoint point = point_at(half, t);
        if (half->n_meetings < 2)
            find_meetings(half, before, t);
        g_array_append_val(half->points, point);

        const SalPlanePoint heading = {(point.x - last.x) / set->weights[0].floor,
                                       (point.y - last.y) / set->weights[1].floor};
        half->turned += atan2(sal_point_cross(half->heading, heading),
                              sal_point_dot(half->heading, heading) + 0.0);
        half->heading = heading;
        if (fabs(half->turned) > 2 * G_PI || is_far_outside(set, 0, point.x) ||
            is_far_outside(set, 1, point.y))
            return SAL_STOP;
    }
    return SAL_CONTINUE;
}

/* The touch of M at which S₂ begins may count as a crossing, and is passed over. */
static SalVerdict meet_impulse_set(void *data, SalLane *lane, size_t watch)
{
    const HalfOrbit *half = data;
    const double *state = sal_lane_state(lane);
    const double away = sal_point_distance(half->section->impulse_set->weights,
                                           g_array_index(half->points, SalPlanePoint, 0),
                                           (SalPlanePoint){state[0], state[1]});
    return away < SAME_CONTACT ? SAL_CONTINUE : SAL_STOP;
}

/* Appends the orbit through `contact`. `meetings` gets where it last met N, and the time before. */
static void trace_through(SalSuccessor *successor, const SalSection *section, SalPlanePoint contact,
                          SalCurves *curves, SalPlanePoint meetings[2], GCancellable *cancellable)
{
    static const SalClient client = {
        .next = begin_half, .step = extend_half, .watch = meet_impulse_set};
    const double start[] = {contact.x, contact.y};
    g_autoptr(GArray) whole = g_array_new(false, false, sizeof(SalPlanePoint));
    for (int backward = 1; backward >= 0; backward--) {
        g_autoptr(GArray) points = g_array_new(false, false, sizeof(SalPlanePoint));
        g_array_append_val(points, contact);
        HalfOrbit half = {
            .section = section,
            .job = {successor->parameters, start, .to = successor->horizon, .max_steps = MAX_STEPS},
            .points = points,
            .meetings = {SAL_NOWHERE, SAL_NOWHERE}};
        sal_solver_run(sal_flow_get_solver(&successor->flow, backward), &client, &half,
                       cancellable);
        for (size_t i = backward; i < points->len; i++)
            g_array_append_val(
                whole, g_array_index(points, SalPlanePoint, backward ? points->len - i : i));
        for (size_t k = 0; k < 2 && backward; k++)
            meetings[k] = half.meetings[k];
    }
    sal_curves_add(curves, (SalPlanePoint *)whole->data, whole->len);
}

typedef struct {
    const SalSection *section;
    SalPlaneEvaluator *field;
} FlowOnSection;

/* The rate at which the flow's offset from N grows at s. */
static double departure(double s, void *data)
{
    const FlowOnSection *flow = data;
    SalPlanePoint point, tangent;
    double rate[2];
    sal_section_locate(flow->section, s, &point, &tangent);
    sal_plane_evaluator_at(flow->field, point, rate);
    const size_t k = flow->section->coordinate;
    return rate[1 - k] - rate[k] * sal_point_get(tangent, 1 - k);
}

/* Whether `point` is at least as near to `centre` as `other` is, which may be nowhere. */
static bool is_nearer(const SalSuccessor *successor, SalPlanePoint point, SalPlanePoint other,
                      SalPlanePoint centre)
{
    const SalPlanePoint unit = sal_point_units(successor->weights, centre);
    const SalPlanePoint a = sal_point_minus(point, centre), b = sal_point_minus(other, centre);
    return !(hypot(b.x / unit.x, b.y / unit.y) < hypot(a.x / unit.x, a.y / unit.y));
}

/* Of the points where the flow touches N, the nearest to `centre`. `rise` gets the sign of the
 * departure's slope there. */
static SalPlanePoint find_contact(SalSuccessor *successor, const SalSection *section,
                                  SalPlanePoint centre, double *rise)
{
    FlowOnSection flow = {section, successor->field};
    const size_t k = section->coordinate;
    g_autoptr(GArray) grid =
        sal_graded_grid(section->impulse_set->region[k], successor->weights[k], SCAN_POINTS);
    double *places = (double *)grid->data;
    places[0] += SLIVER * (places[1] - places[0]);

    SalPlanePoint best = SAL_NOWHERE;
    SalFunctionValue last = {NAN, NAN};
    for (size_t i = 0; i < grid->len; i++) {
        const SalFunctionValue next = {places[i], departure(places[i], &flow)};
        const double s = sal_zero_between(departure, &flow, last, next);
        SalPlanePoint point;
        if (!isnan(s) && sal_section_locate(section, s, &point, NULL) &&
            is_nearer(successor, point, best, centre)) {
            best = point;
            *rise = next.f > last.f ? 1 : -1;
        }
        last = next;
    }
    return best;
}

static void trace_s2(SalGeometry *geometry, SalSuccessor *successor, const SalSection *section,
                     SalPlanePoint centre, GCancellable *cancellable)
{
    SalPlanePoint *landmarks = geometry->landmarks;
    g_autoptr(GArray) touches = sal_impulse_set_find_tangencies(section->impulse_set);
    for (size_t i = 0; i < touches->len; i++) {
        const SalJump *touch = &g_array_index(touches, SalJump, i);
        if (is_nearer(successor, touch->source, landmarks[SAL_LANDMARK_D1], centre)) {
            landmarks[SAL_LANDMARK_D1] = touch->source;
            landmarks[SAL_LANDMARK_D1_PLUS] = touch->image;
        }
    }
    if (!sal_point_is_finite(landmarks[SAL_LANDMARK_D1]))
        return;
    SalPlanePoint meetings[2];
    trace_through(successor, section, landmarks[SAL_LANDMARK_D1], &geometry->s2, meetings,
                  cancellable);
    landmarks[SAL_LANDMARK_H] = meetings[0];
    landmarks[SAL_LANDMARK_D] = meetings[1];
}

/* The one real equilibrium off the axes, or else the only one. NULL if there is none such. */
static const SalEquilibrium *find_centre(const SalEquilibria *equilibria)
{
    for (size_t i = 0; i < equilibria->n_real; i++)
        if (g_str_equal(equilibria->items[i].name, "E*"))
            return &equilibria->items[i];
    return equilibria->n_real == 1 ? equilibria->items : NULL;
}

static SalCase find_case(const SalGeometry *geometry, SalReach reach, bool is_beyond)
{
    const SalPlanePoint d = geometry->landmarks[SAL_LANDMARK_D],
                        h = geometry->landmarks[SAL_LANDMARK_H];
    if (is_beyond)
        return SAL_CASE_I;
    if (d.x == h.x && d.y == h.y)
        return SAL_CASE_II_2;
    if (reach == SAL_REACH_RETURNS)
        return SAL_CASE_II_1;
    return sal_reach_is_never(reach) ? SAL_CASE_II_3 : SAL_CASE_NONE;
}

static void find_letter(SalGeometry *geometry, double hand, SalWeight weight)
{
    double s[SAL_N_LANDMARKS];
    for (size_t i = 0; i < SAL_N_LANDMARKS; i++)
        s[i] = sal_point_get(geometry->landmarks[i], geometry->coordinate);
    const bool misses = geometry->kind == SAL_CASE_II_3;
    geometry->f = s[geometry->kind >= SAL_CASE_II_2 ? SAL_LANDMARK_D1_PLUS : SAL_LANDMARK_A1_PLUS] -
                  s[misses ? SAL_LANDMARK_D : SAL_LANDMARK_A];
    if (isnan(geometry->f))
        return;
    if (fabs(geometry->f) <
        SAME_PLACE * sal_weight_unit(weight, s[misses ? SAL_LANDMARK_D : SAL_LANDMARK_A]))
        geometry->letter = "a";
    else if (hand * geometry->f < 0)
        geometry->letter = "b";
    else if (!misses)
        geometry->letter = "c";
    else
        geometry->letter = hand * (s[SAL_LANDMARK_D1_PLUS] - s[SAL_LANDMARK_H]) >= 0 ? "c1" : "c2";
}

static void classify(SalGeometry *geometry, SalSuccessor *successor, const SalSection *section,
                     SalPlanePoint centre, SalReach reach, double rise)
{
    const SalModel *model = successor->model;
    const SalPlanePoint a = geometry->landmarks[SAL_LANDMARK_A];
    const SalPlaneJet guard = sal_impulse_set_jet(section->impulse_set, a).guard;
    const double at_a = guard.value;
    if (model->n_rules != 1 || model->rules[0].condition != SAL_NO_EXPR || !section->is_straight ||
        model->rules[0].direction * at_a > 0 || !(fabs(at_a) > 0))
        return;

    /* The sign of the offsets from N on the side of M. */
    const size_t k = section->coordinate;
    const double towards = copysign(1, -at_a * sal_point_get(guard.gradient, 1 - k));
    const bool is_beyond =
        sal_plane_evaluator_value(section->impulse_set->guard, centre) * at_a <= 0;
    if (!is_beyond && towards * sal_section_offset(section, centre) < 0)
        return;
    geometry->kind = find_case(geometry, reach, is_beyond);
    if (geometry->kind == SAL_CASE_NONE)
        return;
    find_letter(geometry, towards * rise, successor->weights[k]);
    static const char *const names[] = {"", "I", "II-1", "II-2", "II-3"};
    if (*geometry->letter != '\0')
        g_snprintf(geometry->name, sizeof geometry->name, "%s (%s)", names[geometry->kind],
                   geometry->letter);
    else
        g_strlcpy(geometry->name, names[geometry->kind], sizeof geometry->name);
}

SalGeometry *sal_geometry_compute(SalSuccessor *successor, size_t index,
                                  const SalEquilibria *equilibria, GCancellable *cancellable)
{
    g_assert(index < successor->sections->len);
    const SalSection *section = successor->sections->pdata[index];
    SalGeometry *geometry = g_new(SalGeometry, 1);
    *geometry = (SalGeometry){.coordinate = section->coordinate, .letter = "", .f = NAN};
    SalPlanePoint *landmarks = geometry->landmarks;
    for (size_t i = 0; i < SAL_N_LANDMARKS; i++)
        landmarks[i] = SAL_NOWHERE;

    const SalEquilibrium *own = find_centre(equilibria);
    const SalPlanePoint centre =
        own != NULL ? (SalPlanePoint){own->point[0], own->point[1]}
                    : (SalPlanePoint){successor->weights[0].floor, successor->weights[1].floor};
    trace_s2(geometry, successor, section, centre, cancellable);

    double rise = 0;
    landmarks[SAL_LANDMARK_A] = find_contact(successor, section, centre, &rise);
    if (!sal_point_is_finite(landmarks[SAL_LANDMARK_A]))
        return geometry;
    SalPlanePoint meetings[2];
    trace_through(successor, section, landmarks[SAL_LANDMARK_A], &geometry->s1, meetings,
                  cancellable);
    SalSuccessorPoint first = {sal_point_get(landmarks[SAL_LANDMARK_A], section->coordinate)};
    sal_successor_evaluate(successor, index, 1, &first, 1, cancellable);
    landmarks[SAL_LANDMARK_A1] = first.before;
    landmarks[SAL_LANDMARK_A1_PLUS] = first.after;
    if (own != NULL && sal_equilibrium_kind_is_stable(own->kind) &&
        !g_cancellable_is_cancelled(cancellable))
        classify(geometry, successor, section, centre, first.reach, rise);
    return geometry;
}

void sal_geometry_free(SalGeometry *geometry)
{
    if (geometry == NULL)
        return;
    sal_curves_clear(&geometry->s1);
    sal_curves_clear(&geometry->s2);
    g_free(geometry);
}
