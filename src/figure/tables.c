/* A scene as text: the numbers behind each view as CSV, and the model with its findings as LaTeX.
 * Scripts read the CSV, so nothing in it is translated. */
#include "figure/export.h"
#include "figure/math/findings-latex.h"
#include "figure/math/latex.h"
#include "figure/views/views.h"
#include "model/decimal.h"

/* Each cell is written with a comma after it, which the end of its row takes back. */
static void put_word(GString *csv, const char *word)
{
    g_string_append_c(g_string_append(csv, word), ',');
}

/* Users' labels are quoted, and kept from being read as a spreadsheet's formulas. */
static void put_label(GString *csv, const char *label)
{
    g_autoptr(GString) text = g_string_new(label);
    g_string_replace(text, "\"", "\"\"", 0);
    const bool is_formula = label[0] != '\0' && strchr("=+-@\t\r", label[0]) != NULL;
    g_string_append_printf(csv, "\"%s%s\",", is_formula ? "'" : "", text->str);
}

static void put_numbers(GString *csv, const double *values, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (!isnan(values[i]))
            sal_decimal_append(csv, values[i]);
        g_string_append_c(csv, ',');
    }
}

#define PUT(csv, ...)                                                                              \
    put_numbers(csv, (double[]){__VA_ARGS__}, G_N_ELEMENTS(((double[]){__VA_ARGS__})))

static void end_row(GString *csv)
{
    csv->str[csv->len - 1] = '\n';
}

static void put_variables(GString *csv, const SalModel *model, const char *prefix)
{
    for (size_t i = 0; i < model->n_variables; i++)
        put_word(g_string_append(csv, prefix), model->variables[i].name);
}

static void put_varied(GString *csv, const SalScene *scene, size_t axis)
{
    const size_t slot = sal_scene_vary(scene, axis).slot;
    put_word(g_string_append(csv, slot < scene->model->n_parameters ? "" : "start_"),
             sal_model_slot_name(scene->model, slot));
}

static void write_runs(GString *csv, const SalScene *scene)
{
    g_string_append(csv, "orbit,t,");
    put_variables(csv, scene->model, "");
    g_string_append(csv, "rule\n");
    for (size_t k = 0; k < scene->n_orbits; k++) {
        const SalTrajectory *run = sal_scene_get_orbit(scene, k);
        const double sign = sal_scene_orbit_is_backward(scene, k) ? -1 : 1;
        for (size_t i = 0; i < run->n_samples; i++) {
            const SalSample *sample = &run->samples[i];
            PUT(csv, k + 1, sign * sample->t);
            put_numbers(csv, sal_trajectory_state(run, i), run->n_variables);
            PUT(csv, sample->link == SAL_LINK_JUMP ? sample->rule + 1.0 : NAN);
            end_row(csv);
        }
    }
}

/* A row of the portrait's table, but for the point. */
typedef struct {
    GString *csv;
    const SalScene *scene;
    const char *kind, *name;
} Rows;

static void put_point(const Rows *rows, size_t branch, double t, double x, double y)
{
    put_word(rows->csv, rows->kind);
    put_label(rows->csv, rows->name);
    PUT(rows->csv, branch + 1, t, x, y);
    end_row(rows->csv);
}

static void put_state(const Rows *rows, size_t branch, double t, const double *state)
{
    const size_t *axes = rows->scene->exploration->axes;
    if (!isnan(state[axes[0]]))
        put_point(rows, branch, t, state[axes[0]],
                  rows->scene->model->n_variables > 1 ? state[axes[1]] : NAN);
}

/* Each stretch between jumps is a branch. */
static void put_run(Rows rows, size_t number, const SalTrajectory *run, bool is_backward)
{
    g_autofree char *name = g_strdup_printf("%zu", number + 1);
    rows.name = name;
    for (size_t i = 0, branch = 0; run != NULL && i < run->n_samples; i++) {
        const SalSample *sample = &run->samples[i];
        branch += i > 0 && (sample->link == SAL_LINK_JUMP || sample->link == SAL_LINK_NONE);
        put_state(&rows, branch, is_backward ? -sample->t : sample->t,
                  sal_trajectory_state(run, i));
    }
}

