/* Shows GLib's synchronisation to ThreadSanitizer, which sees neither futexes nor the atomic
 * operations of a library that was built without it. The linker's --wrap sends our calls here. */
#include <gio/gio.h>

void __tsan_acquire(void *address);
void __tsan_release(void *address);

#define WRAP(type, name, ...)                                                                      \
    type __real_##name(__VA_ARGS__);                                                               \
    type __wrap_##name(__VA_ARGS__);                                                               \
    type __wrap_##name(__VA_ARGS__)

WRAP(void, g_mutex_lock, GMutex *mutex)
{
    __real_g_mutex_lock(mutex);
    __tsan_acquire(mutex);
}

WRAP(void, g_mutex_unlock, GMutex *mutex)
{
    __tsan_release(mutex);
    __real_g_mutex_unlock(mutex);
}

WRAP(void, g_cond_wait, GCond *cond, GMutex *mutex)
{
    __tsan_release(mutex);
    __real_g_cond_wait(cond, mutex);
    __tsan_acquire(mutex);
}

WRAP(gboolean, g_cond_wait_until, GCond *cond, GMutex *mutex, gint64 end_time)
{
    __tsan_release(mutex);
    const gboolean was_signalled = __real_g_cond_wait_until(cond, mutex, end_time);
    __tsan_acquire(mutex);
    return was_signalled;
}

static _Thread_local GDestroyNotify pending_clear;

static void acquire_and_clear(gpointer box)
{
    __tsan_acquire(box);
    if (pending_clear != NULL)
        pending_clear(box);
}

WRAP(void, g_atomic_rc_box_release_full, gpointer box, GDestroyNotify clear)
{
    __tsan_release(box);
    pending_clear = clear;
    __real_g_atomic_rc_box_release_full(box, acquire_and_clear);
}

/* A handler runs in the thread that cancels, after it is connected and before it is disconnected.
 */
typedef struct {
    void (*call)(GCancellable *cancellable, gpointer data);
    gpointer data;
} Handler;

static void call_handler(GCancellable *cancellable, gpointer data)
{
    __tsan_acquire(data);
    const Handler *handler = data;
    handler->call(cancellable, handler->data);
    __tsan_release(data);
}

static void free_handler(gpointer handler)
{
    __tsan_acquire(handler);
    g_free(handler);
}

WRAP(gulong, g_cancellable_connect, GCancellable *cancellable, GCallback callback, gpointer data,
     GDestroyNotify free_data)
{
    g_assert(free_data == NULL);
    Handler *handler = g_new(Handler, 1);
    *handler = (Handler){(void (*)(GCancellable *, gpointer))callback, data};
    __tsan_release(handler);
    return __real_g_cancellable_connect(cancellable, G_CALLBACK(call_handler), handler,
                                        free_handler);
}
