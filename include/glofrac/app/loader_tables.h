#pragma once

namespace glofrac::app {

/// Takes the symbol and relocation tables of all shared libraries out of this process's resident memory.
/// Loading deal.II reads some 70 MB of them, which a queue would count against every rank. They are never
/// written, so a later lookup just maps them again. May be called before any constructor has run.
void release_loader_tables();

} // namespace glofrac::app
