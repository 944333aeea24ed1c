// The kernel through its public headers alone, with every instruction set and both schemes. The
// cases are chosen for the sanitizers: odd cell counts, several tiles, and buffers of exact size.
#include <cstdio>
#include <cstdlib>
#include <new>

#include "plumewave/description.hpp"

namespace {
std::size_t allocations = 0;
}

void* operator new(std::size_t size) {
  ++allocations;
  if (void* block = std::malloc(size ? size : 1)) return block;
  throw std::bad_alloc();
}
void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t) noexcept { std::free(block); }

namespace {

using namespace plumewave;
using Doubles = std::vector<double>;

constexpr Shape kShape{1.1, 1};

struct Variant {
  std::string instruction_set;
  Scheme scheme;
};

Variant variant;
int failures = 0;

void check(bool passed, const char* claim, int line) {
  if (passed) return;
  ++failures;
  std::printf("line %d, %s, %s: not so that %s\n", line, variant.instruction_set.c_str(),
              variant.scheme == Scheme::upwind ? "upwind" : "kt", claim);
}
#define CHECK(claim) check(claim, #claim, __LINE__)

bool near(double value, double expected, double tolerance) {
  return std::abs(value - expected) <= tolerance * std::abs(expected);
}

double distance(const Doubles& one, const Doubles& other) {
  double most = 0;
  for (std::size_t i = 0; i < one.size(); ++i) {
    const double gap = std::abs(one[i] - other[i]);
    if (!(gap <= most)) most = std::isnan(gap) ? HUGE_VAL : gap;
  }
  return most;
}

// Straight lines through `values`, [knot][channel].
SourceTable record(const Doubles& knots, const std::vector<Doubles>& values) {
  Doubles terms;
  for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
    for (std::size_t c = 0; c < values[k].size(); ++c) {
      terms.insert(terms.end(), {values[k][c], values[k + 1][c] - values[k][c], 0, 0, 0});
    }
  }
  return {knots, terms};
}

Problem on_grid(SourceTable source, double bottom, double width, std::size_t cells) {
  Problem problem{kShape, {bottom}, {}, std::move(source), {}};
  for (std::size_t i = 0; i < cells; ++i) {
    problem.centres.push_back(bottom + width * (double(i) + 0.5));
    problem.faces.push_back(bottom + width * double(i + 1));
  }
  problem.scheme = variant.scheme;
  problem.cfl = variant.scheme == Scheme::upwind ? 2.4 : 0.125;
  problem.instruction_set = variant.instruction_set;
  return problem;
}

// A source at l = 1 below a fluid whose n is the same at all heights, and linear between `times`.
Problem in_ambient(SourceTable source, std::size_t cells, const Doubles& times, const Doubles& n) {
  const double width = 30 / double(cells);
  Problem problem = on_grid(std::move(source), 1 + width, width, cells);
  Ambient ambient{times, {}, Doubles((times.size() - 1) * cells, 1e-6), {1}, n, 1};
  for (const double value : n) {
    for (const double x : problem.centres) ambient.gamma.push_back(value * kShape.buoyancy * x);
  }
  problem.ambient = ambient;
  return problem;
}

// The pure plume of velocity ratio u, which is still fluid at 0.
Doubles pure_plume(std::size_t cells, double u) {
  Doubles state(cells, 1);
  state.resize(2 * cells, u);
  state.resize(3 * cells, u * u);
  return state;
}

// One snapshot, at `end`. It is also shown to `observe`, if there is one.
struct Run {
  Doubles state, totals, detrained, open;
  Outcome outcome;
  std::size_t allocated;

  Run(const Problem& problem, const Doubles& start, double end, const Observer& observe = {}) {
    const Observer keep = [&](const Snapshot& seen) {
      for (const double* field : {seen.state.a, seen.state.q, seen.state.g}) {
        state.insert(state.end(), field, field + seen.cells);
      }
      if (!problem.ambient) return;
      totals.assign(seen.totals, seen.totals + kTotals);
      detrained.assign(seen.detrained, seen.detrained + 2 * (seen.cells + 1));
      open.assign(seen.open, seen.open + seen.cells);
      if (observe) observe(seen);
    };
    const std::size_t before = allocations;
    outcome = solve(problem, start.data(), {}, {end}, keep, [](double) {});
    allocated = allocations - before;
  }
};

// For a run from rest: what it holds is what it was given, less what has left.
void check_budgets(const Problem& problem, const Run& run) {
  const std::size_t cells = problem.centres.size();
  const Doubles& totals = run.totals;
  double volume = totals[kVolumeEscaped], buoyancy = totals[kBuoyancyEscaped];
  for (std::size_t i = 0; i < cells; ++i) {
    const double width = problem.faces[i + 1] - problem.faces[i];
    volume += std::pow(problem.centres[i], 1.25) * (run.state[i] - 1) * width;
    buoyancy += run.state[2 * cells + i] * width;
    CHECK(run.state[i] > 0);
  }
  for (std::size_t i = 0; i <= cells; ++i) {
    volume += run.detrained[i];
    buoyancy += run.detrained[cells + 1 + i];
  }
  CHECK(near(volume, totals[kVolumeReleased] + totals[kVolumeEntrained], 1e-10));
  CHECK(near(buoyancy - totals[kBuoyancyFromAmbient], totals[kBuoyancyReleased], 1e-10));
}

