/* The greatest yield along a branch, from parabolas through ever closer stations. */
#include "analysis/follow/locate.h"
#include "analysis/follow/track.h"

/* Closer stations than these would differ by the solver's error alone. */
static const double widths[] = {1.0 / 8, 1.0 / 100};

static double vertex_of(SalStation *const *three, size_t variable)
{
    const double left = three[0]->value - three[1]->value,
                 right = three[2]->value - three[1]->value;
    const double middle = three[1]->orbit->yields[variable];
    const double fall_left = (middle - three[0]->orbit->yields[variable]) / left;
    const double fall_right = (middle - three[2]->orbit->yields[variable]) / right;
    return three[1]->value +
           (fall_left * right - fall_right * left) / (2 * (fall_left - fall_right));
}

static bool is_between(double value, const SalStation *a, const SalStation *b)
{
    return (value - a->value) * (value - b->value) < 0;
}

static SalStation *land(SalCourse *course, const SalChart *chart, SalStation *const *three,
                        double value)
{
    if (value == three[1]->value)
        return sal_station_copy(course, three[1]);
    for (size_t k = 0; k < 2; k++)
        if (is_between(value, three[k], three[k + 1]))
            return sal_stride_land(course, (SalStride){chart, three[k], three[k + 1]}, value);
    return NULL;
}

static SalStation *find_maximum(SalCourse *course, SalStation *const *three, size_t variable)
{
    g_autofree SalChart *chart = sal_station_chart(course, three[1]);
    double value = vertex_of(three, variable);
    for (size_t round = 0; round < G_N_ELEMENTS(widths); round++) {
        const double width = widths[round] * fabs(three[2]->value - three[0]->value);
        g_autoptr(SalStation) left = land(course, chart, three, value - width);
        g_autoptr(SalStation) middle = land(course, chart, three, value);
        g_autoptr(SalStation) right = land(course, chart, three, value + width);
        if (left != NULL && middle != NULL && right != NULL)
            value = vertex_of((SalStation *[]){left, middle, right}, variable);
    }
    return land(course, chart, three, value);
}

void sal_track_refine_yields(SalCourse *course, SalTrack *track)
{
    for (size_t i = 0; i < course->setting->n; i++) {
        const size_t best = sal_track_best_yield(track, i);
        if (best == SAL_NO_POINT || best == 0 || best + 1 == track->stations->len)
            continue;
        SalStation *const *three = (SalStation **)track->stations->pdata + best - 1;
        if (!sal_stations_are_alike(three[0], three[1]) ||
            !sal_stations_are_alike(three[1], three[2]) ||
            !is_between(three[1]->value, three[0], three[2]))
            continue;
        g_autoptr(SalStation) top = find_maximum(course, three, i);
        if (top == NULL || !(top->orbit->yields[i] > three[1]->orbit->yields[i]))
            continue;
        const size_t place = best + is_between(top->value, three[1], three[2]);
        g_ptr_array_insert(track->stations, (gint)place, g_steal_pointer(&top));
    }
}
