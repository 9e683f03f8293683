#include "analysis/follow/diagram.h"
#include "analysis/orbits/degenerate.h"
#include "analysis/orbits/echo.h"
#include "analysis/orbits/finder.h"

#define MAX_TRACKS 100
#define FEW_CYCLES 3

/* For SalFollowSpec.widely: shares of the range, chosen to be no round numbers. */
static const double wide_shares[] = {0.0713, 0.3571, 0.6429, 0.9287};

/* A solution that is itself a fold or a branch point has no one tangent. The search is then
 * repeated at this share of the range on either side. */
#define SIDESTEP 1.37e-3

struct SalFollower {
    SalOrbitFinder *orbits;
};

typedef struct {
    SalFollower *follower;
    const SalFollowSpec *spec;
    GCancellable *cancellable;
    SalCourse course;
    GPtrArray *seeds; /* SalStation, not yet corrected */
    SalOrbitSet report;
    bool is_cut_short;
} Run;

SalFollower *sal_follower_new(const SalModel *model)
{
    SalFollower *follower = g_new0(SalFollower, 1);
    follower->orbits = sal_orbit_finder_new(model);
    return follower;
}

void sal_follower_free(SalFollower *follower)
{
    if (follower == NULL)
        return;
    sal_orbit_finder_free(follower->orbits);
    g_free(follower);
}

static bool seed_equilibria(Run *run, const SalValues *values, bool quick)
{
    const SalSetting *setting = run->course.setting;
    run->course.equilibria = sal_orbit_finder_get_equilibria(run->follower->orbits);
    g_autoptr(SalEquilibria) found =
        sal_equilibria_find(run->course.equilibria, values->slots, run->spec->region,
                            quick ? SAL_EFFORT_QUICK : SAL_EFFORT_THOROUGH, run->cancellable);
    bool is_degenerate = found->n_continuum > 0;
    for (size_t k = 0; k < found->n_real; k++) {
        const SalEquilibrium *item = &found->items[k];
        bool is_singular = false;
        for (size_t j = 0; j < item->n_eigenvalues && item->kind == SAL_KIND_NON_HYPERBOLIC; j++)
            is_singular =
                is_singular || hypot(item->eigenvalues[j].re, item->eigenvalues[j].im) < 1e-6;
        is_degenerate = is_degenerate || is_singular;
        if (!is_singular)
            g_ptr_array_add(run->seeds,
                            sal_station_new(sal_chain_new(SAL_CHAIN_REST,
                                                          sal_leg_new(setting, NULL, SAL_LEG_TIME,
                                                                      item->point)),
                                            values->slots[run->spec->parameter]));
    }
    return is_degenerate;
}

/* The saddle cycles within a chaotic attractor are countless, and no few of them tell anything. */
static bool is_in_tangle(const SalHaul *haul, const SalOrbit *orbit)
{
    bool is_interior = true;
    for (size_t i = 0; i < orbit->n_variables; i++)
        is_interior = is_interior && !orbit->absent[i];
    return orbit->order == 0 && orbit->n_multipliers > 1 && is_interior &&
           orbit->stability == SAL_ORBIT_UNSTABLE && haul->catches->len > FEW_CYCLES;
}

static bool seed_orbits(Run *run, const SalValues *values, bool quick)
{
    const SalOrbitSpec spec = {values, run->spec->region, 1, run->spec->tolerance, .quick = quick};
    SalOrbitSet report = {0};
    g_autoptr(SalHaul) haul = sal_orbit_finder_hunt(
        run->follower->orbits, &spec, !run->spec->without_cycles, run->cancellable, &report);
    if (!quick && run->report.status == SAL_SEARCH_DONE)
        run->report = report;

    bool is_degenerate = report.has_continuum;
    for (guint k = 0; k < haul->catches->len; k++) {
        SalCatch *entry = sal_haul_get(haul, k);
        if (sal_chain_has_moving_jump(haul->setting, entry->chain)) {
            run->is_cut_short = true;
            continue;
        }
        const bool is_singular = sal_orbit_distance_from_one(entry->orbit) < 1e-4;
        is_degenerate = is_degenerate || is_singular;
        if (sal_orbit_distance_from_one(entry->orbit) < 1e-6 || is_in_tangle(haul, entry->orbit))
            continue;

        g_ptr_array_add(run->seeds, sal_station_new(g_steal_pointer(&entry->chain),
                                                    values->slots[run->spec->parameter]));
    }
    return is_degenerate;
}

