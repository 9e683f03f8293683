/* The buffer: a ring of records on which threads put cells in any order, and from which one thread
 * takes them in order. Its size bounds the memory of a sweep. */
#pragma once

#include "analysis/attractor/statistics.h"

typedef struct SalReorderBuffer SalReorderBuffer;

SalReorderBuffer *sal_reorder_buffer_new(size_t n_cells, size_t n_variables, size_t max_points);
void sal_reorder_buffer_free(SalReorderBuffer *buffer);

/* The blank record for the next place in the order, or NULL if there is no room or no cell left. */
SalRecord *sal_reorder_buffer_claim(SalReorderBuffer *buffer, size_t *place);
void sal_reorder_buffer_put(SalReorderBuffer *buffer, size_t place);

/* Passes on the cells that are ready. False if `receive` has had enough. */
bool sal_reorder_buffer_deliver(SalReorderBuffer *buffer, SalCellFunc receive, void *data);

/* Waits until there is a cell to claim or, if `delivers`, one to deliver. False if there will be
 * none, or the buffer is closed. */
bool sal_reorder_buffer_wait(SalReorderBuffer *buffer, bool delivers);
void sal_reorder_buffer_close(SalReorderBuffer *buffer);
