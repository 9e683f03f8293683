#include "analysis/findings/findings.h"

#include <glib/gi18n.h>

#include "analysis/findings/wording.h"
#include "analysis/plane/point.h"

/* A panel with more of one kind could not be read. The command line lists them all. */
#define MAX_OF_A_KIND 24

#define NUMBER(x) sal_word_number(x).text

typedef struct {
    const SalEvidence *evidence;
    const SalModel *model;
    GArray *items;
    bool has_told_fate;
} Writer;

/* Takes `text`. The result lasts until the next is added. */
static SalFinding *add(Writer *writer, SalFindingKind kind, size_t index, SalTone tone, char *text)
{
    for (const char *const *stop = (const char *[]){".", "。", NULL}; *stop != NULL; stop++)
        if (g_str_has_suffix(text, *stop))
            text[strlen(text) - strlen(*stop)] = '\0';
    const SalFinding finding = {kind, index, tone, text, g_new0(char *, 1), NULL};
    g_array_append_val(writer->items, finding);
    return &g_array_index(writer->items, SalFinding, writer->items->len - 1);
}

static void remark(Writer *writer, SalTone tone, char *text)
{
    add(writer, SAL_FINDING_REMARK, 0, tone, text);
}

G_GNUC_PRINTF(2, 3) static void detail(SalFinding *finding, const char *format, ...)
{
    const size_t n = g_strv_length(finding->details);
    finding->details = g_renew(char *, finding->details, n + 2);
    va_list args;
    va_start(args, format);
    finding->details[n] = g_strdup_vprintf(format, args);
    va_end(args);
    finding->details[n + 1] = NULL;
}

/* Multipliers and eigenvalues alike are pairs of numbers. A conjugate pair is written once. */
static char *list_spectrum(const double *pairs, size_t n)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < MIN(n, SAL_MAX_LISTED); i += 1 + (pairs[2 * i + 1] != 0))
        g_string_append_printf(text, "%s%s", i > 0 ? ", " : "",
                               sal_word_complex(pairs[2 * i], pairs[2 * i + 1]).text);
    g_string_append(text, n > SAL_MAX_LISTED ? ", …" : "");
    return g_string_free(text, false);
}

static char *name_orbit(const Writer *writer, const SalOrbit *orbit)
{
    g_autoptr(GString) absent = g_string_new(NULL);
    for (size_t i = 0, n = 0; i < orbit->n_variables && n < SAL_MAX_LISTED; i++)
        if (orbit->absent[i])
            g_string_append_printf(absent, "%s%s", n++ > 0 ? " = " : "",
                                   sal_word_variable(writer->model, i).text);
    if (orbit->is_constant)
        return g_strdup(_("Constant solution"));
    if (orbit->order == 0 && absent->len == 0)
        return g_strdup(_("Limit cycle"));
    if (orbit->order == 0)
        /* Translators: %s is a variable, or several as in “x = y”. */
        return g_strdup_printf(_("Limit cycle with %s = 0"), absent->str);
    if (orbit->order == 1 && absent->len == 0)
        return g_strdup(_("Order-1 periodic solution"));
    if (orbit->order == 1)
        /* Translators: %s is a variable, or several as in “x = y”. */
        return g_strdup_printf(_("Order-1 periodic solution with %s = 0"), absent->str);
    if (absent->len == 0)
        return g_strdup_printf(_("Order-%u periodic solution"), orbit->order);
    /* Translators: %s is a variable, or several as in “x = y”. */
    return g_strdup_printf(_("Order-%u periodic solution with %s = 0"), orbit->order, absent->str);
}

