// Real plumes of every fluid, through the public headers. The cases are chosen for the sanitizers:
// odd cell counts, ends that move, parts that detach, leaps, and buffers of exact size.
#include <numeric>

#include "plumewave/room.hpp"
#include "plumewave/spacing.hpp"
#include "tests/vents.hpp"

namespace {

using namespace plumewave;
using namespace plumewave::column;
using namespace plumewave::tests;

// Each flow lasts from its knot to the next.
Pieces in_steps(const Vent& vent, const Doubles& knots, const Doubles& flows) {
  Doubles terms;
  for (const double flow : flows) {
    for (const double value : vent.at(flow)) terms.insert(terms.end(), {value, 0, 0, 0, 0});
  }
  return {knots, terms};
}

Pieces ramp_to_full(const Vent& vent, double first_flow, double duration) {
  const Doubles first = vent.at(first_flow);
  Doubles terms;
  for (std::size_t k = 0; k < first.size(); ++k) {
    terms.insert(terms.end(), {first[k], vent.channels[k] - first[k], 0, 0, 0});
  }
  return {{0, duration}, terms};
}

Grid even_grid(const Vent& vent, std::size_t cells, double height, bool has_lid) {
  const double width = height / double(cells);
  Grid grid{{0}, {}, Doubles(4 * cells, width / 2), true, has_lid};
  grid.weights.resize(5 * cells, vent.frequency);
  for (std::size_t i = 0; i < cells; ++i) {
    grid.centres.push_back(width * (double(i) + 0.5));
    grid.faces.push_back(width * double(i + 1));
  }
  return grid;
}

struct Output {
  std::size_t times, slots;
  std::vector<int> wanted;
  Doubles profiles, measures, totals;

  Output(const Vent& vent, const Grid& grid, std::size_t rows)
      : times(rows),
        slots(kFirstCarried + vent.carried()),
        wanted(kProfiles + vent.carried()),
        profiles(wanted.size() * times * grid.centres.size()),
        measures(kMeasures * times),
        totals(kTotals * slots * times) {
    std::iota(wanted.begin(), wanted.end(), 0);
  }

  Record record() { return {wanted, times, profiles.data(), measures.data(), totals.data()}; }

