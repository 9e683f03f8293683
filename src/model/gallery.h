/* The models that are compiled in: the gallery, and the templates that a new model starts from.
 * Their strings last as long as the program. */
#pragma once

#include <stddef.h>

/* In the order of data/models/gallery.txt. Load one by its name with sal_model_load(). */
size_t sal_gallery_size(void);
const char *sal_gallery_name(size_t index);

/* The source of a gallery model, or NULL if there is none of that name. */
const char *sal_gallery_text(const char *name);

size_t sal_template_count(void);
const char *sal_template_name(size_t index);
const char *sal_template_title(size_t index); /* translated */
const char *sal_template_text(size_t index);
