// A plume that fills a room, through the public headers.
#include "tests/runs.hpp"

namespace {

using namespace plumewave;
using namespace plumewave::tests;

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
                  {},
                  {{0, 1, 1, 1}, {3, 1, 1, 1}},
                  {0.9},
                  1,
                  {{0, 1e3}, {0.2, 0, 0, 0, 0, 0.5, 0, 0, 0, 0}}};
  for (std::size_t i = 1; i < grid.faces.size(); ++i) {
    plan.faces.push_back(grid.faces[i] / 10);
    plan.layers.insert(plan.layers.end(), {100 * (grid.faces[i] - grid.faces[i - 1]), 0});
  }
  plan.jets = {0};
  plan.bands = plan.outputs = thirds;
  plan.patches = {{0, 133, 10}, {1, 133, 10}, {2, 133, 10}, {2, 100, 10}};
  plan.capacities = {5e3, 1e4, 5e3};
  plan.conductances = {20, 20};
  plan.fan_delay = NAN;
  plan.mark = 0.5;
  return plan;
}

void a_room_accounts_for_the_heat_of_its_source() {
  const Vent vent = buoyant(false);
  const Grid grid = even_grid(32, 10);
  const Doubles times{0, 100, 200};
  Doubles profiles(times.size() * 3 * 3), ambient(times.size() * 32),
      measures(times.size() * room::kMeasures);
  Schedule run{in_steps(vent, {0, 80, 90, 200}, {1, 0, 2})};
  run.has_lid = true;
  run.room = cube(grid);
  const Output output =
      follow(vent, grid, run, times, {}, {profiles.data(), ambient.data(), measures.data()});
  const double* last = &measures[measures.size() - room::kMeasures];
  CHECK(last[room::kVentedDeficit] > 0 && last[room::kAbsorbedDeficit] > 0);
  const double held = last[room::kStoredDeficit] + output.last(kStored, kFirstCarried);
  CHECK(
      near(held + last[room::kVentedDeficit] + last[room::kAbsorbedDeficit], 80 + 2 * 110, 1e-10));
}

}  // namespace

int main() { return in_every_variant({a_room_accounts_for_the_heat_of_its_source}); }
