// The transport core, compiled once for each instruction set. With m the mass per unit height, W
// its mean vertical velocity and c anything that it carries, whose ambient value is cₐ, each of
// u = m, m W and m c has a flux f and a source s:
//
//     f = m W,   S m W²,   m W (cₐ + φ (c − cₐ))        s = m × the physics' rate
//
// Three terms, which vanish in a steady plume, make fronts, heads and tops of these.
//
// 1. Axial dispersion. The whole flux is G = f + ℓ v, where v = s − ∂z G and ℓ is a part of the
//    radius. In a cell of width h, with f carried to its faces by s, the box scheme gives
//
//        G_out − f_upper = θ (G_in − f_lower),        θ = (ℓ − h/2)/(ℓ + h/2)
//
//    which one sweep from the source solves. At θ = 0 that is the upwind flux, whose own dispersion
//    is ℓ = h/2. Where ℓ is less, the share 1 − 2ℓ/h of a limited rise takes the excess away.
// 2. Engulfment. A buoyant plume whose mass grows also takes in e χ⁴ v_m sin θ of ambient fluid,
//    where χ = 1 − f_m/G_m is the share of the arriving mass that is surplus. What arrives must be
//    buoyant too, or a wisp of hot ash above a fountain would dilute all of it into buoyancy.
// 3. Spreading. Where the plume is heavy, its mass in excess of S G_m²/G_M leaves at the rate
//    6 |g′|/W. So does all that arrives where the momentum flux G_M reaches zero.
//
// Heavy fluid that cannot reach its cell's upper face fills only the part that it can climb, and so
// drains faster. A steady top is then exact wherever it lies in its cell.
//
// Time is stepped by the four-stage, third-order SSP Runge–Kutta method, with Simpson's weights.
#include "column/transport.hpp"

#include "column/sweep.hpp"
#include "physics/catalogue.hpp"
#include "physics/fields.hpp"

