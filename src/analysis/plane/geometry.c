/* The paper's premises, in general form: one rule, a straight N that lies before M, and one
 * interior equilibrium, which is stable. Its letters are for a flow that leaves N towards M on the
 * right of A; a mirror image gets the same letters. */
#include "analysis/plane/geometry.h"

#include "analysis/plane/point.h"
#include "analysis/plane/successor-private.h"
#include "numerics/roots.h"

#define SCAN_STEPS 128
#define CHORDS_IN_STEP 6
#define MAX_STEPS 400
#define SAME_PLACE 1e-6 /* of the region */
#define TOUCHING 1e-3   /* a tangency moves by the square root of that */
#define GRAZE 1e-7      /* of the way from M to N */

const char *sal_landmark_name(SalLandmark landmark)
{
    static const char *const names[SAL_N_LANDMARKS] = {"A", "A₁", "A₁⁺", "D", "H", "D₁", "D₁⁺"};
    return names[landmark];
}

/* Half of a tangent orbit, as it is followed from its point of contact. */
typedef struct {
    const SalSection *section;
    const SalSlice *slice;
    SalJob job;
    bool has_begun;
    SalLane *lane;
    GArray *points;
    SalPlanePoint heading;
    double turned;
    SalPlanePoint meetings[2]; /* with N */
    size_t n_meetings;
} Half;

static double distance(const SalSlice *slice, SalPlanePoint a, SalPlanePoint b)
{
    return sal_point_length(
        sal_point_minus(sal_slice_to_unit(slice, a), sal_slice_to_unit(slice, b)));
}

static bool begin_half(void *data, size_t lane, SalJob *job)
{
    Half *half = data;
    *job = half->job;
    const bool is_new = !half->has_begun;
    half->has_begun = true;
    return is_new;
}

static SalPlanePoint point_at(const Half *half, double t)
{
    double state[2];
    sal_lane_interpolate(half->lane, t, state);
    return (SalPlanePoint){state[0], state[1]};
}

static double offset_at(double t, void *data)
{
    const Half *half = data;
    return sal_section_offset(half->section, point_at(half, t));
}

typedef struct {
    Half *half;
    double gap; /* in time, for a difference of the step's polynomial */
} Chord;

static double offset_change(double t, void *data)
{
    const Chord *chord = data;
    return offset_at(t + chord->gap, chord->half) - offset_at(t - chord->gap, chord->half);
}

static void add_meeting(Half *half, double t)
{
    if (half->n_meetings < 2)
        half->meetings[half->n_meetings++] = point_at(half, t);
}

/* Near case II-2 both meetings lie within one chord, and in that case they are one touch. */
static void find_meetings(Half *half, double from, double to)
{
    const double first = offset_at(from, half);
    if (first * offset_at(to, half) < 0) {
        add_meeting(half, sal_root_between(offset_at, half, from, to, SAL_TO_ROUNDING));
        return;
    }
    Chord chord = {half, 1e-4 * (to - from)};
    if (!(first * offset_change(from, &chord) < 0 && first * offset_change(to, &chord) > 0))
        return;
    const double turn = sal_root_between(offset_change, &chord, from, to, SAL_TO_ROUNDING);
    const double least = offset_at(turn, half);
    if (first * least < 0) {
        add_meeting(half, sal_root_between(offset_at, half, from, turn, SAL_TO_ROUNDING));
        add_meeting(half, sal_root_between(offset_at, half, turn, to, SAL_TO_ROUNDING));
    } else if (fabs(least) <
               GRAZE * fabs(sal_section_offset(half->section,
                                               g_array_index(half->points, SalPlanePoint, 0)))) {
        add_meeting(half, turn);
        add_meeting(half, turn);
    }
}

/* It ends well outside the region, or after a lap: more would only hide the portrait. */
static SalVerdict extend_half(void *data, SalLane *lane, double from, double to)
{
    Half *half = data;
    half->lane = lane;
    for (int k = 1; k <= CHORDS_IN_STEP; k++) {
        const double before = from + (to - from) * (k - 1) / CHORDS_IN_STEP;
        const double t = k < CHORDS_IN_STEP ? from + (to - from) * k / CHORDS_IN_STEP : to;
        const SalPlanePoint last =
            g_array_index(half->points, SalPlanePoint, half->points->len - 1);
        const SalPlanePoint point = point_at(half, t), unit = sal_slice_to_unit(half->slice, point);
        if (half->n_meetings < 2)
            find_meetings(half, before, t);
        g_array_append_val(half->points, point);

        const SalPlanePoint heading = sal_point_minus(unit, sal_slice_to_unit(half->slice, last));
        half->turned += atan2(sal_point_cross(half->heading, heading),
                              sal_point_dot(half->heading, heading) + 0.0);
        half->heading = heading;
        if (fabs(half->turned) > 2 * G_PI || fmax(fabs(unit.x - 0.5), fabs(unit.y - 0.5)) > 3)
            return SAL_STOP;
    }
    return SAL_CONTINUE;
}