static char *tell_orbit(const Writer *writer, const SalOrbit *orbit)
{
    const bool is_timed = sal_model_traits(writer->model) & (SAL_HAS_EVERY_RULES | SAL_HAS_FORCING);
    const char *const stabilities[] = {
        is_timed ? C_("of a solution of a timed or forced system", "stable")
                 : C_("of an orbit of an autonomous system", "stable"),
        _("unstable"), _("neutral")};
    const char *stability = stabilities[orbit->stability];
    g_autofree char *name = name_orbit(writer, orbit);
    if (orbit->n_multipliers == 0)
        /* Translators: as in “Limit cycle, stable: period 6.283”. */
        return g_strdup_printf(_("%s, %s: period %s"), name, stability, NUMBER(orbit->period));
    const SalWord leading = sal_word_complex(orbit->multipliers->re, orbit->multipliers->im);
    if (orbit->n_multipliers == 1)
        /* Translators: as in “Limit cycle, stable: period 6.283, multiplier 0.081”. */
        return g_strdup_printf(_("%s, %s: period %s, multiplier %s"), name, stability,
                               NUMBER(orbit->period), leading.text);
    /* Translators: as in “Limit cycle, stable: period 6.283, largest multiplier 0.081”. */
    return g_strdup_printf(_("%s, %s: period %s, largest multiplier %s"), name, stability,
                           NUMBER(orbit->period), leading.text);
}

static void detail_criterion(SalFinding *finding, const SalCriterion *criterion)
{
    detail(finding, "κ = %s", NUMBER(criterion->kappa));
    detail(finding, "∫div dt = %s", NUMBER(criterion->divergence));
    detail(finding, "μ = κ·exp(∫div dt) = %s", NUMBER(criterion->mu));
    if (!criterion->agrees)
        detail(finding, _("The checks of the multiplier disagree, so it is uncertain"));
    else if (!isnan(criterion->slope))
        detail(finding, _("The successor function agrees: 1 + f′ = %s"), NUMBER(criterion->slope));
}

/* What averages out to the solver's error is shown as 0. `per` turns a value into an amount. */
static char *list_averages(const Writer *writer, const SalOrbit *orbit, const double *values,
                           double per, int sign)
{
    g_autofree double *clean = g_new(double, orbit->n_variables);
    for (size_t i = 0; i < orbit->n_variables; i++)
        clean[i] = fabs(values[i] * per) > 1e-7 * sal_range_width(orbit->extent[i]) ? values[i] : 0;
    return sal_word_values(writer->model, clean, sign);
}

static void add_orbit(Writer *writer, size_t index)
{
    static const SalTone tones[] = {SAL_TONE_STABLE, SAL_TONE_UNSTABLE, SAL_TONE_PLAIN};
    const SalOrbit *orbit = writer->evidence->orbits->orbits[index];
    SalFinding *finding =
        add(writer, SAL_FINDING_ORBIT, index, tones[orbit->stability], tell_orbit(writer, orbit));
    finding->start = g_memdup2(orbit->point, orbit->n_variables * sizeof(double));

    g_autofree char *point = sal_word_values(writer->model, orbit->point, 0);
    g_autofree char *means = list_averages(writer, orbit, orbit->means, 1, 0);
    g_autofree char *removed = list_averages(writer, orbit, orbit->yields, orbit->period, 1);
    g_autofree char *added = list_averages(writer, orbit, orbit->yields, orbit->period, -1);
    /* Translators: %s is a list such as “x = 1, y = 2”, here and in the next three. */
    detail(finding, _("Through %s"), point);
    detail(finding, _("Means: %s"), means);
    if (removed != NULL)
        detail(finding, _("Yield, removed per unit time: %s"), removed);
    if (added != NULL)
        detail(finding, _("Added per unit time: %s"), added);
    if (orbit->slides)
        detail(finding, _("Part of it slides along a switching surface"));
    if (orbit->n_multipliers > 1) {
        g_autofree char *all = list_spectrum(&orbit->multipliers->re, orbit->n_multipliers);
        detail(finding, _("Multipliers: %s"), all);
    }
    if (orbit->has_criterion)
        detail_criterion(finding, &orbit->criterion);
}

