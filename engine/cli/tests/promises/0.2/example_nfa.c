/* An example plugin for NFAs: Brzozowski's method, and inclusion by a search of pairs of subsets.
 * It is plain rather than fast, and aborts when memory runs out.
 *
 *     cc -O2 -shared -fPIC -I backends/include backends/plugins/example_nfa.c -o example_nfa.so
 *     nerode generate random-nfa --count 100 | nerode compare - --task canonize --plugin example_nfa.so */

#include <stdlib.h>
#include <string.h>

#include "nerode_plugin.h"

#define NONE UINT32_MAX

static void *resize(void *array, size_t bytes) {
    array = realloc(array, bytes + 1);
    if (!array) abort();
    return array;
}

static int has(const uint8_t *set, uint32_t s) { return set[s / 8] >> s % 8 & 1; }
static void put(uint8_t *set, uint32_t s) { set[s / 8] |= 1 << s % 8; }

/* Sets of `width` bytes, numbered in the order in which they were met. Two numbers go with each. */
typedef struct {
    size_t width;
    uint32_t count, room, *slots, *parent, *label;
    uint8_t *bytes;
} sets;

static uint8_t *set_at(const sets *all, uint32_t number) { return all->bytes + number * all->width; }
static void free_sets(sets *all) { free(all->slots), free(all->parent), free(all->label), free(all->bytes); }

static uint32_t *slot_of(const sets *all, const uint8_t *set) {
    uint64_t hash = 0;
    for (size_t i = 0; i < all->width; i++) hash = (hash ^ hash >> 29 ^ set[i]) * 0x9e3779b97f4a7c15;
    for (hash >>= 32;; hash++) {
        uint32_t *slot = all->slots + hash % (2 * all->room);
        if (*slot == NONE || !memcmp(set_at(all, *slot), set, all->width)) return slot;
    }
}

static uint32_t number_of(sets *all, const uint8_t *set, uint32_t parent, uint32_t label) {
    if (all->count == all->room) {
        size_t room = all->room = all->room ? 2 * all->room : 16;
        all->bytes = resize(all->bytes, room * all->width);
        all->parent = resize(all->parent, 4 * room), all->label = resize(all->label, 4 * room);
        all->slots = memset(resize(all->slots, 8 * room), 0xff, 8 * room);
        for (uint32_t old = 0; old < all->count; old++) *slot_of(all, set_at(all, old)) = old;
    }
    uint32_t *slot = slot_of(all, set);
    if (*slot == NONE) {
        memcpy(set_at(all, *slot = all->count++), set, all->width);
        all->parent[*slot] = parent, all->label[*slot] = label;
    }
    return *slot;
}

typedef struct {
    nerode_nfa nfa; /* the input, or the DFA made of it, whose arrays are these: */
    uint32_t *offsets, *labels, *targets;
    uint8_t *accepting;
    uint32_t length, *word;
} automaton;

static void *prepare(const nerode_nfa *nfa) {
    automaton *a = malloc(sizeof *a);
    if (a) *a = (automaton){.nfa = *nfa};
    return a;
}

static void free_arrays(automaton *a) { free(a->offsets), free(a->labels), free(a->targets), free(a->accepting); }
static void release(void *handle) { free_arrays(handle), free(((automaton *)handle)->word), free(handle); }

