#include "analysis/follow/station.h"

#include "analysis/orbits/compare.h"
#include "analysis/orbits/floquet.h"
#include "analysis/orbits/matrix.h"
#include "analysis/orbits/survey.h"

/* A population that falls below this share of its own peak is followed by its logarithm. */
#define TROUGH 0.02

SalStation *sal_station_new(SalChain *chain, double value)
{
    SalStation *station = g_new0(SalStation, 1);
    station->chain = chain;
    for (size_t k = 0; k < chain->n_legs; k++)
        chain->legs[k]->is_seeking = false;
    station->value = value;
    station->tangent = g_new0(double, sal_chain_size(chain) + 1);
    station->tangent[sal_chain_size(chain)] = 1;
    station->bifurcation = SAL_NO_BIFURCATION;

    /* The last mesh of a search only confirms the one before it. */
    station->level = MAX(chain->level, 3) - 2;
    return station;
}

void sal_station_free(SalStation *station)
{
    if (station == NULL)
        return;
    sal_chain_free(station->chain);
    g_free(station->tangent);
    g_clear_pointer(&station->spectrum, g_array_unref);
    sal_orbit_free(station->orbit);
    g_free(station);
}

SalStation *sal_station_copy(const SalCourse *course, const SalStation *station)
{
    SalStation *copy = g_memdup2(station, sizeof *station);
    copy->chain = sal_chain_copy(course->setting, station->chain, station->chain->n_legs);
    copy->tangent =
        g_memdup2(station->tangent, (sal_chain_size(station->chain) + 1) * sizeof(double));
    copy->spectrum = g_array_ref(station->spectrum);
    copy->orbit = sal_orbit_copy_measures(station->orbit);
    return copy;
}

void sal_station_reverse(SalStation *station)
{
    for (size_t j = 0; j <= sal_chain_size(station->chain); j++)
        station->tangent[j] = -station->tangent[j];
    station->period_rate = -station->period_rate;
}

/* A population that is small throughout keeps a linear axis, on which it can reach 0 at a
 * transcritical point. */
SalChart *sal_station_chart(const SalCourse *course, const SalStation *station)
{
    const SalSetting *setting = course->setting;
    SalChart *chart = sal_chart_new(setting, station->chain);
    chart->parameter_unit = course->range.hi - course->range.lo;
    for (size_t j = 0; j < station->chain->n_legs * setting->n; j++) {
        const size_t i = j % setting->n;
        const double x = station->chain->legs[j / setting->n]->start[i];
        const double peak = station->orbit != NULL ? station->orbit->extent[i].hi : x;
        if (!chart->axes[j].is_log)
            continue;
        if (x < TROUGH * peak && peak > TROUGH * setting->scales[i])
            chart->axes[j].unit = 10 + 2 * log(peak / x);
        else
            chart->axes[j] =
                (SalAxis){sal_setting_unit(setting, i, peak) * fmin(1, 10 * x / peak), false};
    }
    return chart;
}

static double normalise(double *vector, size_t count)
{
    const double length = sqrt(sal_dot(vector, vector, count));
    for (size_t i = 0; i < count && length > 0; i++)
        vector[i] /= length;
    return length;
}

double sal_station_heading(const SalChart *chart, const SalStation *station, double *heading)
{
    const size_t n = chart->n_variables;
    for (size_t i = 0; i < n; i++)
        heading[i] =
            station->tangent[i] / sal_axis_unit(chart->axes[i], station->chain->legs[0]->start[i]);
    heading[n] = station->tangent[sal_chain_size(station->chain)] / chart->parameter_unit;
    return normalise(heading, n + 1);
}

double sal_station_chord(const SalChart *chart, const SalStation *from, const SalStation *to,
                         double *chord)
{
    const size_t n = chart->n_variables;
    for (size_t i = 0; i < n; i++)
        chord[i] = sal_axis_difference(chart->axes[i], to->chain->legs[0]->start[i],
                                       from->chain->legs[0]->start[i]);
    chord[n] = (to->value - from->value) / chart->parameter_unit;
    return normalise(chord, n + 1);
}

bool sal_stations_are_alike(const SalStation *a, const SalStation *b)
{
    return a->chain->kind == b->chain->kind && a->chain->n_legs == b->chain->n_legs &&
           a->chain->legs[0]->end == b->chain->legs[0]->end;
}

/* A station's place and its unit tangent, on the mesh of `chain`. */
typedef struct {
    double *place, *rate;
} Knot;

