#include "analysis/sweep/reorder-buffer.h"

/* A slow cell holds up the delivery of those behind it, but not their computing, until this much
 * is waiting. */
#define MAX_BYTES ((size_t)32 << 20)
#define MAX_RECORDS 16384

struct SalReorderBuffer {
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

SalReorderBuffer *sal_reorder_buffer_new(size_t n_cells, size_t n_variables, size_t max_points)
{
    SalReorderBuffer *buffer = g_new0(SalReorderBuffer, 1);
    buffer->n_cells = n_cells;
    buffer->n_variables = n_variables;
    buffer->n_numbers = (3 + max_points) * n_variables;
    const size_t fitting = MAX_BYTES / (sizeof(SalRecord) + buffer->n_numbers * sizeof(double));
    buffer->capacity = CLAMP(MIN(fitting, n_cells), 1, MAX_RECORDS);
    buffer->records = g_new(SalRecord, buffer->capacity);
    buffer->numbers = g_new(double, buffer->capacity * buffer->n_numbers);
    buffer->flags = g_new(bool, buffer->capacity *n_variables);
    buffer->is_ready = g_new0(bool, buffer->capacity);
    g_mutex_init(&buffer->mutex);
    g_cond_init(&buffer->changed);
    return buffer;
}

void sal_reorder_buffer_free(SalReorderBuffer *buffer)
{
    g_mutex_clear(&buffer->mutex);
    g_cond_clear(&buffer->changed);
    g_free(buffer->records);
    g_free(buffer->numbers);
    g_free(buffer->flags);
    g_free(buffer->is_ready);
    g_free(buffer);
}

static SalRecord *blank_record(const SalReorderBuffer *buffer, size_t slot)
{
    const size_t n = buffer->n_variables;
    double *state = buffer->numbers + slot * buffer->n_numbers;
    double *means = state + n, *yields = means + n, *points = yields + n;
    bool *extinct = buffer->flags + slot * n;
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
    buffer->records[slot] = (SalRecord){cell, state, means, yields, points, extinct};
    return &buffer->records[slot];
}

static bool has_room(const SalReorderBuffer *buffer)
{
    return buffer->n_claimed < MIN(buffer->n_cells, buffer->n_delivered + buffer->capacity);
}

SalRecord *sal_reorder_buffer_claim(SalReorderBuffer *buffer, size_t *place)
{
    g_mutex_lock(&buffer->mutex);
    const bool is_granted = has_room(buffer) && !buffer->is_closed;
    *place = buffer->n_claimed;
    buffer->n_claimed += is_granted;
    g_mutex_unlock(&buffer->mutex);
    return is_granted ? blank_record(buffer, *place % buffer->capacity) : NULL;
}

static void wake_and_unlock(SalReorderBuffer *buffer)
{
    if (buffer->n_waiting > 0)
        g_cond_broadcast(&buffer->changed);
    g_mutex_unlock(&buffer->mutex);
}

void sal_reorder_buffer_put(SalReorderBuffer *buffer, size_t place)
{
    g_mutex_lock(&buffer->mutex);
    buffer->is_ready[place % buffer->capacity] = true;
    wake_and_unlock(buffer);
}

bool sal_reorder_buffer_deliver(SalReorderBuffer *buffer, SalCellFunc receive, void *data)
{
    g_mutex_lock(&buffer->mutex);
    const size_t first = buffer->n_delivered;
    size_t end = first;
    for (; end < buffer->n_claimed && buffer->is_ready[end % buffer->capacity]; end++)
        buffer->is_ready[end % buffer->capacity] = false;
    g_mutex_unlock(&buffer->mutex);
    if (end == first)
        return true;

    for (size_t place = first; place < end; place++)
        if (!receive(data, &buffer->records[place % buffer->capacity].cell))
            return false;
    g_mutex_lock(&buffer->mutex);
    buffer->n_delivered = end;
    wake_and_unlock(buffer);
    return true;
}

bool sal_reorder_buffer_wait(SalReorderBuffer *buffer, bool delivers)
{
    bool has_work = false;
    g_mutex_lock(&buffer->mutex);
    buffer->n_waiting++;
    while (!buffer->is_closed &&
           (delivers ? buffer->n_delivered : buffer->n_claimed) < buffer->n_cells) {
        has_work = has_room(buffer) ||
                   (delivers && buffer->is_ready[buffer->n_delivered % buffer->capacity]);
        if (has_work)
            break;
        g_cond_wait(&buffer->changed, &buffer->mutex);
    }
    buffer->n_waiting--;
    g_mutex_unlock(&buffer->mutex);
    return has_work;
}

void sal_reorder_buffer_close(SalReorderBuffer *buffer)
{
    g_mutex_lock(&buffer->mutex);
    buffer->is_closed = true;
    wake_and_unlock(buffer);
}
