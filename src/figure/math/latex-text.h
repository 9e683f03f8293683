/* Plain text as LaTeX. The caller frees each result. */
#pragma once

/* A user's label. Whatever LaTeX would act on is escaped, and a word with Greek letters, scripts or
 * signs in it is set as mathematics. */
char *sal_latex_escape(const char *text);

/* One of our own sentences, in which lone letters and equations are mathematics too. */
char *sal_latex_sentence(const char *text);

/* Comment lines that name the packages which this LaTeX needs. */
char *sal_latex_name_packages(const char *latex);
