/* The small dialogs: a message, a question, and the choice of a file. All texts are plain. */
#pragma once

#include <adwaita.h>
#include <stdbool.h>

/* A dialog for `parent` with one response, "cancel", that Escape also gives. It is not yet shown,
 * and goes when its parent does. */
AdwMessageDialog *sal_prompt_new(GtkWindow *parent, const char *heading, const char *body,
                                 const char *cancel_label);

/* Adds a response that calls `callback` with `object`, if that still exists. A suggested response
 * is also what Enter gives. */
void sal_prompt_add(AdwMessageDialog *dialog, const char *response, const char *label,
                    AdwResponseAppearance appearance, GCallback callback, gpointer object);

void sal_prompt_problem(GtkWindow *parent, const char *heading, const char *body);

/* `text` is not blank, and has no spaces at its ends. */
typedef void (*SalTextFunc)(gpointer owner, const char *text);

/* Adds a field for one paragraph, called `name`, and the response "accept", which calls `accept` if
 * `owner`, a GObject, still exists. Then shows the dialog. */
void sal_prompt_text(AdwMessageDialog *dialog, const char *name, const char *text,
                     const char *accept_label, SalTextFunc accept, gpointer owner);

/* `path` is NULL if the user gave up. */
typedef void (*SalPathFunc)(gpointer owner, const char *path);

typedef struct {
    const char *title, *accept_label;
    const char *kind;           /* what the files are called, as "Saltus Models" */
    const char *const *endings; /* with their dots; NULL after the last */
    const char *name;           /* to save under, without an ending; NULL to open a file */
    const char *near;           /* a file whose folder to begin in, or NULL */
    bool is_numbered;           /* a.png stands for a-0001.png, a-0002.png and so on */
} SalFileRequest;

/* A name to save under always has one of the endings: the first is added if need be. Replacing a
 * file is confirmed. `chosen` is not called once `parent` or `owner`, a GObject, has gone. */
void sal_prompt_file(GtkWindow *parent, const SalFileRequest *request, SalPathFunc chosen,
                     gpointer owner);
