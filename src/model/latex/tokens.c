/* From mathematics to tokens. What only affects the look is dropped: fonts, sizes, thin spaces, and
 * braces that are no argument, which a reader of the paper cannot see either. A name takes its
 * subscript with it. Nothing is refused here: an unknown command is a sign like any other. */
#include "model/latex/converter.h"

static const char GREEK[] =
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega Alpha Beta Gamma Delta Epsilon Zeta Eta Theta "
    "Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho Varsigma Sigma Tau Upsilon Phi Chi Psi Omega "
    "varepsilon vartheta varpi varrho varphi varkappa ell";
#define N_GREEK_LETTERS 25 /* of each case, which stand above in the order of Unicode */

static const char IGNORED[] =
    "\\big \\Big \\bigg \\Bigg \\bigl \\Bigl \\biggl \\Biggl \\bigr \\Bigr \\biggr \\Biggr "
    "\\middle "
    "\\displaystyle \\textstyle \\scriptstyle \\nonumber \\notag \\limits \\rm \\it \\bf \\hfill "
    "\\! \\, \\mathop \\boldsymbol \\mathbf \\bm \\mathcal \\small \\allowbreak \\hline $ \ufeff "
    "\u200b";
static const char IGNORED_WITH_ARGUMENT[] =
    "\\label \\tag \\vspace \\phantom \\hphantom \\vphantom \\noalign \\eqno \\color";
static const char FONTS[] =
    "\\mathrm \\mathit \\operatorname \\text \\textrm \\textit \\textnormal "
    "\\mbox \\hbox \\textup";
static const char KEYWORDS[] = "if for when at as with where and or not otherwise else";
static const char FUNCTIONS[] = "sin cos tan arcsin arccos arctan sinh cosh tanh exp ln log lg min "
                                "max sign sgn erf heav mod atan2";

/* The first spelling of each row stands for the others. */
static const char *const SPELLINGS[][2] = {
    {"\\frac", "\\dfrac \\tfrac \\cfrac"},
    {"\\le", "\\leq \\leqslant ≤"},
    {"\\ge", "\\geq \\geqslant ≥"},
    {"\\ne", "\\neq ≠"},
    {"<", "\\lt"},
    {">", "\\gt"},
    {"=", "\\equiv \\coloneqq \\triangleq"},
    {"\\in", "∈"},
    {"\\times", "×"},
    {"\\cdot", "· ⋅"},
    {"*", "\\ast"},
    {"/", "\\div ÷"},
    {"-", "− –"},
    {"'", "\\prime ′ ’"},
    {"|", "\\vert"},
    {"\\{", "\\lbrace"},
    {"\\}", "\\rbrace"},
    {"[", "\\lbrack"},
    {"]", "\\rbrack"},
    {"\\dots", "\\ldots \\cdots \\dotsc …"},
    {".", "。"},
    {",", "、"},
};

typedef struct {
    size_t opener; /* among the tokens */
    bool is_kept;
} Brace;

typedef struct {
    TexConverter *converter;
    const char *at, *end, *token_start;
    size_t first;
    GArray *braces; /* Brace */
    GArray *lefts;  /* for each open \left, the place of the token after it */
    unsigned n_spaces;
} Scanner;

/* The token `back` places before the next, or a TEX_STOP. */
static TexToken *look_back(const Scanner *scanner, size_t back)
{
    GArray *tokens = scanner->converter->tokens;
    const size_t n = tokens->len - scanner->first;
    return &g_array_index(tokens, TexToken, tokens->len - MIN(back, n));
}

static void drop(Scanner *scanner, size_t n)
{
    g_array_set_size(scanner->converter->tokens, scanner->converter->tokens->len - n);
}