static void put_curves(Rows rows, const SalCurves *curves, bool are_states)
{
    for (size_t k = 0; k < curves->n_branches; k++)
        for (size_t i = 0; i < curves->branches[k].n_points; i++) {
            const SalPlanePoint point = curves->branches[k].points[i];
            if (are_states)
                put_state(&rows, k, NAN, (double[]){point.x, point.y});
            else
                put_point(&rows, k, NAN, point.x, point.y);
        }
}

static void put_feature(GString *csv, const SalScene *scene, const SalFeature *feature)
{
    static const char *const kinds[] = {
        [SAL_FEATURE_ISOCLINE] = "isocline",   [SAL_FEATURE_IMPULSE_SET] = "impulse-set",
        [SAL_FEATURE_PHASE_SET] = "phase-set", [SAL_FEATURE_SWITCH] = "switching-line",
        [SAL_FEATURE_SLIDING] = "sliding",     [SAL_FEATURE_ESCAPING] = "escaping",
        [SAL_FEATURE_CURVE] = "curve",         [SAL_FEATURE_REGION] = "region",
    };
    g_autofree char *number = g_strdup_printf("%zu", feature->index + 1);
    const char *name =
        feature->kind == SAL_FEATURE_ISOCLINE ? scene->model->variables[feature->index].name
        : feature->kind >= SAL_FEATURE_CURVE  ? scene->model->drawings[feature->index].label
                                              : number;
    put_curves((Rows){csv, scene, kinds[feature->kind], name}, &feature->curves, false);
}

static void put_geometry(GString *csv, const SalScene *scene)
{
    const SalSuccessorPath *probe = sal_scene_part(scene, SAL_PART_PROBE);
    const SalGeometry *geometry = sal_scene_get_geometry(scene);
    if (probe != NULL) {
        put_state(&(Rows){csv, scene, "successor", "H"}, 0, 0, &probe->point.start.x);
        put_state(&(Rows){csv, scene, "successor", "H₁"}, 0, probe->point.time,
                  &probe->point.before.x);
        put_state(&(Rows){csv, scene, "successor", "H₁⁺"}, 0, probe->point.time,
                  &probe->point.after.x);
    }
    if (geometry == NULL || !sal_scene_shows(scene, SAL_LAYER_TANGENTS))
        return;
    put_curves((Rows){csv, scene, "tangent", "S₁"}, &geometry->s1, true);
    put_curves((Rows){csv, scene, "tangent", "S₂"}, &geometry->s2, true);
    for (SalLandmark i = 0; i < SAL_N_LANDMARKS; i++)
        put_state(&(Rows){csv, scene, "tangent", sal_landmark_name(i)}, 0, NAN,
                  &geometry->landmarks[i].x);
}

static void put_basins(GString *csv, const SalScene *scene, const SalSweepGrid *sweep_grid)
{
    for (size_t i = 0; i < sweep_grid->n_cells; i++) {
        const SalSweepGridCell *cell = &sweep_grid->cells[i];
        if (cell->is_done)
            put_point(&(Rows){csv, scene, "basin", sal_regime_name(cell->regime)}, cell->attractor,
                      NAN, sal_vary_value(&sweep_grid->axes[0], i / sweep_grid->axes[1].count),
                      sal_vary_value(&sweep_grid->axes[1], i % sweep_grid->axes[1].count));
    }
}

