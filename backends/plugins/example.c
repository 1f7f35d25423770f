/* An example plugin: Moore's algorithm, with signatures sorted in each round.
 *
 *     cc -O2 -shared -fPIC -I backends/include backends/plugins/example.c -o example.so
 *     nerode generate random --states 50 --count 100 | nerode compare - --plugin example.so */

#include <stdlib.h>
#include <string.h>

#include "nerode_plugin.h"

typedef struct {
    nerode_dfa dfa;
    uint32_t blocks, *block, *rows; /* a row is a signature, and then its state */
    uint32_t *offsets, *labels, *targets;
    uint8_t *accepting;
} automaton;

static size_t signature_bytes; /* qsort takes no context, which is why the flag below is set */

static int compare(const void *a, const void *b) { return memcmp(a, b, signature_bytes); }

static void release(void *handle) {
    automaton *a = handle;
    free(a->block), free(a->rows), free(a->offsets), free(a->labels), free(a->targets), free(a->accepting);
    free(a);
}

static void *prepare(const nerode_dfa *dfa) {
    size_t n = dfa->states, m = dfa->offsets[n] + 1;
    automaton *a = malloc(sizeof *a);
    if (!a) return NULL;
    *a = (automaton){*dfa, 0, calloc(n, 4), calloc(n, 4 * (dfa->symbols + 2)),
                     calloc(n + 1, 4), calloc(m, 4), calloc(m, 4), calloc(n, 1)};
    if (a->block && a->rows && a->offsets && a->labels && a->targets && a->accepting) return a;
    release(a);
    return NULL;
}

static int minimize(void *handle) {
    automaton *a = handle;
    const nerode_dfa *dfa = &a->dfa;
    size_t width = dfa->symbols + 2;
    signature_bytes = 4 * (width - 1);
    for (uint32_t s = 0; s < dfa->states; s++) a->block[s] = dfa->accepting[s];
    for (uint32_t before = UINT32_MAX; before != a->blocks;) {
        for (uint32_t s = 0; s < dfa->states; s++) {
            uint32_t *row = memset(a->rows + s * width, 0xff, signature_bytes);
            for (uint32_t i = dfa->offsets[s]; i < dfa->offsets[s + 1]; i++)
                row[dfa->labels[i]] = a->block[dfa->targets[i]];
            row[width - 2] = a->block[s], row[width - 1] = s;
        }
        qsort(a->rows, dfa->states, 4 * width, compare);
        before = a->blocks, a->blocks = 0;
        for (uint32_t *row = a->rows; row < a->rows + dfa->states * width; row += width) {
            a->blocks += row == a->rows || compare(row, row - width) != 0;
            a->block[row[width - 1]] = a->blocks - 1;
        }
    }
    return 0;
}

/* The rows are sorted by block, so the first of each block gives its transitions. */
static int result(void *handle, nerode_dfa *out) {
    automaton *a = handle;
    const nerode_dfa *dfa = &a->dfa;
    size_t width = dfa->symbols + 2;
    for (uint32_t r = 0, b = 0, m = 0; r < dfa->states; r++) {
        uint32_t s = a->rows[r * width + width - 1];
        if (a->block[s] != b) continue;
        for (uint32_t i = dfa->offsets[s]; i < dfa->offsets[s + 1]; i++, m++)
            a->labels[m] = dfa->labels[i], a->targets[m] = a->block[dfa->targets[i]];
        a->accepting[b] = dfa->accepting[s];
        a->offsets[++b] = m;
    }
    *out = (nerode_dfa){a->blocks, dfa->symbols, a->block[dfa->start], a->accepting, a->offsets, a->labels, a->targets};
    return 0;
}

const nerode_plugin *nerode_plugin_entry(void) {
    static const nerode_backend backend = {
        "example-c", "Moore's rounds, by sorting", NERODE_NOT_THREAD_SAFE, prepare, release, minimize, result, NULL};
    static const nerode_plugin plugin = {NERODE_ABI_VERSION, 1, &backend};
    return &plugin;
}
