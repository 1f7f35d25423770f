/* Backends that fail, each in its own way. They are the example plugin with one thing changed. */

#include <stdio.h>
#include <unistd.h>

#define nerode_plugin_entry example_entry
#include "example.c"
#undef nerode_plugin_entry

/* Takes the partition for final after its third round. */
static int hasty(void *handle) {
    automaton *a = handle;
    const nerode_dfa *dfa = &a->dfa;
    size_t width = dfa->symbols + 2;
    signature_bytes = 4 * (width - 1);
    for (uint32_t s = 0; s < dfa->states; s++) a->block[s] = dfa->accepting[s];
    for (int round = 0; round < 3; round++) {
        for (uint32_t s = 0; s < dfa->states; s++) {
            uint32_t *row = memset(a->rows + s * width, 0xff, signature_bytes);
            for (uint32_t i = dfa->offsets[s]; i < dfa->offsets[s + 1]; i++) row[dfa->labels[i]] = a->block[dfa->targets[i]];
            row[width - 2] = a->block[s], row[width - 1] = s;
        }
        qsort(a->rows, dfa->states, 4 * width, compare);
        a->blocks = 0;
        for (uint32_t *row = a->rows; row < a->rows + dfa->states * width; row += width) {
            a->blocks += row == a->rows || compare(row, row - width) != 0;
            a->block[row[width - 1]] = a->blocks - 1;
        }
    }
    return 0;
}

static int nothing(void *handle) { return (void)handle, 0; }
static int unchanged(void *handle, nerode_dfa *out) { return *out = ((automaton *)handle)->dfa, 0; }
static int far_target(void *handle, nerode_dfa *out) { return result(handle, out), ((automaton *)handle)->targets[0] = 4000000000u, 0; }
static int many_states(void *handle, nerode_dfa *out) { return result(handle, out), out->states = 4000000000u, 0; }
static int crash(void *handle) { return (void)handle, abort(), 0; }
static int hang(void *handle) { for ((void)handle;;) sleep(1); }
static int decline(void *handle) { return (void)handle, NERODE_DECLINED; }
static int chatty(void *handle) { return printf("minimizing"), fflush(stdout), minimize(handle); }
static int yes(void *left, void *right) { return (void)left, (void)right, 1; }

static int hog(void *handle) {
    for (int mebibytes = 0; mebibytes < 400; mebibytes++) memset(malloc(1 << 20), 1, 1 << 20);
    return hang(handle);
}

#define BACKEND(name, minimize, result, equivalent) {name, "<b>", NERODE_NOT_THREAD_SAFE, prepare, release, minimize, result, equivalent}

const nerode_plugin *nerode_plugin_entry(void) {
    static const nerode_backend backends[] = {
        BACKEND("hasty", hasty, result, NULL),        BACKEND("idle", nothing, unchanged, NULL),
        BACKEND("far", minimize, far_target, NULL),   BACKEND("many", minimize, many_states, NULL),
        BACKEND("crash", crash, result, NULL),        BACKEND("hang", hang, result, NULL),
        BACKEND("hog", hog, result, NULL),            BACKEND("shy", decline, result, NULL),
        BACKEND("chatty", chatty, result, NULL),      BACKEND("agreeable", NULL, NULL, yes),
    };
    static const nerode_plugin plugin = {VERSION, sizeof backends / sizeof *backends, backends};
    return &plugin;
}