static void write_portrait(GString *csv, const SalScene *scene)
{
    const SalModel *model = scene->model;
    const size_t *axes = scene->exploration->axes;
    g_string_append_printf(csv, "kind,name,branch,t,%s,%s\n", model->variables[axes[0]].name,
                           model->n_variables > 1 ? model->variables[axes[1]].name : "rate");
    for (size_t i = 0; i < scene->n_orbits && sal_scene_shows(scene, SAL_LAYER_ORBITS); i++)
        put_run((Rows){csv, scene, "orbit"}, i, sal_scene_get_orbit(scene, i),
                sal_scene_orbit_is_backward(scene, i));

    const SalDirectionField *field =
        model->n_variables == 1 ? sal_scene_part(scene, SAL_PART_FIELD) : NULL;
    for (size_t i = 0; field != NULL && i < SAL_FIELD_POINTS; i += 10)
        put_point(&(Rows){csv, scene, "rate", ""}, 0, NAN, field->points[i].x, field->rates[i].x);
    const SalFeatures *features = sal_scene_part(scene, SAL_PART_FEATURES);
    for (size_t i = 0; features != NULL && i < features->n_features; i++)
        put_feature(csv, scene, &features->features[i]);
    const SalEquilibria *equilibria =
        sal_scene_shows(scene, SAL_LAYER_EQUILIBRIA) ? sal_scene_get_equilibria(scene) : NULL;
    for (size_t i = 0; equilibria != NULL && i < equilibria->n_items; i++)
        put_state(&(Rows){csv, scene, "equilibrium", equilibria->items[i].name}, 0, NAN,
                  equilibria->items[i].point);
    const SalOrbitSet *periodic =
        sal_scene_shows(scene, SAL_LAYER_PERIODIC) ? sal_scene_get_periodic(scene) : NULL;
    for (size_t i = 0; periodic != NULL && i < periodic->n_orbits; i++)
        put_run((Rows){csv, scene, "periodic"}, i, periodic->orbits[i]->path, false);
    const SalSeparatrices *separatrices = sal_scene_part(scene, SAL_PART_SEPARATRICES);
    for (size_t i = 0; separatrices != NULL && i < separatrices->n_items; i++)
        put_run((Rows){csv, scene, "separatrix"}, i, separatrices->items[i].trajectory,
                separatrices->items[i].stable);
    put_geometry(csv, scene);
    if (sal_scene_part(scene, SAL_PART_BASINS) != NULL)
        put_basins(csv, scene, sal_scene_part(scene, SAL_PART_BASINS));
}

static void put_returns(GString *csv, const char *kind, const SalSuccessorPoint *points, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (kind != NULL)
            put_word(csv, kind);
        PUT(csv, points[i].s, points[i].next, points[i].next - points[i].s, points[i].time);
        end_row(csv);
    }
}

static void write_returns(GString *csv, const SalScene *scene, SalView view)
{
    const SalSuccessorCurve *curve = sal_scene_curve(scene, view);
    const SalCobweb *cobweb = sal_scene_part(scene, SAL_PART_COBWEB);
    const bool is_cobweb = view == SAL_VIEW_COBWEB;
    g_string_append(csv, is_cobweb ? "kind,s,next,f,time\n" : "s,next,f,time\n");
    if (curve != NULL)
        put_returns(csv, is_cobweb ? "map" : NULL, curve->points, curve->n_points);
    if (cobweb != NULL && is_cobweb)
        put_returns(csv, "cobweb", cobweb->steps, cobweb->n_steps);
}

static const char *name_bifurcation(const SalBranchSet *branch_set, size_t branch, size_t point)
{
    const bool is_cycle = branch_set->branches[branch].kind == SAL_BRANCH_CYCLE;
    const SalBifurcation *items =
        is_cycle ? branch_set->cycle_bifurcations : branch_set->bifurcations;
    for (size_t i = 0;
         i < (is_cycle ? branch_set->n_cycle_bifurcations : branch_set->n_bifurcations); i++)
        if (items[i].branch == branch && items[i].point == point)
            return sal_bifurcation_kind_name(items[i].kind);
    return "";
}

static void write_branches(GString *csv, const SalScene *scene)
{
    static const char *const prefixes[] = {"", "mean_", "yield_", "min_", "max_"};
    const size_t n = scene->model->n_variables;
    g_string_append(csv, "branch,kind,");
    put_varied(csv, scene, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++)
        put_variables(csv, scene->model, prefixes[i]);
    g_string_append(csv, "period,stable,bifurcation\n");
    const SalBranchSet *branch_set = sal_scene_get_branches(scene);
    for (size_t b = 0; branch_set != NULL && b < branch_set->n_branches; b++)
        for (size_t i = 0; i < branch_set->branches[b].n_points; i++) {
            const SalBranchPoint *point = &branch_set->branches[b].points[i];
            PUT(csv, b + 1);
            put_word(csv, sal_branch_kind_name(branch_set->branches[b].kind));
            PUT(csv, point->value);
            put_numbers(csv, point->state, n);
            put_numbers(csv, point->means, n);
            put_numbers(csv, point->yields, n);
            for (size_t k = 0; k < 2 * n; k++)
                PUT(csv, k < n ? point->extent[k].lo : point->extent[k - n].hi);
            PUT(csv, point->period);
            put_word(csv, point->stability == SAL_ORBIT_STABLE ? "true" : "false");
            put_word(csv, name_bifurcation(branch_set, b, i));
            end_row(csv);
        }
}

#define FATE_COLUMNS "regime,order,period,lyapunov,lyapunov_transverse,"

