#include "room/coupling.hpp"

#include <numeric>
#include <utility>

#include "room/diffusion.hpp"

namespace plumewave::room {
namespace {

using column::kFirstCarried, column::kMass;

constexpr int kBuoyancy = kFirstCarried;
// A room that hardly changes may move so much between exchanges, or in a long run, more: so many
// cells' worth, but no more than a part of all that has moved so far.
constexpr double kGreatestShare = 0.04, kMostCells = 12, kOfAllSoFar = 5e-4;
constexpr double kGreatestBite = 0.5;     // that the plume may take of the fluid beside a cell
constexpr std::size_t kMostParcels = 64;  // that wait for an exchange
constexpr double kLeastFree = 0.5;        // of the room, however much the plume claims to fill
constexpr double kColdest = 0.1;          // of T₀
constexpr double kJetDepth = 0.11;        // of the plume's height (Motevalli & Marks)
constexpr double kAxis = 1.77;      // Heskestad's excess temperature on the axis, over his mean
constexpr double kHottestAxis = 3;  // (T − T₀)/T₀ in a flame
constexpr std::size_t kSavedLayer = 4;

}  // namespace

Coupling::Coupling(const Plan& plan, const column::Restart& restart, column::AmbientTable& table,
                   const column::Plume& plume, column::Cells& cells, column::Ledger& ledger,
                   double time)
    : plan_(plan),
      table_(table),
      plume_(plume),
      cells_(cells),
      ledger_(ledger),
      handover_{column::Rows(plume.rows(), cells.count)},
      rises_(plume.constants.up > 0),
      stack_(plan_.layers),
      lining_(plan_, stack_),
      vents_(plan_, stack_, rises_, plume.round_coefficient()),
      tenability_(plan_, rises_),
      detectors_(plan_, stack_.layers.back().warmth()),
      time_(time),
      share_(1 / double(cells.count)),
      debt_(plume.nothing()),
      filled_(plan_.faces.size()) {
  if (!plume.is_linear() || plume.varies() || Index(plan_.faces.size()) != cells.count + 1) {
    throw std::invalid_argument("the room does not fit its plume");
  }
  ledger.handover = &handover_;
  table.levels.clear();
  for (Index i = 0; i < cells.count; ++i) table.levels.push_back(cells.centre(i));
  table.values.assign(table.levels.size() * std::size_t(plume.ambient_size), 0);
  if (restart.count("room_layers")) restore(restart);
  show_to_plume();
  survey(time, 0);
  time_exhaust();
  vents_.foresee(time);
  schedule();
}

Layer Coupling::as_layer(const Parcel& parcel) const {
  const double volume = parcel[kMass] + (plan_.moves_mass ? parcel[kBuoyancy] / kGravity : 0);
  return {volume, parcel[kBuoyancy], parcel[plume_.slots()], volume};
}

column::Parcel Coupling::as_parcel(const Layer& layer) const {
  Parcel parcel = plume_.nothing();
  parcel[kMass] = measure(layer), parcel[kBuoyancy] = layer.deficit;
  parcel[plume_.slots()] = layer.tracer;
  return parcel;
}

Index Coupling::cell_of(std::size_t band) const {
  return rises_ ? Index(band) : cells_.count - 1 - Index(band);
}

bool Coupling::follow(double time, bool at_output) {
  const double taken = handover_.taken;
  if (!plan_.links.empty()) expose_links(time);
  if (at_output || time >= due_ || handover_.shed.size() >= kMostParcels || taken >= allowance_) {
    exchange(time, at_output || time >= vents_.next_knot(time_));
    return true;
  }
  // A plume that has grown since the last exchange brings the next one forward.
  if (taken > taken_) {
    const double left = (1.01 * allowance_ - taken) * (time - seen_) / (taken - taken_);
    due_ = min(due_, max(time + left, std::nextafter(time, column::kNever)));
  }
  seen_ = time, taken_ = taken;
  return false;
}

// The plume's mean at the ceiling holds all that it took in on the way. Its axis is hotter by a
// multiple of what the source's own heat adds to that mean.
void Coupling::expose_links(double time) {
  const double released = ledger_.total(column::kReleased)[kBuoyancy], dt = time - seen_;
  const double flux = max(released - std::exchange(exposed_, released), 0) / dt;
  const Parcel top = cells_.state.at(cells_.count - 1);
  CeilingJet jet{under_ceiling_, under_ceiling_, 0};
  if (reaches_end_ && top[kMass] > 0 && top[column::kMomentum] > 0) {
    const double mean = as_layer(top).warmth(), rise = mean - stack_.layers[0].warmth();
    const double own = min(flux / (kGravity * top[column::kMomentum]), max(rise, 0));
    jet.axis = min(mean + (kAxis - 1) * own, kHottestAxis), jet.buoyancy_flux = flux;
  }
  detectors_.expose(jet, time, dt);
  time_exhaust();
  due_ = min(due_, vents_.next_knot(time_));
}

void Coupling::time_exhaust() {
  if (!std::isnan(plan_.fan_delay)) vents_.exhaust_start = detectors_.first() + plan_.fan_delay;
}

void Coupling::survey(double time, double dt) {
  tenability_.watch(stack_, time, dt);
  under_ceiling_ = stack_.between(1 - kJetDepth * (1 - plan_.faces[0]), 1).warmth();
}

// At a knot or an output, where a run may be continued, the openings may be about to change.
void Coupling::exchange(double time, bool may_open) {
  const double dt = time - time_, taken = handover_.taken;
  const Parcel held = cells_.content(cells_.state);
  ledger_.settle(true);
  const double total = ledger_.total(column::kReleased)[kBuoyancy];
  const double released = max(total - std::exchange(released_, total), 0);
  const double bite = give_to_plume();
  stack_.overturn();
  make_way();
  receive(max(held[kMass], 0), time);
  diffuse(plan_, stack_, dt);
  absorbed_ += lining_.absorb(stack_, plan_.radiated * released, reaches_end_ * released / dt, dt);
  const double free = plan_.volume - as_layer(held + debt_).volume;
  vented_ += vents_.exchange(stack_, max(free, kLeastFree * plan_.volume), time_, time);
  stack_.overturn();
  // Diffusion needs its thin layers.
  stack_.prune(plan_.layers.size() / 2 +
               std::size_t(cells_.count) * (plan_.diffusivity > 0 ? 4 : 1) / 2);
  stack_.place();
  survey(time, dt);

  const auto [change, contrast] = show_to_plume();
  if (may_open) vents_.foresee(time);
  drift_ = change / dt;
  intake_ = max(taken, 0) / dt;
  // The next share would change the room by one part in `cells` of its contrast, at this rate.
  const double least = 1 / double(cells_.count), rate = pace(time_);
  double most = max(kGreatestShare, min(kOfAllSoFar * time * rate, kMostCells * least));
  if (drift_ > 0) most = min(most, least * contrast / drift_ * rate);
  if (bite > 0) most = min(most, kGreatestBite / bite * dt * rate);
  share_ = max(min(most, 2 * share_), least);
  time_ = time;
  schedule();
}

// The fraction of the room that moves, diffuses or meets the lining, in unit time.
double Coupling::pace(double time) const {
  const Layer whole = stack_.total();
  return intake_ / measure(whole) + lining_.rate + diffusion_rate(plan_) +
         (vents_.fan_flow(time) + max(vents_.natural_flow, 0)) / whole.volume;
}

void Coupling::schedule() {
  seen_ = time_, taken_ = 0;
  allowance_ = 1.5 * share_ * measure(stack_.total());
  const double soonest = std::nextafter(time_, column::kNever);
  due_ = max(soonest, min(time_ + share_ / pace(time_), vents_.next_knot(time_)));
}

// Where the plume is wider than the room allows, as under a ridge, the rest lies nearer the source.
void Coupling::make_way() {
  double left = 0;
  for (std::size_t i = std::size_t(cells_.count); i-- > 0;) {
    const auto band = std::size_t(cell_of(i));
    const double most = (1 - kLeastFree) * (plan_.faces[band + 1] - plan_.faces[band]);
    const double warm = plan_.moves_mass ? cells_.state[kBuoyancy][i] / kGravity : 0;
    left += cells_.width(Index(i)) * (cells_.state[kMass][i] + warm) / plan_.volume;
    left -= filled_[band + 1] = clamp(left, 0, most);
  }
  std::partial_sum(filled_.begin(), filled_.end(), filled_.begin());
  stack_.make_way(plan_.faces, filled_);
}

// The layers give up what the plume has gained. Returns the greatest part that it took of a band.
double Coupling::give_to_plume() {
  const double* entrained = handover_.gained[kMass];
  stack_.gather(plan_.faces, bands_);
  double bite = 0;
  for (std::size_t band = 0; band < bands_.size(); ++band) {
    bite = max(bite, entrained[cell_of(band)] / measure(bands_[band]));
  }
  wanted_.assign(stack_.layers.size(), 0);
  stack_.overlaps(plan_.faces, [&](std::size_t j, std::size_t band, double share) {
    const double part = share * measure(stack_.layers[j]) / measure(bands_[band]);
    wanted_[j] += part * entrained[cell_of(band)];
  });

  // What a layer lacks is asked of the next one toward the source.
  Layer given;
  double owed = 0;
  for (std::size_t k = 0; k < wanted_.size(); ++k) {
    const std::size_t j = rises_ ? wanted_.size() - 1 - k : k;
    Layer& layer = stack_.layers[j];
    const double own = measure(layer), part = min(owed += wanted_[j], own);
    given += layer.give(part / own);
    owed -= part;
  }
  debt_ += as_parcel(given);
  for (Index i = 0; i < cells_.count; ++i) {
    for (const int slot : {kMass, kBuoyancy, plume_.slots()}) {
      debt_[slot] -= std::exchange(handover_.gained[slot][i], 0);
    }
  }
  handover_.taken = 0;
  return bite;
}

// Makes layers of what the plume has shed. The debt is spread over that and `carrier`.
void Coupling::receive(double carrier, double time) {
  double mass = 0;
  for (const Parcel& parcel : handover_.shed) mass += max(parcel[kMass], 0);
  const Parcel owed = debt_;
  for (const Parcel& parcel : handover_.shed) {
    debt_ += parcel;
    if (!(parcel[kMass] > 0)) continue;
    Parcel settled = parcel + (parcel[kMass] / (mass + carrier)) * owed;
    const double kept = settled[kMass];
    if (!(kept > 0)) continue;
    settled[kBuoyancy] = clamp(settled[kBuoyancy], kept * plan_.least, kept * plan_.greatest);
    settled[plume_.slots()] = max(settled[plume_.slots()], 0);
    const Layer layer = as_layer(settled);
    if (layer.volume < kColdest * kept) {
      throw column::Stoppage("the air has cooled nearly to absolute zero", time, cells_.height());
    }
    stack_.insert(layer, rises_);
    debt_ -= settled;
  }
  handover_.shed.clear();
}

// Gives each cell the mean of the layers beside it. Returns the mean change of their buoyancy, and
// its mean departure from that at the source.
std::pair<double, double> Coupling::show_to_plume() {
  vents_.feel(stack_);
  stack_.gather(plan_.faces, bands_);
  double *buoyancy = cells_.ambient[0], change = 0, contrast = 0;
  for (std::size_t band = 0; band < bands_.size(); ++band) {
    const Index i = cell_of(band);
    const double inverse = 1 / measure(bands_[band]), now = bands_[band].deficit * inverse;
    double* level = &table_.values[std::size_t(i * plume_.ambient_size)];
    change += cells_.width(i) * std::abs(now - buoyancy[i]);
    level[0] = buoyancy[i] = now;
    cells_.passive_ambient[0][i] = bands_[band].tracer * inverse;
  }
  for (Index i = 0; i < cells_.count; ++i) {
    contrast += cells_.width(i) * std::abs(buoyancy[i] - buoyancy[0]);
  }
  return {change / cells_.height(), contrast / cells_.height()};
}

void Coupling::observe(double time, const column::Observer& plume, column::Measures& measures) {
  reaches_end_ = measures[column::kTopHeight] >= cells_.height();
  if (awaits_plume() && reaches_end_) arrival_ = time;
  const Layer& air = tenability_.air;
  measures[column::kHeadMean] = recorded(air), measures[column::kHeadDose] = tenability_.dose;
  measures[column::kHeadTracer] = air.tracer / air.mass();
  measures[column::kInletSpeed] = vents_.inlet_speed;

  // The mean over the layer's volume, as thermocouples would give it.
  const double foot = measures[column::kLayerFoot] = tenability_.foot;
  double sum = 0, volume = 0;
  stack_.overlaps({rises_ ? foot : 0, rises_ ? 1 : foot}, [&](auto j, auto, double share) {
    const Layer& layer = stack_.layers[j];
    sum += share * layer.volume * recorded(layer), volume += share * layer.volume;
  });
  measures[column::kLayerMean] = volume > 0 ? sum / volume : recorded(stack_.at(foot));
  const std::size_t band = interval_of(plan_.faces, foot);
  const double part = (foot - plan_.faces[band]) / (plan_.faces[band + 1] - plan_.faces[band]);
  const Index i = cell_of(band);
  measures[column::kLayerInflow] =
      plume.flow_at(cells_.faces[i] + (rises_ ? part : 1 - part) * cells_.width(i));
}

void Coupling::record(const Readings& record, std::size_t row) {
  const std::size_t count = plan_.outputs.size() - 1;
  stack_.gather(plan_.outputs, bands_);
  double* profile = record.profiles + row * 3 * count;
  for (std::size_t k = 0; k < count; ++k) {
    profile[k] = recorded(bands_[k]);
    profile[count + k] = bands_[k].tracer / measure(bands_[k]);
    profile[2 * count + k] = bands_[k].smoke / bands_[k].volume;
  }
  std::copy_n(cells_.ambient[0], cells_.count, record.ambient + row * std::size_t(cells_.count));

  double* measures = record.measures + row * measures_of(plan_);
  Layer stored = stack_.total();
  stored += as_layer(debt_);
  measures[kArrival] = arrival_, measures[kPassage] = tenability_.smoky;
  measures[kTooHot] = tenability_.hot, measures[kTooDark] = tenability_.dark;
  measures[kTooToxic] = tenability_.toxic;
  measures[kStoredVolume] = stored.volume, measures[kVentedVolume] = vented_.volume;
  measures[kStoredDeficit] = stored.deficit, measures[kVentedDeficit] = vented_.deficit;
  measures[kStoredTracer] = stored.tracer, measures[kVentedTracer] = vented_.tracer;
  measures[kAbsorbedDeficit] = absorbed_, measures[kPlugholed] = vents_.plugholed;
  for (std::size_t k = 0; k < plan_.links.size(); ++k) {
    double* own = measures + kMeasures + 3 * k;
    own[0] = detectors_.links[k], own[1] = detectors_.gas[k], own[2] = detectors_.acted(k);
  }
}

std::map<std::string, double*> Coupling::memory() {
  return {{"room_share", &share_},
          {"room_intake", &intake_},
          {"room_drift", &drift_},
          {"room_arrival", &arrival_},
          {"room_passage", &tenability_.smoky},
          {"room_too_hot", &tenability_.hot},
          {"room_too_dark", &tenability_.dark},
          {"room_too_toxic", &tenability_.toxic},
          {"room_dose", &tenability_.dose},
          {"room_lining_rate", &lining_.rate},
          {"room_inlet_speed", &vents_.inlet_speed},
          {"room_plugholed", &vents_.plugholed},
          {"room_natural_flow", &vents_.natural_flow},
          {"room_owed_mass", &debt_[kMass]},
          {"room_owed_buoyancy", &debt_[kBuoyancy]},
          {"room_owed_tracer", &debt_[plume_.slots()]}};
}

std::map<std::string, std::vector<double>*> Coupling::lists() {
  return {{"room_filled", &filled_},
          {"room_lining", &lining_.warmth},
          {"room_links", &detectors_.links},
          {"room_link_gas", &detectors_.gas},
          {"room_detections", &detectors_.times}};
}

void Coupling::save(column::Restart& restart) const {
  Coupling& self = const_cast<Coupling&>(*this);
  for (const auto& [name, value] : self.memory()) restart[name] = {*value};
  for (const auto& [name, values] : self.lists()) {
    if (!values->empty()) restart[name] = *values;
  }
  std::vector<double>& layers = restart["room_layers"];
  for (const Layer& layer : stack_.layers) {
    layers.insert(layers.end(), {layer.volume, layer.deficit, layer.tracer, layer.smoke});
  }
}

void Coupling::restore(const column::Restart& restart) {
  const auto refuse = [] { throw std::invalid_argument("the stored room is damaged"); };
  const auto take = [&](const std::string& name, std::vector<double>& values) {
    if (values.empty()) return;
    if (!restart.count(name) || restart.at(name).size() < values.size()) refuse();
    std::copy_n(restart.at(name).begin(), values.size(), values.begin());
    if (!std::isfinite(std::accumulate(values.begin(), values.end(), 0.0))) refuse();
  };
  for (const auto& [name, value] : memory()) {
    if (restart.count(name)) *value = restart.at(name).at(0);
  }
  std::vector<double> layers(restart.at("room_layers").size());
  take("room_layers", layers);
  for (const auto& [name, values] : lists()) take(name, *values);
  if (layers.empty() || layers.size() % kSavedLayer || !(share_ > 0)) refuse();
  stack_.make_way(plan_.faces, filled_);
  stack_.layers.clear();
  for (std::size_t k = 0; k < layers.size(); k += kSavedLayer) {
    if (!(layers[k] > 0)) refuse();
    stack_.layers.push_back({layers[k], layers[k + 1], layers[k + 2], layers[k + 3]});
  }
  stack_.place();
}

}  // namespace plumewave::room
