/* The flow of a model between its impulses. */
#pragma once

#include "solve/system.h"

/* A system without impulses, in which the guard of each state rule is a watch. */
SalSystem *sal_flow_system_new(const SalModel *model, bool backward);
