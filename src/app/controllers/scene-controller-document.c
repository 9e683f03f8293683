/* The parts of the scene controller that only read or change its document. */
#include "app/controllers/scene-controller.h"

#include <glib/gi18n.h>

SalView sal_scene_controller_get_view(SalSceneController *self)
{
    const SalView view = sal_scene_controller_get_exploration(self)->view;
    return sal_view_applies(view, sal_scene_controller_get_model(self)) ? view : SAL_DEFAULT_VIEW;
}

SalExploration *sal_scene_controller_new_defaults(SalSceneController *self)
{
    const SalModel *model = sal_scene_controller_get_model(self);
    const char *scenario = sal_scene_controller_get_exploration(self)->scenario;
    SalExploration *defaults = sal_exploration_new(model);
    if (g_strcmp0(defaults->scenario, scenario) != 0)
        sal_exploration_choose_scenario(defaults, model, scenario, NULL);
    return defaults;
}

void sal_scene_controller_launch(SalSceneController *self, const double *state, bool backward)
{
    if (backward && (sal_model_traits(sal_scene_controller_get_model(self)) & SAL_HAS_DELAYS)) {
        sal_document_tell(sal_scene_controller_get_document(self),
                          _("A model with delays cannot be run backward"));
    } else if (sal_scene_controller_get_exploration(self)->n_launches >= SAL_MAX_LAUNCHES) {
        sal_document_tell(sal_scene_controller_get_document(self),
                          _("There is no room for more orbits. Remove some first."));
    } else {
        SalExploration *exploration = sal_scene_controller_edit(self);
        sal_exploration_add_launch(exploration, state, backward);
        exploration->layers[SAL_LAYER_ORBITS] = true;
        sal_scene_controller_commit(self, exploration);
    }
}

bool sal_scene_controller_is_current_frame(SalSceneController *self, const SalFrame *frame)
{
    return frame != NULL &&
           sal_scene_get_model(sal_frame_get_scene(frame)) == sal_scene_controller_get_model(self);
}

size_t sal_scene_controller_count_varied(SalSceneController *self)
{
    return sal_view_count_varied(sal_scene_controller_get_view(self),
                                 sal_scene_controller_get_exploration(self));
}
