#include <string.h>

#include "solve/lane.h"

/* For each lane. A delay that spans a million steps needs more, and ends as too long. */
#define MAX_BYTES ((size_t)64 << 20)

/* Beyond this many, kinks come closer together than steps would, and the error control has them. */
#define MAX_KINKS 100000

void sal_memory_init(SalMemory *memory, const SalSystem *system)
{
    memory->n_lags = system->lags->n_outputs;
    memory->lags = g_new0(double, memory->n_lags);
    memory->cursors = g_new0(size_t, memory->n_lags);
    memory->constant = g_new0(double, system->n_kept);
    memory->factors = g_new0(double, system->n_kept);
    memory->piece_size = sizeof(SalPiece) + system->n_kept * sizeof(SalDense);
}

void sal_memory_clear(SalMemory *memory)
{
    g_free(memory->lags);
    g_free(memory->cursors);
    g_free(memory->constant);
    g_free(memory->factors);
    g_free(memory->pieces);
    g_free(memory->kinks);
}

static void queue_kink(SalMemory *memory, SalKink kink)
{
    size_t place = 0;
    while (place < memory->n_kinks && !sal_has_come(memory->kinks[place].time, kink.time))
        place++;
    if (place < memory->n_kinks && sal_has_come(kink.time, memory->kinks[place].time)) {
        memory->kinks[place].order = MIN(memory->kinks[place].order, kink.order);
        return;
    }
    if (memory->n_kinks == memory->kinks_capacity) {
        memory->kinks_capacity = MAX(16, 2 * memory->kinks_capacity);
        memory->kinks = g_renew(SalKink, memory->kinks, memory->kinks_capacity);
    }
    memmove(memory->kinks + place + 1, memory->kinks + place,
            (memory->n_kinks++ - place) * sizeof kink);
    memory->kinks[place] = kink;
}

static void echo(SalMemory *memory, double t, unsigned order, double now)
{
    if (order >= memory->max_order || (order > 0 && memory->n_kinks > MAX_KINKS))
        return;
    for (size_t j = 0; j < memory->n_lags; j++)
        if (!sal_has_come(t + memory->lags[j], now))
            queue_kink(memory, (SalKink){t + memory->lags[j], order + 1});
}

void sal_memory_add_kink(SalMemory *memory, double t, unsigned order)
{
    echo(memory, t, order, t);
}

bool sal_memory_pass_kinks(SalMemory *memory, double t)
{
    bool passed = false;
    for (; sal_has_come(sal_memory_next_kink(memory), t); passed = true) {
        const SalKink kink = memory->kinks[--memory->n_kinks];
        echo(memory, kink.time, kink.order, t);
    }
    return passed;
}

/* A kink of order k costs an error like h^k, so a looser tolerance can let smooth ones go. With
 * many delays their number grows as a power of the order. */
static unsigned choose_max_order(double tolerance, size_t n_lags)
{
    const unsigned wanted = (unsigned)CLAMP(ceil(-0.6 * log10(tolerance)), 2, 8);
    return MIN(wanted, n_lags <= 2 ? 8 : n_lags <= 5 ? 4 : 2);
}

bool sal_memory_start(SalLane *lane)
{
    SalMemory *memory = &lane->memory;
    const SalSystem *system = lane->system;
    memory->shortest = memory->longest = 0;
    memory->first = memory->end = memory->n_kinks = 0;
    memory->has_draft = false;
    for (size_t j = 0; j < memory->n_lags; j++) {
        const double lag = memory->lags[j] = sal_lane_output(lane, system->lags, j);
        if (!(lag >= 0 && isfinite(lag)))
            return false;
        memory->cursors[j] = 0;
        memory->longest = fmax(memory->longest, lag);
        if (lag > 0 && (memory->shortest == 0 || lag < memory->shortest))
            memory->shortest = lag;
    }
    if (memory->longest == 0)
        return true;

    memory->max_order = choose_max_order(lane->solver->batch.tolerance, memory->n_lags);
    for (size_t k = 0; k < system->n_kept; k++) {
        memory->constant[k] = lane->registers[system->kept[k]];
        memory->factors[k] = 1;
    }
    const SalPast *past = lane->job.past;
    sal_memory_add_kink(memory, lane->job.from, past != NULL || system->history != NULL ? 0 : 1);
    for (size_t i = 0; past != NULL && i < past->n_breaks; i++)
        echo(memory, past->breaks[i], 0, lane->job.from);
    return true;
}

static bool grow(SalMemory *memory)
{
    SalMemory larger = *memory;
    larger.capacity = MAX(16, 2 * memory->capacity);
    if (larger.capacity * memory->piece_size > MAX_BYTES)
        return false;
    larger.pieces = g_malloc_n(larger.capacity, memory->piece_size);
    for (size_t i = memory->first; i < memory->end; i++)
        memcpy(sal_memory_piece(&larger, i), sal_memory_piece(memory, i), memory->piece_size);
    g_free(memory->pieces);
    *memory = larger;
    return true;
}

void sal_memory_drop_draft(SalMemory *memory)
{
    memory->end -= memory->has_draft;
    memory->has_draft = false;
}

bool sal_memory_record(SalLane *lane, double from, double length, bool is_draft)
{
    SalMemory *memory = &lane->memory;
    sal_memory_drop_draft(memory);
    const double oldest =
        from - memory->longest - 4 * sal_instant_width(fabs(from) + memory->longest);
    while (memory->first + 1 < memory->end &&
           sal_memory_piece(memory, memory->first + 1)->from < oldest)
        memory->first++;
    if (memory->end - memory->first == memory->capacity && !grow(memory))
        return false;

    SalPiece *piece = sal_memory_piece(memory, memory->end++);
    piece->from = from;
    piece->pace = 1 / length;
    for (size_t k = 0; k < lane->system->n_kept; k++)
        sal_lane_get_curve(lane, lane->system->kept[k], &piece->curves[k]);
    memory->has_draft = is_draft;
    return true;
}

