// The Python face of the real column: arrays in, arrays out, and the GIL released in between.
#include "binding_tools.hpp"
#include "column/transport.hpp"
#include "physics/catalogue.hpp"
#include "plumewave/instruction_sets.hpp"
#include "plumewave/spacing.hpp"
#include "room_bindings.hpp"

using namespace pybind11::literals;

namespace plumewave::column {
namespace {

void set_fluid_constants(Constants& k, py::handle given) {
  const std::vector<double> constants = copied(given);
  if (constants.size() > std::size(k.fluid)) {
    throw py::value_error("the fluid has too many constants");
  }
  std::copy(constants.begin(), constants.end(), k.fluid);
}

// The buoyancy and density of each row of `carried`, at rest in that row of `ambient`.
Array mixture(const std::string& fluid, py::handle constants, const Array& carried,
              const Array& ambient) {
  Constants k{};
  set_fluid_constants(k, constants);
  const Index count = carried.shape(0);
  Array found({Index(2), count});
  const bool known = Fluids::find(fluid.c_str(), false, [&](auto, auto physics) {
    using Physics = decltype(physics);
    if (carried.size() != count * Physics::kOwn || ambient.size() != count * Physics::kAmbient) {
      throw py::value_error("the rows do not fit the fluid");
    }
    for (Index row = 0; row < count; ++row) {
      double around[Physics::kAmbient];
      std::copy_n(ambient.data(row), Physics::kAmbient, around);
      Physics::derive(k, around);
      const Mixture<double> mixed = Physics::adrift(k, carried.data(row), around);
      found.mutable_at(0, row) = mixed.buoyancy, found.mutable_at(1, row) = mixed.density;
    }
  });
  if (!known) throw py::value_error("there is no fluid called " + fluid);
  return found;
}

// Reads a `plumewave._kernel.Setup`.
Setup setup_from(py::handle s) {
  const auto [upward, eastward, northward] = member<std::array<double, 3>>(s, "direction");
  Setup setup;
  setup.fluid = member<std::string>(s, "fluid"), setup.leaning = member<bool>(s, "leaning");
  setup.passives = int(py::len(s.attr("passive")));
  const py::object model = s.attr("model");
  Constants& k = setup.constants;
  k.shape = {member(model, "shape_factor"), member(model, "buoyancy_shape_factor")};
  k.entrainment = member(model, "entrainment");
  k.jet_entrainment =
      member<std::optional<double>>(model, "jet_entrainment").value_or(k.entrainment);
  k.wind_entrainment = member(model, "wind_entrainment");
  k.wind_exponent = member(model, "wind_exponent");
  k.axial_dispersion = member(model, "axial_dispersion"),
  k.engulfment = member(model, "engulfment");
  const py::object section = s.attr("section");
  const auto [east, north] = member<std::pair<double, double>>(section, "direction");
  k.section = {member(section, "length"),
               member(section, "sides"),
               member(section, "ports"),
               member(section, "spacing"),
               east,
               north};
  k.flame_buoyancy = member(s, "flame_buoyancy");
  setup.settling = copied(s.attr("settling"));
  const py::object slots = s.attr("slots");
  for (const py::handle name : s.attr("tallied"))
    setup.tallied.push_back(slots.attr("index")(name).cast<int>());
  setup.has_near_field = member<bool>(s, "has_near_field"), setup.bed = member(s, "bed");
  k.drag = member(s, "drag"), k.up = member(s, "up");
  setup.outlet = {upward,
                  eastward,
                  northward,
                  member<bool>(s, "is_pure"),
                  member<bool>(s, "may_be_point"),
                  member<bool>(s, "has_origin")};
  setup.ambient = {copied(s.attr("times")), copied(s.attr("levels")), copied(s.attr("ambient"))};
  set_fluid_constants(k, s.attr("constants"));
  return setup;
}

// Reads a `plumewave._kernel.Moments`.
Moments moments_from(py::handle m) {
  Moments moments{copied(m.attr("times")), copied(m.attr("channels")), copied(m.attr("buoyancy")),
                  member<bool>(m, "has_flow"), member<bool>(m, "may_collapse")};
  const std::size_t count = moments.buoyancy.size(), size = moments.channels.size();
  if (count == 0 || moments.times.size() != count || size % count ||
      size / count <= kFirstCarried) {
    throw py::value_error("each moment needs a row of channels");
  }
  return moments;
}

double highest(py::handle given, py::handle range, double height) {
  const Setup setup = setup_from(given);
  const Moments moments = moments_from(range);
  const py::gil_scoped_release unlocked;
  return highest_top(setup, moments, height);
}

// Returns the faces of the cells, and their origin.
py::tuple spacing(py::handle given, py::handle range, double height, double power,
                  std::optional<std::size_t> cells, std::optional<double> duration) {
  const Setup setup = setup_from(given);
  const Moments moments = moments_from(range);
  Grid grid;
  {
    const py::gil_scoped_release unlocked;
    grid = choose_grid(setup, moments, height, power, cells, duration);
  }
  return py::make_tuple(array_of(grid.faces), grid.origin);
}

// A `Readings`, and its arrays by name.
struct OwnedReadings {
  OwnedReadings(std::vector<int> wanted, std::size_t times, std::size_t cells, std::size_t slots,
                std::size_t tallies = 0) {
    Array by_cell({wanted.size() + tallies, times, cells});
    arrays["profiles"] = by_cell, record.profiles = by_cell.mutable_data();
    record.tallies = record.profiles + wanted.size() * times * cells;
    record.measures = add("measures", {kMeasures, times});
    record.totals = add("totals", {kTotals, slots, times});
    record.wanted = std::move(wanted), record.times = times;
  }

