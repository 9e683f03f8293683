/* Branch switching, at branch points and at the Hopf points of models without delay. */
#include "analysis/follow/track.h"
#include "analysis/orbits/matrix.h"

/* How far from its origin the first station of a new branch lies. */
#define OFFSET 2e-3

/* A branch on which the parameter moves by less, over that distance, is a family at one value. */
#define UPRIGHT 1e-10

static bool correct(SalCourse *course, SalStation *station, const SalChart *chart,
                    const double *row)
{
    return sal_station_correct(course, station,
                               (SalCorrection){chart, row, sal_course_finest(course)});
}

/* Where populations have just died out, the other branch is the one without them. */
static bool aim_along_boundary(const SalCourse *course, const SalChart *chart, SalStation *station)
{
    const SalSetting *setting = course->setting;
    const SalChain *chain = station->chain;
    const size_t total = sal_chain_size(chain);
    g_autofree double *heading = g_new(double, setting->n + 1);
    sal_station_heading(chart, station, heading);
    bool any = false;
    for (size_t i = 0; i < setting->n; i++)
        any = any || (station->orbit->absent[i] && fabs(heading[i]) > 1e-6);
    for (size_t j = 0; j <= total && any; j++)
        station->tangent[j] = j == total;
    return any;
}

/* At a branch point the equations, with the present heading as border, have a null vector. It need
 * not be the other branch's tangent, but the plane at right angles to it meets that branch alone.
 */
static bool aim_across(SalCourse *course, const SalChart *chart, SalStation *station)
{
    SalSetting *setting = course->setting;
    g_autofree double *heading = g_new(double, setting->n + 1);
    sal_station_heading(chart, station, heading);

    /* Exactly on the point, the matrix may be exactly singular. */
    const double value = station->value;
    station->value += 1e-9 * chart->parameter_unit;
    const bool has_run = sal_station_run(course, station);
    station->value = value;
    const size_t total = sal_chain_size(station->chain);
    g_autofree double *vector = has_run ? sal_chart_find_null_vector(chart, setting, station->chain,
                                                                     (SalBorder){heading, true})
                                        : NULL;
    if (vector == NULL)
        return false;

    for (size_t j = 0; j < total; j++) {
        const double x = *sal_chain_entry(station->chain, j);
        const double part = x == 0 && fabs(vector[j]) < 1e-5 ? 0 : vector[j];
        station->tangent[j] =
            part * sal_axis_unit(sal_chart_axis(chart, setting, station->chain, j), x);
    }
    station->tangent[total] = vector[total] * chart->parameter_unit;
    return true;
}

static SalStation *step_off(SalCourse *course, const SalChart *chart, const SalStation *origin,
                            double distance)
{
    g_autofree double *row = g_new(double, course->setting->n + 1);
    g_autoptr(SalStation) station = sal_station_predict(course, chart, origin, NULL, distance);
    sal_station_heading(chart, origin, row);
    if (!correct(course, station, chart, row))
        return NULL;

    /* The border's side is the branch's, however far the two headings are apart. */
    g_autofree double *heading = g_new(double, course->setting->n + 1);
    sal_station_heading(chart, station, heading);
    return sal_dot(heading, row, course->setting->n + 1) > 1e-4 ? g_steal_pointer(&station) : NULL;
}

/* A shallow crossing puts the first station far along the parameter, so the offset is shortened. */
static SalStation *first_station(SalCourse *course, const SalChart *chart, const SalStation *origin,
                                 double side)
{
    g_autofree double *chord = g_new(double, course->setting->n + 1);
    for (int attempt = 0; attempt < 3; attempt++) {
        g_autoptr(SalStation) station =
            step_off(course, chart, origin, side * OFFSET * pow(0.05, attempt));
        if (station != NULL && sal_station_chord(chart, origin, station, chord) < 5 * OFFSET)
            return g_steal_pointer(&station);
    }
    return NULL;
}

static SalBranchEnd obstacle(const SalCourse *course, const SalStation *origin,
                             const SalStation *first)
{
    if (first == NULL)
        return course->trouble == SAL_END_UNDEFINED ? SAL_END_UNDEFINED : SAL_END_STALLED;
    if (sal_station_turns_negative(course, origin, first))
        return SAL_END_NEGATIVE;
    return first->value < course->range.lo || first->value > course->range.hi ? SAL_END_RANGE
                                                                              : SAL_END_TOO_LONG;
}