static Knot knot_of(const SalCourse *course, const SalChart *chart, const SalStation *station,
                    const SalChain *chain, double *memory)
{
    const size_t total = sal_chain_size(chain), size = chain->legs[0]->size;
    const Knot knot = {memory, memory + total + 1};
    const double speed = sal_station_heading(chart, station, memory);
    for (size_t k = 0; k < chain->n_legs; k++) {
        const SalLeg *leg = station->chain->legs[k];
        const SalMesh *mesh = chain->legs[0]->mesh;
        sal_mesh_resample(course->setting, leg->mesh, leg->start, mesh, knot.place + k * size);
        sal_mesh_resample(course->setting, leg->mesh, station->tangent + k * leg->size, mesh,
                          knot.rate + k * size);
    }
    knot.place[total] = station->value;
    knot.rate[total] = station->tangent[sal_chain_size(station->chain)];
    for (size_t j = 0; j <= total; j++)
        knot.rate[j] /= speed;
    return knot;
}

SalStation *sal_station_predict(const SalCourse *course, const SalChart *chart,
                                const SalStation *base, const SalStation *other, double distance)
{
    const SalSetting *setting = course->setting;
    SalChain *chain = sal_chain_copy(setting, base->chain, base->chain->n_legs);
    SalStation *guess = sal_station_new(chain, base->value);
    guess->level = base->level;
    const size_t total = sal_chain_size(chain), n = setting->n;
    g_autofree double *memory = g_new(double, 4 * (total + 1));

    double length = 0;
    if (other != NULL) {
        sal_station_heading(chart, base, memory + n + 1);
        length = sal_station_chord(chart, base, other, memory);
        length = copysign(length, sal_dot(memory, memory + n + 1, n + 1));
    }
    const bool is_cubic = other != NULL && fabs(length) > 0;
    const Knot near = knot_of(course, chart, base, chain, memory);
    const Knot far =
        is_cubic ? knot_of(course, chart, other, chain, memory + 2 * (total + 1)) : near;
    const double u = is_cubic ? distance / length : 0;

    /* Nothing corrects a start on a plane along the flow, and extrapolation would amplify its
     * drift. */
    const bool uses_places = is_cubic && !(chain->kind == SAL_CHAIN_CYCLE && u < 0);

    for (size_t j = 0; j <= total; j++) {
        const SalAxis axis = j < total ? sal_chart_axis(chart, setting, chain, j)
                                       : (SalAxis){chart->parameter_unit, false};
        const double first = near.rate[j] / sal_axis_unit(axis, near.place[j]);
        const double last = far.rate[j] / sal_axis_unit(axis, far.place[j]);
        const double secant = uses_places
                                  ? sal_axis_difference(axis, far.place[j], near.place[j]) / length
                                  : (first + last) / 2;
        const double bend = 3 * secant - 2 * first - last, twist = first + last - 2 * secant;
        const double x =
            sal_axis_advance(axis, near.place[j], distance * (first + u * (bend + u * twist)));
        *(j < total ? sal_chain_entry(chain, j) : &guess->value) = x;
        guess->tangent[j] = (first + u * (2 * bend + 3 * u * twist)) * sal_axis_unit(axis, x);
    }
    return guess;
}

double sal_station_growth(const SalStation *station, size_t k)
{
    if (k >= station->spectrum->len)
        return -1;
    const SalMultiplier value = g_array_index(station->spectrum, SalMultiplier, k);
    if (station->chain->kind == SAL_CHAIN_REST)
        return value.re;
    const double size = sal_multiplier_size(value);
    return (size - 1) / (size + 1);
}

double sal_station_least_growth(const SalStation *station)
{
    double least = INFINITY;
    for (size_t k = 0; k < station->spectrum->len; k++)
        least = fmin(least, fabs(sal_station_growth(station, k)));
    return least;
}

double sal_station_margin(const SalCourse *course, const SalStation *station)
{
    if (station->chain->kind != SAL_CHAIN_REST)
        return sal_neutral_margin(course->setting) *
               (station->chain->legs[0]->mesh != NULL ? 30 : 1);
    return 1e-11 * sal_largest_size((const double *)station->spectrum->data,
                                    2 * (size_t)station->spectrum->len);
}

bool sal_stations_coincide(const SalCourse *course, const SalStation *a, const SalStation *b,
                           double blur)
{
    if (a->chain->kind != b->chain->kind ||
        fabs(a->value - b->value) > 0.1 * blur * (course->range.hi - course->range.lo))
        return false;
    return sal_orbit_shape_distance(course->setting, a->orbit, b->orbit) <= blur &&
           (a->chain->kind == SAL_CHAIN_CYCLE ||
            sal_setting_distance(course->setting, a->orbit->point, b->orbit->point) <= blur);
}