static TexToken *add(Scanner *scanner, TexTokenKind kind, const char *text)
{
    const TexToken token = {
        .kind = kind,
        .text = text,
        .offset = (size_t)(scanner->token_start - scanner->converter->file),
        .ends_numerator = tex_is(look_back(scanner, 1), "\\frac") && !g_str_equal(text, "{"),
    };
    g_array_append_val(scanner->converter->tokens, token);
    scanner->n_spaces = 0;
    return look_back(scanner, 1);
}

static char *copy(const Scanner *scanner, const char *at, const char *end)
{
    return tex_keep(scanner->converter, g_strndup(at, (size_t)(end - at)));
}

/* The text of the next group without its braces, or of the next token. Some callers go back and
 * read it again, so that groups within groups cost more than their length. */
static char *take_argument(Scanner *scanner)
{
    while (scanner->at < scanner->end && g_ascii_isspace(*scanner->at))
        scanner->at++;
    const char *start = scanner->at;
    if (start == scanner->end)
        return copy(scanner, start, start);
    if (*start != '{') {
        scanner->at = tex_skip_token(start, scanner->end);
        return copy(scanner, start, scanner->at);
    }
    scanner->at = tex_skip_group(start, scanner->end, '{');
    tex_spend(scanner->converter, look_back(scanner, 1), 8 * (size_t)(scanner->at - start));
    return copy(scanner, start + 1, scanner->at - (scanner->at[-1] == '}'));
}

static const char *spell_letter(const Scanner *scanner, const char *text)
{
    const gunichar c = g_utf8_get_char(text) == U'µ' ? U'μ' : g_utf8_get_char(text);
    const gunichar lower = g_unichar_tolower(c);
    if (lower < U'α' || lower > U'ω')
        return text;
    const char *name = GREEK;
    for (size_t i = lower - U'α' + (c != lower ? N_GREEK_LETTERS : 0); i > 0; i--)
        name = strchr(name, ' ') + 1;
    return copy(scanner, name, strchr(name, ' '));
}

/* The letters and digits of a subscript or a word; NULL if it holds a formula, as n+1 is. */
static const char *spell_word(const Scanner *scanner, const char *text)
{
    g_autoptr(GString) word = g_string_new(NULL);
    for (const char *end = text + strlen(text), *next; text < end; text = next) {
        next = tex_skip_token(text, end);
        g_autofree char *piece = g_strndup(text, (size_t)(next - text));
        if (tex_is_among(piece, ", \\_"))
            g_string_append_c(word, '_');
        else if (g_unichar_isalnum(g_utf8_get_char(piece)))
            g_string_append(word, spell_letter(scanner, piece));
        else if (*piece == '\\' &&
                 (tex_is_among(piece + 1, GREEK) || tex_is_among(piece + 1, "max min infty")))
            g_string_append(word, piece + 1);
        else if (strchr("{} \t\n", *piece) == NULL && !tex_is_among(piece, FONTS) &&
                 !tex_is_among(piece, IGNORED))
            return NULL;
    }
    return word->len > 0 ? copy(scanner, word->str, word->str + word->len) : NULL;
}

static void extend_name(const Scanner *scanner, TexToken *name, const char *suffix)
{
    const bool is_number = suffix[strspn(suffix, "0123456789")] == '\0';
    if (tex_spend(scanner->converter, name, strlen(name->text)))
        name->text = tex_keep(scanner->converter,
                              g_strconcat(name->text, is_number ? "" : "_", suffix, NULL));
}

/* The name before any prime or short exponent, since x'_1 and x^2_1 are of x_1. */
static TexToken *find_subscripted(const Scanner *scanner)
{
    size_t back = 1;
    const bool follows_group = tex_is(look_back(scanner, 1), "}");
    if (tex_is(look_back(scanner, 1), "'") ||
        (follows_group && tex_is(look_back(scanner, 4), "\\dot")))
        back = 2;
    else if (tex_is(look_back(scanner, 2), "^"))
        back = 3;
    else if (follows_group && tex_is(look_back(scanner, 4), "^"))
        back = 5;
    TexToken *token = look_back(scanner, back);
    return token->kind == TEX_NAME ? token : NULL;
}

