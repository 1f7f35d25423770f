/* foma as a backend: nets come from its construction interface, and fsm_minimize() is timed.
 *
 * fsm_construct_done() finds that the net is deterministic, so the timed call trims and then runs
 * Hopcroft's algorithm. foma keeps its work in globals. */

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <fomalib.h>

#include "nerode_plugin.h"

/* The minimizer allocates a table of all pairs of symbols. */
#define MAX_SYMBOLS 4096

typedef struct {
    struct fsm *net;
    uint32_t symbols, *offsets, *labels, *targets;
    uint8_t *accepting;
} automaton;

static void *prepare(const nerode_dfa *dfa) {
    static int numbers[MAX_SYMBOLS];
    automaton *a = dfa->symbols <= MAX_SYMBOLS ? calloc(1, sizeof *a) : NULL;
    if (!a) return NULL;
    a->symbols = dfa->symbols;
    /* Without a final state fsm_construct_done() returns this too, and leaks its handle. */
    if (!memchr(dfa->accepting, 1, dfa->states)) return a->net = fsm_empty_set(), a;
    struct fsm_construct_handle *handle = fsm_construct_init("");
    for (uint32_t label = 0; label < dfa->symbols; label++) {
        char name[16];
        snprintf(name, sizeof name, "s%u", label);
        numbers[label] = fsm_construct_add_symbol(handle, name);
    }
    /* foma's algorithms take state 0 for the start, so the two trade numbers. */
#define STATE(s) ((int)((s) == dfa->start ? 0 : (s) == 0 ? dfa->start : (s)))
    fsm_construct_set_initial(handle, 0);
    for (uint32_t s = 0; s < dfa->states; s++) {
        if (dfa->accepting[s]) fsm_construct_set_final(handle, STATE(s));
        /* Arcs are listed in the reverse of the order in which they were added. */
        for (uint32_t i = dfa->offsets[s + 1]; i-- > dfa->offsets[s];) {
            int number = numbers[dfa->labels[i]];
            fsm_construct_add_arc_nums(handle, STATE(s), STATE(dfa->targets[i]), number, number);
        }
    }
    a->net = fsm_construct_done(handle);
    return a;
}

static void release(void *handle) {
    automaton *a = handle;
    fsm_destroy(a->net);
    free(a->offsets), free(a->labels), free(a->targets), free(a->accepting), free(a);
}

static int minimize(void *handle) {
    automaton *a = handle;
    a->net = fsm_minimize(a->net);
    return 0;
}

static int result(void *handle, nerode_dfa *out) {
    static uint32_t label_of[MAX_SYMBOLS + IDENTITY + 1];
    automaton *a = handle;
    for (const struct sigma *symbol = a->net->sigma; symbol; symbol = symbol->next)
        if (symbol->number > IDENTITY) label_of[symbol->number] = (uint32_t)atoi(symbol->symbol + 1);

    fsm_count(a->net);
    size_t states = (size_t)a->net->statecount, lines = (size_t)a->net->linecount;
    a->accepting = calloc(states, 1), a->offsets = calloc(states + 2, 4);
    a->labels = calloc(lines, 4), a->targets = calloc(lines, 4);
    if (!a->accepting || !a->offsets || !a->labels || !a->targets) return NERODE_DECLINED;

    /* The lines are not in the order of their states: count, add up, and then place them. */
    for (const struct fsm_state *line = a->net->states; line->state_no != -1; line++) {
        a->accepting[line->state_no] = line->final_state == 1;
        a->offsets[line->state_no + 2] += line->target != -1;
        if (line->start_state == 1) out->start = (uint32_t)line->state_no;
    }
    for (size_t s = 1; s < states + 2; s++) a->offsets[s] += a->offsets[s - 1];
    for (const struct fsm_state *line = a->net->states; line->state_no != -1; line++) {
        if (line->target == -1) continue;
        uint32_t at = a->offsets[line->state_no + 1]++;
        a->labels[at] = label_of[line->in], a->targets[at] = (uint32_t)line->target;
    }
    *out = (nerode_dfa){(uint32_t)states, a->symbols, out->start, a->accepting, a->offsets, a->labels, a->targets};
    return 0;
}

const nerode_plugin *nerode_plugin_entry(void) {
    static char summary[64];
    static const nerode_backend backend = {"foma", summary, NERODE_NOT_THREAD_SAFE, prepare, release, minimize, result, NULL};
    static const nerode_plugin plugin = {NERODE_ABI_VERSION, 1, &backend};
    snprintf(summary, sizeof summary, "foma %s: fsm_minimize", fsm_get_library_version_string());
    return &plugin;
}
