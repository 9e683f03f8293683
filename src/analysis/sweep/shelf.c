#include "analysis/sweep/shelf.h"

/* A slow cell holds up the delivery of those behind it, but not their computing, until this much
 * is waiting. */
#define MAX_BYTES ((size_t)32 << 20)
#define MAX_RECORDS 16384

struct SalShelf {
    size_t n_cells, n_variables, n_numbers, capacity;
    SalRecord *records;
    double *numbers;
    bool *flags;

    GMutex mutex; /* for all that follows */
    GCond changed;
    bool *is_ready;
    size_t n_claimed, n_delivered, n_waiting;
    bool is_closed;
};

SalShelf *sal_shelf_new(size_t n_cells, size_t n_variables, size_t max_points)
{
    SalShelf *shelf = g_new0(SalShelf, 1);
    shelf->n_cells = n_cells;
    shelf->n_variables = n_variables;
    shelf->n_numbers = (3 + max_points) * n_variables;
    const size_t fitting = MAX_BYTES / (sizeof(SalRecord) + shelf->n_numbers * sizeof(double));
    shelf->capacity = CLAMP(MIN(fitting, n_cells), 1, MAX_RECORDS);
    shelf->records = g_new(SalRecord, shelf->capacity);
    shelf->numbers = g_new(double, shelf->capacity * shelf->n_numbers);
    shelf->flags = g_new(bool, shelf->capacity *n_variables);
    shelf->is_ready = g_new0(bool, shelf->capacity);
    g_mutex_init(&shelf->mutex);
    g_cond_init(&shelf->changed);
    return shelf;
}

void sal_shelf_free(SalShelf *shelf)
{
    g_mutex_clear(&shelf->mutex);
    g_cond_clear(&shelf->changed);
    g_free(shelf->records);
    g_free(shelf->numbers);
    g_free(shelf->flags);
    g_free(shelf->is_ready);
    g_free(shelf);
}

static SalRecord *blank_record(const SalShelf *shelf, size_t slot)
{
    const size_t n = shelf->n_variables;
    double *state = shelf->numbers + slot * shelf->n_numbers;
    double *means = state + n, *yields = means + n, *points = yields + n;
    bool *extinct = shelf->flags + slot * n;
    for (size_t i = 0; i < n; i++) {
        means[i] = yields[i] = NAN;
        extinct[i] = false;
    }
    const SalCell cell = {.state = state,
                          .period = NAN,
                          .lyapunov = NAN,
                          .transverse = NAN,
                          .means = means,
                          .yields = yields,
                          .extinct = extinct,
                          .points = points};
    shelf->records[slot] = (SalRecord){cell, state, means, yields, points, extinct};
    return &shelf->records[slot];
}

static bool has_room(const SalShelf *shelf)
{
    return shelf->n_claimed < MIN(shelf->n_cells, shelf->n_delivered + shelf->capacity);
}

SalRecord *sal_shelf_claim(SalShelf *shelf, size_t *place)
{
    g_mutex_lock(&shelf->mutex);
    const bool is_granted = has_room(shelf) && !shelf->is_closed;
    *place = shelf->n_claimed;
    shelf->n_claimed += is_granted;
    g_mutex_unlock(&shelf->mutex);
    return is_granted ? blank_record(shelf, *place % shelf->capacity) : NULL;
}

static void wake_and_unlock(SalShelf *shelf)
{
    if (shelf->n_waiting > 0)
        g_cond_broadcast(&shelf->changed);
    g_mutex_unlock(&shelf->mutex);
}

void sal_shelf_put(SalShelf *shelf, size_t place)
{
    g_mutex_lock(&shelf->mutex);
    shelf->is_ready[place % shelf->capacity] = true;
    wake_and_unlock(shelf);
}

bool sal_shelf_deliver(SalShelf *shelf, SalCellFunc receive, void *data)
{
    g_mutex_lock(&shelf->mutex);
    const size_t first = shelf->n_delivered;
    size_t end = first;
    for (; end < shelf->n_claimed && shelf->is_ready[end % shelf->capacity]; end++)
        shelf->is_ready[end % shelf->capacity] = false;
    g_mutex_unlock(&shelf->mutex);
    if (end == first)
        return true;

    for (size_t place = first; place < end; place++)
        if (!receive(data, &shelf->records[place % shelf->capacity].cell))
            return false;
    g_mutex_lock(&shelf->mutex);
    shelf->n_delivered = end;
    wake_and_unlock(shelf);
    return true;
}

bool sal_shelf_wait(SalShelf *shelf, bool delivers)
{
    bool has_work = false;
    g_mutex_lock(&shelf->mutex);
    shelf->n_waiting++;
    while (!shelf->is_closed &&
           (delivers ? shelf->n_delivered : shelf->n_claimed) < shelf->n_cells) {
        has_work =
            has_room(shelf) || (delivers && shelf->is_ready[shelf->n_delivered % shelf->capacity]);
        if (has_work)
            break;
        g_cond_wait(&shelf->changed, &shelf->mutex);
    }
    shelf->n_waiting--;
    g_mutex_unlock(&shelf->mutex);
    return has_work;
}

void sal_shelf_close(SalShelf *shelf)
{
    g_mutex_lock(&shelf->mutex);
    shelf->is_closed = true;
    wake_and_unlock(shelf);
}
