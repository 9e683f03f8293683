/* A quantity monitor keeps a document's quantities, and the conditions that are measured, up to
 * date on a worker thread. It lives on the main thread.
 *
 * Signals:
 *   changed   there are other readings, or those that it has have gone stale */
#pragma once

#include "analysis/quantities/conditions.h"
#include "app/document/document.h"

#define SAL_TYPE_QUANTITY_MONITOR (sal_quantity_monitor_get_type())
G_DECLARE_FINAL_TYPE(SalQuantityMonitor, sal_quantity_monitor, SAL, QUANTITY_MONITOR, GObject)

SalQuantityMonitor *sal_quantity_monitor_new(SalDocument *document);

/* Both are NULL until the document's present model has been measured, and last until `changed`. */
const SalReading *sal_quantity_monitor_get_reading(SalQuantityMonitor *self, size_t quantity);
const SalTruth *sal_quantity_monitor_get_truth(SalQuantityMonitor *self, size_t condition);

/* Whether they are of values that the document has left. */
bool sal_quantity_monitor_is_stale(SalQuantityMonitor *self);

/* Whether two explorations of one model give the same quantities. */
bool sal_explorations_measure_alike(const SalExploration *a, const SalExploration *b);