static void read_subscript(Scanner *scanner)
{
    TexToken *name = find_subscripted(scanner);
    const char *start = scanner->at;
    const char *argument = name != NULL ? take_argument(scanner) : "";
    const char *word =
        spell_word(scanner, tex_is_among(argument, FONTS) ? take_argument(scanner) : argument);
    if (word != NULL) {
        extend_name(scanner, name, word);
    } else {
        scanner->at = start;
        add(scanner, TEX_SIGN, "_");
    }
}

/* x^* is a name of its own, and x^\prime is x'. */
static void read_superscript(Scanner *scanner)
{
    const char *start = scanner->at;
    const char *argument = g_strstrip(take_argument(scanner));
    if (look_back(scanner, 1)->kind == TEX_NAME && tex_is_among(argument, "* \\ast \\star")) {
        extend_name(scanner, look_back(scanner, 1), "star");
    } else if (tex_is_among(argument, "\\prime '")) {
        add(scanner, TEX_SIGN, "'");
    } else {
        add(scanner, TEX_SIGN, "^");
        scanner->at = start;
    }
}

static bool expects_argument(const Scanner *scanner)
{
    const TexToken *last = look_back(scanner, 1);
    return last->ends_numerator || tex_is(last, "^ _ \\frac \\sqrt \\dot") ||
           (tex_is(last, "]") && tex_is(look_back(scanner, 4), "\\sqrt"));
}

static void open_brace(Scanner *scanner)
{
    const Brace brace = {scanner->converter->tokens->len, expects_argument(scanner)};
    g_array_append_val(scanner->braces, brace);
    if (brace.is_kept)
        add(scanner, TEX_SIGN, "{");
}

static void close_brace(Scanner *scanner)
{
    if (scanner->braces->len == 0)
        return;
    const Brace brace = g_array_index(scanner->braces, Brace, scanner->braces->len - 1);
    g_array_set_size(scanner->braces, scanner->braces->len - 1);
    const GArray *tokens = scanner->converter->tokens;
    if (!brace.is_kept)
        return;
    const bool is_numerator = tex_is(&g_array_index(tokens, TexToken, brace.opener - 1), "\\frac");
    add(scanner, TEX_SIGN, "}")->ends_numerator = is_numerator;
}

/* An argument without braces is one digit, as in \frac12. */
static void read_number(Scanner *scanner)
{
    const char *at = scanner->token_start, *end = at + 1;
    for (bool has_point = *at == '.'; end < scanner->end && !expects_argument(scanner); end++) {
        const bool is_point = *end == '.' && !has_point && g_ascii_isdigit(end[1]);
        if (!is_point && !g_ascii_isdigit(*end))
            break;
        has_point |= is_point;
    }
    scanner->at = end;
    add(scanner, TEX_NUMBER, copy(scanner, at, end));
}

/* Words, up to any $…$ among them, which is read as the mathematics around it is. */
static void read_words(Scanner *scanner, const char *start, char *text)
{
    char *dollar = strchr(text, '$');
    if (dollar != NULL) {
        scanner->at = strchr(start, '$');
        const Brace unseen = {.is_kept = false};
        g_array_append_val(scanner->braces, unseen);
        *dollar = '\0';
    }
    g_auto(GStrv) words = g_strsplit_set(text, " \t\n~", -1);
    for (char **word = words; *word != NULL; word++) {
        if (**word != '\0')
            add(scanner, TEX_WORD, tex_keep(scanner->converter, g_ascii_strdown(*word, -1)));
    }
}

