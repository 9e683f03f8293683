/* Planning: which parts a request calls for, and the spec of each. Private to this folder. */
#pragma once

#include "analysis/equilibria/region.h"
#include "scene/scene.h"

/* A scene with its specs, and no results. `region` is the model's own at the request's values, or
 * NULL if those make no sense. */
SalScene *sal_scene_plan(const SalSceneRequest *request, const SalRegion *region);