static void put_fate(GString *csv, const SalSweepGridCell *cell)
{
    put_word(csv, sal_regime_name(cell->regime));
    PUT(csv, cell->regime == SAL_REGIME_PERIODIC ? (double)cell->order : NAN, cell->period,
        cell->lyapunov, cell->transverse);
}

static void write_bifurcation(GString *csv, const SalScene *scene)
{
    put_varied(csv, scene, 0);
    put_word(csv, scene->model->variables[scene->exploration->measured].name);
    end_row(g_string_append(csv, FATE_COLUMNS));
    const SalSweepGrid *sweep_grid = sal_scene_part(scene, SAL_PART_BIFURCATION);
    for (size_t k = 0; sweep_grid != NULL && k < sweep_grid->n_cells; k++) {
        const SalSweepGridCell *cell = &sweep_grid->cells[k];
        for (size_t i = 0; cell->is_done && i < MAX(cell->n_points, 1); i++) {
            PUT(csv, sal_vary_value(&sweep_grid->axes[0], k),
                cell->n_points > 0
                    ? g_array_index(sweep_grid->points, double, cell->first_point + i)
                    : NAN);
            put_fate(csv, cell);
            end_row(csv);
        }
    }
}

static void put_extinct(GString *csv, const SalModel *model, uint32_t extinct)
{
    for (size_t i = 0; extinct != 0; i++, extinct >>= 1)
        if (extinct & 1)
            g_string_append_printf(csv, "%s%s", model->variables[i].name, extinct > 1 ? " " : "");
    g_string_append_c(csv, ',');
}

static void write_map(GString *csv, const SalScene *scene)
{
    const bool counts = scene->exploration->colouring == SAL_COLOUR_IMPULSES;
    const char *name = scene->model->variables[scene->exploration->measured].name;
    put_varied(csv, scene, 0);
    put_varied(csv, scene, 1);
    if (counts)
        g_string_append(csv, "impulses\n");
    else
        g_string_append_printf(csv, FATE_COLUMNS "mean_%s,yield_%s,extinct\n", name, name);
    const SalSweepGrid *sweep_grid = sal_scene_part(scene, SAL_PART_MAP);
    for (size_t i = 0; sweep_grid != NULL && i < sweep_grid->n_cells; i++) {
        const SalSweepGridCell *cell = &sweep_grid->cells[i];
        if (!cell->is_done)
            continue;
        PUT(csv, sal_vary_value(&sweep_grid->axes[0], i / sweep_grid->axes[1].count),
            sal_vary_value(&sweep_grid->axes[1], i % sweep_grid->axes[1].count));
        if (counts) {
            PUT(csv, sal_status_is_failure(cell->status) ? NAN : cell->n_impulses);
        } else {
            put_fate(csv, cell);
            PUT(csv, cell->mean, cell->yield);
            put_extinct(csv, scene->model, cell->extinct);
        }
        end_row(csv);
    }
}

char *sal_scene_to_csv(const SalScene *scene, SalView view, GError **error)
{
    const char *obstacle =
        scene->is_refused ? scene->problem : sal_view_obstacle(view, scene->model);
    if (obstacle != NULL) {
        g_set_error_literal(error, SAL_EXPORT_ERROR, SAL_EXPORT_ERROR_VIEW, obstacle);
        return NULL;
    }
    GString *csv = g_string_new(NULL);
    if (view == SAL_VIEW_PHASE)
        write_portrait(csv, scene);
    else if (view == SAL_VIEW_TIME || view == SAL_VIEW_PHASE3D)
        write_runs(csv, scene);
    else if (view == SAL_VIEW_SUCCESSOR || view == SAL_VIEW_COBWEB)
        write_returns(csv, scene, view);
    else if (view == SAL_VIEW_BRANCHES)
        write_branches(csv, scene);
    else if (view == SAL_VIEW_BIFURCATION)
        write_bifurcation(csv, scene);
    else
        write_map(csv, scene);
    return g_string_free(csv, FALSE);
}

char *sal_scene_to_latex(const SalScene *scene)
{
    const SalFindings *findings = sal_scene_get_findings(scene);
    g_autofree char *system = sal_latex_system(scene->model, scene->exploration->values);
    g_autofree char *list = findings != NULL ? sal_findings_to_latex(findings) : NULL;
    return g_strconcat(system, list != NULL && list[0] != '\0' ? "\n" : NULL, list, NULL);
}
