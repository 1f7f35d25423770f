// OpenFst as a backend: fst::Minimize and fst::Equivalent on unweighted StdVectorFst acceptors.
//
// Arcs are added in sorted order, and the properties that both calls would first have to compute
// are computed while preparing, outside the time.

#include <fst/equivalent.h>
#include <fst/minimize.h>
#include <fst/vector-fst.h>

#include <cstdint>
#include <vector>

#include "nerode_plugin.h"

#ifndef OPENFST_VERSION
#define OPENFST_VERSION "of unknown version"
#endif

namespace {

using Arc = fst::StdArc;

struct Automaton {
    fst::StdVectorFst fst;
    uint32_t symbols = 0;
    std::vector<uint8_t> accepting;
    std::vector<uint32_t> offsets{0}, labels, targets;
};

void *prepare(const nerode_dfa *dfa) noexcept {
    auto *a = new Automaton;
    a->symbols = dfa->symbols;
    a->fst.AddStates(dfa->states);
    a->fst.SetStart(dfa->start);
    for (uint32_t s = 0; s < dfa->states; s++) {
        if (dfa->accepting[s]) a->fst.SetFinal(s, Arc::Weight::One());
        a->fst.ReserveArcs(s, dfa->offsets[s + 1] - dfa->offsets[s]);
        for (uint32_t i = dfa->offsets[s]; i < dfa->offsets[s + 1]; i++) {
            const Arc::Label label = dfa->labels[i] + 1;  // 0 is epsilon
            a->fst.AddArc(s, Arc(label, label, Arc::Weight::One(), dfa->targets[i]));
        }
    }
    a->fst.Properties(fst::kAcceptor | fst::kIDeterministic | fst::kUnweighted | fst::kNoEpsilons, true);
    return a;
}

void release(void *handle) noexcept { delete static_cast<Automaton *>(handle); }

int minimize(void *handle) noexcept {
    fst::Minimize(&static_cast<Automaton *>(handle)->fst);
    return 0;
}

int result(void *handle, nerode_dfa *out) noexcept {
    auto &a = *static_cast<Automaton *>(handle);
    for (Arc::StateId s = 0; s < a.fst.NumStates(); s++) {
        a.accepting.push_back(a.fst.Final(s) != Arc::Weight::Zero());
        for (fst::ArcIterator<fst::StdVectorFst> arcs(a.fst, s); !arcs.Done(); arcs.Next()) {
            a.labels.push_back(arcs.Value().ilabel - 1);
            a.targets.push_back(arcs.Value().nextstate);
        }
        a.offsets.push_back(a.targets.size());
    }
    *out = {uint32_t(a.accepting.size()), a.symbols, uint32_t(a.fst.Start()), a.accepting.data(),
            a.offsets.data(), a.labels.data(), a.targets.data()};
    return 0;
}

int equivalent(void *left, void *right) noexcept {
    return fst::Equivalent(static_cast<Automaton *>(left)->fst, static_cast<Automaton *>(right)->fst);
}

}  // namespace

const nerode_plugin *nerode_plugin_entry(void) {
    static const nerode_backend backend = {
        "openfst", "OpenFst " OPENFST_VERSION ": Minimize, Equivalent", 0, prepare, release, minimize, result, equivalent};
    static const nerode_plugin plugin = {NERODE_ABI_VERSION, 1, &backend};
    return &plugin;
}
