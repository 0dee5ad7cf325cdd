#pragma once

namespace glofrac::parallel {

/// The bytes that each rank may use: the least fraction that any has of its machine or its control group,
/// within the limits of its process. It is infinite if the system does not tell.
double memory_of_rank();

} // namespace glofrac::parallel