static int compare_doubles(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* Returns whether some solution there is degenerate. */
static bool seed_at(Run *run, double value, bool quick)
{
    const SalSetting *setting = run->course.setting;
    g_autoptr(SalValues) values = sal_values_copy(run->spec->values);
    values->slots[run->spec->parameter] = value;
    if (value < run->spec->range.lo || value > run->spec->range.hi)
        return false;
    if (!sal_values_check(values, setting->model, NULL))
        return true;
    g_array_append_val(run->course.stops, value);
    const bool of_equilibria = !setting->is_timed && seed_equilibria(run, values, quick);
    return seed_orbits(run, values, quick) || of_equilibria;
}

static void gather_seeds(Run *run)
{
    const SalRange range = run->spec->range;
    const double present = run->spec->values->slots[run->spec->parameter],
                 width = range.hi - range.lo;
    const double value = CLAMP(present, range.lo, range.hi);
    g_array_append_vals(run->course.stops, (double[]){range.lo, range.hi}, 2);
    if (seed_at(run, value, false)) {
        seed_at(run, value + SIDESTEP * width, false);
        seed_at(run, value - SIDESTEP * width, false);
    }
    for (size_t k = 0; k < G_N_ELEMENTS(wide_shares) && run->spec->widely; k++)
        seed_at(run, range.lo + wide_shares[k] * width, true);
    g_array_sort(run->course.stops, compare_doubles);
}

static size_t count_visits(const SalCourse *course, const SalStation *station,
                           bool among_bifurcations)
{
    size_t count = 0;
    for (guint k = 0; k < course->tracks->len; k++)
        count +=
            sal_track_count_visits(course, course->tracks->pdata[k], station, among_bifurcations);
    return count;
}

/* Takes `track`, which may be NULL. */
static void complete(Run *run, SalTrack *track)
{
    SalCourse *course = &run->course;
    if (track == NULL)
        return;
    g_ptr_array_add(course->tracks, track);
    for (int side = 0; side < 2; side++) {
        if (track->ends[0] == SAL_END_CLOSED)
            track->ends[1] = SAL_END_CLOSED;
        else if (track->ends[1] == SAL_END_TOO_LONG)
            track->ends[1] = sal_track_walk(course, track);
        run->is_cut_short = run->is_cut_short || track->ends[1] == SAL_END_TOO_LONG;
        sal_track_reverse(track);
    }
    course->setting->patience = SAL_PATIENCE;
    if (track->is_duplicate || track->stations->len < 2) {
        g_ptr_array_remove(course->tracks, track);
        return;
    }
    if (sal_track_get(track, 0)->value > sal_track_recent(track, 0)->value)
        sal_track_reverse(track);
    sal_track_refine_yields(course, track);
}

static bool may_go_on(Run *run)
{
    run->is_cut_short = run->is_cut_short || run->course.tracks->len >= MAX_TRACKS ||
                        sal_setting_must_stop(run->course.setting);
    return run->course.tracks->len < MAX_TRACKS && !sal_setting_must_stop(run->course.setting);
}

static void follow_seeds(Run *run, bool cycles)
{
    SalCourse *course = &run->course;
    for (guint k = 0; k < run->seeds->len; k++) {
        SalStation *seed = run->seeds->pdata[k];
        if (seed == NULL || (seed->chain->kind == SAL_CHAIN_CYCLE) != cycles || !may_go_on(run))
            continue;
        g_autofree SalChart *chart = sal_station_chart(course, seed);
        if (!sal_station_correct(course, seed,
                                 (SalCorrection){chart, NULL, sal_course_finest(course)})) {
            run->report.status =
                run->report.status == SAL_SEARCH_DONE ? SAL_SEARCH_UNRESOLVED : run->report.status;
            continue;
        }
        if (count_visits(course, seed, false) > 0)
            continue;
        SalTrack *track = sal_track_new(seed->chain->kind);
        g_ptr_array_add(track->stations, g_steal_pointer(&run->seeds->pdata[k]));
        complete(run, track);
    }
}

/* New tracks are appended, and have their turn too. */
static void follow_forks(Run *run, bool cycles)
{
    SalCourse *course = &run->course;
    for (guint k = 0; k < course->tracks->len; k++) {
        const SalTrack *track = course->tracks->pdata[k];
        for (guint j = 0; j < track->stations->len && track->kind != SAL_BRANCH_CYCLE; j++) {
            SalStation *station = sal_track_get(track, j);
            const SalBifurcationKind kind = station->bifurcation;
            const bool forks =
                cycles ? kind == SAL_BIFURCATION_HOPF
                       : kind == SAL_BIFURCATION_TRANSCRITICAL || kind == SAL_BIFURCATION_PITCHFORK;
            if (!forks || station->is_spent ||
                (!cycles && count_visits(course, station, true) > 0) ||
                !sal_setting_holds(course->setting, station->orbit->point, 1) || !may_go_on(run))
                continue;
            station->is_spent = true;
            complete(run, cycles ? sal_track_new_from_hopf(course, station)
                                 : sal_track_new_from_branch_point(course, station));
        }
    }
}

SalDiagram *sal_follower_run(SalFollower *follower, const SalFollowSpec *spec,
                             GCancellable *cancellable)
{
    SalSetting *setting = sal_orbit_finder_get_setting(follower->orbits);
    g_autoptr(GArray) stops = g_array_new(FALSE, FALSE, sizeof(double));
    g_autoptr(GPtrArray) tracks = g_ptr_array_new_with_free_func((GDestroyNotify)sal_track_free);
    g_autoptr(GPtrArray) seeds = g_ptr_array_new_with_free_func((GDestroyNotify)sal_station_free);
    Run run = {follower, spec, cancellable, {setting, NULL, spec->range, stops, tracks}, seeds};
    if (setting->n > SAL_MAX_ORBIT_VARIABLES)
        run.is_cut_short = true;
    else
        gather_seeds(&run);

    if (seeds->len > 0) {
        sal_setting_choose_moving(setting, spec->parameter);
        sal_setting_load(setting, spec->values->slots, spec->region, spec->tolerance, cancellable);
    }
    for (int cycles = 0; cycles <= !spec->without_cycles; cycles++) {
        follow_seeds(&run, cycles);
        follow_forks(&run, cycles);
    }

    SalDiagram *diagram = g_new(SalDiagram, 1);
    *diagram = (SalDiagram){.n_variables = setting->n,
                            .parameter = spec->parameter,
                            .range = spec->range,
                            .status = run.is_cut_short ? SAL_SEARCH_CUT_SHORT : run.report.status,
                            .failure = run.report.failure};
    if (g_cancellable_is_cancelled(cancellable))
        diagram->status = SAL_SEARCH_CANCELLED;
    sal_diagram_fill(diagram, &run.course);
    return diagram;
}
