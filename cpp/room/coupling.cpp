#include "room/coupling.hpp"

#include <numeric>
#include <utility>

#include "room/diffusion.hpp"

namespace plumewave::room {
namespace {

using column::kFirstCarried, column::kMass;

constexpr int kBuoyancy = kFirstCarried, kTracer = kFirstCarried + 1;
constexpr double kGreatestShare = 0.05;
constexpr std::size_t kMostParcels = 64;  // that wait for an exchange
constexpr double kLeastFree = 0.5;        // of the room, however much the plume claims to fill
constexpr double kColdest = 0.1;          // of T₀
constexpr double kWisp = 0.01;            // of the room
constexpr std::size_t kScalars = 9, kSavedLayer = 4;

}  // namespace

Coupling::Coupling(Run& run, column::AmbientTable& table, const column::Plume& plume,
                   column::Cells& cells, column::Ledger& ledger, const column::Parts& parts,
                   double time)
    : run_(run),
      plan_(run.plan),
      table_(table),
      plume_(plume),
      cells_(cells),
      ledger_(ledger),
      parts_(parts),
      rises_(plume.setup.constants.up > 0),
      stack_(plan_.layers),
      lining_(plan_, stack_),
      vents_(plan_, stack_, rises_, plume.round_coefficient()),
      time_(time),
      share_(1 / double(cells.count)),
      entrained_(std::size_t(cells.count)),
      filled_(plan_.faces.size()) {
  if (!plume.is_linear() || plume.varies() || plan_.faces.size() != entrained_.size() + 1) {
    throw std::invalid_argument("the room does not fit its plume");
  }
  ledger.parcels = &parcels_;
  table.levels.assign(cells.centres, cells.centres + cells.count);
  table.values.assign(table.levels.size() * std::size_t(plume.ambient_size), 0);
  if (!run.memory.empty()) restore();
  show_to_plume();
  schedule();
}

Layer Coupling::as_layer(const Amount& amount) const {
  const double volume = amount.mass() + (plan_.moves_mass ? amount[kBuoyancy] / kGravity : 0);
  return {volume, amount[kBuoyancy], plume_.source_slot > 0 ? amount[kTracer] : 0, volume};
}

column::Amount Coupling::as_amount(const Layer& layer) const {
  Amount amount;
  amount[kMass] = measure(layer), amount[kBuoyancy] = layer.deficit, amount[kTracer] = layer.tracer;
  return amount;
}

Index Coupling::cell_of(std::size_t band) const {
  return rises_ ? Index(band) : cells_.count - 1 - Index(band);
}

column::Amount Coupling::held_by_plume() const {
  Amount held;
  for (const column::Part& part : parts_.all) {
    held += part.head + cells_.content(part.first, part.last);
  }
  return held;
}

bool Coupling::follow(double time, bool at_output) {
  if (std::isnan(arrival_) && parts_.top() >= cells_.height()) arrival_ = time;
  const double taken = ledger_.totals[column::kGained].mass();
  if (at_output || time >= due_ || parcels_.size() >= kMostParcels || taken >= allowance_) {
    exchange(time);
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

void Coupling::exchange(double time) {
  const double dt = time - time_, taken = ledger_.totals[column::kGained].mass();
  const Amount held = held_by_plume();
  const auto clearance = [&] { return (rises_ ? 1 : -1) * (smoke_foot() - plan_.mark); };
  const double clear = std::isnan(passage_) ? clearance() : 0;
  give_to_plume();
  stack_.overturn();
  make_way();
  receive(max(held.mass(), 0), time);
  diffuse(plan_, stack_, dt);
  absorbed_ += lining_.absorb(stack_, dt);
  const double free = plan_.volume - as_layer(held + debt_).volume;
  vented_ += vents_.exchange(stack_, max(free, kLeastFree * plan_.volume), time_, time);
  stack_.overturn();
  stack_.prune(plan_.layers.size() / 2 + std::size_t(cells_.count) / 2);
  stack_.place();
  if (clear > 0) {
    if (const double left = clearance(); left <= 0) passage_ = time + dt * left / (clear - left);
  }

  const auto [change, contrast] = show_to_plume();
  drift_ = change / dt;
  intake_ = max(taken, 0) / dt;
  // The next share would change the room by one part in `cells` of its contrast, at this rate.
  const double least = 1 / double(cells_.count);
  const double wanted = drift_ > 0 ? least * contrast / drift_ * pace(time_) : kGreatestShare;
  share_ = clamp(min(wanted, 2 * share_), least, max(least, kGreatestShare));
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
  const std::size_t count = entrained_.size();
  wanted_.assign(count, 0);
  for (const column::Part& part : parts_.all) {
    for (Index i = part.first; i <= part.last; ++i) {
      const double warm = plan_.moves_mass ? cells_.state[kBuoyancy][i] / kGravity : 0;
      wanted_[std::size_t(i)] += cells_.width(i) * (cells_.state[kMass][i] + warm);
    }
    wanted_[std::size_t(std::max<Index>(part.last, 0))] += as_layer(part.head).volume;
  }
  double left = 0;
  for (std::size_t i = count; i-- > 0;) {
    const auto band = std::size_t(cell_of(i));
    const double most = (1 - kLeastFree) * (plan_.faces[band + 1] - plan_.faces[band]);
    left += wanted_[i] / plan_.volume;
    left -= filled_[band + 1] = clamp(left, 0, most);
  }
  std::partial_sum(filled_.begin(), filled_.end(), filled_.begin());
  stack_.make_way(plan_.faces, filled_);
}

// Empties the ledger of what the plume has gained.
void Coupling::give_to_plume() {
  double* entrained = ledger_.profile(column::kEntrainedMass);
  stack_.gather(plan_.faces, bands_);
  wanted_.assign(stack_.layers.size(), 0);
  stack_.overlaps(plan_.faces, [&](std::size_t j, std::size_t band, double share) {
    const double part = share * measure(stack_.layers[j]) / measure(bands_[band]);
    wanted_[j] += part * entrained[cell_of(band)];
  });
  for (std::size_t i = 0; i < entrained_.size(); ++i) {
    entrained_[i] += std::exchange(entrained[i], 0);
  }

  // What a layer lacks is asked of the next one toward the source.
  Layer given;
  double owed = 0;
  for (std::size_t k = 0; k < wanted_.size(); ++k) {
    const std::size_t j = rises_ ? wanted_.size() - 1 - k : k;
    Layer& layer = stack_.layers[j];
    const double own = measure(layer), part = min(owed += wanted_[j], own);
    given += (part / own) * layer;
    layer = (1 - part / own) * layer;
    owed -= part;
  }
  const Amount gained = std::exchange(ledger_.totals[column::kGained], {});
  gained_ += gained;
  debt_ += as_amount(given) - gained;
}

// Makes layers of what the plume has shed. The debt is spread over that and `carrier`.
void Coupling::receive(double carrier, double time) {
  double mass = 0;
  for (const Amount& parcel : parcels_) mass += max(parcel.mass(), 0);
  const Amount owed = debt_;
  for (const Amount& parcel : parcels_) {
    debt_ += parcel;
    if (!(parcel.mass() > 0)) continue;
    Amount settled = parcel + (parcel.mass() / (mass + carrier)) * owed;
    const double kept = settled.mass();
    if (!(kept > 0)) continue;
    settled[kBuoyancy] = clamp(settled[kBuoyancy], kept * plan_.least, kept * plan_.greatest);
    settled[kTracer] = clamp(settled[kTracer], 0, kept);
    const Layer layer = as_layer(settled);
    if (layer.volume < kColdest * kept) {
      throw column::Stoppage("the air has cooled nearly to absolute zero", time, cells_.height());
    }
    stack_.insert(layer, rises_);
    debt_ -= settled;
  }
  parcels_.clear();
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
    if (plume_.source_slot > 0) level[1] = cells_.ambient[1][i] = bands_[band].tracer * inverse;
  }
  for (Index i = 0; i < cells_.count; ++i) {
    const Index low = std::max<Index>(i - 1, 0), high = std::min(i + 1, cells_.count - 1);
    const double rise = std::abs(buoyancy[high] - buoyancy[low]);
    cells_.weights[column::kFrequency][i] =
        std::sqrt(rise / (cells_.centres[high] - cells_.centres[low]));
    contrast += cells_.width(i) * std::abs(buoyancy[i] - buoyancy[0]);
  }
  return {change / cells_.height(), contrast / cells_.height()};
}

// Counts from the far end to the smoke's foot. That is where the first run of layers begins, seen
// from the source, in which smoke exceeds clean fluid by more than a wisp; or else the greatest
// run.
std::size_t Coupling::smoky_layers() const {
  std::size_t depth = 0, start = 0;
  double best = 0, excess = 0;
  for (std::size_t k = stack_.layers.size(); k > 0 && best < kWisp * plan_.volume; --k) {
    if (excess <= 0) excess = 0, start = k;
    excess += 2 * from_far_end(k - 1).smoke - from_far_end(k - 1).volume;
    if (excess > best) best = excess, depth = start;
  }
  return depth;
}

double Coupling::smoke_foot() const {
  return stack_.place_of(rises_ ? stack_.layers.size() - smoky_layers() : smoky_layers());
}

void Coupling::record_smoke(double* measures) const {
  const std::size_t depth = smoky_layers();
  double sum = 0, volume = 0;
  for (std::size_t k = 0; k < std::max<std::size_t>(depth, 1); ++k) {
    const Layer& layer = from_far_end(k);
    sum += layer.volume * recorded(layer), volume += layer.volume;
  }
  measures[kSmokeFoot] = smoke_foot();
  measures[kSmokeMean] = sum / volume;
}

void Coupling::record(std::size_t row, const std::function<void()>& record_plume) {
  const std::size_t count = plan_.outputs.size() - 1;
  stack_.gather(plan_.outputs, bands_);
  double* profile = run_.profiles + row * 3 * count;
  for (std::size_t k = 0; k < count; ++k) {
    profile[k] = recorded(bands_[k]);
    profile[count + k] = bands_[k].tracer / measure(bands_[k]);
    profile[2 * count + k] = bands_[k].smoke / bands_[k].volume;
  }
  std::copy_n(cells_.ambient[0], cells_.count, run_.ambient + row * entrained_.size());

  double* measures = run_.measures + row * kMeasures;
  record_smoke(measures);
  Layer stored = stack_.total();
  stored += as_layer(debt_);
  measures[kArrival] = arrival_, measures[kPassage] = passage_;
  measures[kStoredVolume] = stored.volume, measures[kStoredDeficit] = stored.deficit;
  measures[kVentedVolume] = vented_.volume, measures[kVentedDeficit] = vented_.deficit;
  measures[kAbsorbedDeficit] = absorbed_;

  const auto swap_totals = [&] {
    std::swap(gained_, ledger_.totals[column::kGained]);
    std::swap_ranges(entrained_.begin(), entrained_.end(), ledger_.profile(column::kEntrainedMass));
  };
  swap_totals();
  record_plume();
  swap_totals();
}

void Coupling::save() const {
  std::vector<double>& memory = run_.memory;
  const auto stored = [](double time) { return std::isnan(time) ? -1 : time; };
  memory = {share_,       intake_,          drift_,         stored(arrival_), vents_.natural_flow,
            debt_[kMass], debt_[kBuoyancy], debt_[kTracer], stored(passage_)};
  memory.insert(memory.end(), filled_.begin(), filled_.end());
  memory.insert(memory.end(), lining_.warmth.begin(), lining_.warmth.end());
  for (const Layer& layer : stack_.layers) {
    memory.insert(memory.end(), {layer.volume, layer.deficit, layer.tracer, layer.smoke});
  }
}

void Coupling::restore() {
  const std::size_t walls = kScalars + filled_.size();
  const std::size_t first = walls + lining_.warmth.size(), size = run_.memory.size();
  const auto refuse = [] { throw std::invalid_argument("the stored room is damaged"); };
  if (size <= first || (size - first) % kSavedLayer) refuse();
  const double* m = run_.memory.data();
  if (!std::all_of(m, m + size, [](double x) { return std::isfinite(x); }) || !(m[0] > 0)) refuse();
  share_ = m[0], intake_ = m[1], drift_ = m[2], arrival_ = m[3] < 0 ? column::kNone : m[3];
  vents_.natural_flow = m[4], passage_ = m[8] < 0 ? column::kNone : m[8];
  debt_[kMass] = m[5], debt_[kBuoyancy] = m[6], debt_[kTracer] = m[7];
  std::copy(m + kScalars, m + walls, filled_.begin());
  stack_.make_way(plan_.faces, filled_);
  std::copy(m + walls, m + first, lining_.warmth.begin());
  stack_.layers.clear();
  for (std::size_t k = first; k < size; k += kSavedLayer) {
    if (!(m[k] > 0)) refuse();
    stack_.layers.push_back({m[k], m[k + 1], m[k + 2], m[k + 3]});
  }
  stack_.place();
}

}  // namespace plumewave::room
