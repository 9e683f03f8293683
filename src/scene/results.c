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

char *sal_scene_describe_shortfall(const SalScene *scene)
{
    const SalOrbitSet *set = sal_scene_get_periodic(scene);
    if (set == NULL)
        return NULL;

    const bool fell_short =
        set->status == SAL_SEARCH_CUT_SHORT || set->status == SAL_SEARCH_UNRESOLVED;
    return fell_short ? sal_orbit_set_describe_status(set, scene->model) : NULL;
}
