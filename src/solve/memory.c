/* The method of steps for constant delays (Bellen and Zennaro, "Numerical Methods for Delay
 * Differential Equations").
 *
 * The memory keeps the dense output of the delayed entries as far back as the longest delay, and a
 * queue of breaking points: the times at which an earlier jump comes round again as a kink, ever
 * smoother. Steps end on those.
 * Blind spot: jumps inside a `history` formula are left to the control of the error. */
#include "solve/memory.h"

#include <string.h>

#include "eval/lanes.h"
#include "solve/schedule.h"

/* For each lane. A delay that spans a million steps needs more, and ends as too long. */
#define MAX_BYTES ((size_t)64 << 20)

/* Beyond this many, kinks come closer together than steps would, and the error control has them. */
#define MAX_KINKS 100000

/* The orders of kinks to follow for each digit of the tolerance. It takes each order to gain 1.7
 * digits, as it does in a step that is a fiftieth of the solution's time scale. */
#define ORDERS_PER_DIGIT 0.6

void sal_memory_init(SalMemory *memory, const SalSystem *system, size_t degree, double *registers,
                     const SalJob *job)
{
    *memory = (SalMemory){.system = system, .degree = degree, .job = job};
    memory->registers = registers;
    memory->n_lags = system->lags->n_outputs;
    memory->lags = g_new0(double, memory->n_lags);
    memory->cursors = g_new0(size_t, memory->n_lags);
    memory->constant = g_new0(double, system->n_kept);
    memory->factors = g_new0(double, system->n_kept);
    memory->piece_size = sizeof(SalPiece) + system->n_kept * (degree + 1) * sizeof(double);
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

/* Queues the kinks that one at `t` causes after each delay, unless they have come by `now`. */
static void propagate(SalMemory *memory, double t, unsigned order, double now)
{
    if (order >= memory->max_order || (order > 0 && memory->n_kinks > MAX_KINKS))
        return;
    for (size_t j = 0; j < memory->n_lags; j++)
        if (!sal_has_come(t + memory->lags[j], now))
            queue_kink(memory, (SalKink){t + memory->lags[j], order + 1});
}

void sal_memory_add_kink(SalMemory *memory, double t, unsigned order)
{
    propagate(memory, t, order, t);
}

bool sal_memory_pass_kinks(SalMemory *memory, double t)
{
    bool passed = false;
    for (; sal_has_come(sal_memory_next_kink(memory), t); passed = true) {
        const SalKink kink = memory->kinks[--memory->n_kinks];
        propagate(memory, kink.time, kink.order, t);
    }
    return passed;
}

/* A kink of order k costs an error like h^k, so a looser tolerance can let smooth ones go. With
 * many delays their number grows as a power of the order. */
static unsigned choose_max_order(double tolerance, size_t n_lags)
{
    const unsigned wanted = (unsigned)CLAMP(ceil(-ORDERS_PER_DIGIT * log10(tolerance)), 2, 8);
    return MIN(wanted, n_lags <= 2 ? 8 : n_lags <= 5 ? 4 : 2);
}

bool sal_memory_start(SalMemory *memory, double tolerance)
{
    const SalSystem *system = memory->system;
    memory->shortest = memory->longest = 0;
    memory->first = memory->end = memory->n_kinks = 0;
    memory->has_draft = false;
    for (size_t j = 0; j < memory->n_lags; j++) {
        const double lag = memory->lags[j] = memory->registers[system->lags->outputs[j]];
        if (!(lag >= 0 && isfinite(lag)))
            return false;
        memory->cursors[j] = 0;
        memory->longest = fmax(memory->longest, lag);
        if (lag > 0 && (memory->shortest == 0 || lag < memory->shortest))
            memory->shortest = lag;
    }
    if (memory->longest == 0)
        return true;

    memory->max_order = choose_max_order(tolerance, memory->n_lags);
    for (size_t k = 0; k < system->n_kept; k++) {
        memory->constant[k] = memory->registers[system->kept[k]];
        memory->factors[k] = 1;
    }
    const SalPast *past = memory->job->past;
    sal_memory_add_kink(memory, memory->job->from, past != NULL || system->history != NULL ? 0 : 1);
    for (size_t i = 0; past != NULL && i < past->n_breaks; i++)
        propagate(memory, past->breaks[i], 0, memory->job->from);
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

SalPiece *sal_memory_add_piece(SalMemory *memory, double from, double length, bool is_draft)
{
    sal_memory_drop_draft(memory);
    const double oldest =
        from - memory->longest - 4 * sal_instant_width(fabs(from) + memory->longest);
    while (memory->first + 1 < memory->end &&
           sal_memory_piece(memory, memory->first + 1)->from < oldest)
        memory->first++;
    if (memory->end - memory->first == memory->capacity && !grow(memory))
        return NULL;

    SalPiece *piece = sal_memory_piece(memory, memory->end++);
    piece->from = from;
    piece->pace = 1 / length;
    memory->has_draft = is_draft;
    return piece;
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

static double read_history(SalMemory *memory, const SalDelayedValue *delayed_value, double t)
{
    const SalSystem *system = memory->system;
    double value = memory->constant[delayed_value->kept];
    if (memory->job->past != NULL) {
        value = memory->job->past->value(memory->job->past->data, delayed_value->entry, t);
    } else if (system->has_history[delayed_value->entry]) {
        double *time = &memory->registers[system->program->time];
        const double now = *time;
        *time = t;
        sal_run_lanes_scalar(system->history, memory->registers);
        value = memory->registers[system->history->outputs[delayed_value->entry]];
        *time = now;
    }
    return value * memory->factors[delayed_value->kept];
}

/* The delayed span, drawn in a little so that rounding cannot put an end beyond a jump. */
static SalRange inner_span(double lag, double from, double to)
{
    const double margin = sal_instant_width(fabs(from) + lag), middle = (from + to) / 2;
    if (to - from < 2 * margin)
        return (SalRange){middle - lag, middle - lag};
    return (SalRange){from - lag + margin, to - lag - margin};
}

double sal_memory_read(SalMemory *memory, size_t delayed_value, double t, double from, double to)
{
    const SalDelayedValue *source = &memory->system->delayed_values[delayed_value];
    const double lag = memory->lags[source->lag];
    if (lag == 0)
        return 0;
    const SalRange span = inner_span(lag, from, to);
    const double inside = CLAMP(t - lag, span.lo, span.hi);
    if (inside < memory->job->from || memory->end == 0)
        return read_history(memory, source, inside);
    const SalPiece *piece = sal_memory_piece(memory, find_piece(memory, source->lag, inside));
    return sal_memory_piece_at(memory, piece, source->kept, (t - lag - piece->from) * piece->pace);
}

bool sal_memory_find_pieces(SalMemory *memory, size_t lag, double from, double to,
                            SalPieceSpan *pieces)
{
    const SalRange span = inner_span(memory->lags[lag], from, to);
    if (span.lo < memory->job->from || memory->end == 0)
        return false;
    pieces->first = find_piece(memory, lag, span.lo);
    pieces->last = find_piece(memory, lag, span.hi);
    return true;
}

bool sal_memory_is_constant(const SalMemory *memory, size_t delayed_value, double from, double to)
{
    const SalDelayedValue *source = &memory->system->delayed_values[delayed_value];
    return inner_span(memory->lags[source->lag], from, to).hi < memory->job->from &&
           memory->job->past == NULL && !memory->system->has_history[source->entry];
}

void sal_memory_scale(SalMemory *memory, size_t first, size_t n, double factor)
{
    for (size_t k = 0; k < memory->system->n_kept; k++) {
        if (memory->system->kept[k] < first || memory->system->kept[k] >= first + n)
            continue;
        memory->factors[k] *= factor;
        for (size_t i = memory->first; i < memory->end; i++)
            for (size_t m = 0; m <= memory->degree; m++)
                sal_memory_piece(memory, i)->curves[k * (memory->degree + 1) + m] *= factor;
    }
}
