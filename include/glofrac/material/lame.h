#pragma once

#include <glofrac/input/entry.h>

#include <array>

namespace glofrac::material {

inline constexpr std::array<const char *, 5> elastic_constant_names = {
    "Lame lambda", "Lame mu", "Young modulus", "Poisson ratio", "Bulk modulus"};

/// Lame's lambda and mu from any two of the constants above; the others are empty or agree with them.
std::pair<double, double> lame_constants(const std::array<input::Entry, 5> &given);

} // namespace glofrac::material
