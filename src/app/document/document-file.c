#include "app/document/document-private.h"
#include "app/document/storage.h"

bool sal_document_open(SalDocument *self, const char *path_or_name, GError **error)
{
    g_autoptr(SalModel) model = sal_model_load(path_or_name, error);
    if (model == NULL)
        return false;
    SalOrigin origin = {.name = sal_path_get_stem(path_or_name)};
    origin.digest = sal_storage_digest(path_or_name);
    origin.is_gallery = origin.digest == NULL;
    if (!origin.is_gallery) {
        origin.path = g_canonicalize_filename(path_or_name, NULL);
        origin.is_own = !sal_path_has_ending(path_or_name, ".ode");
    }
    sal_document_replace(self, sal_snapshot_new(model, NULL), &origin, true);
    return true;
}
