/* The views, looked up by the names in model/views.h. */
#pragma once

#include "figure/frame/view.h"

const SalViewClass *sal_view_class(SalView view);

/* A translated sentence on why a view can show nothing for this model at any values, or NULL. */
const char *sal_view_obstacle(SalView view, const SalModel *model);
bool sal_view_applies(SalView view, const SalModel *model);

/* How many values it varies in this exploration: 0, 1 or 2. */
size_t sal_view_count_varied(SalView view, const SalExploration *exploration);

/* The SalViewChoices that make a difference to it. */
unsigned sal_view_get_choices(SalView view, const SalExploration *exploration);

/* Whether its axes are the orbits' states or their time. */
bool sal_view_shows_orbits(SalView view);

/* For a SalSceneRequest. `views` is a set of SAL_VIEW_BIT; those that do not apply need nothing. */
SalNeeds sal_views_get_needs(unsigned views, const SalModel *model);