/* Replaces the automaton by the complete DFA of the subsets of its mirror image. */
static void turn(automaton *a) {
    static const uint32_t start = 0;
    const nerode_nfa *nfa = &a->nfa;
    size_t k = nfa->symbols, width = nfa->states / 8 + 1;
    sets all = {.width = width};
    automaton dfa = {.length = 0};
    uint8_t *next = memset(resize(NULL, (k + 1) * width), 0, width);
    for (uint32_t s = 0; s < nfa->states; s++)
        if (nfa->accepting[s]) put(next, s);
    number_of(&all, next, 0, 0);
    for (size_t at = 0, room = 0; at < all.count; at++) {
        if (at == room) {
            room = all.room;
            dfa.offsets = resize(dfa.offsets, 4 * (room + 1)), dfa.accepting = resize(dfa.accepting, room);
            dfa.labels = resize(dfa.labels, 4 * room * k), dfa.targets = resize(dfa.targets, 4 * room * k);
        }
        const uint8_t *set = set_at(&all, at);
        dfa.offsets[at] = at * k, dfa.offsets[at + 1] = at * k + k, dfa.accepting[at] = 0;
        for (uint32_t i = 0; i < nfa->initial_count; i++) dfa.accepting[at] |= has(set, nfa->initial[i]);
        memset(next, 0, k * width);
        for (uint32_t s = 0; s < nfa->states; s++)
            for (uint32_t i = nfa->offsets[s]; i < nfa->offsets[s + 1]; i++)
                if (has(set, nfa->targets[i])) put(next + nfa->labels[i] * width, s);
        for (uint32_t c = 0; c < k; c++)
            dfa.labels[at * k + c] = c, dfa.targets[at * k + c] = number_of(&all, next + c * width, 0, 0);
    }
    dfa.nfa = (nerode_nfa){all.count, k, 1, &start, dfa.accepting, dfa.offsets, dfa.labels, dfa.targets};
    free(next), free_sets(&all), free_arrays(a);
    *a = dfa;
}

static int canonize(void *handle) { return turn(handle), turn(handle), 0; }

static int result(void *handle, nerode_dfa *out) {
    const nerode_nfa *dfa = &((automaton *)handle)->nfa;
    *out = (nerode_dfa){dfa->states, dfa->symbols, 0, dfa->accepting, dfa->offsets, dfa->labels, dfa->targets};
    return 0;
}

/* Adds the successors of a set to `next`, which has a set for each label. Tells whether it accepts. */
static int expand(const nerode_nfa *nfa, const uint8_t *set, uint8_t *next, size_t width) {
    int accepts = 0;
    for (uint32_t s = 0; s < nfa->states; s++) {
        if (!has(set, s)) continue;
        accepts |= nfa->accepting[s];
        for (uint32_t i = nfa->offsets[s]; i < nfa->offsets[s + 1]; i++) put(next + nfa->labels[i] * width, nfa->targets[i]);
    }
    return accepts;
}

/* A pair of subsets is one set, with those of the right automaton from the byte `half` on. */
static int included(void *left, void *right) {
    automaton *a = left, *b = right;
    size_t k = a->nfa.symbols, half = a->nfa.states / 8 + 1, width = half + b->nfa.states / 8 + 1;
    sets all = {.width = width};
    uint8_t *next = memset(resize(NULL, (k + 1) * width), 0, width);
    for (uint32_t i = 0; i < a->nfa.initial_count; i++) put(next, a->nfa.initial[i]);
    for (uint32_t i = 0; i < b->nfa.initial_count; i++) put(next + half, b->nfa.initial[i]);
    uint32_t at = number_of(&all, next, 0, 0);
    for (; at < all.count; at++) {
        const uint8_t *set = set_at(&all, at);
        memset(next, 0, k * width);
        if (expand(&a->nfa, set, next, width) > expand(&b->nfa, set + half, next + half, width)) break;
        for (uint32_t c = 0; c < k; c++) number_of(&all, next + c * width, at, c);
    }
    int yes = at == all.count;
    if (!yes) {
        for (uint32_t back = at; back; back = all.parent[back]) a->length++;
        a->word = resize(NULL, 4 * a->length);
        for (uint32_t i = a->length; i--; at = all.parent[at]) a->word[i] = all.label[at];
    }
    free(next), free_sets(&all);
    return yes;
}

static int witness(void *left, void *right, nerode_word *out) {
    (void)right;
    *out = (nerode_word){((automaton *)left)->length, ((automaton *)left)->word};
    return 0;
}

const nerode_nfa_plugin *nerode_nfa_plugin_entry(void) {
    static const nerode_nfa_backend backend = {
        .name = "example-nfa", .summary = "Brzozowski's method, and a search of pairs of subsets",
        .prepare = prepare, .release = release, .canonize = canonize, .result = result,
        .included = included, .witness = witness};
    static const nerode_nfa_plugin plugin = {NERODE_NFA_ABI_VERSION, 1, &backend};
    return &plugin;
}
