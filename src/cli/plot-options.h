/* The options of `plot` that change the exploration. What they leave out stays as the file has it.
 */
#pragma once

#include "cli/command.h"

/* What is drawn: views, layers, axes, orbits, and what diagrams vary. */
bool cli_apply_content_options(CliSession *session, GError **error);

/* How it looks: size, type and style. */
bool cli_apply_look_options(const CliSession *session, SalFigureSettings *figure, GError **error);

/* --panels and --compare, which become statements of the session's model. It comes after the
 * others. */
bool cli_apply_variant_options(CliSession *session, GError **error);
