#include "app/dialogs/prompts.h"

#include <glib/gi18n.h>

#include "app/document/storage.h"
#include "app/widgets/actions.h"
#include "app/widgets/widgets.h"

/* A response may close the parent, to which GTK 4.8 would keep a dangling pointer. */
static void leave_parent(GtkWindow *dialog)
{
    gtk_window_set_transient_for(dialog, NULL);
}

AdwMessageDialog *sal_prompt_new(GtkWindow *parent, const char *heading, const char *body,
                                 const char *cancel_label)
{
    AdwMessageDialog *dialog = ADW_MESSAGE_DIALOG(adw_message_dialog_new(parent, heading, body));
    gtk_window_set_destroy_with_parent(GTK_WINDOW(dialog), TRUE);
    g_signal_connect(dialog, "show", G_CALLBACK(sal_actions_mend_names), NULL);
    g_signal_connect(dialog, "unrealize", G_CALLBACK(leave_parent), NULL);
    sal_widget_set_spoken_name(dialog, heading);
    adw_message_dialog_add_response(dialog, "cancel", cancel_label);
    adw_message_dialog_set_close_response(dialog, "cancel");
    adw_message_dialog_set_default_response(dialog, "cancel");
    return dialog;
}

void sal_prompt_add(AdwMessageDialog *dialog, const char *response, const char *label,
                    AdwResponseAppearance appearance, GCallback callback, gpointer object)
{
    adw_message_dialog_add_response(dialog, response, label);
    adw_message_dialog_set_response_appearance(dialog, response, appearance);
    if (appearance == ADW_RESPONSE_SUGGESTED)
        adw_message_dialog_set_default_response(dialog, response);
    g_autofree char *signal = g_strconcat("response::", response, NULL);
    g_signal_connect_object(dialog, signal, callback, object, G_CONNECT_SWAPPED);
}

void sal_prompt_problem(GtkWindow *parent, const char *heading, const char *body)
{
    gtk_window_present(GTK_WINDOW(sal_prompt_new(parent, heading, body, _("_Close"))));
}

#define ANSWER_KEY "sal-answer"

typedef struct {
    GtkTextBuffer *buffer;
    SalTextFunc accept;
} Answer;

static char *get_paragraph(GtkTextBuffer *buffer)
{
    char *text = NULL;
    g_object_get(buffer, "text", &text, NULL);
    return g_strstrip(g_strdelimit(text, "\t\r\n", ' '));
}

static void free_answer(gpointer answer)
{
    g_object_unref(((Answer *)answer)->buffer);
    g_free(answer);
}

static void on_text_typed(AdwMessageDialog *dialog, GtkTextBuffer *buffer)
{
    g_autofree char *text = get_paragraph(buffer);
    adw_message_dialog_set_response_enabled(dialog, "accept", *text != '\0');
}

static void on_text_accepted(gpointer owner, const char *response, GObject *dialog)
{
    const Answer *answer = g_object_get_data(dialog, ANSWER_KEY);
    g_autofree char *text = get_paragraph(answer->buffer);
    answer->accept(owner, text);
}

static gboolean on_enter(GtkWidget *field, GVariant *arguments, gpointer dialog)
{
    if (adw_message_dialog_get_response_enabled(dialog, "accept"))
        gtk_widget_activate_default(field);
    return TRUE;
}

