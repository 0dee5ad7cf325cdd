#pragma once

#include <glofrac/fields/results.h>

namespace glofrac::output {

/// The rows that a step adds to tips.csv. The first only names the columns.
inline Rows tip_table(const std::vector<TipLoading> &tips) {
  const auto row = [](const TipLoading &tip) -> Rows::value_type {
    return {{"tip", tip.number},
            {"x", tip.position[0]},
            {"y", tip.position[1]},
            {"z", tip.position[2]},
            {"G", tip.release_rate},
            {"K_I", tip.intensity[0]},
            {"K_II", tip.intensity[1]},
            {"K_III", tip.intensity[2]},
            {"front", tip.front},
            {"s", tip.along},
            {"error", tip.error == 0 ? 0 : std::min(1.0, tip.error / tip.front_intensity)},
            {"T", tip.t_stress},
            {"kink", tip.kink * 180 / M_PI}};
  };
  Rows rows = {row({})};
  std::transform(tips.begin(), tips.end(), std::back_inserter(rows), row);
  return rows;
}

} // namespace glofrac::output
