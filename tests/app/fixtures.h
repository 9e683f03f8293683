/* What the tests of documents and teaching share. None needs a display. */
#pragma once

#include "app/document/document-file.h"
#include "support/support.h"

/* x grows at rate r and is put back to 0 at h, while y decays: all of it is known exactly. */
#define SAWTOOTH                                                                                   \
    "# A comment of the user's.\n"                                                                 \
    "param r = 1 in [0.5, 2]\n"                                                                    \
    "param h = 2 in [1, 3]   # and another\n"                                                      \
    "var x = 0 in [0, 2]\n"                                                                        \
    "var y = 1 in [0, 1]\n"                                                                        \
    "x' = r\n"                                                                                     \
    "y' = -y\n"                                                                                    \
    "when x rises to h: x = 0\n"                                                                   \
    "time 7\n"                                                                                     \
    "scenario fast: r = 2\n"

#define wait_until(condition)                                                                      \
    while (!(condition))                                                                           \
    g_main_context_iteration(NULL, TRUE)

static inline SalDocument *new_document(const char *text)
{
    g_autoptr(SalModel) model = test_model(text);
    return sal_document_new(model, NULL);
}

static inline size_t slot_of(SalDocument *document, const char *name)
{
    size_t slot = 0;
    g_assert_true(sal_model_find_slot(sal_document_get_model(document), name, &slot));
    return slot;
}

static inline double value_of(SalDocument *document, const char *name)
{
    return sal_document_get_exploration(document)->values->slots[slot_of(document, name)];
}

static inline void set_value(SalDocument *document, const char *name, double value)
{
    sal_document_set_slot(document, slot_of(document, name), value);
}

static inline void launch(SalDocument *document, double x, double y)
{
    SalExploration *next = sal_exploration_copy(sal_document_get_exploration(document));
    sal_exploration_add_launch(next, (const double[]){x, y}, false);
    sal_document_take_exploration(document, next);
}

/* Replaces the one place where `old` stands in the text. */
static inline void edit(SalDocument *document, const char *old, const char *new)
{
    g_autoptr(GString) text = g_string_new(sal_document_get_text(document));
    g_assert_cmpuint(g_string_replace(text, old, new, 0), ==, 1);
    sal_document_set_text(document, text->str);
}

/* The tests of documents are one program. */
void add_document_tests(void);
void add_file_tests(const char *home);
void add_text_fix_tests(void);
void add_word_tests(void);