static void read_font(Scanner *scanner, const char *command)
{
    const char *start = scanner->at;
    char *text = take_argument(scanner);
    const bool is_text = !tex_is_among(command, "\\mathrm \\mathit \\operatorname");
    const bool has_space = strpbrk(text, " ~$") != NULL;
    const char *word = spell_word(scanner, text);
    if (is_text && *text == '(' && g_str_has_suffix(text, ")")) {
        add(scanner, TEX_LABEL, copy(scanner, text + 1, text + strlen(text) - 1));
    } else if (word != NULL && tex_is_among(word, FUNCTIONS)) {
        add(scanner, TEX_SIGN, tex_keep(scanner->converter, g_strconcat("\\", word, NULL)));
    } else if (word != NULL && tex_is_among(word, KEYWORDS)) {
        add(scanner, TEX_WORD, word);
    } else if (word != NULL && tex_is_among(word, "dt")) {
        add(scanner, TEX_NAME, "d");
        add(scanner, TEX_NAME, "t");
    } else if (word != NULL && g_unichar_isalpha(g_utf8_get_char(word)) &&
               !(is_text && has_space)) {
        add(scanner, TEX_NAME, word)->is_upright = true;
    } else if (is_text && tex_is_among(text, "- -- –")) { /* the dash of a range */
        add(scanner, TEX_SIGN, "-");
        add(scanner, TEX_SIGN, "-");
    } else if (is_text) {
        read_words(scanner, start, text);
    } else {
        scanner->at = start;
    }
}

/* \bar{x} is a name of its own. */
static void read_accent(Scanner *scanner, const char *command)
{
    const char *word = spell_word(scanner, take_argument(scanner));
    if (word == NULL || !g_unichar_isalpha(g_utf8_get_char(word)))
        add(scanner, TEX_SIGN, command);
    else
        extend_name(scanner, add(scanner, TEX_NAME, word),
                    strstr(command, "hat") != NULL     ? "hat"
                    : strstr(command, "tilde") != NULL ? "tilde"
                                                       : "bar");
}

/* A large brace beside an environment only gathers its rows. */
static void read_environment(Scanner *scanner, bool begins)
{
    const char *name = take_argument(scanner);
    if (begins && tex_is(look_back(scanner, 1), "\\{"))
        drop(scanner, 1);
    if (begins && tex_is_among(name, "array aligned gathered"))
        scanner->at =
            *scanner->at == '[' ? tex_skip_group(scanner->at, scanner->end, '[') : scanner->at;
    if (begins && tex_is_among(name, "array alignat alignat* alignedat"))
        scanner->at = tex_skip_group(scanner->at, scanner->end, '{');
    add(scanner, begins ? TEX_BEGIN : TEX_END, begins ? "\\begin" : "\\end");
}

/* \left\{ … \right. gathers rows too. */
static void read_delimiter(Scanner *scanner, bool is_left)
{
    GArray *tokens = scanner->converter->tokens, *lefts = scanner->lefts;
    const char *start = scanner->at;
    const bool is_empty = g_str_equal(take_argument(scanner), ".");
    if (!is_empty)
        scanner->at = start;
    if (is_left) {
        const size_t place = is_empty ? SIZE_MAX : tokens->len;
        g_array_append_val(lefts, place);
    } else if (lefts->len > 0) {
        const size_t place = g_array_index(lefts, size_t, lefts->len - 1);
        g_array_set_size(lefts, lefts->len - 1);
        if (is_empty && place < tokens->len &&
            tex_is(&g_array_index(tokens, TexToken, place), "\\{"))
            g_array_index(tokens, TexToken, place) =
                (TexToken){TEX_GAP, "&", (size_t)(start - scanner->converter->file)};
    }
}

static void read_sign(Scanner *scanner, const char *text)
{
    for (size_t i = 0; i < G_N_ELEMENTS(SPELLINGS); i++) {
        if (tex_is_among(text, SPELLINGS[i][1]))
            text = SPELLINGS[i][0];
    }
    const TexToken *last = look_back(scanner, 1);
    if (g_str_equal(text, "\\}") && last->kind == TEX_END)
        return;
    if (g_str_equal(text, "=") && tex_is(last, "\\not :")) {
        text = tex_is(last, ":") ? "=" : "\\ne";
        drop(scanner, 1);
    }
    add(scanner, TEX_SIGN, text);
}

