/* The window's actions on the exploration. Their states follow the document.
 *
 *   view (name), layer-NAME (a toggle), scenario (name, or "" for none), hide-transient (a toggle),
 *   reset-values, clear-orbits, release-probe */
#pragma once

#include "app/scene-controller.h"

/* `controller` must outlive `map`. */
void sal_exploring_add_actions(GActionMap *map, SalSceneController *controller);
