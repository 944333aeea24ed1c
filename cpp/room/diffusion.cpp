#include "room/diffusion.hpp"

namespace plumewave::room {
namespace {

double area_at(const Plan& plan, double place) {
  const std::size_t k = interval_of(plan.levels, place);
  return plan.volume * (plan.levels[k + 1] - plan.levels[k]) /
         (plan.heights[k + 1] - plan.heights[k]);
}

// A gradient needs thin layers, even where the fluid was uniform.
std::vector<Layer> sliced(const std::vector<Layer>& layers, double thickest) {
  std::vector<Layer> slices;
  for (const Layer& layer : layers) {
    const double count = std::ceil(layer.volume / thickest);
    slices.insert(slices.end(), std::size_t(count), (1 / count) * layer);
  }
  return slices;
}

}  // namespace

double diffusion_rate(const Plan& plan) {
  const double wavenumber = kPi / plan.heights.back();
  return plan.diffusivity * wavenumber * wavenumber;
}

// Thomas's algorithm, in a form with no differences, since layers may be of any thinness.
void diffuse(const Plan& plan, Stack& stack, double dt) {
  if (!(plan.diffusivity * dt > 0)) return;
  std::vector<Layer>& layers = stack.layers;
  layers = sliced(layers, plan.volume / double(2 * plan.faces.size()));
  stack.place();
  std::vector<Layer> pools = layers;  // each layer, with its share of those below
  std::vector<double> links(layers.size());
  for (std::size_t j = 0; j + 1 < layers.size(); ++j) {
    const double area = area_at(plan, stack.place_of(j + 1));
    links[j] = 2 * plan.diffusivity * dt * area * area / (layers[j].volume + layers[j + 1].volume);
    pools[j + 1] += (links[j] / (links[j] + pools[j].volume)) * pools[j];
  }
  Layer above;  // a unit volume of the next layer, afterwards
  for (std::size_t j = layers.size(); j-- > 0;) {
    pools[j] += links[j] * above;
    above = (1 / pools[j].volume) * pools[j];
    layers[j] = layers[j].volume * above;
  }
}

}  // namespace plumewave::room
