/* Asks libpcre2. The first file has a pattern on each line as `FLAGS HEX`, and the second a word on each
 * line as `NUMBER HEX`, for the pattern with that number or with -1 for every pattern. For each pattern
 * it prints a line: `!` if it does not compile, else 1, 0 or ? for each of its words. The flags are
 * those of a rule, and `u` for a pattern over Unicode that must match the whole word. */
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t unhex(char *text) {
    size_t length = strspn(text, "0123456789abcdef") / 2;
    for (size_t at = 0; at < length; at++) {
        char pair[3] = {text[2 * at], text[2 * at + 1], 0};
        text[at] = (char)strtol(pair, NULL, 16);
    }
    return length;
}

struct word { long pattern; char *text; size_t length; };

int main(int count, char **paths) {
    if (count != 3) return 2;
    FILE *patterns = fopen(paths[1], "r"), *list = fopen(paths[2], "r");
    struct word *words = NULL;
    size_t total = 0, size = 0;
    for (char *line = NULL; getline(&line, &size, list) > 0; line = NULL, size = 0, total++) {
        if (!(total & (total - 1))) words = realloc(words, (2 * total + 1) * sizeof *words);
        char *text = strchr(line, ' ') + 1;
        words[total] = (struct word){atol(line), text, unhex(text)};
    }
    const char *letters = "imsxAEu";
    const uint32_t options[] = {
        PCRE2_CASELESS, PCRE2_MULTILINE, PCRE2_DOTALL, PCRE2_EXTENDED, PCRE2_ANCHORED, PCRE2_DOLLAR_ENDONLY,
        PCRE2_UTF | PCRE2_UCP | PCRE2_ANCHORED | PCRE2_ENDANCHORED};
    pcre2_match_data *data = pcre2_match_data_create(1, NULL);
    char *line = NULL;
    for (long number = 0; getline(&line, &size, patterns) > 0; number++) {
        char *text = strchr(line, ' ') + 1;
        /* These two optimizations have had faults that change what matches. */
        uint32_t chosen = PCRE2_NO_AUTO_POSSESS | PCRE2_NO_START_OPTIMIZE;
        for (char *flag = line; *flag != ' '; flag++)
            if (strchr(letters, *flag)) chosen |= options[strchr(letters, *flag) - letters];
        int error;
        PCRE2_SIZE offset;
        pcre2_code *code = pcre2_compile((PCRE2_SPTR)text, unhex(text), chosen, &error, &offset, NULL);
        for (size_t at = 0; code && at < total; at++) {
            if (words[at].pattern != -1 && words[at].pattern != number) continue;
            int result = pcre2_match(code, (PCRE2_SPTR)words[at].text, words[at].length, 0, 0, data, NULL);
            putchar(result >= 0 ? '1' : result == PCRE2_ERROR_NOMATCH ? '0' : '?');
        }
        puts(code ? "" : "!");
        pcre2_code_free(code);
    }
    return 0;
}
