#include "app/widgets/thumbnail.h"

#include "app/controllers/worker.h"
#include "app/widgets/widgets.h"
#include "figure/painter.h"

typedef struct {
    SalModel *model;
    char *scenario;
    GtkWidget *area; /* a reference */
    cairo_surface_t *picture;
    bool is_stale;
} Thumbnail;

struct _SalThumbnails {
    GObject parent;
    int width, height;
    GPtrArray *all;
    SalWorker *worker;
    Thumbnail *drawing; /* the one that the worker has, or NULL */
};

G_DEFINE_FINAL_TYPE(SalThumbnails, sal_thumbnails, G_TYPE_OBJECT)

typedef struct {
    SalModel *model;
    SalExploration *exploration;
    SalTheme theme;
    int width, height, scale;
} Request;

static void free_request(gpointer data)
{
    Request *request = data;
    sal_exploration_free(request->exploration);
    sal_model_unref(request->model);
    g_free(request);
}

static void run(SalWorker *worker, const void *data, void **memory, GCancellable *cancellable)
{
    const Request *request = data;
    cairo_surface_t *picture =
        sal_thumbnail_new(request->model, request->exploration, request->theme, request->width,
                          request->height, request->scale, cancellable);
    if (picture != NULL)
        sal_worker_publish(worker, picture);
}

static void submit(SalThumbnails *self, Thumbnail *thumbnail)
{
    const bool is_dark = adw_style_manager_get_dark(adw_style_manager_get_default());
    Request *request = g_new(Request, 1);
    *request = (Request){
        .model = sal_model_ref(thumbnail->model),
        .exploration = sal_exploration_new(thumbnail->model),
        .theme = is_dark ? SAL_THEME_DARK : SAL_THEME_LIGHT,
        .width = gtk_widget_get_width(thumbnail->area),
        .height = gtk_widget_get_height(thumbnail->area),
        .scale = gtk_widget_get_scale_factor(thumbnail->area),
    };
    if (thumbnail->scenario != NULL)
        sal_exploration_choose_scenario(request->exploration, request->model, thumbnail->scenario,
                                        NULL);
    if (self->drawing != NULL)
        self->drawing->is_stale = true;
    thumbnail->is_stale = false;
    self->drawing = thumbnail;
    sal_worker_submit(self->worker, request);
}

static void draw_next(SalThumbnails *self)
{
    for (guint i = 0; i < self->all->len && self->drawing == NULL; i++) {
        Thumbnail *thumbnail = self->all->pdata[i];
        if (thumbnail->is_stale && gtk_widget_get_mapped(thumbnail->area) &&
            gtk_widget_get_width(thumbnail->area) > 0)
            submit(self, thumbnail);
    }
}

static void receive(void *owner, void *picture, bool is_current)
{
    SalThumbnails *self = owner;
    if (!is_current) {
        cairo_surface_destroy(picture);
        return;
    }
    Thumbnail *thumbnail = g_steal_pointer(&self->drawing);
    g_clear_pointer(&thumbnail->picture, cairo_surface_destroy);
    thumbnail->picture = picture;
    gtk_widget_queue_draw(thumbnail->area);
    draw_next(self);
}

static void redraw_all(SalThumbnails *self)
{
    for (guint i = 0; i < self->all->len; i++)
        ((Thumbnail *)self->all->pdata[i])->is_stale = true;
    sal_worker_cancel(self->worker);
    self->drawing = NULL;
    draw_next(self);
}

static void on_resized(SalThumbnails *self, int width, int height, GtkWidget *area)
{
    for (guint i = 0; i < self->all->len; i++) {
        Thumbnail *thumbnail = self->all->pdata[i];
        thumbnail->is_stale = thumbnail->is_stale || thumbnail->area == area;
    }
    draw_next(self);
}