double sal_memory_draft_error(const SalLane *lane, const SalDense *curves)
{
    const SalPiece *draft = sal_memory_piece(&lane->memory, lane->memory.end - 1);
    double error = 0;
    for (size_t k = 0; k < lane->system->n_kept; k++) {
        const SalDense *curve = &curves[lane->system->kept[k]];
        const SalWeight weight = sal_lane_weight(lane, lane->system->kept[k], 1 / draft->pace);
        const double size = sal_weight_unit(weight, fabs(curve->start) + fabs(curve->terms[0]));
        for (size_t i = 1; i <= 4; i++)
            error = fmax(error, fabs(sal_dense_at(curve, i / 4.0) -
                                     sal_dense_at(&draft->curves[k], i / 4.0)) /
                                    size);
    }
    return error;
}

/* The piece that holds time `t`. Reads move little, so the search starts from the last. */
static size_t find_piece(SalMemory *memory, size_t lag, double t)
{
    size_t i = CLAMP(memory->cursors[lag], memory->first, memory->end - 1);
    while (i > memory->first && sal_memory_piece(memory, i)->from > t)
        i--;
    while (i + 1 < memory->end && sal_memory_piece(memory, i + 1)->from <= t)
        i++;
    return memory->cursors[lag] = i;
}

static double read_history(SalLane *lane, const SalDelayedValue *delayed_value, double t)
{
    const SalSystem *system = lane->system;
    double value = lane->memory.constant[delayed_value->kept];
    if (lane->job.past != NULL) {
        value = lane->job.past->value(lane->job.past->data, delayed_value->entry, t);
    } else if (system->has_history[delayed_value->entry]) {
        const double now = *lane->time;
        *lane->time = t;
        sal_lane_run(lane, system->history);
        value = sal_lane_output(lane, system->history, delayed_value->entry);
        *lane->time = now;
    }
    return value * lane->memory.factors[delayed_value->kept];
}

/* The delayed span, drawn in a little so that rounding cannot put an end beyond a jump. */
static SalRange inner_span(double lag, double from, double to)
{
    const double margin = sal_instant_width(fabs(from) + lag), middle = (from + to) / 2;
    if (to - from < 2 * margin)
        return (SalRange){middle - lag, middle - lag};
    return (SalRange){from - lag + margin, to - lag - margin};
}

double sal_memory_read(SalLane *lane, size_t delayed_value, double t, double from, double to)
{
    SalMemory *memory = &lane->memory;
    const SalDelayedValue *source = &lane->system->delayed_values[delayed_value];
    const double lag = memory->lags[source->lag];
    if (lag == 0)
        return 0;
    const SalRange span = inner_span(lag, from, to);
    const double inside = CLAMP(t - lag, span.lo, span.hi);
    if (inside < lane->job.from || memory->end == 0)
        return read_history(lane, source, inside);
    const SalPiece *piece = sal_memory_piece(memory, find_piece(memory, source->lag, inside));
    return sal_dense_at(&piece->curves[source->kept], (t - lag - piece->from) * piece->pace);
}

static void read_stages_before_start(SalLane *lane, size_t delayed_value, double from,
                                     double length, bool is_constant, double *cells)
{
    for (size_t s = 0; s < DOP853_STAGES; s++)
        cells[s * lane->stride] =
            is_constant && s > 0
                ? cells[0]
                : sal_memory_read(lane, delayed_value, from + dop853_nodes[s] * length, from,
                                  from + length);
}

void sal_memory_read_stages(SalLane *lane, double from, double length)
{
    SalMemory *memory = &lane->memory;
    const SalSystem *system = lane->system;
    SalRange span = {0};
    size_t known_lag = SAL_NONE, first = 0, last = 0;
    bool is_recorded = false;
    for (size_t j = 0; j < system->n_delayed_values; j++) {
        const SalDelayedValue *delayed_value = &system->delayed_values[j];
        const double lag = memory->lags[delayed_value->lag];
        if (lag == 0)
            continue;
        if (delayed_value->lag != known_lag) {
            known_lag = delayed_value->lag;
            span = inner_span(lag, from, from + length);
            is_recorded = span.lo >= lane->job.from && memory->end > 0;
            first = is_recorded ? find_piece(memory, delayed_value->lag, span.lo) : 0;
            last = is_recorded ? find_piece(memory, delayed_value->lag, span.hi) : 0;
        }
        double *cells = sal_lane_cell(lane, lane->solver->batch.delayed_values, j * DOP853_STAGES);
        if (is_recorded) {
            lane->solver->kernel->read_stages(memory, delayed_value->kept, first, last, from - lag,
                                              length, cells);
        } else {
            const bool is_constant = span.hi < lane->job.from && lane->job.past == NULL &&
                                     !system->has_history[delayed_value->entry];
            read_stages_before_start(lane, j, from, length, is_constant, cells);
        }
    }
}

void sal_memory_scale(SalLane *lane, size_t first, size_t n, double factor)
{
    SalMemory *memory = &lane->memory;
    for (size_t k = 0; k < lane->system->n_kept; k++) {
        if (lane->system->kept[k] < first || lane->system->kept[k] >= first + n)
            continue;
        memory->factors[k] *= factor;
        for (size_t i = memory->first; i < memory->end; i++) {
            SalDense *curve = &sal_memory_piece(memory, i)->curves[k];
            curve->start *= factor;
            for (size_t m = 0; m < SAL_DENSE_TERMS; m++)
                curve->terms[m] *= factor;
        }
    }
}