/* Directly under the periodic solution that it speaks of. */
static void add_attraction(Writer *writer, size_t index)
{
    const SalFate *fate = writer->evidence->fate;
    if (fate == NULL || fate->kind != SAL_FATE_PERIODIC || fate->index != index)
        return;
    add(writer, SAL_FINDING_FATE, 0, SAL_TONE_PLAIN,
        g_strdup(writer->evidence->orbits->orbits[index]->order == 0
                     ? _("The orbit tends to this limit cycle")
                     : _("The orbit tends to this periodic solution")));
    writer->has_told_fate = true;
}

static void add_orbits(Writer *writer)
{
    const SalOrbitSet *set = writer->evidence->orbits;
    size_t count = 0;
    for (int stable = 1; stable >= 0; stable--)
        for (size_t i = 0; i < set->n_orbits; i++)
            if ((set->orbits[i]->stability == SAL_ORBIT_STABLE) == stable &&
                count++ < MAX_OF_A_KIND) {
                add_orbit(writer, i);
                add_attraction(writer, i);
            }
    if (count > MAX_OF_A_KIND)
        remark(
            writer, SAL_TONE_PLAIN,
            g_strdup_printf(_("Periodic solutions not listed here: %zu"), count - MAX_OF_A_KIND));
    if (set->has_continuum)
        remark(writer, SAL_TONE_PLAIN,
               g_strdup(_("There is a continuous family of periodic orbits")));
    if (set->status != SAL_SEARCH_DONE || count > 0 || set->has_continuum)
        return;

    const unsigned order = MAX(writer->evidence->max_order, 1);
    if (writer->model->n_rules == 0 && !(sal_model_traits(writer->model) & SAL_HAS_FORCING))
        remark(writer, SAL_TONE_PLAIN, g_strdup(_("No limit cycle was found in this region")));
    else if (order == 1)
        remark(writer, SAL_TONE_PLAIN,
               g_strdup(_("No order-1 periodic solution was found in this region")));
    else
        remark(writer, SAL_TONE_PLAIN,
               g_strdup_printf(_("No periodic solution up to order %u was found in this region"),
                               order));
}

static char *tell_settling(const Writer *writer, const SalFate *fate)
{
    g_assert(writer->evidence->equilibria != NULL);
    const char *name = writer->evidence->equilibria->items[fate->index].name;
    const unsigned n = (unsigned)fate->outcome.n_impulses;
    /* Translators: %s is an equilibrium, such as E*, here and in the next two. */
    if (writer->model->n_rules == 0)
        return g_strdup_printf(_("The orbit settles at %s"), name);
    if (n == 0)
        return g_strdup_printf(_("The orbit settles at %s without an impulse"), name);
    return g_strdup_printf(ngettext("%u impulse, then the orbit settles at %s",
                                    "%u impulses, then the orbit settles at %s", n),
                           n, name);
}

static char *tell_fate(const Writer *writer, const SalFate *fate)
{
    if (fate->kind == SAL_FATE_EQUILIBRIUM)
        return tell_settling(writer, fate);
    if (fate->kind == SAL_FATE_FAILS)
        return sal_outcome_describe(&fate->outcome, writer->model);
    if (fate->kind == SAL_FATE_UNDECIDED)
        return g_strdup_printf(_("By t = %s the orbit has settled on nothing listed here"),
                               NUMBER(fate->outcome.time));
    g_assert(writer->evidence->orbits != NULL);
    const SalOrbit *orbit = writer->evidence->orbits->orbits[fate->index];
    g_autofree char *point = sal_word_point(orbit->point, orbit->n_variables);
    /* Translators: %s is a point, such as (1, 2). */
    return g_strdup_printf(_("The orbit tends to the periodic solution through %s"), point);
}

