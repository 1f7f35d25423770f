/* Backends for NFAs that fail on an automaton of 7 states, each in its own way. */

#include <stdio.h>
#include <unistd.h>

#define nerode_nfa_plugin_entry example_entry
#include "example_nfa.c"
#undef nerode_nfa_plugin_entry

static int is_unlucky(void *handle) { return ((automaton *)handle)->nfa.states == 7; }

static int crash(void *handle) { return is_unlucky(handle) ? (abort(), 0) : canonize(handle); }

static int hang(void *handle) {
    while (is_unlucky(handle)) sleep(1);
    return canonize(handle);
}

static int hog(void *handle) {
    for (int mebibytes = 0; mebibytes < 400 && is_unlucky(handle); mebibytes++) memset(malloc(1 << 20), 1, 1 << 20);
    return hang(handle);
}

static int mirror(void *handle) { return is_unlucky(handle) ? (turn(handle), 0) : canonize(handle); }
static int chatty(void *handle) { return printf("thinking"), canonize(handle); }
static int no_letters(void *left, void *right, nerode_word *out) { return witness(left, right, out), out->length = 0, 0; }

#define CANONIZER(function) {.name = #function, .prepare = prepare, .release = release, .canonize = function, .result = result}

const nerode_nfa_plugin *nerode_nfa_plugin_entry(void) {
    static const nerode_nfa_backend backends[] = {
        CANONIZER(crash), CANONIZER(hang), CANONIZER(hog), CANONIZER(mirror), CANONIZER(chatty),
        {.name = "bare", .prepare = prepare, .release = release, .included = included},
        {.name = "mute", .prepare = prepare, .release = release, .included = included, .witness = no_letters},
    };
    static const nerode_nfa_plugin plugin = {NERODE_NFA_ABI_VERSION, sizeof backends / sizeof *backends, backends};
    return &plugin;
}
