#include "analysis/orbits/leg.h"

static SalLeg *allocate(const SalSetting *setting, SalMesh *mesh)
{
    const size_t n = setting->n;
    SalLeg *leg = g_new0(SalLeg, 1);
    leg->mesh = sal_mesh_ref(mesh);
    leg->size = sal_mesh_state_size(mesh, setting);
    leg->start = g_new0(double, leg->size);
    leg->finish = g_new0(double, leg->size);
    leg->anchor = g_new0(double, n);
    leg->rate = g_new0(double, n);
    leg->integrals = g_new0(double, n + 1);
    leg->extent = g_new0(SalRange, n);
    return leg;
}

SalLeg *sal_leg_new(const SalSetting *setting, SalMesh *mesh, SalLegEnd end, const double *start)
{
    SalLeg *leg = allocate(setting, mesh);
    leg->end = end;
    leg->to = 1;
    leg->count = 1;
    sal_mesh_resample(setting, NULL, start, mesh, leg->start);
    return leg;
}

SalLeg *sal_leg_copy(const SalSetting *setting, const SalLeg *leg)
{
    SalLeg *copy = allocate(setting, leg->mesh);
    copy->end = leg->end;
    copy->from = leg->from;
    copy->to = leg->to;
    copy->count = leg->count;
    copy->backward = leg->backward;
    copy->is_seeking = leg->is_seeking;
    copy->fate = leg->fate;
    copy->outcome = leg->outcome;
    copy->duration = leg->duration;
    copy->reach = leg->reach;
    copy->itinerary = leg->itinerary;
    memcpy(copy->start, leg->start, leg->size * sizeof(double));
    memcpy(copy->finish, leg->finish, leg->size * sizeof(double));
    memcpy(copy->anchor, leg->anchor, setting->n * sizeof(double));
    memcpy(copy->rate, leg->rate, setting->n * sizeof(double));
    return copy;
}

void sal_leg_make_room_for_derivatives(SalLeg *leg)
{
    if (leg->jacobian != NULL)
        return;
    leg->jacobian = g_new0(double, leg->size * leg->size);
    leg->drift = g_new0(double, leg->size);
    leg->duration_gradient = g_new0(double, leg->size);
}

static void forget_derivatives(SalLeg *leg)
{
    g_clear_pointer(&leg->jacobian, g_free);
    g_clear_pointer(&leg->drift, g_free);
    g_clear_pointer(&leg->duration_gradient, g_free);
}

void sal_leg_free(SalLeg *leg)
{
    forget_derivatives(leg);
    sal_mesh_unref(leg->mesh);
    g_free(leg->start);
    g_free(leg->finish);
    g_free(leg->anchor);
    g_free(leg->rate);
    g_free(leg->integrals);
    g_free(leg->extent);
    g_clear_pointer(&leg->firings, g_array_unref);
    g_free(leg);
}

static double *resampled(const SalSetting *setting, const SalMesh *from, double *state,
                         const SalMesh *to)
{
    double *result = g_new(double, sal_mesh_state_size(to, setting));
    sal_mesh_resample(setting, from, state, to, result);
    g_free(state);
    return result;
}

void sal_leg_remesh(const SalSetting *setting, SalLeg *leg, SalMesh *mesh)
{
    if (mesh == leg->mesh)
        return;
    forget_derivatives(leg);
    leg->start = resampled(setting, leg->mesh, leg->start, mesh);
    leg->finish = resampled(setting, leg->mesh, leg->finish, mesh);
    sal_mesh_unref(leg->mesh);
    leg->mesh = sal_mesh_ref(mesh);
    leg->size = sal_mesh_state_size(mesh, setting);
}

/* A firing is kept as its rule, its time, and the variables before and after. */
static size_t firing_size(const SalSetting *setting)
{
    return 2 * setting->n + 2;
}

size_t sal_leg_n_firings(const SalSetting *setting, const SalLeg *leg)
{
    return leg->firings != NULL ? leg->firings->len / firing_size(setting) : 0;
}

SalFiring sal_leg_firing(const SalSetting *setting, const SalLeg *leg, size_t k)
{
    const double *kept = &g_array_index(leg->firings, double, k *firing_size(setting));
    return (SalFiring){(size_t)kept[0], kept[1], kept + 2, kept + 2 + setting->n};
}

void sal_leg_add_firing(const SalSetting *setting, SalLeg *leg, SalFiring firing)
{
    if (leg->firings == NULL)
        leg->firings = g_array_new(FALSE, FALSE, sizeof(double));
    const double head[2] = {(double)firing.rule, firing.time};
    g_array_append_vals(leg->firings, head, 2);
    g_array_append_vals(leg->firings, firing.before, setting->n);
    g_array_append_vals(leg->firings, firing.after, setting->n);
}

static double past_value(void *data, size_t entry, double t)
{
    const SalLegPast *past = data;
    const SalPastEntry *source = &past->entries[entry];
    t -= past->origin;
    if (source->values != NULL)
        return sal_mesh_value(past->mesh, source->values, t);
    return t >= source->span.lo && t < source->span.hi
               ? sal_mesh_cardinal(past->mesh, source->node, t)
               : source->constant;
}

const SalPast *sal_leg_past_prepare(SalLegPast *past, const SalSetting *setting, const SalLeg *leg,
                                    size_t first, size_t tangent_offset, size_t n_entries)
{
    const SalMesh *mesh = leg->mesh;
    const size_t n = setting->n;
    if (mesh == NULL)
        return NULL;
    sal_leg_past_clear(past);
    double *breaks = g_new(double, mesh->n_pieces);
    *past = (SalLegPast){{past_value, past, breaks, mesh->n_pieces - 1},
                         mesh,
                         sal_leg_start_time(setting, leg),
                         g_new0(SalPastEntry, n_entries),
                         breaks};
    for (size_t k = 0; k < mesh->n_pieces; k++)
        breaks[k] = past->origin + mesh->edges[k + 1];

    for (size_t i = 0; i < n; i++)
        past->entries[i].constant = leg->start[i];
    for (size_t entry = n; entry < leg->size; entry += mesh->n_nodes)
        past->entries[sal_mesh_variable(mesh, setting, entry)].values = leg->start + entry;
    for (size_t varied = MAX(first, n); varied < leg->size; varied++) {
        const size_t entry =
            tangent_offset + (varied - first) * n + sal_mesh_variable(mesh, setting, varied);
        if (entry >= n_entries)
            break;
        const size_t node = (varied - n) % mesh->n_nodes;
        past->entries[entry] = (SalPastEntry){.node = node, .span = sal_mesh_support(mesh, node)};
    }
    return &past->past;
}

void sal_leg_past_clear(SalLegPast *past)
{
    g_clear_pointer(&past->entries, g_free);
    g_clear_pointer(&past->breaks, g_free);
}