static void add_case(Writer *writer, const SalGeometry *geometry)
{
    const char *const reasons[] = {
        NULL,
        _("the equilibrium lies on M or beyond it"),
        _("the equilibrium lies between N and M, and S₁ crosses M"),
        _("the equilibrium lies between N and M, and S₁ touches M"),
        _("the equilibrium lies between N and M, and S₁ misses M"),
    };
    /* Translators: as in “Case I (c): the equilibrium lies on M or beyond it”. */
    char *text = g_strdup_printf(_("Case %s: %s"), geometry->name, reasons[geometry->kind]);
    SalFinding *finding = add(writer, SAL_FINDING_CASE, 0, SAL_TONE_PLAIN, text);
    finding->start = g_memdup2(&geometry->landmarks[SAL_LANDMARK_A], sizeof(SalPlanePoint));
    if (isnan(geometry->f))
        return;
    const bool misses = geometry->kind == SAL_CASE_II_3;
    detail(finding, "f(%s) = %s", misses ? "D" : "A", NUMBER(geometry->f));
    if (!misses)
        return;
    const size_t k = geometry->coordinate;
    const SalWord word = sal_word_variable(writer->model, k);
    const char *name = word.text;
    detail(finding, "%s(D) = %s, %s(D₁⁺) = %s, %s(H) = %s", name,
           NUMBER(sal_point_get(geometry->landmarks[SAL_LANDMARK_D], k)), name,
           NUMBER(sal_point_get(geometry->landmarks[SAL_LANDMARK_D1_PLUS], k)), name,
           NUMBER(sal_point_get(geometry->landmarks[SAL_LANDMARK_H], k)));
}

static void add_gaps(Writer *writer, const SalSuccessorCurve *curve)
{
    const SalWord name = sal_word_variable(writer->model, curve->info.coordinate);
    for (size_t i = 0; i < MIN(curve->n_gaps, MAX_OF_A_KIND) && curve->iterate == 1; i++) {
        const SalRange gap = curve->gaps[i];
        /* Translators: a number, a variable and a number. */
        char *text = g_strdup_printf(_("Orbits from N with %s < %s < %s never reach M"),
                                     NUMBER(gap.lo), name.text, NUMBER(gap.hi));
        const SalSuccessorPoint *inside = curve->points;
        while (inside->s < (gap.lo + gap.hi) / 2)
            inside++;
        add(writer, SAL_FINDING_GAP, i, SAL_TONE_PLAIN, text)->start =
            g_memdup2(&inside->start, sizeof inside->start);
    }
    if (!curve->complete)
        remark(writer, SAL_TONE_WARNING,
               g_strdup(_("Part of the successor function is undecided")));
}

static void add_equilibrium(Writer *writer, size_t index)
{
    const SalEquilibrium *item = &writer->evidence->equilibria->items[index];
    const size_t n = writer->model->n_variables;
    g_autofree char *point = sal_word_point(item->point, n);
    const char *kind = sal_equilibrium_kind_label(item->kind);
    /* Translators: as in “Equilibrium E* = (1, 2): stable focus”, here and in the next two. */
    char *text = g_strdup_printf(item->nature == SAL_EQUILIBRIUM_REAL ? _("Equilibrium %s = %s: %s")
                                 : item->nature == SAL_EQUILIBRIUM_PSEUDO
                                     ? _("Pseudo-equilibrium %s = %s: %s")
                                     : _("Virtual equilibrium %s = %s: %s"),
                                 item->name, point, kind);
    const bool is_plain =
        item->kind >= SAL_KIND_NON_HYPERBOLIC || item->nature == SAL_EQUILIBRIUM_VIRTUAL;
    const SalTone tone =
        sal_equilibrium_kind_is_stable(item->kind) ? SAL_TONE_STABLE : SAL_TONE_UNSTABLE;
    SalFinding *finding =
        add(writer, SAL_FINDING_EQUILIBRIUM, index, is_plain ? SAL_TONE_PLAIN : tone, text);
    finding->start = g_memdup2(item->point, n * sizeof(double));

    if (item->nature == SAL_EQUILIBRIUM_PSEUDO)
        detail(finding, _("The sliding flow is at rest here"));
    if (item->nature == SAL_EQUILIBRIUM_VIRTUAL)
        detail(finding, _("It belongs to the field of the other side, so no orbit rests here"));
    if (item->n_eigenvalues > 0) {
        g_autofree char *all = list_spectrum(&item->eigenvalues->re, item->n_eigenvalues);
        detail(finding, _("Eigenvalues: %s"), all);
    }
}

