#include "figure/frame/hit.h"

#include "figure/frame/contents.h"
#include "scene/results.h"
#include "scene/section.h"

SalHit sal_hit_new(SalHitKind kind, size_t index, const double *state)
{
    return (SalHit){kind, index, .time = NAN, .s = NAN, .state = state};
}

bool sal_hit_offer(SalHitSearch *search, SalHit hit, SalPixel at)
{
    const double distance = sal_pixel_distance(search->pixel, at);
    if (!(distance < search->distance) ||
        !sal_plot_shows(&search->frame->plots[sal_frame_find_plot(search->frame, at)], at))
        return false;
    search->distance = distance;
    search->hit = hit;
    search->hit.pixel = at;
    sal_frame_to_data(search->frame, at, search->hit.data);
    return true;
}

bool sal_hit_offer_segment(SalHitSearch *search, SalHit hit, SalPixel from, SalPixel to)
{
    return sal_hit_offer(search, hit,
                         sal_pixel_mix(from, to, sal_nearest_share(search->pixel, from, to)));
}

void sal_hit_link_to_section(SalHitSearch *search, size_t sample)
{
    const SalScene *scene = search->frame->scene;
    const SalTrajectory *run = sal_scene_get_orbit(scene, search->hit.index);
    if (sal_scene_find_landing(scene, run, &sample))
        search->hit.s =
            sal_trajectory_state(run, sample)[sal_scene_get_successor(scene)->info.coordinate];
}

SalHit sal_frame_hit(const SalFrame *frame, SalPixel pixel, double reach, unsigned kinds)
{
    SalHitSearch search = {frame, pixel, reach, sal_hit_new(SAL_HIT_NONE, 0, NULL)};
    const SalHitFinder *finder = frame->n_plots > 0 ? frame->view_class->hits : NULL;
    for (; finder != NULL && finder->find != NULL && search.hit.kind == SAL_HIT_NONE; finder++)
        if (kinds & finder->kind)
            finder->find(&search);
    return search.hit;
}
