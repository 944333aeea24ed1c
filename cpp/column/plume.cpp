#include "column/plume.hpp"

#include "physics/catalogue.hpp"

namespace plumewave::column {

Plume::Plume(const Setup& given)
    : setup(given), constants(given.constants), shape(given.constants.shape) {
  const bool known = Fluids::find(setup.fluid.c_str(), setup.leaning, [&](auto kind, auto physics) {
    using Kind = decltype(kind);
    using Physics = decltype(physics);
    own = Physics::kOwn, carried = Physics::kCarried, ambient_size = Physics::kAmbient;
    weights = Kind::kWeights, is_linear_ = Kind::kFields == 0;
    rates_ = [](const Constants& k, const double* flux, const double* a) {
      return Physics::of_fluxes(k, flux, a);
    };
    adrift_ = [](const Constants& k, const double* c, const double* a) {
      return Physics::adrift(k, c, a);
    };
    ambient_ = &Plume::ambient_of<Physics>;
  });
  if (!known) throw std::invalid_argument("there is no fluid called " + setup.fluid);
  for (const int slot : setup.tallied) {
    if (slot < 0 || slot >= rows()) throw std::invalid_argument("there is no such slot to tally");
  }
  if (!setup.settling.empty() &&
      setup.settling.size() != setup.ambient.levels.size() * std::size_t(setup.passives)) {
    throw std::invalid_argument("the settling speeds do not fit the ambient's levels");
  }
  if (setup.passives < 1) throw std::invalid_argument("a plume needs a tracer");
  const AmbientTable& table = setup.ambient;
  if (table.times.empty() || table.levels.size() < 2 ||
      table.values.size() != table.times.size() * table.levels.size() * std::size_t(ambient_size)) {
    throw std::invalid_argument("the ambient's table does not fit its times, levels and fluid");
  }
}

void Plume::set_time(double time) {
  if (!varies()) return;
  const std::vector<double>& times = setup.ambient.times;
  row_ = interval_of(times, time);
  fraction_ = (time - times[row_]) / (times[row_ + 1] - times[row_]);
}

double Plume::next_knot(double time) const {
  const std::vector<double>& times = setup.ambient.times;
  const auto next = std::upper_bound(times.begin(), times.end(), time);
  return !varies() || next == times.end() ? kNever : *next;
}

double Plume::settling(int passive, double z) const {
  if (setup.settling.empty()) return 0;
  const std::size_t layer = layer_at(z), size = std::size_t(setup.passives);
  const double* ends = &setup.ambient.levels[layer];
  const double* low = &setup.settling[layer * size + std::size_t(passive)];
  return low[0] + clamp((z - ends[0]) / (ends[1] - ends[0]), 0, 1) * (low[size] - low[0]);
}

void Plume::sift(Parcel& flux, double z, double exposure) const {
  for (int k = 0; k < setup.passives && !setup.settling.empty(); ++k) {
    flux[slots() + k] *= std::exp(-settling(k, z) * exposure);
  }
}

// Q′ = k ρ P W and M′ = F/W, with M = S Q W and the edge P either fixed or ∝ √(Q/ρW).
Plume::Similarity Plume::line_plume(double buoyancy_flux, double density) const {
  const Section& section = constants.section;
  const double sides = section.sides, s = shape.momentum;
  const double intake = constants.entrainment * sides * section.length * density;
  const double w =
      std::cbrt(buoyancy_flux / (s * intake + constants.drag * section.length * density));
  return {intake * w, s * intake * w * w, 1, 1};
}

Plume::Similarity Plume::round_plumes(double count, double buoyancy_flux, double density) const {
  const double intake =
      2 * constants.entrainment * std::sqrt(kPi * count * density / shape.momentum);
  const double root = std::cbrt(0.45 * shape.momentum * intake * buoyancy_flux);
  return {0.6 * intake * root, root * root, 5.0 / 3, 4.0 / 3};
}

std::array<Plume::Similarity, 2> Plume::pure_plumes(double buoyancy_flux, double density) const {
  const Section& section = constants.section;
  const Similarity round = round_plumes(section.sides / 2 * section.ports, buoyancy_flux, density);
  return {round, section.length > 0 ? line_plume(buoyancy_flux, density) : round};
}

double Plume::round_coefficient() const { return round_plumes(1, 1 / shape.buoyancy, 1).mass; }

// A line is taken as round once that would carry more.
Amount Plume::pure_plume(const Amount& point, double z, double* time) const {
  const Ambient around = ambient(0);
  Amount probe = ambient_fluid(1, around);
  const double density = mixture(probe, around).density;
  probe[kFirstCarried] += 1;
  const double force = constants.up * mixture(probe, around).buoyancy * point.carried(0);
  const auto [round, line] = pure_plumes(force / shape.buoyancy, density);
  const auto flow = [&](const Similarity& law) { return law.mass * std::pow(z, law.mass_power); };
  const Similarity& law = flow(round) > flow(line) ? round : line;
  Amount flux = point + ambient_fluid(flow(law), around);
  flux[kMomentum] = law.momentum * std::pow(z, law.momentum_power);
  if (time) *time = z / (velocity(flux) * (1 + law.mass_power - law.momentum_power));
  return flux;
}

Amount Plume::outflow(const double* channels) const {
  const Outlet& outlet = setup.outlet;
  const double mass = channels[0];
  Amount flux;
  if (!(mass > 0 && (outlet.pure || channels[1] > 0))) {
    // With no flow to carry it, weight goes nowhere.
    if (outlet.may_be_point && constants.up * channels[2] > 0) {
      flux[kFirstCarried] = channels[2];
      flux[kMomentum] = outlet.has_origin ? channels[1] : 0;
    }
    return flux;
  }
  const Ambient around = ambient(0);
  flux[kMass] = mass;
  for (int k = 0; k < own; ++k) {
    flux[kFirstCarried + k] = channels[2 + k] + (outlet.is_absolute ? 0 : mass * around[k]);
  }
  double speed = mass / channels[1];
  if (outlet.pure) {
    const Mixture<double> fluid = mixture(flux, around);
    const double force = constants.up * mass * fluid.buoyancy / shape.buoyancy;
    if (!(force > 0)) return {};
    speed = kNever;
    for (const Similarity& law : pure_plumes(force, fluid.density)) {
      const double momentum =
          law.momentum * std::pow(mass / law.mass, law.momentum_power / law.mass_power);
      speed = min(speed, momentum / (shape.momentum * mass));
    }
  }
  flux[kMomentum] = shape.momentum * mass * speed * outlet.upward;
  if (setup.leaning) {
    flux[kFirstCarried + own + kEastward] = mass * speed * outlet.eastward;
    flux[kFirstCarried + own + kNorthward] = mass * speed * outlet.northward;
  }
  return flux;
}

Parcel Plume::release(const double* channels) const {
  const Amount flux = outflow(channels);
  Parcel parcel = nothing();
  if (flux.is_nothing()) return parcel;
  std::copy_n(flux.slots, slots(), &parcel[0]);
  std::copy_n(channels + kFirstCarried + own, setup.passives, &parcel[std::size_t(slots())]);
  return parcel;
}

Parcel Plume::channels(const Pieces& source, std::size_t piece, double time) const {
  Parcel found(source.channels());
  for (std::size_t k = 0; k < found.size(); ++k) {
    // Where a piece falls to zero, all that is left of it is rounding.
    const double value = source.value(piece, k, time);
    found[k] = std::abs(value) < 1e-11 * source.swing(piece, k) ? 0 : value;
  }
  return found;
}

Mixture<double> Plume::mixture(const Amount& parcel, const Ambient& around) const {
  const double inverse = 1 / parcel.mass();
  double c[kMostCarried];
  for (int k = 0; k < own; ++k) c[k] = parcel.carried(k) * inverse;
  return adrift_(constants, c, around.data());
}

double Plume::buoyancy(const Amount& parcel, const Ambient& around) const {
  // A point source's buoyancy comes with no mass.
  if (is_linear() || !(parcel.mass() > 0)) {
    return parcel.carried(0) - parcel.mass() * around[0];
  }
  return parcel.mass() * mixture(parcel, around).buoyancy;
}

Amount Plume::ambient_fluid(double mass, const Ambient& around) const {
  Amount fluid;
  fluid[kMass] = mass;
  for (int k = 0; k < carried; ++k) fluid[kFirstCarried + k] = mass * around[k];
  return fluid;
}

double Plume::float_level(const Amount& parcel, double from) const {
  const std::vector<double>& levels = setup.ambient.levels;
  const auto lift_at = [&](double z) {
    return constants.up * mixture(parcel, ambient(z)).buoyancy;
  };
  double z = from, here = lift_at(z);
  if (here > 0) return z;
  for (std::size_t layer = layer_at(z); z > 0; --layer) {
    const double next = layer ? max(levels[layer], 0) : 0, there = lift_at(next);
    if (there > 0) return root(lift_at, next, z, there, here, 1e-7 * z);
    z = next, here = there;
  }
  return kNone;
}

}  // namespace plumewave::column
