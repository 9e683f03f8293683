/* The corrector of pseudo-arclength continuation (H. B. Keller, 1977). */
#include "analysis/follow/station.h"
#include "analysis/orbits/echo.h"
#include "analysis/orbits/floquet.h"
#include "analysis/orbits/matrix.h"
#include "analysis/orbits/newton.h"
#include "analysis/orbits/survey.h"

#define MAX_ITERATIONS 9
#define MAX_STEP 0.5

/* Shares of the range, for the two derivatives that the solver cannot give. They steer Newton's
 * method and the tangent, and enter no result. */
#define PERIOD_NUDGE 1e-7
#define DELAY_NUDGE 1e-5

static double period_drift(SalCourse *course)
{
    SalSetting *setting = course->setting;
    double *value = &setting->parameters[setting->moving];
    const double here = *value, nudge = PERIOD_NUDGE * (course->range.hi - course->range.lo);
    *value = here + nudge;
    const double period = sal_model_forcing_period(setting->model, setting->parameters);
    *value = here;
    return (period - setting->period) / nudge;
}

/* The solver's drift is between fixed times, but the ends of a leg move with the period. */
static void add_moving_ends(SalCourse *course, SalChain *chain)
{
    const SalSetting *setting = course->setting;
    const double drift = period_drift(course), first = setting->epoch / setting->period;
    for (size_t k = 0; k < chain->n_legs && drift != 0; k++) {
        SalLeg *leg = chain->legs[k];
        const double *start_rate = sal_chain_previous(chain, k)->rate;
        for (size_t i = 0; i < setting->n; i++) {
            const double carried = sal_dot(leg->jacobian + i * setting->n, start_rate, setting->n);
            leg->drift[i] +=
                drift * (leg->rate[i] * (first + leg->to) - carried * (first + leg->from));
        }
    }
}

static SalChain *nudged_chain(SalCourse *course, const SalStation *station, double nudge)
{
    if (!sal_setting_move(course->setting, station->value + nudge))
        return NULL;
    SalChain *chain = sal_chain_copy(course->setting, station->chain, station->chain->n_legs);
    sal_chain_remesh(course->setting, chain);
    return chain;
}

/* The mesh moves with the parameter. The nudge goes the way in which it keeps its nodes. */
static bool find_drift_by_difference(SalCourse *course, SalStation *station)
{
    SalSetting *setting = course->setting;
    const SalChain *chain = station->chain;
    double nudge = DELAY_NUDGE * (course->range.hi - course->range.lo);
    g_autoptr(SalChain) other = nudged_chain(course, station, nudge);
    if (other == NULL || sal_chain_size(other) != sal_chain_size(chain)) {
        SalChain *behind = nudged_chain(course, station, -nudge);
        if (behind != NULL) {
            sal_chain_free(other);
            other = behind;
            nudge = -nudge;
        }
    }
    const bool has_run = other != NULL && sal_setting_move(setting, station->value + nudge) &&
                         sal_chain_shoot(setting, other, SAL_SHOT_PLAIN, false);
    sal_setting_move(setting, station->value);
    if (!has_run)
        return false;

    for (size_t k = 0; k < chain->n_legs; k++) {
        SalLeg *leg = chain->legs[k], *moved = other->legs[k];
        for (size_t e = 0; e < moved->size; e++)
            moved->finish[e] -= sal_chain_next(other, k)->start[e];
        sal_mesh_resample(setting, moved->mesh, moved->finish, leg->mesh, leg->drift);
        for (size_t e = 0; e < leg->size; e++)
            leg->drift[e] =
                (leg->drift[e] - (leg->finish[e] - sal_chain_next(chain, k)->start[e])) / nudge;
        leg->duration_drift = (moved->duration - leg->duration) / nudge;
    }
    return true;
}

