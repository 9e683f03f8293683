/* Planning: which parts a request calls for, and the spec of each. Private to this folder. */
#pragma once

#include "scene/scene.h"

/* A scene with its specs, and no results. */
SalScene *sal_scene_plan(const SalSceneRequest *request);
