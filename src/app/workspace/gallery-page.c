#include "app/workspace/gallery-page.h"

#include <glib/gi18n.h>

#include "app/widgets/actions.h"
#include "app/widgets/thumbnail.h"
#include "app/widgets/widgets.h"
#include "app/workspace/recent.h"
#include "model/gallery.h"

#define THUMBNAIL_WIDTH 290
#define THUMBNAIL_HEIGHT 164

struct _SalGalleryPage {
    AdwBin parent;
    SalWorkspace *workspace;
    SalThumbnails *thumbnails; /* NULL until the page is first shown */
    GtkFlowBox *cards;
    GtkMenuButton *recent;
};

G_DEFINE_FINAL_TYPE(SalGalleryPage, sal_gallery_page, ADW_TYPE_BIN)

/* What a button of a card stands for. */
typedef struct {
    SalGalleryPage *page;
    const char *name;
    char *scenario; /* or NULL */
    GtkWidget *thumbnail;
} Choice;

static void free_choice(gpointer data)
{
    g_free(((Choice *)data)->scenario);
    g_free(data);
}

static Choice *attach_choice(gpointer widget, const Choice *card, const char *scenario)
{
    Choice *choice = g_memdup2(card, sizeof *card);
    choice->scenario = g_strdup(scenario);
    g_object_set_data_full(widget, "choice", choice, free_choice);
    return choice;
}

static void open_choice(GtkWidget *button, const Choice *choice)
{
    GtkWidget *popover = gtk_widget_get_ancestor(button, GTK_TYPE_POPOVER);
    if (popover != NULL)
        gtk_popover_popdown(GTK_POPOVER(popover));
    sal_workspace_open(choice->page->workspace, choice->name, choice->scenario);
}

static void open_lesson(const Choice *choice)
{
    sal_workspace_open_lesson(choice->page->workspace, choice->name);
}

static void preview_choice(const Choice *choice)
{
    if (choice->page->thumbnails != NULL)
        sal_thumbnails_show_scenario(choice->page->thumbnails, choice->thumbnail, choice->scenario);
}

/* The card's picture follows the pointer and the focus down the list. */
static GtkWidget *new_scenario_button(const Choice *card, const SalScenario *scenario)
{
    const char *text = scenario->label != NULL ? scenario->label : scenario->name;
    GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "label", text, "xalign", 0.0, "wrap", TRUE,
                                    "max-width-chars", 44, NULL);
    GtkWidget *button = g_object_new(GTK_TYPE_BUTTON, "child", label, "has-frame", FALSE, NULL);
    gtk_accessible_update_property(GTK_ACCESSIBLE(button), GTK_ACCESSIBLE_PROPERTY_LABEL, text, -1);
    Choice *choice = attach_choice(button, card, scenario->name);
    g_signal_connect(button, "clicked", G_CALLBACK(open_choice), choice);
    GtkEventController *const controllers[] = {gtk_event_controller_motion_new(),
                                               gtk_event_controller_focus_new()};
    for (size_t i = 0; i < G_N_ELEMENTS(controllers); i++) {
        g_signal_connect_swapped(controllers[i], "enter", G_CALLBACK(preview_choice), choice);
        gtk_widget_add_controller(button, controllers[i]);
    }
    return button;
}

static void set_text(GtkBuilder *builder, const char *id, const char *text)
{
    GObject *label = gtk_builder_get_object(builder, id);
    gtk_label_set_text(GTK_LABEL(label), text != NULL ? text : "");
    gtk_widget_set_visible(GTK_WIDGET(label), text != NULL);
}

