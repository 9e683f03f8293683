#include "figure/export.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>

#include "config.h"
#include "figure/files.h"
#include "figure/frame/table.h"
#include "figure/frame/words.h"
#include "figure/math/findings-latex.h"
#include "figure/math/latex-text.h"
#include "figure/math/latex.h"
#include "figure/picture.h"
#include "model/embedded.h"
#include "model/save.h"

#define MM_PER_INCH 25.4
#define POINTS_PER_MM (72 / MM_PER_INCH)
#define DEFAULT_DPI 300
#define DEFAULT_FONT_SIZE 9

#define PANEL_SHAPE 0.8 /* height to width */

/* In ems: what a panel is given if there is a choice, and the least that can be drawn in. */
#define GOOD_PANEL_WIDTH 17
#define LEAST_PANEL_WIDTH 7
#define LEAST_PANEL_HEIGHT 5.5
#define VALUES_HEIGHT 1.6
#define LEGEND_HEIGHT 3
#define MAX_VALUE_LINES 4

#define MAX_SIDE_MM 5000      /* PDF allows 200 inches */
#define MAX_SIDE_PIXELS 32767 /* cairo's limit */
#define MAX_PIXELS 150e6      /* 600 MB while it is drawn */

G_DEFINE_QUARK(sal - export - error - quark, sal_export_error)

bool sal_format_from_path(const char *path, SalFormat *format, GError **error)
{
    static const char *const endings[] = {
        [SAL_FORMAT_PNG] = ".png", [SAL_FORMAT_SVG] = ".svg", [SAL_FORMAT_PDF] = ".pdf"};
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot != NULL && i < G_N_ELEMENTS(endings); i++)
        if (g_ascii_strcasecmp(dot, endings[i]) == 0) {
            *format = i;
            return true;
        }
    g_autofree char *name = g_filename_display_basename(path);
    g_set_error(error, SAL_EXPORT_ERROR, SAL_EXPORT_ERROR_FORMAT,
                _("The name “%s” must end in .png, .svg or .pdf."), name);
    return false;
}

const char *sal_format_get_mime_type(SalFormat format)
{
    return format == SAL_FORMAT_PNG   ? "image/png"
           : format == SAL_FORMAT_SVG ? "image/svg+xml"
                                      : "application/pdf";
}

const SalSizePreset *sal_size_presets(size_t *n_presets)
{
    static const SalSizePreset presets[] = {
        {"one-column", N_("One column"), 85, 0, 8},
        {"two-column", N_("Two columns"), 175, 0, 9},
        {"slide", N_("Slide"), 254, 142.875, 16},
    };
    *n_presets = G_N_ELEMENTS(presets);
    return presets;
}

static size_t count_panels(const SalFigureSettings *settings)
{
    return MAX(settings->n_views, 1);
}

static SalView view_of(const SalFigureSettings *settings, size_t panel)
{
    return settings->n_views > 0 ? settings->views[panel] : SAL_DEFAULT_VIEW;
}

unsigned sal_figure_get_views(const SalFigureSettings *settings)
{
    unsigned views = 0;
    for (size_t i = 0; i < count_panels(settings); i++)
        views |= SAL_VIEW_BIT(view_of(settings, i));
    return views;
}

static double font_size_of(const SalFigureSettings *settings)
{
    return settings->font_size > 0 ? settings->font_size : DEFAULT_FONT_SIZE;
}

static double dpi_of(const SalFigureSettings *settings)
{
    return settings->dpi > 0 ? settings->dpi : DEFAULT_DPI;
}

/* In points. */
typedef struct {
    double width, height;
    size_t columns, rows;
    double top; /* of the panels */
} Grid;

static size_t count_rows(size_t n_panels, size_t columns)
{
    return (n_panels + columns - 1) / columns;
}

/* With a height given, the panels come as near as they can to their best shape. */
static size_t fit_columns(size_t n_panels, double width, double height)
{
    size_t best = 1;
    double least = INFINITY;
    for (size_t columns = 1; columns <= n_panels; columns++) {
        const size_t rows = count_rows(n_panels, columns);
        const double shape = (height / rows) / (width / columns);
        const double cost = fabs(log(shape / PANEL_SHAPE)) + 0.25 * (columns * rows - n_panels);
        if (cost < least) {
            least = cost;
            best = columns;
        }
    }
    return best;
}