// Whether fluid leaves the plume within five cells below the steady plume's top.
bool leaves_at_top(const Problem& problem, const Run& run, Fluxes source) {
  const auto gate = std::size_t(std::find(run.open.begin(), run.open.end(), 0) - run.open.begin());
  const Layers layers{problem.ambient->layer_bounds.data(), &problem.ambient->layer_n.back(), 1};
  const double ceiling = 100;
  const double top = std::pow(climb(source, 1, layers, &ceiling, 1, nullptr, 0.1).height, 4.0 / 3);
  const double gap = top - problem.faces[gate];
  return gap > 0 && gap < 5 * (problem.faces[1] - problem.faces[0]);
}

void a_steady_plume_stays_steady() {
  for (const std::size_t cells : {8u, 9u, 15u, 17u, 511u, 513u, 1031u}) {
    Problem problem = on_grid(record({0, 1}, {{8}, {8}}), 0, 0.1, cells);
    problem.skip_settled = false;
    const Doubles steady = pure_plume(cells, 2);
    CHECK(distance(Run(problem, steady, 0.2).state, steady) < 1e-12);
  }
}

// The pulse spans three tiles, and its head leaves the domain.
void a_pulse_is_the_same_on_any_grid_and_processor() {
  const std::size_t cells = 1237;
  Problem problem = on_grid(record({0, 1}, {{1}, {1}}), 1, 0.05, cells);
  Doubles start = pure_plume(cells, 1);
  for (std::size_t i = 0; i < cells; ++i) {
    start[i] += 0.05 * std::exp(-std::pow((problem.centres[i] - 42) / 7, 2));
  }
  const Run moving(problem, start, 0.6);
  CHECK(distance(moving.state, start) > 1e-3);
  if (variant.scheme == Scheme::upwind) {
    CHECK(double(moving.outcome.steps) < 0.6 * fastest_wave(kShape) / (0.05 * problem.cfl));
  }
  problem.skip_settled = false;
  problem.instruction_set = "baseline";
  CHECK(distance(moving.state, Run(problem, start, 0.6).state) < 1e-10);
}

void a_source_that_stops_and_starts_releases_its_integral() {
  const std::size_t cells = 203;
  const Problem problem = on_grid(record({0, 1, 2, 3}, {{4}, {0}, {0}, {2}}), 0, 0.1, cells);
  const Run run(problem, pure_plume(cells, 0), 3);
  double held = 0;
  for (std::size_t i = 0; i < cells; ++i) held += 0.1 * run.state[2 * cells + i];
  CHECK(near(held, 4.0 / 3 * 3, 1e-10));
  CHECK(run.state[2 * cells - 1] == 0);
}

void a_vent_stops_and_starts_in_a_changing_ambient() {
  const Doubles on{1, 1.5, 1}, off{0, 0, 1};
  const SourceTable source = record({0, 25, 26, 35, 36, 110}, {on, on, off, off, on, on});
  const Problem problem = in_ambient(source, 75, {0, 50, 110}, {0.01, 0.02, 0.02});
  const Run run(problem, pure_plume(75, 0), 110);
  check_budgets(problem, run);
  CHECK(leaves_at_top(problem, run, {1.5, 2.25, 1}));
}

void a_real_plume_fills_several_tiles_and_leaves_the_domain() {
  const std::size_t cells = 1051;
  const Problem problem = in_ambient(record({0, 1}, {{1, 1, 1}, {2, 1, 1}}), cells, {0}, {0});
  const Run run(problem, pure_plume(cells, 1), 0.2);
  double held = 0;
  for (std::size_t i = 0; i < cells; ++i) held += 30 / double(cells) * run.state[2 * cells + i];
  CHECK(near(run.totals[kBuoyancyReleased], 4.0 / 3 * 0.22, 1e-12));
  CHECK(near(run.totals[kBuoyancyEscaped], 4.0 / 3 * 0.2, 1e-12));
  CHECK(near(held, 30 + 4.0 / 3 * 0.02, 1e-12));
}

void leaps_keep_the_top_and_the_budgets_and_allocate_nothing() {
  Problem problem = in_ambient(record({0, 1e6}, {{1, 1, 1}, {2, 2, 1}}), 37, {0}, {0.02});
  problem.leap_tolerance = 0.03;
  const Doubles rest = pure_plume(37, 0);
  const Run run(problem, rest, 1e6);
  CHECK(run.totals[kTimeLeapt] > 0.99e6);
  CHECK(leaves_at_top(problem, run, {2, 4, 2}));
  check_budgets(problem, run);
  CHECK(run.allocated == Run(problem, rest, 0).allocated);
}

// Describes a run in `in_ambient`, whose source is at l = 1, with every scale 1.
struct Described {
  Doubles profiles, measures, totals, state;