SalTrack *sal_track_new_from_branch_point(SalCourse *course, SalStation *origin)
{
    g_autofree SalChart *chart = sal_station_chart(course, origin);
    g_autoptr(SalStation) middle = sal_station_copy(course, origin);
    if (!aim_along_boundary(course, chart, middle) && !aim_across(course, chart, middle))
        return NULL;

    g_autoptr(SalStation) behind = first_station(course, chart, middle, -1);
    g_autoptr(SalStation) ahead = first_station(course, chart, middle, 1);
    const double back =
        behind != NULL ? (behind->value - origin->value) / chart->parameter_unit : 0;
    const double forth = ahead != NULL ? (ahead->value - origin->value) / chart->parameter_unit : 0;
    if (fabs(back) + fabs(forth) < fmax(UPRIGHT, fmin(100 * course->setting->tolerance, 1e-6) *
                                                     (origin->chain->kind != SAL_CHAIN_REST)))
        return NULL;
    if (fabs(forth + back) > 3 * fabs(forth - back))
        origin->bifurcation = middle->bifurcation = SAL_BIFURCATION_PITCHFORK;

    SalTrack *track = sal_track_new(origin->chain->kind);
    track->ends[0] = obstacle(course, origin, behind);
    track->ends[1] = obstacle(course, origin, ahead);
    if (track->ends[0] == SAL_END_TOO_LONG)
        g_ptr_array_add(track->stations, g_steal_pointer(&behind));
    g_ptr_array_add(track->stations, g_steal_pointer(&middle));
    if (track->ends[1] == SAL_END_TOO_LONG)
        g_ptr_array_add(track->stations, g_steal_pointer(&ahead));
    return track;
}

static double frequency_of(const SalStation *hopf)
{
    double frequency = 0, nearest = INFINITY;
    for (guint k = 0; k < hopf->spectrum->len; k++) {
        const SalMultiplier value = g_array_index(hopf->spectrum, SalMultiplier, k);
        if (value.im > 0 && fabs(value.re) < nearest) {
            nearest = fabs(value.re);
            frequency = value.im;
        }
    }
    return frequency;
}

SalStation *sal_station_copy_as_cycle(const SalCourse *course, const SalStation *hopf)
{
    SalStation *station = sal_station_copy(course, hopf);
    station->orbit->period = 2 * G_PI / frequency_of(hopf);
    station->bifurcation = SAL_NO_BIFURCATION;
    g_array_unref(station->spectrum);
    station->spectrum = g_array_new(FALSE, FALSE, sizeof(SalMultiplier));
    const double growth = hopf->is_neutral ? 0 : sal_station_growth(hopf, 0);
    g_array_append_val(station->spectrum,
                       ((SalMultiplier){exp(growth * station->orbit->period), 0}));
    return station;
}

/* A vector in the plane of the oscillation is a null vector of J² + ω². */
static bool find_oscillation(SalSetting *setting, const SalStation *origin, double *vector)
{
    const size_t n = setting->n;
    const double frequency = frequency_of(origin);
    const double *jacobian = sal_setting_field(setting, 0, origin->orbit->point).jacobian;
    g_autofree double *matrix = g_new0(double, n *n);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++)
            for (size_t j = 0; j < n; j++)
                matrix[i * n + j] += jacobian[i * n + k] * jacobian[k * n + j];
        matrix[i * n + i] += (1 + 1e-7) * frequency * frequency;
        vector[i] = origin->orbit->absent[i] && setting->is_population[i]
                        ? 0
                        : setting->scales[i] / (1 + 3.0 * i);
    }
    return sal_matrix_solve(matrix, n, vector, 1);
}

SalTrack *sal_track_new_from_hopf(SalCourse *course, const SalStation *origin)
{
    SalSetting *setting = course->setting;
    const size_t n = setting->n;
    g_autoptr(SalStation) centre =
        sal_station_new(sal_chain_new(SAL_CHAIN_CYCLE, sal_leg_new(setting, NULL, SAL_LEG_PLANE,
                                                                   origin->orbit->point)),
                        origin->value);
    centre->tangent[n] = 0;
    if (!sal_setting_move(setting, origin->value) || setting->delay > 0 ||
        !find_oscillation(setting, origin, centre->tangent))
        return NULL;

    SalLeg *leg = centre->chain->legs[0];
    const double *jacobian = sal_setting_field(setting, 0, leg->start).jacobian;
    for (size_t i = 0; i < n; i++)
        leg->rate[i] = sal_dot(jacobian + i * n, centre->tangent, n);
    leg->duration = 2 * G_PI / frequency_of(origin);

    g_autofree SalChart *chart = sal_station_chart(course, origin);
    g_autoptr(SalStation) first = first_station(course, chart, centre, 1);
    if (obstacle(course, origin, first) != SAL_END_TOO_LONG ||
        fabs(sal_station_growth(first, 0)) < sal_station_margin(course, first))
        return NULL;

    SalTrack *track = sal_track_new(SAL_CHAIN_CYCLE);
    track->ends[0] = SAL_END_HOPF;
    g_ptr_array_add(track->stations, sal_station_copy_as_cycle(course, origin));
    g_ptr_array_add(track->stations, g_steal_pointer(&first));
    return track;
}