static Grid choose_grid(const SalFigureSettings *settings)
{
    const size_t n = count_panels(settings);
    const double em = font_size_of(settings);
    const double extra =
        (settings->show_values * VALUES_HEIGHT + settings->legend * LEGEND_HEIGHT) * em;
    Grid grid = {settings->width * POINTS_PER_MM, settings->height * POINTS_PER_MM,
                 n == 4 ? 2 : MIN(n, 3)};
    if (grid.width > 0 && grid.height > 0) {
        grid.columns = fit_columns(n, grid.width, grid.height);
    } else if (grid.height > 0) {
        grid.width = grid.height / count_rows(n, grid.columns) / PANEL_SHAPE * grid.columns;
    } else {
        if (!(grid.width > 0))
            grid.width = (n == 1 ? 120 : 180) * POINTS_PER_MM;
        grid.columns = (size_t)CLAMP(grid.width / (GOOD_PANEL_WIDTH * em), 1, grid.columns);
        const double width = grid.width / grid.columns;
        const double height = fmax(PANEL_SHAPE * width, fmin(width, GOOD_PANEL_WIDTH * em));
        grid.height = count_rows(n, grid.columns) * height + extra;
    }
    grid.rows = count_rows(n, grid.columns);
    return grid;
}

SalFigureSize sal_figure_get_size(const SalFigureSettings *settings)
{
    const Grid grid = choose_grid(settings);
    const double per_point = dpi_of(settings) / 72;
    return (SalFigureSize){settings->width > 0 ? settings->width : grid.width / POINTS_PER_MM,
                           settings->height > 0 ? settings->height : grid.height / POINTS_PER_MM,
                           (int)fmin(round(grid.width * per_point), G_MAXINT),
                           (int)fmin(round(grid.height * per_point), G_MAXINT)};
}

static bool refuse(GError **error, SalExportError code, const char *message)
{
    g_set_error_literal(error, SAL_EXPORT_ERROR, code, message);
    return false;
}

bool sal_figure_check(const SalModel *model, const SalFigureSettings *settings, SalFormat format,
                      GError **error)
{
    for (size_t i = 0; i < count_panels(settings); i++)
        if (!sal_view_applies(view_of(settings, i), model))
            return refuse(error, SAL_EXPORT_ERROR_VIEW,
                          sal_view_obstacle(view_of(settings, i), model));

    const Grid grid = choose_grid(settings);
    const SalFigureSize size = sal_figure_get_size(settings);
    const double em = font_size_of(settings);
    if (!(fmax(size.width, size.height) <= MAX_SIDE_MM))
        return refuse(error, SAL_EXPORT_ERROR_SIZE,
                      _("A figure can be at most 5000 mm to a side."));
    if (grid.width < grid.columns * LEAST_PANEL_WIDTH * em ||
        grid.height < grid.rows * LEAST_PANEL_HEIGHT * em)
        return refuse(
            error, SAL_EXPORT_ERROR_SIZE,
            _("The figure is too small for its type. Enlarge it, or reduce the font size."));
    if (em < 1 || fmax(grid.width, grid.height) > 1000 * em)
        return refuse(error, SAL_EXPORT_ERROR_SIZE,
                      _("The type is too small for this figure. Raise the font size."));
    if (format != SAL_FORMAT_PNG)
        return true;
    if (MAX(size.pixel_width, size.pixel_height) > MAX_SIDE_PIXELS ||
        (double)size.pixel_width * size.pixel_height > MAX_PIXELS)
        return refuse(
            error, SAL_EXPORT_ERROR_SIZE,
            _("A PNG can have at most 150 million pixels, and 32767 to a side. Reduce the "
              "size or the dpi."));
    if (MIN(size.pixel_width, size.pixel_height) < 16)
        return refuse(error, SAL_EXPORT_ERROR_SIZE,
                      _("A PNG needs at least 16 pixels to a side. Raise the size or the dpi."));
    return true;
}

/* The parameters and the start, but for those that every panel varies. */
static char *list_values(const SalScene *scene, const SalFigureSettings *settings)
{
    const SalModel *model = scene->model;
    size_t n_varied = SIZE_MAX;
    for (size_t i = 0; i < count_panels(settings); i++)
        n_varied = MIN(n_varied, sal_view_count_varied(view_of(settings, i), scene->exploration));
    GString *list = g_string_new(NULL);
    for (size_t slot = 0; slot < sal_model_n_slots(model) && list->len < 20000; slot++) {
        if ((n_varied > 0 && slot == sal_scene_vary(scene, 0).slot) ||
            (n_varied > 1 && slot == sal_scene_vary(scene, 1).slot))
            continue;
        g_autofree char *name = sal_markup_slot(model, slot);
        sal_markup_append_value(list, name,
                                slot < model->n_parameters
                                    ? scene->exploration->values->slots[slot]
                                    : scene->start[slot - model->n_parameters],
                                6, (SalNumberStyle){0});
    }
    return g_string_free(list, FALSE);
}