/* Whether it is a command that only arranges things on the page. */
static bool read_layout(Scanner *scanner, const char *text)
{
    if (tex_is_among(text, IGNORED_WITH_ARGUMENT) || tex_is_among(text, "\\hspace")) {
        scanner->at += scanner->at < scanner->end && *scanner->at == '*';
        scanner->at = tex_skip_group(scanner->at, scanner->end, '{');
        if (tex_is_among(text, "\\hspace"))
            add(scanner, TEX_GAP, "&");
    } else if (tex_is_among(text, "\\\\ \\cr")) {
        if (*scanner->at == '[')
            scanner->at = tex_skip_group(scanner->at, scanner->end, '[');
        add(scanner, TEX_ROW, "\\\\");
    } else if (tex_is_among(text, "& \\quad \\qquad")) {
        add(scanner, TEX_GAP, "&");
    } else if (tex_is_among(text, "~ \\; \\:") || (*text == '\\' && g_ascii_isspace(text[1]))) {
        if (++scanner->n_spaces == 2)
            add(scanner, TEX_GAP, "&");
    } else if (tex_is_among(text, "\\begin \\end")) {
        read_environment(scanner, text[1] == 'b');
    } else if (tex_is_among(text, "\\left \\right")) {
        read_delimiter(scanner, text[1] == 'l');
    } else {
        return *text == '%' || g_unichar_isspace(g_utf8_get_char(text)) ||
               tex_is_among(text, IGNORED);
    }
    return true;
}

static void read_token(Scanner *scanner)
{
    const char *at = scanner->token_start = scanner->at;
    scanner->at = tex_skip_token(at, scanner->end);
    if (g_ascii_isspace(*at))
        return;
    char *text = copy(scanner, at, scanner->at);
    const gunichar c = g_utf8_get_char(text);
    if (c >= 0xFF01 && c <= 0xFF5E && !g_unichar_isdigit(c)) /* of full width */
        g_snprintf(text, 2, "%c", (char)(c - 0xFF01 + '!'));

    if (read_layout(scanner, text))
        return;
    if (g_ascii_isdigit(*at) ||
        (*at == '.' && scanner->at < scanner->end && g_ascii_isdigit(at[1])))
        read_number(scanner);
    else if (g_unichar_isalpha(c))
        add(scanner, TEX_NAME, spell_letter(scanner, text));
    else if (*text == '\\' && tex_is_among(text + 1, GREEK))
        add(scanner, TEX_NAME, text + 1);
    else if (tex_is_among(text, "\\triangle \\vartriangle \\bigtriangleup \\varDelta"))
        add(scanner, TEX_NAME, "Delta");
    else if (tex_is_among(text, "\\bar \\overline \\hat \\widehat \\tilde \\widetilde"))
        read_accent(scanner, text);
    else if (tex_is_among(text, FONTS))
        read_font(scanner, text);
    else if (c == '_')
        read_subscript(scanner);
    else if (c == '^')
        read_superscript(scanner);
    else if (c == '{')
        open_brace(scanner);
    else if (c == '}')
        close_brace(scanner);
    else
        read_sign(scanner, text);
}

void tex_read_mathematics(TexConverter *converter, const char *at, const char *end)
{
    g_autoptr(GArray) braces = g_array_new(false, false, sizeof(Brace));
    g_autoptr(GArray) lefts = g_array_new(false, false, sizeof(size_t));
    Scanner scanner = {converter, at, end, at, converter->tokens->len, braces, lefts};

    /* With this before them, there is always a token to look back at. */
    const TexToken stop = {.kind = TEX_STOP, .text = "", .offset = (size_t)(at - converter->file)};
    g_array_append_val(converter->tokens, stop);
    while (scanner.at < end && tex_spend(converter, look_back(&scanner, 1), 16))
        read_token(&scanner);
    scanner.token_start = end;
    add(&scanner, TEX_STOP, "");
}