namespace plumewave::PLUMEWAVE_ISA {
namespace {

constexpr int kBlendAfter = 2;
constexpr int kMoments[kStages] = {0, 1, 2, 1};  // of `Step::inflow`
constexpr double kStageWeights[kStages] = {1.0 / 6, 1.0 / 6, 1.0 / 6, 0.5};
constexpr double kSpreadingRate = 6;

// Evaluates the physics, and carries each cell's own fluxes to its faces.
template <class Physics>
void carry_to_faces(const Step step) {
  constexpr int kCarried = Physics::kCarried;
  const Constants& k = *step.constants;
  const double shape = k.shape.momentum, skew = k.shape.buoyancy - 1;
  for (Cursor<Pair> at{0, step.stride}; at.i < step.count; at.i += 2 * kLanes) {
    const Pair width = at.get(step.weights, kWidth), held = at.get(step.state, kMass);
    const auto is_filled = held > kEmpty * width * width;
    const Pair mass = select(is_filled, held, 0.0);
    const Pair inverse = select(is_filled, reciprocal(max(held, kTiny)), 0.0);
    Pair carried[kCarried], ambient[Physics::kAmbient];
    for (int c = 0; c < Physics::kAmbient; ++c) ambient[c] = at.get(step.ambient, c);
    for (int c = 0; c < kCarried; ++c) {
      carried[c] = select(is_filled, at.get(step.state, kFirstCarried + c) * inverse, ambient[c]);
    }
    Pair w = max(at.get(step.state, kMomentum) * inverse, kTiny);
    const auto fluid = Physics::mixture(k, w, carried, ambient);
    const Pair lift = select(is_filled, fluid.lift, 0.0), weight = max(0.0 - lift, 0.0);

    const Pair climb = at.get(step.weights, kMomentumAbove);
    const auto stops = weight * climb > shape * w * w;
    Pair slowing = 0.0, drain = w, thinness = inverse;
    if (any(weight > 0.0)) {
      const Pair creeping = max(w, kCreep * sqrt(weight * width));
      slowing = weight * reciprocal(creeping);
      drain = select(stops, slowing * climb * (1 / shape), w);
      w = select(stops, creeping, w);
      if (!Physics::kLeaning && any(stops)) thinness = inverse * w * reciprocal(drain);
    }
    const Pair flow = mass * drain;
    if (Physics::kLeaning) thinness = reciprocal(max(flow, kTiny * kTiny));
    // No steady cell takes in more than its own flow below its centre. One that is nearly empty, or
    // whose fluid leans and hardly rises, would do so without bound.
    const Pair fastest = min(drain * at.get(step.weights, kInverseMassBelow), 2 / step.dt);
    const auto rates = Physics::rates(k, fluid, w, thinness, carried, ambient, fastest);

    const Pair radius = select(is_filled, rates.radius, 0.0), open = select(stops, 0.0, Pair(1.0));
    const Pair below = mass * at.get(step.weights, kMassBelow);
    const Pair above = mass * at.get(step.weights, kMassAbove);
    at.put(step.local, kOwnFlow, flow);
    at.put(step.local, kOwnVelocity, w);
    at.put(step.local, kOwnRadius, radius);
    at.put(step.local, kOwnLift, lift);
    at.put(step.local, kInverseMass, inverse);
    at.put(step.local, kOpen, open);
    at.put(step.local, kEngulfing,
           select(weight > 0.0, 0.0, select(above > 0.0, k.engulfment * rates.sine, 0.0)));
    at.put(step.local, kSpreading, kSpreadingRate * open * slowing);

    const auto carry = [&](int slot, Pair flux, Pair rate, Pair down, Pair up, Pair intake) {
      at.put(step.lower, slot, flux - down * rate);
      at.put(step.centre, slot, flux);
      at.put(step.upper, slot, flux + up * rate);
      at.put(step.intake, slot, intake);
    };
    carry(kMass, flow, rates.growth, below, above, 1.0);
    carry(kMomentum, shape * flow * w, rates.acceleration,
          mass * at.get(step.weights, kMomentumBelow), mass * climb, 0.0);
    for (int c = 0; c < kCarried; ++c) {
      const Pair mean = carried[c];
      carry(kFirstCarried + c,
            flow * (c < Physics::kOwn ? mean + skew * (mean - ambient[c]) : mean), rates.gain[c],
            below, above, Physics::intake(c, carried, ambient));
    }
    Pair exposure = 0.0, most = 0.0;
    if (step.settling) {
      exposure = reciprocal(rates.radius);
      most = kMostSettled * drain * at.get(step.weights, kInverseWidth);
    }
    for (int c = 0; c < step.passives; ++c) {
      const int slot = kFirstCarried + kCarried + c;
      const Pair mean = at.get(step.state, slot) * inverse,
                 around = at.get(step.passive_ambient, c);
      Pair rate = rates.growth * around;
      if (step.settling) rate = rate - mean * min(at.get(step.settling, c) * exposure, most);
      carry(slot, flow * (mean + skew * (mean - around)), rate, below, above, around);
    }
  }
}

// Finds how each cell passes its fluxes on, and returns the pace.
double disperse(const Step step) {
  const double dispersion = step.constants->axial_dispersion, fastest = fastest_of(step.waves),
               most = 2 / step.dt;
  Pack greatest_pace = 0.0;
  for (Cursor<Pack> at{0, step.stride}; at.i < step.count; at.i += kLanes) {
    const Pack radius = at.get(step.local, kOwnRadius), open = at.get(step.local, kOpen);
    const Pack length = dispersion * radius, half = 0.5 * at.get(step.weights, kWidth);
    const Pack through = open * max(length - half, 0.0) * reciprocal(length + half);
    const Pack inverse_width = at.get(step.weights, kInverseWidth);
    const Pack coarse = select(radius > 0.0, max(1.0 - 2.0 * length * inverse_width, 0.0), 0.0);
    const Pack drain = at.get(step.local, kOwnFlow) * at.get(step.local, kInverseMass);
    const Pack pace = fastest * drain * (1.0 - through) * inverse_width;
    at.put(step.local, kThrough, through);
    at.put(step.local, kSharpening, open * coarse * at.get(step.weights, kIsInner));
    // A stage can spread no more than its fluxes leave in the cell.
    at.put(step.local, kSpreading, min(at.get(step.local, kSpreading), max(most - pace, 0.0)));
    at.put(step.local, kPace, pace);
    greatest_pace = max(greatest_pace, pace);
  }
  return greatest(greatest_pace);
}

// Takes one forward Euler stage of half the step.
template <class Face>
void update(const Step step, int rows, int stage) {
  const double shape = step.constants->shape.momentum, share = kStageWeights[stage] * step.dt;
  for (Cursor<Pack> at{0, step.stride}; at.i < step.count; at.i += kLanes) {
    const Carrier<Face> carrier{step, at, rows};
    const Flux mass = mass_flux(step, at), thrust = momentum_flux(step, at);
    const Pack flow = at.get(step.centre, kMass) + mass.surplus;
    const Pack surplus = min(max(mass.surplus, 0.0) * reciprocal(max(flow, kTiny * kTiny)), 1.0);
    const Pack engulfed = at.get(step.local, kEngulfing) * (surplus * surplus) *
                          (surplus * surplus) *
                          max(mass.gain + mass.arriving - (mass.passed + mass.dropped), 0.0);
    Pack spread = at.get(step.local, kSpreading);
    const bool sheds = carrier.stops || any(spread > 0.0);
    if (sheds) {
      const Pack push = max(at.get(step.centre, kMomentum) + thrust.surplus, kTiny * kTiny);
      const Pack fed = shape * flow * flow * at.get(step.local, kInverseMass) * reciprocal(push);
      const auto is_pushed = max(thrust.arriving, thrust.passed) > 0.0;
      spread = spread * at.get(step.weights, kWidth) * select(is_pushed, max(1.0 - fed, 0.0), 1.0);
    }

    const Pack courant = 0.5 * step.dt * at.get(step.weights, kInverseWidth);
    const auto change = [&](int slot, const Flux& flux) {
      const Pack old = at.get(step.state, slot);
      Pack gain = flux.gain + engulfed * at.get(step.intake, slot);
      at.put(step.gained, slot, share * gain + at.get(step.gained, slot));
      if (sheds) {
        const Pack loss = flux.dropped + spread * old;
        at.put(step.shed, slot, share * loss + at.get(step.shed, slot));
        gain = gain - loss;
      }
      Pack now = old + courant * (gain + (flux.arriving - flux.passed));
      if (slot == kMomentum) now = max(0.0, now);  // fluid that has stopped does not sink
      if (stage == kBlendAfter) now = now + 2.0 / 3 * (at.get(step.before, slot) - now);
      at.put(step.state, slot, now);
    };
    change(kMass, mass), change(kMomentum, thrust);
    for (int slot = kFirstCarried; slot < rows; ++slot) change(slot, carrier.flux(slot));
  }
  for (int slot = 0; slot < rows; ++slot) {
    step.escaped[slot] += share * step.passed[slot * step.stride + step.count - 1];
  }
}

// Leaves G in `centre`, in place of f.
template <class Face>
void complete(const Step step, int rows) {
  for (Cursor<Pack> at{0, step.stride}; at.i < step.count; at.i += kLanes) {
    const auto add = [&](int slot, const Flux& flux) {
      at.put(step.centre, slot, at.get(step.centre, slot) + flux.surplus);
    };
    add(kMass, mass_flux(step, at)), add(kMomentum, momentum_flux(step, at));
    const Carrier<Face> carrier{step, at, rows};
    for (int slot = kFirstCarried; slot < rows; ++slot) add(slot, carrier.flux(slot));
  }
}

// Finds the whole fluxes of mass and momentum, and returns the pace.
template <class Physics>
double find_fluxes(const Step& step, int rows, const double* inflow) {
  carry_to_faces<Physics>(step);
  const double pace = disperse(step);
  (step.central ? sweep<CentralFace> : sweep<UpwindFace>)(step, rows, inflow);
  return pace;
}

template <class Physics>
double advance(const Step& step) {
  const int rows = kFirstCarried + Physics::kCarried + step.passives;
  double pace = 0;
  for (int stage = 0; stage < kStages; ++stage) {
    const double own = find_fluxes<Physics>(step, rows, step.inflow[kMoments[stage]]);
    pace = own > pace ? own : pace;
    (step.central ? update<CentralFace> : update<UpwindFace>)(step, rows, stage);
  }
  return pace;
}

Survey survey(const Step& step, int rows) {
  Pack size[] = {0.0, 0.0}, change[] = {0.0, 0.0}, debt = 0.0, poison = 0.0;
  Pack overdraft = 0.0, most = 0.0;  // of source fluid
  for (Cursor<Pack> at{0, step.stride}; at.i < step.count; at.i += kLanes) {
    const Pack width = at.get(step.weights, kWidth);
    for (const int slot : {kMass, kMomentum}) {
      const Pack now = at.get(step.state, slot), before = at.get(step.before, slot);
      size[slot] = size[slot] + width * max(now, before);
      change[slot] = change[slot] + width * abs(now - before);
    }
    debt = max(debt, 0.0 - at.get(step.state, kMass));
    const Pack tracer = at.get(step.before, rows - step.passives);
    overdraft = max(overdraft, min(tracer, 0.0) - at.get(step.state, rows - step.passives));
    most = max(most, max(tracer, at.get(step.state, rows - step.passives)));
    for (int slot = 0; slot < rows; ++slot) poison = poison + 0.0 * at.get(step.state, slot);
  }
  const double mass = sum(change[kMass]) / (sum(size[kMass]) + 1e-300);
  const double momentum = sum(change[kMomentum]) / (sum(size[kMomentum]) + 1e-300);
  return {sum(poison) == 0 && greatest(debt) == 0 && greatest(overdraft) <= 1e-9 * greatest(most),
          mass > momentum ? mass : momentum};
}

template <class Physics>
void observe(const Step& step, double* profiles) {
  constexpr int kActive = kFirstCarried + Physics::kCarried;
  const Constants& k = *step.constants;
  find_fluxes<Physics>(step, kActive + step.passives, step.inflow[0]);
  (step.central ? complete<CentralFace> : complete<UpwindFace>)(step, kActive + step.passives);
  // Buoyant fluid at rest hands on momentum with next to no mass, but nothing outruns the fastest.
  const double* inflow = step.inflow[0];
  Pack fastest = inflow[kMass] > 0 ? inflow[kMomentum] / inflow[kMass] : 0;
  for (Cursor<Pack> at{0, step.stride}; at.i < step.count; at.i += kLanes) {
    fastest = max(fastest, k.shape.momentum * at.get(step.local, kOwnVelocity));
  }
  fastest = greatest(fastest);
  for (Cursor<Pack> at{0, step.stride}; at.i < step.count; at.i += kLanes) {
    const Pack radius = at.get(step.local, kOwnRadius);
    const auto flows = min(radius, at.get(step.centre, kMass) - 1e-80) > 0.0;
    Pack flux[kActive], ambient[Physics::kAmbient];
    for (int c = 0; c < Physics::kAmbient; ++c) ambient[c] = at.get(step.ambient, c);
    for (int slot = 0; slot < kActive; ++slot) {
      const Pack idle = slot < kFirstCarried ? Pack(1.0) : ambient[slot - kFirstCarried];
      flux[slot] = select(flows, at.get(step.centre, slot), idle);
    }
    flux[kMomentum] = clamp(flux[kMomentum], 0.0, fastest * flux[kMass]);
    auto rates = Physics::of_fluxes(k, flux, ambient);
    at.put(step.local, kFedRadius, select(flows, rates.radius, 0.0));
    at.put(step.local, kFedLift, rates.mixture.lift);
    at.put(step.local, kFedSine, rates.sine);
    rates.radius = min(rates.radius, 3.0 * radius);  // which is unbounded where G_M is zero
    put_fields(k.shape, flux, Physics::kCarried, at.get(step.centre, kActive), rates,
               [&](int which, Pack value) { at.put(profiles, which, select(flows, value, 0.0)); });
  }
}

template <class Physics>
void derive(const Constants& constants, double* rows, Index count, Index stride) {
  if (Physics::kAmbient == Physics::kCarried + Physics::kLeaning) return;
  for (Cursor<Pack> at{0, stride}; at.i < count; at.i += kLanes) {
    Pack ambient[Physics::kAmbient];
    for (int c = 0; c < Physics::kAmbient; ++c) ambient[c] = at.get(rows, c);
    Physics::derive(constants, ambient);
    for (int c = Physics::kCarried; c < Physics::kAmbient; ++c) at.put(rows, c, ambient[c]);
  }
}

}  // namespace

Transport transport(const char* fluid, bool leaning) {
  Transport found{};
  Fluids::find(fluid, leaning, [&](auto, auto physics) {
    using Physics = decltype(physics);
    found = {advance<Physics>, survey, observe<Physics>, derive<Physics>};
  });
  return found;
}

}  // namespace plumewave::PLUMEWAVE_ISA
