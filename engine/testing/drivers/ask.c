/* Asks libpcre2. engines.rs describes what it reads and prints. */
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct text { PCRE2_SPTR bytes; size_t length; };
struct texts { struct text *items; size_t count; };

/* Decodes a field in place. */
static struct text unhex(char *field) {
    size_t length = strlen(field) / 2;
    for (size_t at = 0; at < length; at++) {
        char pair[3] = {field[2 * at + 1], field[2 * at + 2], 0};
        field[at] = (char)strtol(pair, NULL, 16);
    }
    return (struct text){(PCRE2_SPTR)field, length};
}

static struct texts rest_of_line(size_t most) {
    struct texts texts = {malloc(most * sizeof(struct text)), 0};
    for (char *field; (field = strtok(NULL, " \n"));) texts.items[texts.count++] = unhex(field);
    return texts;
}

static uint32_t options_of(const char *anchoring, const char *flags) {
    const char *letters = "imsxnJUuADE";
    const uint32_t options[] = {
        PCRE2_CASELESS, PCRE2_MULTILINE, PCRE2_DOTALL, PCRE2_EXTENDED, PCRE2_NO_AUTO_CAPTURE, PCRE2_DUPNAMES,
        PCRE2_UNGREEDY, PCRE2_UTF | PCRE2_UCP, PCRE2_ANCHORED, PCRE2_DOLLAR_ENDONLY, PCRE2_DOLLAR_ENDONLY};
    /* These two optimizations have had faults that change what matches. */
    uint32_t chosen = PCRE2_NO_AUTO_POSSESS | PCRE2_NO_START_OPTIMIZE;
    if (strcmp(anchoring, "anywhere")) chosen |= PCRE2_ANCHORED;
    if (!strcmp(anchoring, "whole")) chosen |= PCRE2_ENDANCHORED;
    for (const char *flag = flags + 1; *flag; flag++)
        if (strchr(letters, *flag)) chosen |= options[strchr(letters, *flag) - letters];
    return chosen;
}

int main(void) {
    pcre2_match_data *data = pcre2_match_data_create(1, NULL);
    struct texts shared = {NULL, 0};
    char *line = NULL;
    size_t size = 0;
    for (ssize_t length; (length = getline(&line, &size, stdin)) > 0;) {
        char *anchoring = strtok(line, " \n");
        if (!strcmp(anchoring, "shared")) {
            shared = rest_of_line(length);
            line = NULL;
            continue;
        }
        uint32_t options = options_of(anchoring, strtok(NULL, " \n"));
        struct text pattern = unhex(strtok(NULL, " \n"));
        struct texts own = rest_of_line(length);
        int error;
        PCRE2_SIZE offset;
        pcre2_code *code = pcre2_compile(pattern.bytes, pattern.length, options, &error, &offset, NULL);
        for (size_t at = 0; code && at < shared.count + own.count; at++) {
            struct text text = at < shared.count ? shared.items[at] : own.items[at - shared.count];
            int result = pcre2_match(code, text.bytes, text.length, 0, 0, data, NULL);
            putchar(result >= 0 ? '1' : result == PCRE2_ERROR_NOMATCH ? '0' : '?');
        }
        puts(code ? "" : "!");
        pcre2_code_free(code);
        free(own.items);
    }
    return 0;
}
