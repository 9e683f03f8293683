/* The analyses that a scene holds. Each is NULL if the scene's views and layers do not call for it,
 * or its stage has not yet run. All belong to the scene, and are for its values. */
#pragma once

#include "analysis/continuation/continuation.h"
#include "analysis/findings/findings.h"
#include "scene/scene.h"

const SalEquilibria *sal_scene_get_equilibria(const SalScene *scene);
const SalSuccessorCurve *sal_scene_get_successor(const SalScene *scene);
const SalOrbitSet *sal_scene_get_periodic(const SalScene *scene);
const SalGeometry *sal_scene_get_geometry(const SalScene *scene);

/* Those of a quick search may come first, while sal_scene_needs() still holds for their stage. */
const SalFindings *sal_scene_get_findings(const SalScene *scene);

const SalBranchSet *sal_scene_get_branches(const SalScene *scene);

/* A translated sentence on why the list of periodic solutions may be short, or NULL. A model that
 * has no period at all needs no such sentence. The caller frees it. */
char *sal_scene_describe_shortfall(const SalScene *scene);
