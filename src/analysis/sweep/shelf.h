/* The shelf: a ring of records on which threads put cells in any order, and from which one thread
 * takes them in order. Its size bounds the memory of a sweep. */
#pragma once

#include "analysis/sweep/gauge.h"

typedef struct SalShelf SalShelf;

SalShelf *sal_shelf_new(size_t n_cells, size_t n_variables, size_t max_points);
void sal_shelf_free(SalShelf *shelf);

/* The blank record for the next place in the order, or NULL if there is no room or no cell left. */
SalRecord *sal_shelf_claim(SalShelf *shelf, size_t *place);
void sal_shelf_put(SalShelf *shelf, size_t place);

/* Passes on the cells that are ready. False if `receive` has had enough. */
bool sal_shelf_deliver(SalShelf *shelf, SalCellFunc receive, void *data);

/* Waits until there is a cell to claim or, if `delivers`, one to deliver. False if there will be
 * none, or the shelf is closed. */
bool sal_shelf_wait(SalShelf *shelf, bool delivers);
void sal_shelf_close(SalShelf *shelf);