static void remesh(const SalSetting *setting, SalStation *station)
{
    SalChain *chain = station->chain;
    const size_t had = chain->legs[0]->size;
    g_autoptr(SalMesh) before = sal_mesh_ref(chain->legs[0]->mesh);
    g_autofree double *tangent = station->tangent;
    sal_chain_remesh(setting, chain);
    station->tangent = g_new(double, sal_chain_size(chain) + 1);
    station->tangent[sal_chain_size(chain)] = tangent[chain->n_legs * had];
    for (size_t k = 0; k < chain->n_legs; k++)
        sal_mesh_resample(setting, before, tangent + k * had, chain->legs[k]->mesh,
                          station->tangent + k * chain->legs[k]->size);
}

static SalBranchEnd trouble_of(const SalChain *chain)
{
    for (size_t k = 0; k < chain->n_legs; k++) {
        const SalLeg *leg = chain->legs[k];
        if (leg->fate == SAL_LEG_FAILED && leg->outcome.status == SAL_STATUS_UNDEFINED)
            return SAL_END_UNDEFINED;
        if (leg->fate == SAL_LEG_INTERRUPTED)
            return SAL_END_BORDER;
    }
    return SAL_END_STALLED;
}

bool sal_station_run(SalCourse *course, SalStation *station)
{
    SalSetting *setting = course->setting;
    SalChain *chain = station->chain;
    const bool has_past = (setting->traits & SAL_HAS_DELAYS) && chain->kind != SAL_CHAIN_REST;
    course->trouble = SAL_END_UNDEFINED;
    if (!isfinite(station->value) || !sal_setting_move(setting, station->value))
        return false;
    if (has_past)
        remesh(setting, station);
    course->trouble = SAL_END_TOO_LONG;
    if (sal_chain_size(chain) >= SAL_MAX_UNKNOWNS / (chain->legs[0]->mesh != NULL ? 2 : 1))
        return false;

    const bool by_difference =
        has_past && (setting->delay > 0 || sal_setting_moves_a_delay(setting));
    sal_chain_shoot(setting, chain, by_difference ? SAL_SHOT_JACOBIAN : SAL_SHOT_DRIFT, false);
    course->trouble = trouble_of(chain);
    if (!sal_chain_has_arrived(chain) || sal_chain_has_collapsed(chain))
        return false;
    if (sal_chain_has_moving_jump(setting, chain))
        return false;
    if (by_difference)
        return find_drift_by_difference(course, station);
    if (chain->kind == SAL_CHAIN_TIMED)
        add_moving_ends(course, chain);
    return true;
}

static GArray *eigenvalues_of(const SalCourse *course, const double *point)
{
    g_autofree SalEigenvalue *values = g_new(SalEigenvalue, course->setting->n + 1);
    size_t count = 0;
    sal_equilibrium_classify(course->equilibria, course->setting->parameters, point, values,
                             &count);
    GArray *spectrum = count > 0 ? g_array_new(FALSE, FALSE, sizeof(SalMultiplier)) : NULL;
    for (size_t k = 0; k < count; k++)
        g_array_append_val(spectrum, ((SalMultiplier){values[k].re, values[k].im}));
    return spectrum;
}

static bool examine(SalCourse *course, SalStation *station)
{
    SalSetting *setting = course->setting;
    SalChain *chain = station->chain;
    g_clear_pointer(&station->spectrum, g_array_unref);
    g_clear_pointer(&station->orbit, sal_orbit_free);
    station->period_rate = 0;
    for (size_t k = 0; k < chain->n_legs; k++) {
        const SalLeg *leg = chain->legs[k];
        station->period_rate +=
            sal_dot(leg->duration_gradient, station->tangent + k * leg->size, leg->size) +
            leg->duration_drift * station->tangent[sal_chain_size(chain)];
    }

    if (!sal_setting_move(setting, station->value))
        return false;
    station->spectrum = chain->kind == SAL_CHAIN_REST
                            ? eigenvalues_of(course, chain->legs[0]->start)
                            : sal_chain_multipliers(setting, chain);
    if (station->spectrum == NULL || !sal_chain_shoot(setting, chain, SAL_SHOT_MEASURES, false))
        return false;
    station->orbit = sal_orbit_new(setting, chain);
    return true;
}

