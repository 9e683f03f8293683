#include "app/views/completion.h"

#include "app/document/vocabulary.h"

/* Most names in a model are one letter, and a list that opened at each would be in the way. */
#define MIN_PREFIX 2

#define SAL_TYPE_PROPOSAL (sal_proposal_get_type())
G_DECLARE_FINAL_TYPE(SalProposal, sal_proposal, SAL, PROPOSAL, GObject)

struct _SalProposal {
    GObject parent;
    char *word, *insertion, *detail;
};

G_DEFINE_FINAL_TYPE_WITH_CODE(SalProposal, sal_proposal, G_TYPE_OBJECT,
                              G_IMPLEMENT_INTERFACE(GTK_SOURCE_TYPE_COMPLETION_PROPOSAL, NULL))

static void finalize_proposal(GObject *object)
{
    SalProposal *self = SAL_PROPOSAL(object);
    g_free(self->word);
    g_free(self->insertion);
    g_free(self->detail);
    G_OBJECT_CLASS(sal_proposal_parent_class)->finalize(object);
}

static void sal_proposal_class_init(SalProposalClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize_proposal;
}

static void sal_proposal_init(SalProposal *self)
{
}

struct _SalCompletion {
    GObject parent;
    SalDocument *document;
};

/* The line up to the cursor. */
static char *get_line(GtkTextBuffer *buffer, GtkTextIter *cursor)
{
    gtk_text_buffer_get_iter_at_mark(buffer, cursor, gtk_text_buffer_get_insert(buffer));
    GtkTextIter start = *cursor;
    gtk_text_iter_set_line_offset(&start, 0);
    return gtk_text_iter_get_text(&start, cursor);
}

static void add_proposal(void *proposals, const char *word, const char *suffix, const char *detail)
{
    SalProposal *proposal = g_object_new(SAL_TYPE_PROPOSAL, NULL);
    proposal->word = g_strdup(word);
    proposal->insertion = g_strconcat(word, suffix, NULL);
    proposal->detail = g_strdup(detail);
    g_ptr_array_add(proposals, proposal);
}

static void refilter(GtkSourceCompletionProvider *provider, GtkSourceCompletionContext *context,
                     GListModel *list)
{
    GtkTextIter cursor;
    g_autofree char *line =
        get_line(GTK_TEXT_BUFFER(gtk_source_completion_context_get_buffer(context)), &cursor);
    const bool is_asked_for = gtk_source_completion_context_get_activation(context) ==
                              GTK_SOURCE_COMPLETION_ACTIVATION_USER_REQUESTED;
    g_autoptr(GPtrArray) proposals = g_ptr_array_new_with_free_func(g_object_unref);
    if (is_asked_for || g_utf8_strlen(sal_vocabulary_find_word(line), -1) >= MIN_PREFIX)
        sal_vocabulary_suggest(sal_document_get_model(SAL_COMPLETION(provider)->document), line,
                               add_proposal, proposals);
    g_list_store_splice(G_LIST_STORE(list), 0, g_list_model_get_n_items(list), proposals->pdata,
                        proposals->len);
}

static GListModel *populate(GtkSourceCompletionProvider *provider,
                            GtkSourceCompletionContext *context, GError **error)
{
    GListModel *list = G_LIST_MODEL(g_list_store_new(SAL_TYPE_PROPOSAL));
    refilter(provider, context, list);
    return list;
}

static void display(GtkSourceCompletionProvider *provider, GtkSourceCompletionContext *context,
                    GtkSourceCompletionProposal *proposal, GtkSourceCompletionCell *cell)
{
    const GtkSourceCompletionColumn column = gtk_source_completion_cell_get_column(cell);
    const SalProposal *self = SAL_PROPOSAL(proposal);
    gtk_source_completion_cell_set_text(
        cell, column == GTK_SOURCE_COMPLETION_COLUMN_TYPED_TEXT ? self->word
              : column == GTK_SOURCE_COMPLETION_COLUMN_AFTER    ? self->detail
                                                                : NULL);
}

static void activate(GtkSourceCompletionProvider *provider, GtkSourceCompletionContext *context,
                     GtkSourceCompletionProposal *proposal)
{
    GtkTextBuffer *buffer = GTK_TEXT_BUFFER(gtk_source_completion_context_get_buffer(context));
    GtkTextIter cursor;
    g_autofree char *line = get_line(buffer, &cursor);
    GtkTextIter start = cursor;
    gtk_text_iter_backward_chars(&start, (int)g_utf8_strlen(sal_vocabulary_find_word(line), -1));
    gtk_text_buffer_begin_user_action(buffer);
    gtk_text_buffer_delete(buffer, &start, &cursor);
    gtk_text_buffer_insert(buffer, &start, SAL_PROPOSAL(proposal)->insertion, -1);
    gtk_text_buffer_end_user_action(buffer);
}

static void init_provider(GtkSourceCompletionProviderInterface *interface)
{
    interface->populate = populate;
    interface->refilter = refilter;
    interface->display = display;
    interface->activate = activate;
}

G_DEFINE_FINAL_TYPE_WITH_CODE(SalCompletion, sal_completion, G_TYPE_OBJECT,
                              G_IMPLEMENT_INTERFACE(GTK_SOURCE_TYPE_COMPLETION_PROVIDER,
                                                    init_provider))

GtkSourceCompletionProvider *sal_completion_new(SalDocument *document)
{
    SalCompletion *self = g_object_new(SAL_TYPE_COMPLETION, NULL);
    self->document = g_object_ref(document);
    return GTK_SOURCE_COMPLETION_PROVIDER(self);
}

static void finalize(GObject *object)
{
    g_object_unref(SAL_COMPLETION(object)->document);
    G_OBJECT_CLASS(sal_completion_parent_class)->finalize(object);
}

static void sal_completion_class_init(SalCompletionClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
}

static void sal_completion_init(SalCompletion *self)
{
}