  Described(const Problem& problem, const Doubles& start, double end, Fluxes source)
      : measures(kMeasures), totals(kTotals) {
    Levels levels{1, {}, {}, {}, problem.faces, problem.centres};
    if (problem.source.is_vent()) {
      levels.faces = {0};
      levels.centres = {(std::pow(problem.faces[0], 0.75) - 1) / 2};
    }
    for (const double x : problem.faces) levels.faces.push_back(std::pow(x, 0.75) - 1);
    for (const double x : problem.centres) levels.centres.push_back(std::pow(x, 0.75) - 1);
    const std::size_t cells = levels.centres.size();
    levels.stratification.resize(cells, 1);
    profiles.resize(kProfiles * cells);
    state.resize(3 * cells);
    const Doubles scales(profiles.size(), 1);
    const Description buffers{scales.data(), profiles.data(), measures.data(), totals.data(),
                              state.data()};
    Run(problem, start, end, describer(levels, {source}, buffers));
  }
};

void a_settled_plume_is_described_with_the_heights_of_the_steady_one() {
  const Problem problem = in_ambient(record({0, 80}, {{1, 1, 1}, {1, 1, 1}}), 203, {0}, {0.02});
  const Layers layers{problem.ambient->layer_bounds.data(), problem.ambient->layer_n.data(), 1};
  const Climb exact = climb_to({1, 1, 1}, 1, layers, 100);
  const Described plume(problem, pure_plume(203, 0), 80, {1, 1, 1});
  const Doubles &found = plume.measures, &totals = plume.totals;
  CHECK(near(found[kTopHeight], exact.height - 1, 0.01));
  CHECK(near(found[kNeutralHeight], exact.neutral - 1, 0.01));
  CHECK(near(found[kIntrusionHeight], intrusion_level(exact, layers, 1) - 1, 0.01));
  CHECK(near(found[kVolumeStored] + found[kVolumeDetrained],
             totals[kVolumeReleased] + totals[kVolumeEntrained] + found[kVolumeEngulfed], 1e-10));
}

void an_empty_domain_and_a_full_one_are_described() {
  for (const Doubles& source : {Doubles{1}, Doubles{1, 1, 1}}) {
    const Problem problem = in_ambient(record({0, 1}, {source, source}), 9, {0}, {0});
    const Described empty(problem, pure_plume(9, 0), 0, {});
    CHECK(empty.measures[kTopHeight] == 0 && std::isnan(empty.measures[kNeutralHeight]));
    CHECK(empty.profiles == Doubles(empty.profiles.size(), 0));
    const Described full(problem, pure_plume(9, 1), 0, {1, 1, 1});
    CHECK(full.measures[kTopHeight] == std::pow(problem.faces.back(), 0.75) - 1);
    const Doubles ratios(full.profiles.begin(),
                         full.profiles.end() - 2 * long(full.state.size() / 3));
    CHECK(distance(ratios, Doubles(ratios.size(), 1)) < 1e-4);
  }
}

void stepping_allocates_nothing() {
  const SourceTable source = record({0, 5, 6, 20}, {{1}, {1}, {0}, {3}});
  const Doubles start = pure_plume(43, 0);
  for (const Problem& problem :
       {on_grid(source, 0, 0.5, 43), in_ambient(source, 43, {0, 20}, {0.1, 0.2})}) {
    const Run idle(problem, start, 0), busy(problem, start, 20);
    CHECK(idle.outcome.steps == 0 && idle.allocated > 0);
    CHECK(busy.outcome.steps > 10 && busy.allocated == idle.allocated);
  }
}

void an_unsound_problem_is_refused() {
  const auto refused = [](std::size_t cells, double area, double end) {
    Doubles start = pure_plume(cells, 1);
    start[cells - 1] = area;
    try {
      Run(on_grid(record({0, 1}, {{1}, {1}}), 0, 1, cells), start, end);
    } catch (const std::invalid_argument&) {
      return true;
    }
    return false;
  };
  CHECK(!refused(21, 1, 1));
  CHECK(refused(7, 1, 1));
  CHECK(refused(21, -1, 1));
  CHECK(refused(21, std::nan(""), 1));
  CHECK(refused(21, 1, 2));
}

}  // namespace

int main() {
  for (const std::string& instruction_set : instruction_sets()) {
    for (const Scheme scheme : {Scheme::upwind, Scheme::kurganov_tadmor}) {
      variant = {instruction_set, scheme};
      a_steady_plume_stays_steady();
      a_pulse_is_the_same_on_any_grid_and_processor();
      a_source_that_stops_and_starts_releases_its_integral();
      a_vent_stops_and_starts_in_a_changing_ambient();
      a_real_plume_fills_several_tiles_and_leaves_the_domain();
      leaps_keep_the_top_and_the_budgets_and_allocate_nothing();
      a_settled_plume_is_described_with_the_heights_of_the_steady_one();
      an_empty_domain_and_a_full_one_are_described();
      stepping_allocates_nothing();
      an_unsound_problem_is_refused();
    }
    std::printf("%s: done\n", instruction_set.c_str());
  }
  return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
