#include "cli/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gi18n.h>
#include <glib/gstdio.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

struct CliDestination {
    int fd;
    char *name;   /* for messages; NULL for standard output */
    char *target; /* the file to replace, past any symbolic link */
    char *draft;  /* the file being written beside it */

    sigset_t interrupts;
    pthread_t janitor;
    bool has_janitor;
};

static bool fail(const CliDestination *self, int code, GError **error)
{
    if (code == EPIPE) {
        g_set_error_literal(error, CLI_ERROR, CLI_ERROR_CLOSED, g_strerror(code));
        return false;
    }
    if (self->name == NULL)
        return cli_refuse(error, _("Cannot write the output: %s"), g_strerror(code));
    return cli_refuse(error, _("Cannot write “%s”: %s"), self->name, g_strerror(code));
}

/* Removes the draft when the program is interrupted, then lets the signal take its course. */
static void *clean_up_on_interrupt(void *data)
{
    const CliDestination *self = data;
    int number = 0;
    sigwait(&self->interrupts, &number);
    g_unlink(self->draft);
    pthread_sigmask(SIG_UNBLOCK, &self->interrupts, NULL);
    raise(number);
    return NULL;
}

static void hold_interrupts(CliDestination *self)
{
    static const int numbers[] = {SIGHUP, SIGINT, SIGTERM};
    sigemptyset(&self->interrupts);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        struct sigaction action;
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) /* nohup */
            sigaddset(&self->interrupts, numbers[i]);
    }
    pthread_sigmask(SIG_BLOCK, &self->interrupts, NULL);
}

/* `old` is the file that is there already, or NULL. Sets errno on failure. */
static bool open_draft(CliDestination *self, const char *path, const GStatBuf *old)
{
    if (old != NULL && g_access(path, W_OK) != 0)
        return false;
    self->target = old != NULL ? realpath(path, NULL) : g_strdup(path);
    if (self->target == NULL)
        return false;

    g_autofree char *folder = g_path_get_dirname(self->target);
    g_autofree char *draft = g_build_filename(folder, ".saltus-XXXXXX", NULL);
    hold_interrupts(self);
    self->fd = g_mkstemp_full(draft, O_WRONLY | O_CLOEXEC, 0666);
    if (self->fd < 0)
        return false;
    self->draft = g_steal_pointer(&draft);
    if (old != NULL)
        fchmod(self->fd, old->st_mode & 0777);
    errno = pthread_create(&self->janitor, NULL, clean_up_on_interrupt, self);
    self->has_janitor = errno == 0;
    return self->has_janitor;
}

static bool open_path(CliDestination *self, const char *path)
{
    GStatBuf old;
    if (g_stat(path, &old) != 0)
        return errno == ENOENT && open_draft(self, path, NULL);
    /* These stand for whatever the shell has opened, which is not ours to replace. */
    const bool is_alias = g_str_has_prefix(path, "/dev/std") || g_str_has_prefix(path, "/dev/fd/");
    if (S_ISREG(old.st_mode) && !is_alias)
        return open_draft(self, path, &old);
    self->fd = g_open(path, O_WRONLY | O_APPEND | O_CLOEXEC, 0);
    return self->fd >= 0;
}

CliDestination *cli_destination_open(const char *path, GError **error)
{
    CliDestination *self = g_new0(CliDestination, 1);
    self->fd = STDOUT_FILENO;
    if (path == NULL || g_str_equal(path, "-"))
        return self;

    self->fd = -1;
    self->name = g_filename_display_name(path);
    if (!open_path(self, path)) {
        fail(self, errno, error);
        g_clear_pointer(&self, cli_destination_free);
    }
    return self;
}

void cli_destination_free(CliDestination *destination)
{
    if (destination->name != NULL && destination->fd >= 0)
        close(destination->fd);
    if (destination->draft != NULL)
        g_unlink(destination->draft); /* gone already, if it was committed */
    if (destination->has_janitor) {
        pthread_cancel(destination->janitor);
        pthread_join(destination->janitor, NULL);
    }
    g_free(destination->name);
    g_free(destination->target);
    g_free(destination->draft);
    g_free(destination);
}

bool cli_destination_write(CliDestination *destination, const char *bytes, size_t length,
                           GError **error)
{
    for (size_t done = 0; done < length;) {
        const ssize_t written = write(destination->fd, bytes + done, length - done);
        if (written >= 0)
            done += written;
        else if (errno == EAGAIN) /* the reader made its pipe non-blocking */
            g_poll(&(GPollFD){.fd = destination->fd, .events = G_IO_OUT}, 1, -1);
        else if (errno != EINTR)
            return fail(destination, errno, error);
    }
    return true;
}

bool cli_destination_commit(CliDestination *destination, GError **error)
{
    /* Some file systems report a full disk only when asked to make sure. */
    if (destination->draft != NULL &&
        (g_fsync(destination->fd) != 0 || g_rename(destination->draft, destination->target) != 0))
        return fail(destination, errno, error);
    return true;
}
