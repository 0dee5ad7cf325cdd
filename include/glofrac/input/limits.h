#pragma once

/// Sizes beyond which input is refused before anything is allocated. doc/reference/input.md lists them.
namespace glofrac::input::limits {

inline constexpr int parameter_file_bytes = 16 << 20;
inline constexpr int included_files = 256;
inline constexpr int expression_characters = 19'999;
inline constexpr long long mesh_file_bytes = 4LL << 30; ///< together with all that the file includes
inline constexpr int mesh_includes = 1'000;             ///< a file counts each time that it is included
inline constexpr int mesh_file_items = 50'000'000;      ///< nodes, elements, or members of all sets
inline constexpr int global_cells = 10'000'000;
inline constexpr int fine_cells = 20'000'000;               ///< for each rank, and in one global cell
inline constexpr int fine_cells_of_all_ranks = 500'000'000; ///< whose unknowns an int can number
inline constexpr int refinements = 10;
inline constexpr int load_steps = 10'000'000;
inline constexpr int sweep_members = 100'000;
inline constexpr int inclusions = 10'000;
inline constexpr int flaws = 100'000; ///< each of slits, cracks and holes
inline constexpr int probes = 100'000;

} // namespace glofrac::input::limits