  double last(Measure which) const { return measures[(which + 1) * times - 1]; }
  double last(Total which, int slot) const {
    return totals[(which * slots + std::size_t(slot) + 1) * times - 1];
  }
  double accounted(int slot) const {
    return last(kStored, slot) + last(kDetrained, slot) + last(kEscaped, slot);
  }
};

Output follow(const Vent& vent, const Grid& grid, const Pieces& source, const Doubles& times,
              Restart& restart, double leap_tolerance = 0, room::Run* room = nullptr) {
  Run run{source, times};
  run.central = variant.central;
  run.stratified = true;
  run.cfl = 0.8;
  run.leap_tolerance = leap_tolerance;
  run.room = room;
  run.instruction_set = variant.instruction_set;
  Output output(vent, grid, times.size());
  simulate(vent.setup, grid, run, restart, output.record(), [](double) {});
  return output;
}

double steady_top(const Vent& vent, const Grid& grid) {
  Output output(vent, grid, 1);
  steady(vent.setup, vent.channels, 0, grid.centres, grid.faces.back(), grid.has_lid, 1e-6,
         output.record());
  return output.last(kTopHeight);
}

// The low grid ends at a lid if the plume leans, and is otherwise open.
void a_source_that_stops_and_starts_releases_its_integral(const Vent& vent) {
  const Pieces source = in_steps(vent, {0, 40, 45, 60, 90}, {1, 0, 8, 0.25});
  for (const auto& [cells, height] : {std::pair{17u, 10.0}, {32u, 80.0}}) {
    Restart restart;
    const Grid grid = even_grid(vent, cells, height, vent.setup.leaning);
    const Output output = follow(vent, grid, source, {0, 43, 90}, restart);
    const double released = 40 + 15 * 8 + 30 * 0.25;
    CHECK(near(output.accounted(kMass), released + output.last(kGained, kMass), 1e-10));
    if (vent.source >= 0) {
      CHECK(near(output.accounted(kFirstCarried + vent.source), released, 1e-10));
    }
  }
}

void a_slow_ramp_leaps_and_ends_at_the_steady_top(const Vent& vent) {
  const double top = steady_top(vent, even_grid(vent, 9, 100, false));
  CHECK(5 < top && top < 80);
  Restart restart;
  const Output output = follow(vent, even_grid(vent, 67, 1.5 * top, false),
                               ramp_to_full(vent, 0.95, 1e6), {0, 1e6}, restart, 0.03);
  CHECK(output.last(kTimeLeapt) > 0);
  CHECK(near(output.last(kTopHeight), top, 0.02));
}

void a_run_in_two_parts_is_the_unbroken_one(const Vent& vent) {
  const Grid grid = even_grid(vent, 41, 30, false);
  Restart whole, parts;
  follow(vent, grid, in_steps(vent, {0, 20, 23, 30}, {1, 0, 2}), {0, 23, 30}, whole);
  follow(vent, grid, in_steps(vent, {0, 20, 23}, {1, 0}), {0, 23}, parts);
  follow(vent, grid, in_steps(vent, {23, 30}, {2}), {23, 30}, parts);
  CHECK(!whole.state.empty() && whole.state == parts.state);
}

void the_chosen_cells_hold_the_highest_plume_and_resolve_the_lowest(const Vent& vent) {
  Moments moments{vent.at(0.5), {0.5, 1}, true, true};
  moments.channels.insert(moments.channels.end(), vent.channels.begin(), vent.channels.end());
  const double top = highest_top(vent.setup, moments, 100);
  CHECK(top >= steady_top(vent, even_grid(vent, 9, 100, false)));
  const Course course{in_steps(vent, {0, 5, 10}, {1, 0.5}), vent.at(0.5)};
  const Spacing spacing = choose_spacing(vent.setup, moments, 1.3 * top, 4.0 / 3, {}, course);
  const Doubles& faces = spacing.faces;
  CHECK(faces.front() == 0 && faces.back() == 1.3 * top);
  CHECK(std::adjacent_find(faces.begin(), faces.end(), std::greater_equal<>()) == faces.end());
  CHECK(faces.back() - faces[faces.size() - 2] < 0.03 * top);

  // The weights integrate the pure plume's entrainment, which goes as l^(2/3), exactly.
  const std::size_t count = spacing.centres.size();
  const Grid grid = grid_of(spacing, Doubles(2 * count, -4), false);
  const auto flux = [&](double z, double power) { return std::pow(z + spacing.origin, power); };
  double gained = 0;
  for (std::size_t i = 0; i < count; ++i) {
    gained += (grid.weights[i] + grid.weights[count + i]) * flux(grid.centres[i], 2.0 / 3);
  }
  CHECK(near(gained, 0.6 * (flux(faces.back(), 5.0 / 3) - flux(0, 5.0 / 3)), 1e-12));
  CHECK(grid.weights.back() == 2);
}

// A cube of air 10 m high, with a lining, an opening at each end and a fan.
room::Plan cube(const Grid& grid) {
  const Doubles thirds{0, 1.0 / 3, 2.0 / 3, 1};
  room::Plan plan{1000,
                  true,
                  true,
                  1e-3,
                  1200,
                  0,
                  HUGE_VAL,
                  {},
                  {0},
                  thirds,
                  {0, 10.0 / 3, 20.0 / 3, 10},
                  {{0, 0.5, 1}, {3, 0.5, 1}},
                  {0.9},
                  {{0, 1e3}, {0.2, 0, 0, 0, 0, 0, 0, 0, 0, 0}}};
  for (std::size_t i = 1; i < grid.faces.size(); ++i) {
    plan.faces.push_back(grid.faces[i] / 10);
    plan.layers.insert(plan.layers.end(), {100 * (grid.faces[i] - grid.faces[i - 1]), 0});
  }
  plan.bands = plan.outputs = thirds;
  plan.patches = {{0, 133, 10}, {1, 133, 10}, {2, 133, 10}, {2, 100, 10}};
  plan.capacities = {5e3, 1e4, 5e3};
  plan.conductances = {20, 20};
  plan.mark = 0.5;
  return plan;
}

void a_room_accounts_for_the_heat_of_its_source() {
  const Vent vent = buoyant<true>(false);
  const Grid grid = even_grid(vent, 32, 10, true);
  const Doubles times{0, 100, 200};
  Doubles profiles(times.size() * 3 * 3), ambient(times.size() * grid.centres.size()),
      measures(times.size() * room::kMeasures);
  room::Run room{cube(grid), {}, profiles.data(), ambient.data(), measures.data()};
  Restart restart;
  const Output output =
      follow(vent, grid, in_steps(vent, {0, 80, 90, 200}, {1, 0, 2}), times, restart, 0, &room);
  const double* last = &measures[measures.size() - room::kMeasures];
  CHECK(last[room::kVentedDeficit] > 0 && last[room::kAbsorbedDeficit] > 0);
  const double held = last[room::kStoredDeficit] + output.last(kStored, kFirstCarried);
  CHECK(
      near(held + last[room::kVentedDeficit] + last[room::kAbsorbedDeficit], 80 + 2 * 110, 1e-10));
}

template <void (*test)(const Vent&)>
void for_every_vent() {
  for (const Vent& vent : vents()) {
    variant.subject = ", " + vent.setup.fluid + (vent.setup.leaning ? " in a wind" : "");
    test(vent);
  }
}

}  // namespace

int main() {
  return in_every_variant(
      {for_every_vent<a_source_that_stops_and_starts_releases_its_integral>,
       for_every_vent<a_slow_ramp_leaps_and_ends_at_the_steady_top>,
       for_every_vent<a_run_in_two_parts_is_the_unbroken_one>,
       for_every_vent<the_chosen_cells_hold_the_highest_plume_and_resolve_the_lowest>,
       a_room_accounts_for_the_heat_of_its_source});
}