  double* add(const char* name, const std::vector<std::size_t>& shape) {
    Array array(shape);
    std::fill_n(array.mutable_data(), array.size(), 0.0);
    arrays[name] = array;
    return array.mutable_data();
  }

  Readings record{};
  py::dict arrays;
};

// Hands a step to the NumPy reference, which works on views of the solver's own rows.
double step_in_python(const py::handle advance, const Step& step, Index slots, Index ambient) {
  const py::gil_scoped_acquire gil;
  const Index item = sizeof(double);
  const auto view = [&](const double* rows, Index count) {
    return py::array_t<double>({count, step.count}, {step.stride * item, item}, rows, py::none());
  };
  const auto parcel = [&](const double* values) { return Array(slots, values, py::none()); };
  return advance("state"_a = view(step.state, slots), "ambient"_a = view(step.ambient, ambient),
                 "passive_ambient"_a = view(step.passive_ambient, step.passives),
                 "weights"_a = view(step.weights, kWeightRows), "dt"_a = step.dt,
                 "inflow"_a = py::make_tuple(parcel(step.inflow[0]), parcel(step.inflow[1]),
                                             parcel(step.inflow[2])),
                 "gained"_a = view(step.gained, slots), "shed"_a = view(step.shed, slots),
                 "escaped"_a = parcel(step.escaped))
      .cast<double>();
}

class BoundStepper {
 public:
  // Reads a `Setup`, a `Grid` and a `Schedule`.
  BoundStepper(py::handle given, py::handle cells, py::handle plan)
      : advance_(plan.attr("advance")), slots_(py::len(given.attr("slots"))) {
    Setup setup = setup_from(given);
    Grid grid{copied(cells.attr("faces")), member(cells, "origin"), member(cells, "power")};
    Schedule schedule{
        pieces_from(plan.attr("source")), copied(plan.attr("prior")),
        member<bool>(plan, "has_lid"),    member<std::string>(plan, "scheme") == "kt",
        member(plan, "leap_tolerance"),   member<std::string>(plan, "instruction_set")};
    require_instruction_set(schedule.instruction_set);
    if (!advance_.is_none()) {
      const auto ambient = Index(py::cast<Array>(given.attr("ambient")).shape(2));
      schedule.advance = [this, ambient](const Step& step) {
        return step_in_python(advance_, step, Index(slots_), ambient);
      };
    }
    if (!plan.attr("room").is_none()) {
      bands_ = schedule.room.emplace(room::plan_from(plan.attr("room"))).outputs.size() - 1;
      room_measures_ = room::measures_of(*schedule.room);
    }
    Restart restart;
    for (const auto& [name, values] : py::dict(plan.attr("restart"))) {
      restart[name.cast<std::string>()] = copied(values);
    }
    cells_ = grid.faces.size() - 1, tallies_ = std::size_t(tallies_of(setup));
    const py::gil_scoped_release unlocked;
    stepper_ = Stepper::make(std::move(setup), std::move(grid), std::move(schedule), restart);
  }

