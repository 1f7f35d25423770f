/* The interface between Nerode and a plugin, for C and C++.
 *
 * A plugin is a shared library that exports one or both of two functions. Backends that take DFAs
 * come from nerode_plugin_entry(), which is interface 1. Nerode calls
 *
 *     to minimize:              prepare, minimize, result, release
 *     to decide equivalence:    prepare twice, equivalent, release twice
 *
 * Backends that take NFAs come from nerode_nfa_plugin_entry(), which is interface 2. Nerode calls
 *
 *     to minimize or canonize:  prepare, canonize, result, release
 *     to decide:                prepare twice, equivalent or included, witness after a no, release twice
 *
 * Only minimize(), canonize(), equivalent() and included() are timed. No call may unwind or longjmp
 * into Nerode.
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

#ifdef _WIN32
#define NERODE_EXPORT __declspec(dllexport)
#else
#define NERODE_EXPORT __attribute__((visibility("default")))
#endif

/* Returns a description that lives as long as the library does. */
NERODE_EXPORT const nerode_plugin *nerode_plugin_entry(void);

/* ---- Interface 2: NFAs ---- */

#define NERODE_NFA_ABI_VERSION 2

/* An NFA without epsilon moves, laid out as a DFA is. The transitions of a state are sorted by
 * label and then by target, and none is repeated. It has at least one state. It may have no
 * initial state, and states that are unreachable or dead. */
typedef struct nerode_nfa {
    uint32_t states;
    uint32_t symbols;
    uint32_t initial_count;
    const uint32_t *initial;
    const uint8_t *accepting;
    const uint32_t *offsets;
    const uint32_t *labels;
    const uint32_t *targets;
} nerode_nfa;

typedef struct nerode_word {
    uint32_t length;
    const uint32_t *labels;
} nerode_word;

/* One of canonize, equivalent and included is enough for every task, and the others may be NULL.
 * Each function that returns an int may return NERODE_DECLINED. */
typedef struct nerode_nfa_backend {
    const char *name; /* these three are as in nerode_backend */
    const char *summary;
    uint32_t flags;

    /* Converts an NFA into the plugin's own form, or returns NULL to decline it. The NFA and its
     * arrays stay valid until release(). */
    void *(*prepare)(const nerode_nfa *nfa);
    void (*release)(void *automaton);

    /* Finds the minimal DFA, and returns 0. result() then describes it, as in nerode_backend. */
    int (*canonize)(void *automaton);
    int (*result)(void *automaton, nerode_dfa *out);

    /* Return 1 for yes and 0 for no. The two automata are over the same labels, and may be changed.
     * included() asks whether `right` accepts every word that `left` does. */
    int (*equivalent)(void *left, void *right);
    int (*included)(void *left, void *right);

    /* After a no, describes a word that shows it, and returns 0. The labels must stay valid until
     * release(). If it is NULL or declines, Nerode looks for a word itself. */
    int (*witness)(void *left, void *right, nerode_word *out);
} nerode_nfa_backend;

typedef struct nerode_nfa_plugin {
    uint32_t abi_version; /* NERODE_NFA_ABI_VERSION */
    uint32_t backend_count;
    const nerode_nfa_backend *backends;
} nerode_nfa_plugin;

NERODE_EXPORT const nerode_nfa_plugin *nerode_nfa_plugin_entry(void);

#ifdef __cplusplus
}
#endif

#endif
