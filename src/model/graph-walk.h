/* Shared by the graph's own algorithms, which keep a result for each collected node. */
#pragma once

#include "model/graph.h"

/* The position of `expr` in a list from sal_graph_collect() that holds it. */
size_t sal_graph_position(const GArray *collected, SalExpr expr);
