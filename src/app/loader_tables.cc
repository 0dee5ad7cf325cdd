#include <glofrac/app/loader_tables.h>

#include <algorithm>
#include <cstdint>

// A sanitizer's own start-up has not run when this is first called.
#if defined(__linux__) && defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) &&                            \
    !defined(__SANITIZE_THREAD__)
#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>

namespace glofrac::app {
namespace {

/// From the hash table to the end of the relocations, which linkers put next to each other.
std::pair<std::uintptr_t, std::uintptr_t> table_span(const ElfW(Dyn) * entries) {
  std::uintptr_t first = UINTPTR_MAX;
  std::uintptr_t relocations = 0;
  std::uintptr_t size = 0;
  for (const ElfW(Dyn) *entry = entries; entry->d_tag != DT_NULL; ++entry)
    if (entry->d_tag == DT_GNU_HASH || entry->d_tag == DT_SYMTAB || entry->d_tag == DT_STRTAB)
      first = std::min<std::uintptr_t>(first, entry->d_un.d_ptr);
    else if (entry->d_tag == DT_RELA)
      relocations = entry->d_un.d_ptr;
    else if (entry->d_tag == DT_RELASZ)
      size = entry->d_un.d_val;
    else if (entry->d_tag == DT_TEXTREL)
      return {}; // the loader has written to pages that look read-only
  return {first, relocations + size};
}

// NOLINTBEGIN(performance-no-int-to-ptr): the loader gives addresses as integers
int release_tables_of(dl_phdr_info *library, std::size_t /*size*/, void * /*data*/) {
  const ElfW(Phdr) *segments = library->dlpi_phdr;
  const ElfW(Phdr) *end = segments + library->dlpi_phnum;
  const auto *dynamic =
      std::find_if(segments, end, [](const auto &segment) { return segment.p_type == PT_DYNAMIC; });
  if (dynamic == end)
    return 0;
  const auto span = table_span(reinterpret_cast<const ElfW(Dyn) *>(library->dlpi_addr + dynamic->p_vaddr));
  const std::uintptr_t page = getauxval(AT_PAGESZ);
  const bool read_only = std::any_of(segments, end, [&](const auto &segment) {
    const std::uintptr_t start = library->dlpi_addr + segment.p_vaddr;
    return segment.p_type == PT_LOAD && (segment.p_flags & PF_W) == 0 && start <= span.first &&
           span.first < span.second && span.second <= start + segment.p_filesz;
  });
  const std::uintptr_t low = (span.first + page - 1) / page * page;
  if (const std::uintptr_t high = span.second / page * page; read_only && low < high)
    madvise(reinterpret_cast<void *>(low), high - low, MADV_DONTNEED);
  return 0;
}
// NOLINTEND(performance-no-int-to-ptr)

} // namespace

void release_loader_tables() {
  dl_iterate_phdr(release_tables_of, nullptr);
}

} // namespace glofrac::app
#else
void glofrac::app::release_loader_tables() {}
#endif