void sal_prompt_text(AdwMessageDialog *dialog, const char *name, const char *text,
                     const char *accept_label, SalTextFunc accept, gpointer owner)
{
    GtkWidget *field = g_object_new(GTK_TYPE_TEXT_VIEW, "wrap-mode", GTK_WRAP_WORD_CHAR,
                                    "accepts-tab", FALSE, "top-margin", 8, "bottom-margin", 8,
                                    "left-margin", 10, "right-margin", 10, NULL);
    sal_widget_set_spoken_name(field, name);
    GtkEventController *keys = gtk_shortcut_controller_new();
    gtk_shortcut_controller_add_shortcut(
        GTK_SHORTCUT_CONTROLLER(keys),
        gtk_shortcut_new(gtk_shortcut_trigger_parse_string("Return|KP_Enter"),
                         gtk_callback_action_new(on_enter, dialog, NULL)));
    gtk_widget_add_controller(field, keys);
    GtkWidget *frame = g_object_new(GTK_TYPE_SCROLLED_WINDOW, "child", field, "hscrollbar-policy",
                                    GTK_POLICY_NEVER, "min-content-height", 92, "width-request",
                                    340, "overflow", GTK_OVERFLOW_HIDDEN, NULL);
    gtk_widget_add_css_class(frame, "paragraph-entry");
    adw_message_dialog_set_extra_child(dialog, frame);

    GtkTextBuffer *buffer = gtk_text_view_get_buffer(GTK_TEXT_VIEW(field));
    const Answer answer = {g_object_ref(buffer), accept};
    g_object_set_data_full(G_OBJECT(dialog), ANSWER_KEY, g_memdup2(&answer, sizeof answer),
                           free_answer);
    sal_prompt_add(dialog, "accept", accept_label, ADW_RESPONSE_SUGGESTED,
                   G_CALLBACK(on_text_accepted), owner);
    gtk_text_buffer_set_text(buffer, text, -1);
    on_text_typed(dialog, buffer);
    sal_connect(buffer, "changed", on_text_typed, dialog);
    gtk_window_present(GTK_WINDOW(dialog));
    gtk_widget_grab_focus(field);
}

/* GTK keeps no reference to a native chooser, so its parent holds it, with this attached. */
#define CHOOSER_KEY "sal-chooser"
#define CHOICE_KEY "sal-choice"

typedef struct {
    GtkWindow *parent;
    SalPathFunc chosen;
    GWeakRef owner;
    GStrv endings; /* NULL when opening */
    bool is_numbered;
    char *path;
} Choice;

static void free_choice(gpointer data)
{
    Choice *choice = data;
    g_weak_ref_clear(&choice->owner);
    g_strfreev(choice->endings);
    g_free(choice->path);
    g_free(choice);
}

static void conclude(GObject *chooser, bool accepted)
{
    Choice *choice = g_object_get_data(chooser, CHOICE_KEY);
    g_autoptr(GObject) owner = g_weak_ref_get(&choice->owner);
    g_object_steal_data(G_OBJECT(choice->parent), CHOOSER_KEY);
    if (owner != NULL)
        choice->chosen(owner, accepted ? choice->path : NULL);
    g_object_unref(chooser);
}

static void on_replace(GObject *chooser)
{
    conclude(chooser, true);
}

static void on_keep(GObject *chooser)
{
    conclude(chooser, false);
}

/* The chooser has asked about the name as it was typed, and not about this one. */
static void confirm_replacement(GObject *chooser, const Choice *choice, const char *path)
{
    g_autofree char *name = g_filename_display_basename(path);
    g_autofree char *body = g_strdup_printf(_("A file named “%s” already exists."), name);
    AdwMessageDialog *dialog =
        sal_prompt_new(choice->parent, _("Replace File?"), body, _("_Cancel"));
    sal_prompt_add(dialog, "replace", _("_Replace"), ADW_RESPONSE_DESTRUCTIVE,
                   G_CALLBACK(on_replace), chooser);
    sal_connect(dialog, "response::cancel", on_keep, chooser);
    gtk_window_present(GTK_WINDOW(dialog));
}

static bool add_ending(Choice *choice)
{
    for (size_t i = 0; choice->endings[i] != NULL; i++)
        if (sal_path_has_ending(choice->path, choice->endings[i]))
            return false;
    g_autofree char *typed = choice->path;
    choice->path = g_strconcat(typed, choice->endings[0], NULL);
    return true;
}

