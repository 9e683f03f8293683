#include "scene/results.h"

#include "scene/searches.h"
#include "scene/section.h"

const SalEquilibria *sal_scene_get_equilibria(const SalScene *scene)
{
    return sal_scene_part(scene, &sal_equilibria_part);
}

const SalSuccessorCurve *sal_scene_get_successor(const SalScene *scene)
{
    return sal_scene_part(scene, &sal_successor_part);
}

const SalOrbitSet *sal_scene_get_periodic(const SalScene *scene)
{
    return sal_scene_part(scene, &sal_periodic_part);
}

const SalGeometry *sal_scene_get_geometry(const SalScene *scene)
{
    return sal_scene_part(scene, &sal_geometry_part);
}

const SalFindings *sal_scene_get_findings(const SalScene *scene)
{
    return sal_scene_part(scene, &sal_findings_part);
}

const SalBranchSet *sal_scene_get_branches(const SalScene *scene)
{
    return sal_scene_part(scene, &sal_branches_part);
}
