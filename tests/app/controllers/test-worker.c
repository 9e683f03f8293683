/* The worker's promises. Jobs wait on conditions, so a slow machine changes no outcome. */
#include "app/controllers/worker.h"

typedef enum {
    QUICK,
    ENDLESS,          /* shows nothing until it is cancelled, and then tries to */
    QUICK_THEN_STUCK, /* a quick result, then a search that never ends */
    SLOW,             /* one result, after several times the first grace */
} Kind;

typedef struct {
    GMutex lock;
    GCond changed;
    int n_started, n_cancelled, n_alive;

    int received, n_received;
    bool was_current;
} Log;

typedef struct {
    Log *log;
    Kind kind;
    int number;
} Item;

#define GRACE_MS 2
#define SLOW_US (G_TIME_SPAN_MILLISECOND * GRACE_MS * 10)

static int add(Log *log, int *count, int amount)
{
    g_mutex_lock(&log->lock);
    const int total = *count += amount;
    g_cond_broadcast(&log->changed);
    g_mutex_unlock(&log->lock);
    return total;
}

static Item *item_new(Log *log, Kind kind, int number)
{
    add(log, &log->n_alive, 1);
    return g_memdup2(&(Item){log, kind, number}, sizeof(Item));
}

static void item_free(void *data)
{
    Item *item = data;
    add(item->log, &item->log->n_alive, -1);
    g_free(item);
}

static void run(SalWorker *worker, const void *request, void **memory, GCancellable *cancellable)
{
    const Item *item = request;
    Log *log = item->log;
    if (*memory == NULL)
        *memory = item_new(log, QUICK, 0);
    add(log, &log->n_started, 1);

    if (item->kind == QUICK_THEN_STUCK)
        sal_worker_publish(worker, item_new(log, QUICK, item->number));
    const gint64 end = item->kind == QUICK  ? 0
                       : item->kind == SLOW ? g_get_monotonic_time() + SLOW_US
                                            : G_MAXINT64;
    while (g_get_monotonic_time() < end && !g_cancellable_is_cancelled(cancellable))
        g_usleep(200);
    add(log, &log->n_cancelled, g_cancellable_is_cancelled(cancellable));
    sal_worker_publish(worker, item_new(log, QUICK, end == G_MAXINT64 ? -1 : item->number));
}

static void receive(void *owner, void *result, bool is_current)
{
    Log *log = owner;
    const Item *item = result;
    g_assert_cmpint(item->number, >, log->received); /* in order, and none of a cancelled job */
    log->received = item->number;
    log->was_current = is_current;
    log->n_received++;
    item_free(result);
}

static const SalWorkerClass class = {run, receive, item_free, item_free, item_free, GRACE_MS};

static void await_count(Log *log, const int *count, int least)
{
    g_mutex_lock(&log->lock);
    while (*count < least)
        g_cond_wait(&log->changed, &log->lock);
    g_mutex_unlock(&log->lock);
}

static void await_result(const Log *log, int number)
{
    while (log->received < number)
        g_main_context_iteration(NULL, true);
}

static void finish(SalWorker *worker, Log *log)
{
    const int n_received = log->n_received;
    sal_worker_free(worker);
    while (g_main_context_iteration(NULL, false))
        continue;
    g_assert_cmpint(log->n_received, ==, n_received);
    g_assert_cmpint(add(log, &log->n_alive, 0), ==, 0);
}

static void test_newest_wins(void)
{
    Log log = {0};
    SalWorker *worker = sal_worker_new(&class, &log);
    sal_worker_submit(worker, item_new(&log, ENDLESS, 1));
    await_count(&log, &log.n_started, 1);
    for (int i = 2; i < 1000; i++)
        sal_worker_submit(worker, item_new(&log, ENDLESS, i));
    sal_worker_submit(worker, item_new(&log, QUICK, 1000));

    await_result(&log, 1000);
    g_assert_true(log.was_current);
    g_assert_cmpint(log.n_received, ==, 1);
    g_assert_cmpint(add(&log, &log.n_started, 0), <, 50);
    g_assert_cmpint(add(&log, &log.n_cancelled, 0), ==, add(&log, &log.n_started, 0) - 1);
    finish(worker, &log);
}

/* Requests come faster than any job ends. Cancelling each at once would never end this loop. */
static void test_results_arrive_during_a_drag(void)
{
    Log log = {0};
    SalWorker *worker = sal_worker_new(&class, &log);
    int number = 0;
    while (log.n_received < 5) {
        sal_worker_submit(worker, item_new(&log, SLOW, ++number));
        g_main_context_iteration(NULL, false);
        g_usleep(500);
    }
    await_result(&log, number);
    g_assert_true(log.was_current);
    finish(worker, &log);
}

static void test_quick_result_comes_first(void)
{
    Log log = {0};
    SalWorker *worker = sal_worker_new(&class, &log);
    sal_worker_submit(worker, item_new(&log, QUICK_THEN_STUCK, 1));
    await_result(&log, 1);
    g_assert_true(log.was_current);
    g_assert_cmpint(add(&log, &log.n_cancelled, 0), ==, 0);

    sal_worker_submit(worker, item_new(&log, QUICK, 2));
    await_result(&log, 2);
    g_assert_cmpint(add(&log, &log.n_cancelled, 0), ==, 1);
    finish(worker, &log);
}

/* Makes a job whose result waits for the main loop. */
static void publish_unseen(SalWorker *worker, Log *log, int number)
{
    sal_worker_submit(worker, item_new(log, QUICK_THEN_STUCK, number));
    while (!g_main_context_pending(NULL))
        g_usleep(200);
}

static void test_outdated_result_says_so(void)
{
    Log log = {0};
    SalWorker *worker = sal_worker_new(&class, &log);
    publish_unseen(worker, &log, 1);
    sal_worker_submit(worker, item_new(&log, ENDLESS, 2));
    await_result(&log, 1);
    g_assert_false(log.was_current);
    finish(worker, &log);
}

static void test_cancel_withdraws_results(void)
{
    Log log = {0};
    SalWorker *worker = sal_worker_new(&class, &log);
    publish_unseen(worker, &log, 1);
    sal_worker_cancel(worker);
    await_count(&log, &log.n_cancelled, 1);
    while (g_main_context_iteration(NULL, false))
        continue;
    g_assert_cmpint(log.n_received, ==, 0);

    sal_worker_submit(worker, item_new(&log, QUICK, 2));
    await_result(&log, 2);
    finish(worker, &log);
}

static void test_free_at_any_moment(void)
{
    for (int round = 0; round < 200; round++) {
        Log log = {0};
        SalWorker *worker = sal_worker_new(&class, &log);
        for (int i = 1; i <= round % 7; i++) {
            sal_worker_submit(worker, item_new(&log, (Kind)g_test_rand_int_range(0, 4), i));
            g_usleep(g_test_rand_int_range(0, 200));
            g_main_context_iteration(NULL, false);
        }
        finish(worker, &log);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/worker/newest-wins", test_newest_wins);
    g_test_add_func("/worker/results-arrive-during-a-drag", test_results_arrive_during_a_drag);
    g_test_add_func("/worker/quick-result-comes-first", test_quick_result_comes_first);
    g_test_add_func("/worker/outdated-result-says-so", test_outdated_result_says_so);
    g_test_add_func("/worker/cancel-withdraws-results", test_cancel_withdraws_results);
    g_test_add_func("/worker/free-at-any-moment", test_free_at_any_moment);
    return g_test_run();
}