/* `solution` is in the chart's coordinates. */
static void set_tangent(const SalCourse *course, SalStation *station, SalCorrection correction,
                        const double *solution)
{
    const SalSetting *setting = course->setting;
    const size_t n = setting->n, total = sal_chain_size(station->chain);
    g_autofree double *heading = g_new(double, n + 1);
    sal_station_heading(correction.chart, station, heading);
    const double length = sqrt(sal_dot(solution, solution, n) + solution[total] * solution[total]);
    const double cosine = (sal_dot(heading, solution, n) + heading[n] * solution[total]) / length;
    if (correction.is_delicate && !(fabs(cosine) > 0.99))
        return;

    const double factor = copysign(1 / length, cosine);
    for (size_t j = 0; j < total; j++) {
        const SalAxis axis = sal_chart_axis(correction.chart, setting, station->chain, j);
        station->tangent[j] =
            factor * solution[j] * sal_axis_unit(axis, *sal_chain_entry(station->chain, j));
    }
    station->tangent[total] = factor * solution[total] * correction.chart->parameter_unit;
}

static void take_step(const SalCourse *course, SalStation *station, const SalChart *chart,
                      const double *step)
{
    const size_t total = sal_chain_size(station->chain);
    for (size_t j = 0; j < total; j++) {
        double *x = sal_chain_entry(station->chain, j);
        *x = sal_axis_advance(sal_chart_axis(chart, course->setting, station->chain, j), *x,
                              step[j]);
    }
    station->value += step[total] * chart->parameter_unit;
}

bool sal_station_correct(SalCourse *course, SalStation *station, SalCorrection correction)
{
    SalSetting *setting = course->setting;
    const double noise = station->chain->kind == SAL_CHAIN_REST ? 1e-14 : 40 * setting->tolerance;
    double previous = MAX_STEP;
    station->chain->level = station->level + !correction.is_ordinary;
    setting->is_sketching = correction.is_ordinary;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        if (sal_setting_must_stop(setting) || !sal_station_run(course, station))
            return false;
        if (isinf(correction.goal))
            return examine(course, station);

        const size_t total = sal_chain_size(station->chain);
        g_autofree double *step = g_new0(double, 2 * (total + 1));
        const double miss = sal_chart_miss(correction.chart, setting, station->chain, step);
        step[2 * total + 1] = 1;
        if (!sal_chart_solve(correction.chart, setting, station->chain, (SalBorder){correction.row},
                             step, 2))
            return correction.is_delicate && miss <= noise && examine(course, station);
        step[total] = correction.row != NULL ? step[total] : 0;

        const double length = sal_largest_size(step, total + 1);
        const bool is_close =
            length <= correction.goal && (miss < 1e-2 || station->chain->kind == SAL_CHAIN_REST);
        if (is_close || (miss <= noise &&
                         (length > 0.3 * previous || (correction.is_delicate && length > 1e-3)))) {
            set_tangent(course, station, correction, step + total + 1);
            if (is_close)
                take_step(course, station, correction.chart, step);
            const bool is_sound = examine(course, station);

            /* The spectrum is from before the last step, which matters next to a bifurcation. */
            if (!is_sound || !is_close || length <= sal_course_finest(course) ||
                sal_station_least_growth(station) > 1e3 * length)
                return is_sound;
            correction.goal = sal_course_finest(course);
            previous = fmax(length, 1e-7);
            continue;
        }
        if (!(length < previous * (iteration == 1 ? 2 : 1)))
            return false;
        previous = length;
        take_step(course, station, correction.chart, step);
    }
    return false;
}