/* The old picture covers a card that has been stretched, until the new one comes. */
static void paint(GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
    cairo_surface_t *picture = ((const Thumbnail *)data)->picture;
    if (picture == NULL)
        return;
    double device = 1;
    cairo_surface_get_device_scale(picture, &device, &device);
    const double w = cairo_image_surface_get_width(picture) / device;
    const double h = cairo_image_surface_get_height(picture) / device;
    const double scale = MAX(width / w, height / h);
    cairo_translate(cr, width / 2.0, height / 2.0);
    cairo_scale(cr, scale, scale);
    cairo_set_source_surface(cr, picture, -w / 2, -h / 2);
    cairo_pattern_set_extend(cairo_get_source(cr), CAIRO_EXTEND_PAD);
    cairo_paint(cr);
}

static void free_thumbnail(gpointer data)
{
    Thumbnail *thumbnail = data;
    gtk_drawing_area_set_draw_func(GTK_DRAWING_AREA(thumbnail->area), NULL, NULL, NULL);
    g_object_unref(thumbnail->area);
    g_clear_pointer(&thumbnail->picture, cairo_surface_destroy);
    sal_model_unref(thumbnail->model);
    g_free(thumbnail->scenario);
    g_free(thumbnail);
}

GtkWidget *sal_thumbnails_add(SalThumbnails *self, const SalModel *model)
{
    Thumbnail *thumbnail = g_new0(Thumbnail, 1);
    thumbnail->model = sal_model_ref(model);
    thumbnail->is_stale = true;
    thumbnail->area = g_object_ref_sink(
        g_object_new(GTK_TYPE_DRAWING_AREA, "content-width", self->width, "content-height",
                     self->height, "accessible-role", GTK_ACCESSIBLE_ROLE_PRESENTATION, NULL));
    gtk_widget_add_css_class(thumbnail->area, "thumbnail");
    gtk_drawing_area_set_draw_func(GTK_DRAWING_AREA(thumbnail->area), paint, thumbnail, NULL);
    g_signal_connect_object(thumbnail->area, "map", G_CALLBACK(draw_next), self,
                            G_CONNECT_SWAPPED | G_CONNECT_AFTER);
    sal_connect(thumbnail->area, "notify::scale-factor", redraw_all, self);
    sal_connect(thumbnail->area, "resize", on_resized, self);
    g_ptr_array_add(self->all, thumbnail);
    return thumbnail->area;
}

void sal_thumbnails_show_scenario(SalThumbnails *self, GtkWidget *widget, const char *scenario)
{
    for (guint i = 0; i < self->all->len; i++) {
        Thumbnail *thumbnail = self->all->pdata[i];
        if (thumbnail->area != widget || g_strcmp0(thumbnail->scenario, scenario) == 0)
            continue;
        g_free(thumbnail->scenario);
        thumbnail->scenario = g_strdup(scenario);
        submit(self, thumbnail);
    }
}

SalThumbnails *sal_thumbnails_new(int width, int height)
{
    SalThumbnails *self = g_object_new(SAL_TYPE_THUMBNAILS, NULL);
    self->width = width;
    self->height = height;
    return self;
}

static void finalize(GObject *object)
{
    SalThumbnails *self = SAL_THUMBNAILS(object);
    sal_worker_free(self->worker);
    g_ptr_array_unref(self->all);
    G_OBJECT_CLASS(sal_thumbnails_parent_class)->finalize(object);
}

static void sal_thumbnails_class_init(SalThumbnailsClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
}

static void sal_thumbnails_init(SalThumbnails *self)
{
    static const SalWorkerClass class = {
        .run = run,
        .receive = receive,
        .free_request = free_request,
        .free_result = (GDestroyNotify)cairo_surface_destroy,
    };
    self->all = g_ptr_array_new_with_free_func(free_thumbnail);
    self->worker = sal_worker_new(&class, self);
    sal_connect(adw_style_manager_get_default(), "notify::dark", redraw_all, self);
}