/* The first file that will be written, if that is not the one that was typed. */
static char *complete_name(Choice *choice)
{
    if (choice->path == NULL || choice->endings == NULL)
        return NULL;
    const bool added = add_ending(choice);
    if (!choice->is_numbered)
        return added ? g_strdup(choice->path) : NULL;
    const char *ending = strrchr(choice->path, '.');
    return g_strdup_printf("%.*s-0001%s", (int)(ending - choice->path), choice->path, ending);
}

static void on_chooser_response(GObject *chooser, int response)
{
    Choice *choice = g_object_get_data(chooser, CHOICE_KEY);
    g_autoptr(GFile) file = response == GTK_RESPONSE_ACCEPT
                                ? gtk_file_chooser_get_file(GTK_FILE_CHOOSER(chooser))
                                : NULL;
    choice->path = file != NULL ? g_file_get_path(file) : NULL;
    if (file != NULL && choice->path == NULL)
        sal_prompt_problem(choice->parent, _("Could Not Use This Place"),
                           _("Saltus works with files on this computer and on mounted disks."));
    g_autofree char *written = complete_name(choice);
    if (written != NULL && g_file_test(written, G_FILE_TEST_EXISTS))
        confirm_replacement(chooser, choice, written);
    else
        conclude(chooser, choice->path != NULL);
}

static void add_filters(GtkFileChooser *chooser, const SalFileRequest *request)
{
    g_autoptr(GtkFileFilter) kind = gtk_file_filter_new();
    gtk_file_filter_set_name(kind, request->kind);
    for (size_t i = 0; request->endings[i] != NULL; i++)
        gtk_file_filter_add_suffix(kind, request->endings[i] + 1);
    gtk_file_chooser_add_filter(chooser, kind);
    if (request->name != NULL)
        return;
    g_autoptr(GtkFileFilter) all = gtk_file_filter_new();
    gtk_file_filter_set_name(all, _("All Files"));
    gtk_file_filter_add_pattern(all, "*");
    gtk_file_chooser_add_filter(chooser, all);
}

void sal_prompt_file(GtkWindow *parent, const SalFileRequest *request, SalPathFunc chosen,
                     gpointer owner)
{
    if (g_object_get_data(G_OBJECT(parent), CHOOSER_KEY) != NULL)
        return;
    const bool saves = request->name != NULL;
    GtkFileChooserNative *native = gtk_file_chooser_native_new(
        request->title, parent, saves ? GTK_FILE_CHOOSER_ACTION_SAVE : GTK_FILE_CHOOSER_ACTION_OPEN,
        request->accept_label, _("_Cancel"));
    GtkFileChooser *chooser = GTK_FILE_CHOOSER(native);
    add_filters(chooser, request);
    if (request->near != NULL) {
        g_autofree char *path = g_path_get_dirname(request->near);
        g_autoptr(GFile) folder = g_file_new_for_path(path);
        if (g_file_test(path, G_FILE_TEST_IS_DIR))
            gtk_file_chooser_set_current_folder(chooser, folder, NULL);
    }
    if (saves) {
        g_autofree char *name = g_strconcat(request->name, request->endings[0], NULL);
        gtk_file_chooser_set_current_name(chooser, g_strdelimit(name, "/\n", '-'));
    }

    Choice *choice = g_new0(Choice, 1);
    choice->parent = parent;
    choice->chosen = chosen;
    choice->is_numbered = request->is_numbered;
    choice->endings = saves ? g_strdupv((char **)request->endings) : NULL;
    g_weak_ref_init(&choice->owner, owner);
    g_object_set_data_full(G_OBJECT(native), CHOICE_KEY, choice, free_choice);
    g_object_set_data_full(G_OBJECT(parent), CHOOSER_KEY, native, g_object_unref);
    g_signal_connect(native, "response", G_CALLBACK(on_chooser_response), NULL);
    gtk_native_dialog_set_modal(GTK_NATIVE_DIALOG(native), TRUE);
    gtk_native_dialog_show(GTK_NATIVE_DIALOG(native));
}
