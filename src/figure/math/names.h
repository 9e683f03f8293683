/* A model's names as a paper would print them: alpha is α, x1 and x_max have subscripts, one letter
 * is italic, and a word is upright. The caller frees each result. */
#pragma once

/* The font family of mathematics, with its fallbacks. */
#define SAL_MATH_FONT "STIX, STIX Two Text, STIXGeneral, serif"

/* Pango markup. It sets no font family. */
char *sal_name_markup(const char *name);

/* Plain text, for sentences, menus and screen readers: τ₁. */
char *sal_name_text(const char *name);

/* LaTeX, for use in mathematics mode. */
char *sal_name_latex(const char *name);
