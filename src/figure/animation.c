/* Animations, as numbered PNG frames. */
#include <glib/gi18n.h>

#include "analysis/sweep/sweep.h"
#include "figure/export.h"
#include "scene/scene.h"

/* Jumps take no time, but are given this share of the frames so that they can be seen; unless they
 * are so many that each would get less than a frame. */
#define JUMP_SHARE 0.2

static bool begins_jump(const SalTrajectory *run, size_t i)
{
    return run->samples[i].link == SAL_LINK_JUMP && run->samples[i - 1].link != SAL_LINK_JUMP;
}

static SalOverlay travel(const SalScene *scene, size_t frame, size_t n_frames)
{
    const SalTrajectory *run = sal_scene_get_orbit(scene, 0);
    if (run->n_samples == 0)
        return (SalOverlay){0};
    size_t n_jumps = 0;
    for (size_t i = 1; i < run->n_samples; i++)
        n_jumps += begins_jump(run, i);
    const double first = run->samples[0].t, length = run->samples[run->n_samples - 1].t - first;
    const bool shows_jumps = n_jumps > 0 && n_jumps <= JUMP_SHARE * n_frames;
    const double pause = shows_jumps ? length * JUMP_SHARE / (1 - JUMP_SHARE) / n_jumps : 0;

    double clock = first + (length + pause * n_jumps) * frame / MAX(n_frames - 1, 1);
    for (size_t i = 1; i < run->n_samples && shows_jumps && run->samples[i].t <= clock; i++) {
        if (!begins_jump(run, i))
            continue;
        const double time = run->samples[i].t;
        if (clock < time + pause)
            return (SalOverlay){
                .has_time = true, .time = time, .is_jumping = true, .jump = (clock - time) / pause};
        clock -= pause;
    }
    return (SalOverlay){.has_time = true, .time = MIN(clock, first + length)};
}

bool sal_animation_save(const SalModel *model, const SalExploration *exploration,
                        const SalAnimation *animation, const char *path,
                        SalAnimationProgress progress, void *data, GCancellable *cancellable,
                        GError **error)
{
    SalFormat format = SAL_FORMAT_SVG;
    if (!sal_format_from_path(path, &format, NULL) || format != SAL_FORMAT_PNG) {
        g_set_error_literal(error, SAL_EXPORT_ERROR, SAL_EXPORT_ERROR_FORMAT,
                            _("The name of an animation’s frames must end in .png."));
        return false;
    }
    const size_t n_frames = animation->n_frames;
    if (n_frames == 0 || n_frames > SAL_MAX_ANIMATION_FRAMES) {
        g_set_error(error, SAL_EXPORT_ERROR, SAL_EXPORT_ERROR_SIZE,
                    _("An animation has from 1 to %d frames."), SAL_MAX_ANIMATION_FRAMES);
        return false;
    }
    if (!sal_figure_check(model, &exploration->figure, format, error))
        return false;

    g_autoptr(SalExploration) shown = sal_exploration_copy(exploration);
    const SalVary vary = {animation->vary.slot, animation->vary.range, n_frames};
    const char *ending = strrchr(path, '.');
    g_autoptr(SalScene) scene = NULL;
    for (size_t i = 0; i < n_frames; i++) {
        if (animation->varies)
            shown->values->slots[vary.slot] = sal_vary_value(&vary, i);
        g_autoptr(SalScene) previous = g_steal_pointer(&scene);
        scene = sal_figure_compute(model, shown, 0, previous, NULL, NULL, cancellable);
        if (g_cancellable_set_error_if_cancelled(cancellable, error))
            return false;
        const SalOverlay overlay = animation->varies ? (SalOverlay){0} : travel(scene, i, n_frames);
        g_autofree char *name =
            g_strdup_printf("%.*s-%04zu%s", (int)(ending - path), path, i + 1, ending);
        if (!sal_figure_save(scene, &shown->figure, &overlay, name, error))
            return false;
        if (progress != NULL)
            progress(data, i + 1, n_frames);
    }
    return true;
}