  py::dict follow(const Array& given, std::vector<int> wanted, const py::function& progress) {
    const std::vector<double> times = copied(given);
    OwnedReadings owned(std::move(wanted), times.size(), cells_, slots_, tallies_);
    if (bands_) {
      owned.record.room = {owned.add("room_profiles", {times.size(), 3, bands_}),
                           owned.add("room_ambient", {times.size(), cells_}),
                           owned.add("room_measures", {times.size(), room_measures_})};
    }
    const auto poll = polling(progress);
    {
      const py::gil_scoped_release unlocked;
      for (std::size_t row = 0; row < times.size(); ++row) {
        stepper_->advance_to(times[row], poll);
        stepper_->record(owned.record, row);
      }
    }
    return owned.arrays;
  }

  py::dict restart() const {
    py::dict found;
    for (const auto& [name, values] : stepper_->restart()) found[name.c_str()] = array_of(values);
    return found;
  }

  py::dict counts() const {
    const Counts counts = stepper_->counts();
    return py::dict("steps"_a = counts.steps, "cell_updates"_a = counts.cell_updates,
                    "leaps"_a = counts.leaps);
  }

  // Returns the times and the measures on [series][moment], and the tallies on
  // [tally][moment][cell].
  py::tuple track() const {
    const auto& rows = stepper_->track();
    const std::size_t count = rows.size(), first = 1 + kMeasures, kept = tallies_ - kEntrainedMass;
    Array series({first, count}), tallies({kept, count, cells_});
    double *value = series.mutable_data(), *next = tallies.mutable_data();
    for (std::size_t k = 0; k < first; ++k) {
      for (const auto& row : rows) *value++ = row[k];
    }
    for (std::size_t k = 0; k < kept; ++k) {
      for (const auto& row : rows) next = std::copy_n(&row[first + k * cells_], cells_, next);
    }
    return py::make_tuple(series, tallies);
  }

 private:
  const py::object advance_;
  std::size_t slots_, cells_ = 0, tallies_ = 0, bands_ = 0, room_measures_ = 0;
  std::unique_ptr<Stepper> stepper_;
};

// One steady plume for each row of `channels`, at the matching time.
py::dict steady_plumes(py::handle given, const Array& channels, const Array& times,
                       const Array& centres, double height, bool has_lid, double tolerance,
                       std::vector<int> wanted) {
  const Setup setup = setup_from(given);
  const auto count = std::size_t(times.size());
  if (channels.ndim() != 2 || std::size_t(channels.shape(0)) != count) {
    throw py::value_error("each time needs a row of channels");
  }
  const std::vector<double> levels = copied(centres), all = copied(channels), when = copied(times);
  const OwnedReadings owned(std::move(wanted), count, levels.size(), py::len(given.attr("slots")));
  {
    const py::gil_scoped_release unlocked;
    Readings record = owned.record;
    for (std::size_t k = 0; k < count; ++k) {
      const auto row = all.begin() + Index(k * all.size() / count);
      steady(setup, {row, row + Index(all.size() / count)}, when[k], levels, height, has_lid,
             tolerance, record);
      record.profiles += levels.size(), ++record.measures, ++record.totals;
    }
  }
  return owned.arrays;
}

}  // namespace

void bind(py::module_& module) {
  py::class_<BoundStepper>(module, "Stepper")
      .def(py::init<py::handle, py::handle, py::handle>(), "setup"_a, "grid"_a, "schedule"_a)
      .def("follow", &BoundStepper::follow, "times"_a, "wanted"_a, "progress"_a)
      .def("restart", &BoundStepper::restart)
      .def("counts", &BoundStepper::counts)
      .def("track", &BoundStepper::track);
  module.def("steady", &steady_plumes, "setup"_a, "channels"_a, "times"_a, "centres"_a, "height"_a,
             "has_lid"_a, "tolerance"_a, "wanted"_a);
  module.def("mixture", &mixture, "fluid"_a, "constants"_a, "carried"_a, "ambient"_a);
  module.def("highest_top", &highest, "setup"_a, "moments"_a, "height"_a);
  module.def("spacing", &spacing, "setup"_a, "moments"_a, "height"_a, "power"_a, "cells"_a,
             "duration"_a);
  py::register_local_exception<Indivisible>(module, "Indivisible", PyExc_ValueError);
  py::register_local_exception<Overflow>(module, "Overflow", PyExc_OverflowError);
  static const py::handle stoppage = py::exception<Stoppage>(module, "Stoppage").release();
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const Stoppage& failure) {
      py::set_error(stoppage, py::make_tuple(failure.what(), failure.time, failure.z));
    }
  });
}

}  // namespace plumewave::column