static void add_equilibria(Writer *writer, const SalEquilibria *all)
{
    size_t count = 0;
    for (int stable = 1; stable >= 0; stable--) {
        for (size_t i = 0; i < all->n_items; i++) {
            const bool attracts = sal_equilibrium_kind_is_stable(all->items[i].kind) &&
                                  all->items[i].nature != SAL_EQUILIBRIUM_VIRTUAL;
            if (attracts == stable && count++ < MAX_OF_A_KIND)
                add_equilibrium(writer, i);
        }
    }
    if (count > MAX_OF_A_KIND)
        remark(writer, SAL_TONE_PLAIN,
               g_strdup_printf(_("Equilibria not listed here: %zu"), count - MAX_OF_A_KIND));
    if (all->n_continuum > 0)
        remark(writer, SAL_TONE_PLAIN, g_strdup(_("There is a curve or surface of equilibria")));
    if (!all->exhaustive)
        remark(writer, SAL_TONE_WARNING,
               g_strdup(_("The search for equilibria was cut short, so there may be others")));
}

SalFindings *sal_findings_new(const SalEvidence *evidence)
{
    Writer writer = {evidence, evidence->model, g_array_new(false, false, sizeof(SalFinding))};
    if (evidence->orbits != NULL)
        add_orbits(&writer);
    const SalFate *fate = evidence->fate;
    if (fate != NULL && !writer.has_told_fate && fate->outcome.status != SAL_STATUS_CANCELLED)
        add(&writer, SAL_FINDING_FATE, 0,
            fate->kind == SAL_FATE_FAILS ? SAL_TONE_WARNING : SAL_TONE_PLAIN,
            tell_fate(&writer, fate));
    if (evidence->orbits != NULL && evidence->orbits->status != SAL_SEARCH_DONE)
        remark(&writer,
               evidence->orbits->status == SAL_SEARCH_QUICK ? SAL_TONE_PLAIN : SAL_TONE_WARNING,
               sal_orbit_set_describe_status(evidence->orbits, evidence->model));
    if (evidence->geometry != NULL && evidence->geometry->kind != SAL_CASE_NONE)
        add_case(&writer, evidence->geometry);
    if (evidence->successor != NULL)
        add_gaps(&writer, evidence->successor);

    /* Repeated impulses destroy the flow's equilibria. What they spare is a constant solution. */
    if (evidence->equilibria != NULL && !(sal_model_traits(writer.model) & SAL_HAS_EVERY_RULES))
        add_equilibria(&writer, evidence->equilibria);

    SalFindings *findings = g_new(SalFindings, 1);
    findings->n_items = writer.items->len;
    findings->items = (SalFinding *)g_array_free(writer.items, false);
    return findings;
}

void sal_findings_free(SalFindings *findings)
{
    if (findings == NULL)
        return;
    for (size_t i = 0; i < findings->n_items; i++) {
        g_free(findings->items[i].text);
        g_strfreev(findings->items[i].details);
        g_free(findings->items[i].start);
    }
    g_free(findings->items);
    g_free(findings);
}

char *sal_findings_to_text(const SalFindings *findings)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < findings->n_items; i++) {
        g_string_append_printf(text, "%s\n", findings->items[i].text);
        for (char **line = findings->items[i].details; *line != NULL; line++)
            g_string_append_printf(text, "    %s\n", *line);
    }
    return g_string_free(text, false);
}