static void add_scenarios(GtkBuilder *builder, const SalModel *model, Choice *card)
{
    GtkBox *list = GTK_BOX(gtk_builder_get_object(builder, "scenario_list"));
    for (size_t i = 0; i < model->n_scenarios; i++)
        gtk_box_append(list, new_scenario_button(card, &model->scenarios[i]));
    const unsigned n = (unsigned)model->n_scenarios;
    g_autofree char *count = g_strdup_printf(ngettext("%u Scenario", "%u Scenarios", n), n);
    g_object_set(gtk_builder_get_object(builder, "scenarios"), "label", count, "visible", n > 0,
                 NULL);
    g_signal_connect_swapped(gtk_builder_get_object(builder, "scenario_popover"), "closed",
                             G_CALLBACK(preview_choice), card);
}

static void add_card(SalGalleryPage *self, const char *name)
{
    g_autoptr(SalModel) model = sal_model_parse(sal_gallery_text(name), name, NULL, NULL);
    g_return_if_fail(model != NULL);
    g_autoptr(GtkBuilder) builder =
        gtk_builder_new_from_resource(SAL_TEMPLATE("workspace/gallery-card"));
    const char *title = model->title != NULL ? model->title : name;
    set_text(builder, "title", title);
    set_text(builder, "description", model->description);
    set_text(builder, "citation", model->citation);
    set_text(builder, "whole_description", model->description);
    set_text(builder, "whole_citation", model->citation);

    GtkWidget *thumbnail = sal_thumbnails_add(self->thumbnails, model);
    gtk_box_prepend(GTK_BOX(gtk_builder_get_object(builder, "face")), thumbnail);
    GObject *card = gtk_builder_get_object(builder, "card");
    Choice *choice = attach_choice(card, &(Choice){self, name, NULL, thumbnail}, NULL);
    add_scenarios(builder, model, choice);

    GObject *open = gtk_builder_get_object(builder, "open");
    gtk_accessible_update_property(GTK_ACCESSIBLE(open), GTK_ACCESSIBLE_PROPERTY_LABEL, title, -1);
    g_signal_connect(open, "clicked", G_CALLBACK(open_choice), choice);
    GObject *lesson = gtk_builder_get_object(builder, "lesson");
    gtk_widget_set_visible(GTK_WIDGET(lesson), model->n_steps > 0);
    g_signal_connect_swapped(lesson, "clicked", G_CALLBACK(open_lesson), choice);
    gtk_flow_box_append(self->cards, GTK_WIDGET(card));
}

static void map(GtkWidget *widget)
{
    SalGalleryPage *self = SAL_GALLERY_PAGE(widget);
    if (self->thumbnails == NULL) {
        g_autoptr(GMenuModel) recent = sal_recent_menu_new();
        gtk_menu_button_set_menu_model(self->recent, recent);
        self->thumbnails = sal_thumbnails_new(THUMBNAIL_WIDTH, THUMBNAIL_HEIGHT);
        for (size_t i = 0; i < sal_gallery_size(); i++)
            add_card(self, sal_gallery_name(i));
    }
    GTK_WIDGET_CLASS(sal_gallery_page_parent_class)->map(widget);
}

GtkWidget *sal_gallery_page_new(SalWorkspace *workspace)
{
    SalGalleryPage *self = g_object_new(SAL_TYPE_GALLERY_PAGE, NULL);
    self->workspace = g_object_ref(workspace);
    return GTK_WIDGET(self);
}

static void dispose(GObject *object)
{
    SalGalleryPage *self = SAL_GALLERY_PAGE(object);
    g_clear_object(&self->thumbnails);
    g_clear_object(&self->workspace);
    G_OBJECT_CLASS(sal_gallery_page_parent_class)->dispose(object);
}

static void sal_gallery_page_class_init(SalGalleryPageClass *class)
{
    G_OBJECT_CLASS(class)->dispose = dispose;
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(class);
    widget_class->map = map;
    gtk_widget_class_set_template_from_resource(widget_class,
                                                SAL_TEMPLATE("workspace/gallery-page"));
    gtk_widget_class_bind_template_child(widget_class, SalGalleryPage, cards);
    gtk_widget_class_bind_template_child(widget_class, SalGalleryPage, recent);
}

static void sal_gallery_page_init(SalGalleryPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    sal_actions_mend_names(GTK_WIDGET(self));
}