/* The touch of M at which S₂ begins may count as a crossing, and is passed over. */
static SalVerdict meet_impulse_set(void *data, SalLane *lane, size_t watch)
{
    const Half *half = data;
    const double *state = sal_lane_state(lane);
    const SalPlanePoint contact = g_array_index(half->points, SalPlanePoint, 0);
    return distance(half->slice, contact, (SalPlanePoint){state[0], state[1]}) < TOUCHING
               ? SAL_CONTINUE
               : SAL_STOP;
}

/* Appends the orbit through `contact`. `meetings` gets where it last met N, and the time before. */
static void trace_through(SalSuccessor *successor, const SalSection *section, SalPlanePoint contact,
                          SalCurves *curves, SalPlanePoint meetings[2], GCancellable *cancellable)
{
    static const SalClient client = {
        .next = begin_half, .step = extend_half, .watch = meet_impulse_set};
    const SalSlice *slice = sal_successor_peek_slice(successor);
    const double start[] = {contact.x, contact.y};
    g_autoptr(GArray) whole = g_array_new(false, false, sizeof(SalPlanePoint));
    for (int backward = 1; backward >= 0; backward--) {
        g_autoptr(GArray) points = g_array_new(false, false, sizeof(SalPlanePoint));
        g_array_append_val(points, contact);
        Half half = {section, slice,
                     .job = {slice->parameters, start, .to = 1e12, .max_steps = MAX_STEPS},
                     .points = points, .meetings = {SAL_NOWHERE, SAL_NOWHERE}};
        sal_solver_run(sal_successor_get_flow(successor, backward), &client, &half, cancellable);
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
} Along;

/* The rate at which the flow's offset from N grows at s. */
static double departure(double s, void *data)
{
    const Along *along = data;
    SalPlanePoint point, tangent;
    double rate[2];
    sal_section_locate(along->section, s, &point, &tangent);
    sal_plane_evaluator_at(along->field, point, rate);
    const size_t k = along->section->coordinate;
    return rate[1 - k] - rate[k] * sal_point_get(tangent, 1 - k);
}

/* Of the points where the flow touches N, the nearest to `centre`. `rise` gets the sign of the
 * departure's slope there. */
static SalPlanePoint find_contact(SalSuccessor *successor, const SalSection *section,
                                  SalPlanePoint centre, double *rise)
{
    const SalSlice *slice = sal_successor_peek_slice(successor);
    Along along = {section, sal_successor_peek_field(successor)};
    const double step = sal_range_width(section->range) / SCAN_STEPS;
    SalPlanePoint best = SAL_NOWHERE;
    for (int i = 0; i < SCAN_STEPS; i++) {
        const double a = section->range.lo + step * MAX(i, 1e-6),
                     b = section->range.lo + step * (i + 1);
        const double at_a = departure(a, &along), at_b = departure(b, &along);
        if (!isfinite(at_a - at_b) || (at_a > 0) == (at_b > 0))
            continue;
        const double s = sal_root_between(departure, &along, a, b, SAL_TO_ROUNDING);
        SalPlanePoint point;
        sal_section_locate(section, s, &point, NULL);
        if (fabs(departure(s, &along)) <= 1e-6 * fabs(at_a - at_b) &&
            !(distance(slice, best, centre) < distance(slice, point, centre))) {
            best = point;
            *rise = at_b > at_a ? 1 : -1;
        }
    }
    return best;
}

static void find_second(SalGeometry *geometry, SalSuccessor *successor, const SalSection *section,
                        SalPlanePoint centre, GCancellable *cancellable)
{
    const SalSlice *slice = sal_successor_peek_slice(successor);
    SalPlanePoint *marks = geometry->landmarks;
    g_autoptr(GArray) touches = sal_rule_sets_find_tangencies(section->sets);
    for (size_t i = 0; i < touches->len; i++) {
        const SalJump *touch = &g_array_index(touches, SalJump, i);
        if (!(distance(slice, marks[SAL_LANDMARK_D1], centre) <
              distance(slice, touch->source, centre))) {
            marks[SAL_LANDMARK_D1] = touch->source;
            marks[SAL_LANDMARK_D1_PLUS] = touch->image;
        }
    }
    if (!sal_point_is_finite(marks[SAL_LANDMARK_D1]))
        return;
    SalPlanePoint meetings[2];
    trace_through(successor, section, marks[SAL_LANDMARK_D1], &geometry->s2, meetings, cancellable);
    marks[SAL_LANDMARK_H] = meetings[0];
    marks[SAL_LANDMARK_D] = meetings[1];
}

/* The one real equilibrium off the axes, or else the only one. NULL if there is none such. */
static const SalEquilibrium *find_centre(const SalEquilibria *equilibria)
{
    for (size_t i = 0; i < equilibria->n_real; i++)
        if (g_str_equal(equilibria->items[i].name, "E*"))
            return &equilibria->items[i];
    return equilibria->n_real == 1 ? equilibria->items : NULL;
}

static SalCase find_case(const SalGeometry *geometry, const SalSlice *slice, SalReach reach,
                         bool is_beyond)
{
    const SalPlanePoint *marks = geometry->landmarks;
    if (is_beyond)
        return SAL_CASE_I;
    if (distance(slice, marks[SAL_LANDMARK_A1], marks[SAL_LANDMARK_D1]) < TOUCHING ||
        distance(slice, marks[SAL_LANDMARK_D], marks[SAL_LANDMARK_H]) < TOUCHING)
        return SAL_CASE_II_2;
    if (reach == SAL_REACH_RETURNS)
        return SAL_CASE_II_1;
    return sal_reach_is_never(reach) ? SAL_CASE_II_3 : SAL_CASE_NONE;
}

static void find_letter(SalGeometry *geometry, double hand, double width)
{
    double s[SAL_N_LANDMARKS];
    for (size_t i = 0; i < SAL_N_LANDMARKS; i++)
        s[i] = sal_point_get(geometry->landmarks[i], geometry->coordinate);
    const bool misses = geometry->kind == SAL_CASE_II_3;
    geometry->f = s[geometry->kind >= SAL_CASE_II_2 ? SAL_LANDMARK_D1_PLUS : SAL_LANDMARK_A1_PLUS] -
                  s[misses ? SAL_LANDMARK_D : SAL_LANDMARK_A];
    if (isnan(geometry->f))
        return;
    if (fabs(geometry->f) < SAME_PLACE * width)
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
    const SalModel *model = sal_successor_peek_model(successor);
    const SalPlanePoint a = geometry->landmarks[SAL_LANDMARK_A];
    const double at_a = sal_rule_sets_guard(section->sets, a);
    if (model->n_rules != 1 || model->rules[0].condition != SAL_NO_EXPR || !section->is_straight ||
        model->rules[0].direction * at_a > 0 || !(fabs(at_a) > 0))
        return;

    /* The sign of the offsets from N on the side of M. */
    const size_t k = section->coordinate;
    const double towards =
        copysign(1, -at_a * sal_point_get(sal_rule_sets_normal(section->sets, a), 1 - k));
    const bool is_beyond = sal_rule_sets_guard(section->sets, centre) * at_a <= 0;
    if (!is_beyond && towards * sal_section_offset(section, centre) < 0)
        return;
    geometry->kind = find_case(geometry, sal_successor_peek_slice(successor), reach, is_beyond);
    if (geometry->kind == SAL_CASE_NONE)
        return;
    find_letter(geometry, towards * rise, sal_range_width(model->variables[k].range));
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
    const SalSection *section = sal_successor_peek_section(successor, index);
    SalGeometry *geometry = g_new(SalGeometry, 1);
    *geometry = (SalGeometry){.coordinate = section->coordinate, .letter = "", .f = NAN};
    SalPlanePoint *marks = geometry->landmarks;
    for (size_t i = 0; i < SAL_N_LANDMARKS; i++)
        marks[i] = SAL_NOWHERE;

    const SalEquilibrium *own = find_centre(equilibria);
    const SalPlanePoint centre =
        own != NULL
            ? (SalPlanePoint){own->point[0], own->point[1]}
            : sal_slice_from_unit(sal_successor_peek_slice(successor), (SalPlanePoint){0.5, 0.5});
    find_second(geometry, successor, section, centre, cancellable);

    double rise = 0;
    marks[SAL_LANDMARK_A] = find_contact(successor, section, centre, &rise);
    if (!sal_point_is_finite(marks[SAL_LANDMARK_A]))
        return geometry;
    SalPlanePoint meetings[2];
    trace_through(successor, section, marks[SAL_LANDMARK_A], &geometry->s1, meetings, cancellable);
    SalSuccessorPoint first = {sal_point_get(marks[SAL_LANDMARK_A], section->coordinate)};
    sal_successor_evaluate(successor, index, 1, &first, 1, cancellable);
    marks[SAL_LANDMARK_A1] = first.before;
    marks[SAL_LANDMARK_A1_PLUS] = first.after;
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
