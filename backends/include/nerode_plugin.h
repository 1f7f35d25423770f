/* The interface between Nerode and a plugin, for C and C++.
 *
 * A plugin is a shared library that exports nerode_plugin_entry(). Nerode calls
 *
 *     to minimize:              prepare, minimize, result, release
 *     to decide equivalence:    prepare twice, equivalent, release twice
 *
 * and times only minimize() and equivalent(). No call may unwind or longjmp into Nerode.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef NERODE_PLUGIN_H
#define NERODE_PLUGIN_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define NERODE_ABI_VERSION 1

/* A DFA. The transitions of state s are labels[i] and targets[i] for offsets[s] <= i < offsets[s + 1].
 * A missing transition rejects.
 *
 * A DFA from Nerode has at least one state, and every state is reachable. It is complete, or it
 * has no dead state (one from which nothing is accepted). The labels of each state increase. */
typedef struct nerode_dfa {
    uint32_t states;
    uint32_t symbols;         /* labels are below this; each stands for a class of symbols */
    uint32_t start;
    const uint8_t *accepting; /* for each state, 0 or 1 */
    const uint32_t *offsets;  /* one for each state and one more; the first is 0 */
    const uint32_t *labels;
    const uint32_t *targets;
} nerode_dfa;

/* No two calls into this library may run at once, as when it keeps state in globals. */
#define NERODE_NOT_THREAD_SAFE 1u

/* From minimize(), result() or equivalent(): the input is more than the algorithm can take. It
 * counts as skipped, not as wrong. */
#define NERODE_DECLINED (-1)

typedef struct nerode_backend {
    const char *name;    /* for --backend: ASCII letters, digits and . _ + -, a letter or digit first */
    const char *summary; /* the method and its version, in a line; may be NULL */
    uint32_t flags;      /* 0 or NERODE_NOT_THREAD_SAFE */

    /* Converts a DFA into the plugin's own form, or returns NULL to decline it. The DFA and its
     * arrays stay valid until release(). */
    void *(*prepare)(const nerode_dfa *dfa);
    void (*release)(void *automaton);

    /* Minimizes in place, and returns 0. NULL if the backend only decides equivalence. */
    int (*minimize)(void *automaton);

    /* Describes the minimized automaton, and returns 0. `out` arrives zeroed, and its arrays must
     * stay valid until release(). States and the labels of a state may be in any order. One dead
     * state may be kept, and the empty language may have no state. NULL if minimize is. */
    int (*result)(void *automaton, nerode_dfa *out);

    /* Returns 1 if two automata over the same labels accept the same words, else 0. It may change
     * them. NULL if the backend only minimizes. */
    int (*equivalent)(void *left, void *right);
} nerode_backend;

typedef struct nerode_plugin {
    uint32_t abi_version; /* NERODE_ABI_VERSION; it comes first in every version */
    uint32_t backend_count;
    const nerode_backend *backends;
} nerode_plugin;

/* Returns a description that lives as long as the library does. */
#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
const nerode_plugin *nerode_plugin_entry(void);

#ifdef __cplusplus
}
#endif

#endif