/* Along the bottom. Returns the height that it takes. */
static double draw_values(cairo_t *cr, SalTypesetter *typesetter, const SalPictureSpec *spec,
                          const SalFigureSettings *settings)
{
    const SalRect page = spec->device.bounds;
    const double em = spec->ink.em;
    g_autofree char *values = list_values(spec->scene, settings);
    const SalText *text =
        sal_typesetter_fit(typesetter, values, 0.88 * em, page.width - em,
                           (int)CLAMP(page.height / (4 * em), 1, MAX_VALUE_LINES));
    sal_text_draw(text, cr, spec->ink.text, (page.width - text->width) / 2,
                  page.height - text->height - 0.55 * em);
    return text->height + (VALUES_HEIGHT - 0.6) * em;
}

/* The last panel takes any room that is left in its row. */
static SalRect place_panel(const Grid *grid, size_t panel, size_t n_panels)
{
    const size_t column = panel % grid->columns, row = panel / grid->columns;
    const double width = grid->width / grid->columns, height = fmax(grid->height / grid->rows, 1);
    return (SalRect){column * width, grid->top + row * height,
                     panel + 1 == n_panels ? grid->width - column * width : width, height};
}

static SalPicture compose(SalPictureSpec spec, const Grid *grid, const SalFigureSettings *settings,
                          size_t panel)
{
    const char title[] = {'(', (char)('a' + panel), ')', '\0'};
    spec.title = count_panels(settings) > 1 ? title : NULL;
    spec.view = view_of(settings, panel);
    spec.device.bounds = place_panel(grid, panel, count_panels(settings));
    return sal_picture_compose(&spec);
}

/* One legend across the top serves all panels. Returns the height that it takes. */
static double draw_legend(cairo_t *cr, const SalPictureSpec *spec, const Grid *grid,
                          const SalFigureSettings *settings)
{
    for (size_t i = 0; i < count_panels(settings); i++) {
        SalPicture trial = compose(*spec, grid, settings, i);
        sal_picture_clear(&trial);
    }
    SalSheet *legend = spec->shared_legend;
    legend->header = sal_legend_measure(legend, NULL, 0);
    sal_legend_draw(legend, NULL, 0);
    sal_sheet_render(legend, cr);
    return legend->header > 0 ? legend->header + 0.5 * spec->ink.em : 0;
}

void sal_figure_draw(cairo_t *cr, const SalScene *scene, const SalFigureSettings *settings,
                     const SalOverlay *overlay)
{
    Grid grid = choose_grid(settings);
    const SalStyle style = {settings->monochrome ? SAL_THEME_PRINT : SAL_THEME_LIGHT,
                            .transparent = settings->transparent, .legend = settings->legend,
                            .font_size = font_size_of(settings)};
    const SalRect page = {0, 0, grid.width, grid.height};
    SalPictureSpec spec = {scene, .ink = sal_ink_of_style(&style),
                           .device = sal_device_of(cr, page)};
    spec.device.is_page = true;
    g_autoptr(SalTypesetter) typesetter = spec.typesetter = sal_typesetter_new();
    sal_device_begin_text(&spec.device, typesetter);
    sal_paint_paper(cr, &spec.ink, page);
    if (settings->show_values)
        grid.height -= draw_values(cr, typesetter, &spec, settings);

    const size_t n = count_panels(settings);
    g_autoptr(SalSheet) legend = NULL;
    if (settings->legend && n > 1) {
        legend = sal_sheet_new(&spec.ink, spec.device, typesetter);
        spec.shared_legend = legend;
        grid.top = draw_legend(cr, &spec, &grid, settings);
        grid.height -= grid.top;
    }
    for (size_t first = 0; first < n; first += grid.columns) {
        /* The plots of a row begin at one height. */
        const size_t end = MIN(first + grid.columns, n);
        spec.least_header = 0;
        for (size_t i = first; i < end && end - first > 1; i++) {
            g_auto(SalPicture) trial = compose(spec, &grid, settings, i);
            spec.least_header = trial.sheet->header;
        }
        for (size_t i = first; i < end; i++) {
            g_auto(SalPicture) panel = compose(spec, &grid, settings, i);
            sal_sheet_render(panel.sheet, cr);
            if (overlay != NULL)
                sal_frame_draw_overlay(panel.frame, cr, overlay);
        }
    }
}

