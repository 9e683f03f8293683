/* The portrait's table: a row for each point of each layer that is shown. */
#pragma once

#include "figure/frame/view.h"

void sal_tabulate_portrait(SalTable *table, const SalScene *scene);
