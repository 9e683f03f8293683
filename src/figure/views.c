#include "figure/views.h"

#define DECLARE_CLASS(NAME, name) extern const SalViewClass sal_##name##_view;
SAL_VIEWS(DECLARE_CLASS)

const SalViewClass *sal_view_class(SalView view)
{
#define CLASS_ENTRY(NAME, name) &sal_##name##_view,
    static const SalViewClass *const classes[] = {SAL_VIEWS(CLASS_ENTRY)};
    g_assert(view < SAL_N_VIEWS);
    return classes[view];
}

const char *sal_view_obstacle(SalView view, const SalModel *model)
{
    const SalViewClass *view_class = sal_view_class(view);
    return view_class->obstacle != NULL ? view_class->obstacle(model) : NULL;
}

bool sal_view_applies(SalView view, const SalModel *model)
{
    return sal_view_obstacle(view, model) == NULL;
}

size_t sal_view_count_varied(SalView view, const SalExploration *exploration)
{
    return sal_view_class_count_varied(sal_view_class(view), exploration);
}

unsigned sal_view_get_choices(SalView view, const SalExploration *exploration)
{
    const SalViewClass *view_class = sal_view_class(view);
    return view_class->choices != NULL ? view_class->choices(exploration) : 0;
}

bool sal_view_shows_orbits(SalView view)
{
    const SalAxesKind axes = sal_view_class(view)->axes;
    return axes == SAL_AXES_PLANE || axes == SAL_AXES_SPACE || axes == SAL_AXES_TIME;
}

SalNeeds sal_views_get_needs(unsigned views, const SalModel *model)
{
    SalNeeds needs = {0};
    for (SalView view = 0; view < SAL_N_VIEWS; view++)
        if ((views & SAL_VIEW_BIT(view)) && sal_view_class(view)->needs != NULL &&
            sal_view_applies(view, model))
            needs.lists[needs.n_lists++] = sal_view_class(view)->needs;
    return needs;
}