static cairo_status_t append_bytes(void *closure, const unsigned char *data, unsigned length)
{
    g_byte_array_append(closure, data, length);
    return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *new_surface(const SalScene *scene, const SalFigureSettings *settings,
                                    SalFormat format, GByteArray *file)
{
    const Grid grid = choose_grid(settings);
    if (format == SAL_FORMAT_PNG) {
        const SalFigureSize size = sal_figure_get_size(settings);
        cairo_surface_t *image = cairo_image_surface_create(
            settings->transparent ? CAIRO_FORMAT_ARGB32 : CAIRO_FORMAT_RGB24, size.pixel_width,
            size.pixel_height);
        cairo_surface_set_device_scale(image, dpi_of(settings) / 72, dpi_of(settings) / 72);
        return image;
    }
    if (format == SAL_FORMAT_SVG) {
        cairo_surface_t *svg =
            cairo_svg_surface_create_for_stream(append_bytes, file, grid.width, grid.height);
        cairo_svg_surface_set_document_unit(svg, CAIRO_SVG_UNIT_PT);
        return svg;
    }
    cairo_surface_t *pdf =
        cairo_pdf_surface_create_for_stream(append_bytes, file, grid.width, grid.height);
    cairo_pdf_surface_set_metadata(pdf, CAIRO_PDF_METADATA_CREATOR, "Saltus " SAL_VERSION);
    if (scene->model->title != NULL)
        cairo_pdf_surface_set_metadata(pdf, CAIRO_PDF_METADATA_TITLE, scene->model->title);
    return pdf;
}

static GBytes *embed_model(GBytes *figure, const SalScene *scene, const SalFigureSettings *settings)
{
    g_autoptr(SalExploration) exploration = sal_exploration_copy(scene->exploration);
    exploration->figure = *settings;
    g_autofree char *text = sal_save_exploration(scene->model, exploration);
    return sal_embedded_insert(figure, text);
}

GBytes *sal_figure_encode(const SalScene *scene, const SalFigureSettings *settings,
                          const SalOverlay *overlay, SalFormat format, GError **error)
{
    if (!sal_figure_check(scene->model, settings, format, error))
        return NULL;
    g_autoptr(GByteArray) file = g_byte_array_new();
    cairo_surface_t *surface = new_surface(scene, settings, format, file);
    cairo_t *cr = cairo_create(surface);
    if (format == SAL_FORMAT_PNG && !settings->transparent) {
        /* The last row and column of pixels may reach beyond the figure. */
        cairo_set_source_rgb(cr, 1, 1, 1);
        cairo_paint(cr);
    }
    sal_figure_draw(cr, scene, settings, overlay);
    cairo_status_t status = cairo_status(cr);
    cairo_destroy(cr);
    if (format == SAL_FORMAT_PNG && status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(surface, append_bytes, file);
    cairo_surface_finish(surface);
    status = status != CAIRO_STATUS_SUCCESS ? status : cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    if (status != CAIRO_STATUS_SUCCESS) {
        g_set_error(error, SAL_EXPORT_ERROR, SAL_EXPORT_ERROR_DRAWING,
                    _("The figure could not be drawn: %s"), cairo_status_to_string(status));
        return NULL;
    }

    if (format == SAL_FORMAT_PNG)
        sal_png_set_dpi(file, dpi_of(settings));
    else if (format == SAL_FORMAT_SVG)
        sal_svg_compact(file);
    g_autoptr(GBytes) bytes = g_byte_array_free_to_bytes(g_steal_pointer(&file));
    return settings->embed_model && format != SAL_FORMAT_PDF ? embed_model(bytes, scene, settings)
                                                             : g_steal_pointer(&bytes);
}

bool sal_figure_save(const SalScene *scene, const SalFigureSettings *settings,
                     const SalOverlay *overlay, const char *path, GError **error)
{
    SalFormat format = SAL_FORMAT_PNG;
    if (!sal_format_from_path(path, &format, error))
        return false;
    g_autoptr(GBytes) bytes = sal_figure_encode(scene, settings, overlay, format, error);
    return bytes != NULL && g_file_set_contents(path, g_bytes_get_data(bytes, NULL),
                                                (gssize)g_bytes_get_size(bytes), error);
}

char *sal_scene_to_csv(const SalScene *scene, SalView view, GError **error)
{
    const char *obstacle =
        scene->is_refused ? scene->problem : sal_view_obstacle(view, scene->model);
    if (obstacle != NULL) {
        g_set_error_literal(error, SAL_EXPORT_ERROR, SAL_EXPORT_ERROR_VIEW, obstacle);
        return NULL;
    }
    return sal_table_write(sal_view_class(view), scene);
}

char *sal_scene_to_latex(const SalScene *scene)
{
    const SalFindings *findings = sal_scene_get_findings(scene);
    g_autofree char *system = sal_latex_system(scene->model, scene->exploration->values);
    g_autofree char *list = findings != NULL ? sal_findings_to_latex(findings) : NULL;
    g_autofree char *body =
        g_strconcat(system, list != NULL && list[0] != '\0' ? "\n" : NULL, list, NULL);
    g_autofree char *packages = sal_latex_name_packages(body);
    return g_strconcat(packages, body, NULL);
}
