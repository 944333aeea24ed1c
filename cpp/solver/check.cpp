#include "solver/check.hpp"

#include "step/step.hpp"

namespace plumewave {

void check(const Problem& problem, const std::vector<double>& times) {
  const std::size_t cells = problem.centres.size();
  require(cells >= std::size_t(kBlock) && problem.faces.size() == cells + 1,
          "the grid needs at least eight cells, and one more face than cells");
  require(problem.cfl > 0, "the CFL number must be positive");
  require(times.empty() || times.back() <= problem.source.end(problem.source.pieces() - 1),
          "the source ends before the last output time");
  require(problem.ambient || !problem.source.is_vent(), "a vent needs an ambient");
  if (!problem.ambient) return;
  const Ambient& ambient = *problem.ambient;
  const std::size_t rows = ambient.times.size(), layers = ambient.layer_bounds.size();
  require(rows > 0 && layers > 0 && ambient.gamma.size() == rows * cells &&
              ambient.beta.size() == (rows - 1) * cells && ambient.layer_n.size() == rows * layers,
          "the ambient's tables do not fit its times, cells and layers");
}

}  // namespace plumewave
