#include <glofrac/input/text.h>
#include <glofrac/material/constant.h>

#include <fmt/format.h>

#include <algorithm>

namespace glofrac::material {

Constant::Constant(const input::Entry &entry, const std::vector<std::string> &regions)
    : base(entry.piece("")) {
  for (const input::Entry &item : entry.items()) {
    if (item.text().find(':') == std::string::npos) {
      if (!base.empty())
        item.fail("has two values without a region. Write \"VALUE; REGION: VALUE\".");
      base = item;
      continue;
    }
    const auto named = item.named("REGION: VALUE");
    const auto region = std::find_if(regions.begin(), regions.end(), [&](const std::string &name) {
      return input::canonical(name) == named.first;
    });
    if (region == regions.end())
      item.fail(fmt::format("names the region \"{}\".{} {}", named.first,
                            input::suggestion(named.first, regions),
                            regions.empty() ? "Define it in Geometry/Regions."
                                            : fmt::format("The regions are: {}.", fmt::join(regions, ", "))));
    regional.emplace_back(region - regions.begin(), named.second);
  }
}

const input::Entry &Constant::in(const Membership &membership) const {
  for (auto item = regional.rbegin(); item != regional.rend(); ++item)
    if (membership[item->first])
      return item->second;
  return base;
}

} // namespace glofrac::material
